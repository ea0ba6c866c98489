"""The screen that ends a test: its verdict, its figures, and where its report is."""

import asyncio
from collections.abc import Callable
from pathlib import Path
from typing import ClassVar

from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import VerticalScroll
from textual.widgets import Footer

from loadstage.analysis.result import Result
from loadstage.console.dialogs import Label, Page, plain
from loadstage.console.shell import Shell
from loadstage.evaluation import one_test
from loadstage.messages import Message, Reader
from loadstage.report.figures import result_figures
from loadstage.report.requests import WRITTEN
from loadstage.report.text import check_line, stage_marks, verdict_line


async def show_result(app: Shell, record: Path, folder: Path, left: str = "") -> None:
    """`left` says what is on the jack, of a test that has just ended and needs its report."""
    test, defaults = await asyncio.to_thread(one_test, record, None), app.report_defaults

    def write() -> list[Message]:
        app.report_lines = app.bench.write_report(test, folder, defaults)
        return app.report_lines

    words = app.result_words
    footnote = f"{left} {words('Record: {}', record.name)}".strip()
    await app.ask(ResultPage(test.result, words, footnote, write, bool(left)))


class ResultPage(Page):
    """The verdict does not wait for the report. Closing does, so that nobody misses a failure."""

    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("enter,q,question_mark,ctrl+b", "close", "Close"),
        Binding("p", "write", "Write the report"),
    ]

    def __init__(
        self,
        result: Result,
        words: Reader,
        footnote: str,
        write: Callable[[], list[Message]],
        write_at_once: bool,
    ) -> None:
        details = "\n".join(_details(result, words))
        super().__init__(verdict_line(result, words), details, result.verdict)
        self._result, self._words = result, words
        self._footnote = footnote
        self._report = Label(words("P writes the report."))
        self._write, self._write_at_once = write, write_at_once
        self._writing = self._leaving = False

    def compose(self) -> ComposeResult:
        result, words = self._result, self._words
        with VerticalScroll(classes=f"dialog page {self._style}"):
            yield plain(self._heading, classes="title")
            yield plain(words.say(*result.reasons))
            if warnings := [words("WARNING: {}", words.say(w.message)) for w in result.warnings]:
                yield plain("\n".join(warnings), classes="warnings")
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
            self._report.show(self.app.words("Writing the report…"))
            self.run_worker(self._written())

    async def _written(self) -> None:
        lines = await asyncio.to_thread(self._write)
        self._report.show("\n".join(map(self.app.words.say, lines)))
        self._writing = False
        if self._leaving and lines[0].id == WRITTEN:
            self.dismiss()
        self._leaving = False

    def action_close(self) -> None:
        self._leaving = self._writing
        if not self._writing:
            self.dismiss()


def _details(result: Result, words: Reader) -> list[str]:
    lines = ["", *(check_line(check, words) for check in result.checks)] if result.checks else []
    lines += ["", *(f"{name:26}{value}" for name, value in result_figures(result, words))]
    row = "{:>5}{:>12}{:>14}{:>12}{:>12}".format
    head = words("Head {}", words.unit("mm"))
    lines += ["", row(words("Stage"), words("Load"), words("Held"), head, words("per decade"))]
    for place, stage in enumerate(result.stages, 1):
        held = words.duration((stage.end_s or 0) - (stage.start_s or 0))
        moved = words.number(stage.displacement_mm, "mm", 3) or "-"
        creep = words.number(stage.creep_mm_per_decade, "mm", 4) or "-"
        lines.append(row(place, words.load(stage.load_kN, True), held, moved, creep))
        lines[-1] += "".join(f"  {mark}" for mark in stage_marks(result, stage, words))
    return [*lines, "", *(f"- {words.say(note)}" for note in result.further_notes)]
