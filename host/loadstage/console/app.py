"""The application: its screens in their order, and the key that stops the pump on all of them."""

import asyncio
import time
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import ClassVar

from textual import constants
from textual.app import App
from textual.binding import Binding, BindingType
from textual.screen import ModalScreen

from loadstage.console.dialogs import Page
from loadstage.console.display import SUNLIGHT, UNITS, Preferences, Units, number
from loadstage.console.home import Home
from loadstage.console.live import Live
from loadstage.console.preflight import Preflight
from loadstage.console.result import ResultPage
from loadstage.console.runner import Runner
from loadstage.console.running import Journal
from loadstage.errors import Fault
from loadstage.evaluation import Evaluated, one_test
from loadstage.link.port import Port, SerialPort
from loadstage.messages import Message
from loadstage.report.requests import of_test
from loadstage.session.base import BaseSession

# Escape stops the pump, so it must not wait 100 ms to see whether it begins a longer sequence.
# A sequence that arrives in pieces then stops the pump too, which is safe.
constants.ESCAPE_DELAY = 1e-6  # type: ignore[misc]


@dataclass(frozen=True)
class Bench:
    """What the console is given of the world around it."""

    demo: Callable[[], BaseSession]
    preferences: Path | None = None
    open_port: Callable[[str | None, str], Port] = SerialPort
    utc_s: Callable[[], float] = time.time
    start: Callable[[Runner], None] = Runner.start
    write_report: Callable[[Evaluated, Path, Mapping[str, str]], list[Message]] = of_test


class Console(App[None]):
    TITLE = "loadstage"
    CSS_PATH = "console.tcss"
    ENABLE_COMMAND_PALETTE = False
    AUTO_FOCUS = None
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("escape", "stop", "STOP", key_display="Esc", priority=True),
        Binding("escape", "back", "Back", key_display="Esc", priority=True),
        Binding("ctrl+c,ctrl+q", "stop", show=False, priority=True),
        Binding("space", "stop", show=False),
    ]

    def __init__(self, bench: Bench, first: BaseSession | Path) -> None:
        """It runs one session and ends, or else it opens the home screen of a folder."""
        super().__init__()
        self.bench = bench
        self.preferences = Preferences.read(bench.preferences)
        self.runner: Runner | None = None
        self.report_lines: list[Message] = []
        self._first = first

    @property
    def units(self) -> Units:
        return UNITS[self.preferences.units]

    @property
    def report_defaults(self) -> dict[str, str]:
        return {**self.preferences.letterhead, "units": self.units.for_reports}

    def on_mount(self) -> None:
        self.register_theme(SUNLIGHT)
        self._apply_preferences()
        if isinstance(self._first, Path):
            self.push_screen(Home(self._first))
        else:
            self.run_worker(self._only_test(self._first))

    async def run_test_screens(self, session: BaseSession) -> None:
        runner = self.runner = Runner(session)
        journal = Journal()
        self.bench.start(runner)
        if session.engine.begun or await self.push_screen_wait(Preflight(runner, journal)):
            await self.push_screen_wait(Live(runner, journal))
        await asyncio.to_thread(runner.finish)
        self.refresh_bindings()
        if runner.error and not isinstance(runner.error, Fault):
            raise runner.error
        left = (
            f"{number(self.units.load(runner.view.load_kN), 1)} {self.units.force} are on the jack."
        )
        if runner.error:
            self.bell()
            text = f"{runner.error}\nThe pump is stopped, and {left} The test can be resumed."
            await self.push_screen_wait(Page("ALARM: the test has broken off", text, "fail"))
        elif session.engine.phase == "finished" and session.engine.begun:
            self.bell()
            await self.show_result(session.record.path, left)

    async def show_result(self, record: Path, left: str = "") -> None:
        """`left` says what is on the jack, of a test that has just ended and needs its report."""
        test = await asyncio.to_thread(one_test, record, None)
        # The home screen's demo keeps its record elsewhere, and only until the console ends.
        folder = self._first if isinstance(self._first, Path) else record.parent
        defaults = self.report_defaults

        def write() -> list[Message]:
            self.report_lines = self.bench.write_report(test, folder, defaults)
            return self.report_lines

        footnote = f"{left} Record: {record.name}".strip()
        await self.push_screen_wait(
            ResultPage(test.result, self.units, footnote, write, bool(left))
        )

    async def _only_test(self, session: BaseSession) -> None:
        await self.run_test_screens(session)
        self.exit()

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool:
        runner = self.runner
        pumping = bool(runner and runner.session.header.rig and not runner.done.is_set())
        if action == "back":
            return not pumping and isinstance(self.screen, ModalScreen)
        return pumping if action == "stop" else True

    def action_stop(self) -> None:
        if self.runner:
            self.runner.session.request("stop")
        self.close_dialog()

    async def action_back(self) -> None:
        self.close_dialog()

    def close_dialog(self) -> None:
        if isinstance(self.screen, ResultPage):
            self.screen.action_close()
        elif isinstance(self.screen, ModalScreen):
            self.screen.dismiss(None)

    def action_units(self) -> None:
        self.preferences.units = (self.preferences.units + 1) % len(UNITS)
        self._apply_preferences()
        self.preferences.write(self.bench.preferences)

    def action_sunlight(self) -> None:
        self.preferences.sunlight = not self.preferences.sunlight
        self._apply_preferences()
        self.preferences.write(self.bench.preferences)

    def _apply_preferences(self) -> None:
        self.theme = SUNLIGHT.name if self.preferences.sunlight else "textual-dark"
        if isinstance(self.screen, Home | Live):
            self.screen.redraw_all()
