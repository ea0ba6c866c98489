"""What the screens of a running test share: its state, its alarms, and the way out."""

from collections import deque
from collections.abc import Coroutine
from typing import TYPE_CHECKING, Any, ClassVar

from textual.app import ComposeResult
from textual.containers import Horizontal
from textual.screen import Screen

from loadstage.console import actions
from loadstage.console.dialogs import Choose, Confirm, Page, line_form
from loadstage.console.display import Units, number
from loadstage.console.runner import Runner
from loadstage.console.view import View
from loadstage.console.widgets import Label
from loadstage.engine.events import CrewChose
from loadstage.messages.figures import duration, force, stopwatch
from loadstage.session.logged import Session

if TYPE_CHECKING:
    from loadstage.console.app import Console

REDRAW_S = 0.5
_RING_EVERY = 6
_LOG_LINES = 300
_ALARMS = ("alarm", "asking", "stop-rule")
_CHIMES = ("bell", "ready")
_QUIET = ("loading", "hold-ended", "bell")
_CARD = {"ready": "card ok", "none": "NO CARD", "starting": "card…"}


class Journal:
    """It outlives the pre-flight screen, so no alarm is lost when the test begins."""

    def __init__(self) -> None:
        self.lines: deque[tuple[float, str, str]] = deque(maxlen=_LOG_LINES)
        self.alarms: list[str] = []


class Running(Screen[bool]):
    """It is dismissed with whether the test goes on in another screen."""

    KEYS: ClassVar[tuple[actions.Key, ...]]
    app: "Console"

    def __init__(self, runner: Runner, journal: Journal) -> None:
        super().__init__()
        self.runner = runner
        self.header = runner.session.header
        self.view = runner.view
        self.journal = journal
        self._redraws = 0
        self._offered: object = None

    @property
    def units(self) -> Units:
        return self.app.units

    def compose_top(self) -> ComposeResult:
        with Horizontal(id="top"):
            yield Label(id="heading")
            yield Label(id="pump")
        yield Label(id="alarm")

    def on_mount(self) -> None:
        self.set_interval(REDRAW_S, self.redraw)
        self.call_after_refresh(self.redraw)

    def show(self, view: View) -> None:
        """The screen's own part."""

    def is_over(self, view: View) -> bool:
        return False

    def redraw(self) -> None:
        if not self.is_attached or not self.query("#alarm"):
            return
        done = self.runner.done.is_set()
        view = self.view = self.runner.latest()
        self._redraws += 1
        self._take_news()
        self._show_top(view)
        self.show(view)
        offered = [
            self.check_action(key.action.partition("(")[0], (key.action,)) for key in self.KEYS
        ]
        if offered != self._offered:
            self._offered = offered
            self.refresh_bindings()
        if done or self.is_over(view):
            if self.is_active:
                self.dismiss(not done)
            elif done:
                self.app.close_dialog()

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool:
        if action == "acknowledge":
            return bool(self.journal.alarms)
        return bool(self.view.gauges) if action == "gauge" else True

    def flow(self, steps: Coroutine[Any, Any, None]) -> None:
        """Dialogs one after another."""
        self.run_worker(steps)

    async def ask(self, dialog: Screen[Any]) -> Any:
        return await self.app.push_screen_wait(dialog)

    async def confirmed(self, question: str) -> bool:
        return bool(await self.ask(Confirm(self.units.text(question))))

    def request(self, request: object) -> None:
        self.runner.session.request(request)

    def action_ask(self, request: str) -> None:
        self.request(request)

    def action_acknowledge(self) -> None:
        del self.journal.alarms[:1]
        self.redraw()

    def action_help(self) -> None:
        self.app.push_screen(Page("Keys", actions.help_text((actions.STOP, *self.KEYS))))

    def action_gauge(self) -> None:
        self.flow(self._gauge())

    def action_leave(self) -> None:
        self.flow(self._leave())

    async def _gauge(self) -> None:
        gauges = list(self.view.gauges.items())
        options = [f"{'Exclude' if used else 'Include again'}: {name}" for name, used in gauges]
        title = "To re-seat a gauge: exclude it, move it, include it. This stops the pump."
        if (place := await self.ask(Choose(title, options))) is None:
            return
        name, used = gauges[place]
        if not used:
            self.request(CrewChose("include", channel=name))
        elif reason := await self.ask(line_form(f"Exclude {name}", "Why?", "to re-seat it")):
            self.request(CrewChose("exclude", reason, name))

    async def _leave(self) -> None:
        view, unattended, session = self.view, self.header.plan.unattended, self.runner.session
        tops_up = bool(unattended and view.pump == "armed" and view.held_s is not None)
        if not view.begun:
            question = "Leave the pre-flight? No record is kept."
        elif self.header.rig is None:
            question = "Leave the test? Its clock runs on, and it can be resumed."
        else:
            pump = "The pump stops, and"
            if unattended and tops_up:
                pump = f"The logger tops the load up for {duration(unattended.time_s)} at most, and"
            keeps = "to its card" if view.card == "ready" else f"for {duration(view.backlog_s)}"
            question = (
                f"Leave the test? {pump} {force(view.load_kN)} stay on the jack. "
                f"The logger records on {keeps}, and the test can be resumed."
            )
        if await self.confirmed(question):
            if isinstance(session, Session):
                session.leave_armed = tops_up
            self.dismiss(False)

    def _take_news(self) -> None:
        journal, ring = self.journal, self._redraws % _RING_EVERY == 0 and bool(self.journal.alarms)
        while not self.runner.news.empty():
            time_s, kind, text = self.runner.news.get()
            ring = ring or kind in (*_ALARMS, *_CHIMES)
            if kind in _ALARMS and text not in journal.alarms:
                journal.alarms.append(text)
            if kind not in _QUIET:
                journal.lines.append((time_s, kind, text))
        if ring:
            self.app.bell()

    def log_lines(self, count: int) -> list[str]:
        return [
            f"{stopwatch(time_s)}  {'! ' if kind in (*_ALARMS, 'warning') else ''}"
            + (text if text.startswith("The crew") else self.units.text(text))
            for time_s, kind, text in list(self.journal.lines)[-count:]
        ]

    def _show_top(self, view: View) -> None:
        plan, alarms = self.header.plan, self.journal.alarms
        stage = f"{view.stage + 1}/{len(plan.stages)}" if view.stage < len(plan.stages) else "down"
        parts = [plan.id[:12], *["SIMULATED"] * self.header.simulated]
        parts += [stage if view.begun else "pre-flight", stopwatch(view.time_s)]
        state = "NO LOGGER"
        if self.header.rig:
            card = _CARD.get(view.card, f"CARD {view.card.upper()}")
            parts += ["link ok", card, f"{number(view.supply_V, 1)} V"] if view.linked else []
            state = "HAND PUMP" if view.way == "hand" else f"PUMP {view.pump.upper()}"
        self.query_one("#heading", Label).show("  ".join(parts))
        pump = self.query_one("#pump", Label)
        pump.show(state if view.linked else "NO LINK")
        pump.set_class(view.pump == "armed" and view.linked, "armed")
        pump.set_class(view.pump == "tripped" or not view.linked, "alarm")
        banner = self.query_one("#alarm", Label)
        banner.display = bool(alarms)
        if alarms:
            count = f" 1 of {len(alarms)}" if len(alarms) > 1 else ""
            banner.show(f"ALARM{count}: {self.units.text(alarms[0])}  [Enter: heard]")
