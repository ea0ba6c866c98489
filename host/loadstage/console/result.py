"""The screen that ends a test: its verdict, its figures, and where its report is."""

import asyncio
import math
from collections.abc import Callable
from typing import ClassVar

from rich.text import Text
from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import VerticalScroll
from textual.widgets import Footer

from loadstage.analysis.result import Result
from loadstage.console.dialogs import Page, plain
from loadstage.console.display import Units, number
from loadstage.messages import Message
from loadstage.messages.figures import duration, force
from loadstage.plan.report import ReportSettings
from loadstage.report.figures import result_figures
from loadstage.report.requests import WRITTEN
from loadstage.report.text import check_line, stage_marks, verdict_line
from loadstage.text import printable


class ResultPage(Page):
    """The verdict does not wait for the report. Closing does, so that nobody misses a failure."""

    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("enter,q,question_mark", "close", "Close"),
        Binding("p", "write", "Write the report"),
    ]

    def __init__(
        self,
        result: Result,
        units: Units,
        footnote: str,
        write: Callable[[], list[Message]],
        write_at_once: bool,
    ) -> None:
        words = ReportSettings(units=units.for_reports).reader(typeset=False)
        super().__init__(
            verdict_line(result, words), "\n".join(_details(result, units)), result.verdict
        )
        self._opening = words.say(*result.reasons)
        self._warnings = [f"WARNING: {words.say(warning.message)}" for warning in result.warnings]
        self._footnote = footnote
        self._report = plain("P writes the report.")
        self._write, self._write_at_once = write, write_at_once
        self._writing = self._leaving = False

    def compose(self) -> ComposeResult:
        with VerticalScroll(classes=f"dialog page {self._style}"):
            yield plain(self._heading, classes="title")
            yield plain(self._opening)
            if self._warnings:
                yield plain("\n".join(self._warnings), classes="warnings")
            yield plain(self._footnote)
            yield self._report
            yield plain(self._text)
        yield Footer()

    def on_mount(self) -> None:
        if self._write_at_once:
            self.action_write()

    def action_write(self) -> None:
        if not self._writing:
            self._writing = True
            self._report.update("Writing the report…")
            self.run_worker(self._written())

    async def _written(self) -> None:
        lines = await asyncio.to_thread(self._write)
        self._report.update(Text(printable("\n".join(said.text for said in lines))))
        self._writing = False
        if self._leaving and lines[0].id == WRITTEN:
            self.dismiss()
        self._leaving = False

    def action_close(self) -> None:
        self._leaving = self._writing
        if not self._writing:
            self.dismiss()


def _details(result: Result, units: Units) -> list[str]:
    words = ReportSettings(units=units.for_reports).reader(typeset=False)
    lines = ["", *(check_line(check, words) for check in result.checks)] if result.checks else []
    lines += ["", *(f"{name:26}{value}" for name, value in result_figures(result, words))]
    lines += ["", f"Stage{'Load':>12}{'Held':>14}{'Head ' + units.length:>12}{'per decade':>12}"]
    for place, stage in enumerate(result.stages, 1):
        held = duration((stage.end_s or 0) - (stage.start_s or 0))
        creep = math.nan if stage.creep_mm_per_decade is None else stage.creep_mm_per_decade
        moved, creep = units.moved(stage.displacement_mm), units.moved(creep)
        load = units.text(force(stage.load_kN))
        lines.append(f"{place:5}{load:>12}{held:>14}{number(moved, 3):>12}{number(creep, 4):>12}")
        lines[-1] += "".join(f"  {mark}" for mark in stage_marks(result, stage, words))
    return [*lines, "", *(f"- {words.say(note)}" for note in result.further_notes)]
