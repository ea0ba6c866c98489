"""What every screen can count on: the reader's language and units, and the key that stops."""

import time
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import ClassVar, TypeVar

from textual import constants
from textual.app import App
from textual.binding import ActiveBinding, Binding, BindingType
from textual.screen import Screen

from loadstage.console.preferences import SUNLIGHT, UNITS, Preferences, reader
from loadstage.evaluation import Evaluated
from loadstage.messages import Message, Reader, say
from loadstage.messages.catalogues import languages
from loadstage.plan.report import ReportSettings
from loadstage.report.requests import of_test
from loadstage.session.commands import Command
from loadstage.session.runner import Runner
from loadstage.session.session import Session
from loadstage.sources.logger.link.port import Port, SerialPort

# Escape stops the pump, so it must not wait 100 ms to see whether it begins a longer sequence.
# A sequence that arrives in pieces then stops the pump too, which is safe.
constants.ESCAPE_DELAY = 1e-6  # type: ignore[misc]

CREW = "console"  # who gives the commands
Answer = TypeVar("Answer")


@dataclass(frozen=True)
class Bench:
    """What the console is given of the world around it."""

    demo: Callable[[], Session]
    preferences: Path | None = None
    open_port: Callable[[str | None, str], Port] = SerialPort
    utc_s: Callable[[], float] = time.time
    start: Callable[[Runner], None] = Runner.start
    write_report: Callable[[Evaluated, Path, Mapping[str, str]], list[Message]] = of_test


class Worded(Screen[Answer]):
    """A screen whose keys are named in the crew's language."""

    app: "Shell"

    @property
    def active_bindings(self) -> dict[str, ActiveBinding]:
        def worded(binding: Binding) -> Binding:
            if binding.action == "app.language":  # named so that someone who needs it can read it
                name = reader(self.app.next_language, "").say(say("language-name"))
                return replace(binding, description=name)
            shown = binding.show and binding.description
            return replace(binding, description=self.app.words(shown)) if shown else binding

        active = super().active_bindings
        return {key: each._replace(binding=worded(each.binding)) for key, each in active.items()}

    def redraw_all(self) -> None:
        """The language, the units or the theme has changed."""

    def action_close(self) -> None:
        if self.is_modal:
            self.dismiss(None)


class Shell(App[None]):
    ENABLE_COMMAND_PALETTE = False
    AUTO_FOCUS = None
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("escape", "stop", "STOP", key_display="Esc", priority=True),
        Binding("escape", "back", "Back", key_display="Esc", priority=True),
        Binding("ctrl+c,ctrl+q", "stop", show=False, priority=True),
        Binding("space", "stop", show=False),
    ]

    def __init__(self, bench: Bench) -> None:
        super().__init__()
        self.bench = bench
        self.preferences = Preferences.read(bench.preferences)
        self.runner: Runner | None = None
        self.report_lines: list[Message] = []
        self.register_theme(SUNLIGHT)
        self.follow_plan(ReportSettings())

    def follow_plan(self, asked: ReportSettings) -> None:
        """Shows the language and the units that a plan asks for, or else the remembered ones."""
        own = asked.model_dump(exclude_defaults=True)
        self._language = own.get("language", self.preferences.language)
        self.units: str = own.get("units", UNITS[self.preferences.units])
        self.words = reader(self._language, self.units)

    @property
    def next_language(self) -> str:
        known = languages()
        return known[(known.index(self._language) + 1) % len(known)]

    @property
    def result_words(self) -> Reader:
        """In a result, a pressure is one in the ground, and not the one on the jack's gauge."""
        return ReportSettings(language=self._language, units=self.units).reader(typeset=False)

    @property
    def report_defaults(self) -> dict[str, str]:
        units = self.units.replace("inch", "in")
        return {"language": self._language, **self.preferences.letterhead, "units": units}

    def on_mount(self) -> None:
        self.theme = SUNLIGHT.name if self.preferences.sunlight else "textual-dark"

    async def ask(self, screen: Screen[Answer]) -> Answer:
        return await self.push_screen_wait(screen)

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool:
        runner = self.runner
        running = runner and not runner.done.is_set()
        pumping = bool(runner and running and runner.subscription.status.health.has_pump)
        if action == "back":
            return not pumping and self.screen.is_modal
        return pumping if action == "stop" else True

    def action_stop(self) -> None:
        if runner := self.runner:
            runner.send(Command("stop", CREW, runner.subscription.status.stage))
        self.close_dialog()

    async def action_back(self) -> None:
        self.close_dialog()

    def close_dialog(self) -> None:
        if isinstance(self.screen, Worded):
            self.screen.action_close()

    def action_units(self) -> None:
        forces, shown = [units.partition(",")[0] for units in UNITS], self.words.unit("kN")
        self.preferences.units = (forces.index(shown) + 1) % len(UNITS) if shown in forces else 0
        self.units = UNITS[self.preferences.units]
        self._remember()

    def action_language(self) -> None:
        self._language = self.preferences.language = self.next_language
        self._remember()

    def action_sunlight(self) -> None:
        self.preferences.sunlight = not self.preferences.sunlight
        self._remember()

    def _remember(self) -> None:
        self.preferences.write(self.bench.preferences)
        self.words = reader(self._language, self.units)
        self.theme = SUNLIGHT.name if self.preferences.sunlight else "textual-dark"
        if isinstance(self.screen, Worded):
            self.screen.redraw_all()
            self.screen.refresh_bindings()
