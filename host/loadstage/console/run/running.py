"""What the screens of a running test share: its status, its alarms, and the way out."""

from typing import ClassVar

from textual import work
from textual.app import ComposeResult
from textual.containers import Horizontal

from loadstage.console.dialogs import Choose, Confirm, Label, Page, line_form
from loadstage.console.run import actions
from loadstage.console.shell import CREW, Worded
from loadstage.engine.events import CrewChose
from loadstage.messages import Message, Reader, say
from loadstage.messages.figures import stopwatch
from loadstage.session.commands import Acknowledge, Command, Wish
from loadstage.session.runner import Runner
from loadstage.session.status import Status

REDRAW_S = 0.5
_RING_EVERY = 6  # redraws, while an alarm waits
_PUMP = {"off": "PUMP OFF", "armed": "PUMP ARMED", "tripped": "PUMP TRIPPED"}


class Running(Worded[bool]):
    """It is dismissed with whether the test goes on in another screen."""

    KEYS: ClassVar[tuple[actions.Key, ...]]

    def __init__(self, runner: Runner) -> None:
        super().__init__()
        self.runner, self.header = runner, runner.header
        self.status = runner.subscription.status
        self._redraws = 0
        self._rung = self.status.rings
        self._offered: object = None

    @property
    def words(self) -> Reader:
        return self.app.words

    def compose_top(self) -> ComposeResult:
        with Horizontal(id="top"):
            yield Label(id="heading")
            yield Label(id="pump")
        yield Label(id="alarm")

    def on_mount(self) -> None:
        self.set_interval(REDRAW_S, self.redraw)
        self.call_after_refresh(self.redraw)

    def show(self, status: Status) -> None:
        """The screen's own part."""

    def is_over(self, status: Status) -> bool:
        return False

    def redraw_all(self) -> None:
        self._redraws = 0
        self.redraw()

    def redraw(self) -> None:
        if not self.is_attached or not self.query("#alarm"):
            return
        done = self.runner.done.is_set()
        status = self.status = self.runner.subscription.latest()
        self._redraws += 1
        if status.rings > self._rung or (status.alarms and self._redraws % _RING_EVERY == 0):
            self._rung = status.rings
            self.app.bell()
        self._show_top(status)
        self.show(status)
        offered = [self.check_action(key.action, ()) for key in self.KEYS]
        if offered != self._offered:
            self._offered = offered
            self.refresh_bindings()
        if done or self.is_over(status):
            if self.is_active:
                self.dismiss(not done)
            elif done:
                self.app.close_dialog()

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool:
        if action == "acknowledge":
            return bool(self.status.alarms)
        return bool(self.status.panel.gauges) if action == "gauge" else True

    async def confirmed(self, *question: Message) -> bool:
        return bool(await self.app.ask(Confirm(self.words.say(*question))))

    def command(self, request: Wish) -> Command:
        """Made before a dialog opens, it lets the session notice what has happened meanwhile."""
        return Command(request, CREW, self.status.stage, self.runner.last_stop)

    def send(self, request: Wish) -> None:
        self.runner.send(self.command(request))
        self.set_timer(REDRAW_S / 4, self.redraw)  # to show the answer soon

    @work
    async def send_if_confirmed(self, command: Command, *question: Message) -> None:
        if await self.confirmed(*question):
            self.runner.send(command)

    def action_acknowledge(self) -> None:
        self.send(Acknowledge(self.status.alarms[0]))

    def action_help(self) -> None:
        keys = actions.help_text((actions.STOP, *self.KEYS), self.words)
        self.app.push_screen(Page(self.words("Keys"), keys))

    @work
    async def action_gauge(self) -> None:
        words, gauges = self.words, list(self.status.panel.gauges.items())
        options = [
            words("Exclude: {}" if used else "Include again: {}", name) for name, used in gauges
        ]
        title = words("To re-seat a gauge: exclude it, move it, include it. This stops the pump.")
        if (place := await self.app.ask(Choose(title, options))) is None:
            return
        name, used = gauges[place]
        if not used:
            self.send(CrewChose("include", channel=name))
        elif reason := await self.app.ask(
            line_form(words("Exclude {}", name), words("Why?"), words("to re-seat it"))
        ):
            self.send(CrewChose("exclude", reason, name))

    @work
    async def action_leave(self) -> None:
        panel, begun = self.status.panel, self.status.begun
        question = [say("leave-test"), *panel.on_leaving] if begun else [say("leave-preflight")]
        if await self.confirmed(*question):
            if panel.tops_up_alone:
                self.send("top-up-alone")
            self.dismiss(False)

    def _show_top(self, status: Status) -> None:
        plan, words = self.header.plan, self.words
        alarms, linked = status.alarms, status.health.linked
        count = len(plan.stages)
        stage = f"{status.stage + 1}/{count}" if status.stage < count else words("down")
        parts = [plan.id[:12], *[words("SIMULATED")] * self.header.simulated]
        parts += [stage if status.begun else words("pre-flight"), stopwatch(status.time_s)]
        parts += map(words.say, status.panel.summary if linked else [])
        self.query_one("#heading", Label).show("  ".join(parts))
        state = "HAND PUMP" if status.way == "hand" else _PUMP[status.pump]
        state = state if status.health.has_pump else "NO LOGGER"
        pump = self.query_one("#pump", Label)
        pump.show(words(state if linked else "NO LINK"))
        pump.set_class(status.pump == "armed" and linked, "armed")
        pump.set_class(status.pump == "tripped" or not linked, "alarm")
        banner = self.query_one("#alarm", Label)
        banner.display = bool(alarms)
        if alarms:
            title = words("ALARM 1 of {}" if alarms[1:] else "ALARM", len(alarms))
            banner.show(words("{}: {}  [Enter: heard]", title, words.say(alarms[0])))
