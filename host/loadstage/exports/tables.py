"""Every reading as one plain table, in CSV or XLSX. `own_export` reads it back."""

import csv
import json
import math
from collections.abc import Iterator, Sequence
from itertools import zip_longest
from pathlib import Path
from typing import Any

import numpy as np

from loadstage.analysis.holds import HeldStage
from loadstage.analysis.result import Result
from loadstage.errors import InputError
from loadstage.evaluation import Evaluated
from loadstage.exports import held
from loadstage.measuring.series import Floats
from loadstage.messages import say
from loadstage.plan.readings import ReadingsSettings
from loadstage.tables import limits
from loadstage.tables.formats import own_export
from loadstage.tables.formats.own_export import About, Channel, Hold
from loadstage.tables.progress import Progress
from loadstage.text import printable

_DECIMALS = 6
_ROWS_AT_ONCE = 10_000
_XLSX_ROWS = 1_048_575
_CELL_CHARACTERS = 30_000  # a spreadsheet keeps 32,767
_Row = Sequence[float | str | None]


class _Table:
    def __init__(self, test: Evaluated) -> None:
        evidence, series = test.evidence, test.evidence.every_reading
        holds = held.holds(evidence)
        stages = np.full(len(series.times_s), np.nan)
        for number, (_, rows) in enumerate(holds, 1):
            stages[rows] = number
        channels = _channels(test)
        columns: dict[str, Any] = {own_export.TIME: series.times_s} if evidence.timed else {}
        columns[own_export.LOAD] = series.loads_kN
        columns[own_export.DISPLACEMENT] = series.displacements_mm - evidence.origin_mm
        if series.references_mm.any():
            columns[own_export.REFERENCE] = series.references_mm
        columns[own_export.STAGE] = stages
        columns |= {
            c.heading: kept.values for c, kept in zip(channels, series.columns, strict=True)
        }
        self.heading = [*columns, own_export.ABOUT]
        self._columns = list(columns.values())
        self._about = _about_cells(test, _about(test, channels, [hold for hold, _ in holds]))
        after_gaps = np.searchsorted(series.times_s, [gap.to_s for gap in series.gaps])
        self._after_gaps = after_gaps[(after_gaps > 0) & evidence.timed]
        self.count = len(stages) + len(self._after_gaps)

    def rows(self) -> Iterator[_Row]:
        """None stands for an empty cell."""
        nothing = (None,) * len(self._columns)
        for figures, about in zip_longest(self._figures(), self._about):
            yield (*(figures or nothing), about)

    def _figures(self) -> Iterator[_Row]:
        progress, count = Progress(say("exporting")), len(self._columns[0])
        for first in range(0, count, _ROWS_AT_ONCE):
            end = first + _ROWS_AT_ONCE
            block = np.column_stack([_rounded(column[first:end]) for column in self._columns])
            # A gap is a row that has only a time: that of the last reading before it.
            gaps = self._after_gaps[(self._after_gaps >= first) & (self._after_gaps < end)]
            blanks = np.full((len(gaps), block.shape[1]), np.nan)
            blanks[:, 0] = _rounded(self._columns[0][gaps - 1])
            block = np.insert(block, gaps - first, blanks, axis=0)
            cells = block.astype(object)
            stage = self.heading.index(own_export.STAGE)
            cells[:, stage] = np.nan_to_num(block[:, stage]).astype(int).astype(object)
            cells[np.isnan(block)] = None
            yield from cells.tolist()
            progress.reach(end / count)


def _rounded(values: Any) -> Floats:
    """A channel is kept with seven digits, and more would only show how it is stored."""
    decimals = _DECIMALS
    if values.dtype == np.float32:
        largest = float(np.abs(np.nan_to_num(values, posinf=0, neginf=0)).max(initial=1.0))
        decimals = min(decimals, 6 - math.floor(math.log10(largest)))
    figures = np.where(np.isfinite(values), values, np.nan).astype(np.float64)
    return np.round(figures, decimals) + 0.0


def _channels(test: Evaluated) -> list[Channel]:
    """A table may have brought two columns of one name."""
    found: dict[str, Channel] = {}
    for column in test.evidence.every_reading.columns:
        channel = Channel(name=column.name, role=column.role, unit=column.unit)
        while channel.heading in found:
            channel = channel.model_copy(update={"name": f"{channel.name}+"})
        found[channel.heading] = channel
    return list(found.values())


def _about(test: Evaluated, channels: list[Channel], holds: list[HeldStage]) -> About:
    evidence = test.evidence
    report = test.plan.report.model_copy(update={"logo": ""})
    return About(
        plan=test.plan.model_copy(update={"readings": ReadingsSettings(), "report": report}),
        rig=evidence.rig,
        channels=tuple(channels),
        holds=tuple(Hold(index=h.index, start_s=round(h.start_s, _DECIMALS)) for h in holds),
        datum_mm=round(evidence.datum_mm - evidence.origin_mm, _DECIMALS),
        verdict=test.result.verdict,
        finished=evidence.finished,
        simulated=evidence.simulated,
        started=evidence.started,
        digest=evidence.digest,
        notes=tuple(note.text for note in evidence.notes),
        incidents=tuple((each.time_s, each.message.text) for each in evidence.incidents),
        choices=tuple(
            (round(d.time_s, _DECIMALS), d.kind, d.reason)
            for d in evidence.decisions
            if d.kind == "crew" or d.kind == "asking"
        ),
    )


def _about_cells(test: Evaluated, about: About) -> list[str]:
    """Each opens with a word, so that none is taken for a formula."""
    data = _as_json(about.model_dump(mode="json", exclude_defaults=True))
    parts = [data[n : n + _CELL_CHARACTERS] for n in range(0, len(data), _CELL_CHARACTERS)]
    limits.check(len(parts), limits.HEADING_ROWS, "notes", test.path)
    cells = [f"{own_export.MARK} {own_export.FORMAT}", f"test: {test.plan.id[:1000]}"]
    cells += ["simulated: yes"] * about.simulated + [f"verdict: {about.verdict}"]
    cells = [" ".join(printable(cell).split()) for cell in cells]
    cells += [own_export.DATA + part for part in parts]
    evidence = test.evidence
    said = [*evidence.notes, *(each.message for each in evidence.incidents)]
    said += [d.message for d in evidence.decisions if d.kind in ("crew", "asking")]
    stored = dict.fromkeys(own_export.MESSAGE + _as_json(message.stored()) for message in said)
    return cells + [cell for cell in stored if len(cell) < _CELL_CHARACTERS][: limits.HEADING_ROWS]


def _as_json(value: object) -> str:
    """Spaces are escaped because spreadsheet programs trim them."""
    return json.dumps(value, separators=(",", ":")).replace(" ", "\\u0020")


def write_csv(test: Evaluated, path: Path) -> None:
    table = _Table(test)
    # Excel needs the mark to read letters beyond ASCII. Other programs are better off without.
    plain = all(text.isascii() for text in (test.plan.id, *table.heading))
    with path.open("w", encoding="utf-8" if plain else "utf-8-sig", newline="") as file:
        writer = csv.writer(file)
        writer.writerow(table.heading)
        writer.writerows(table.rows())


def write_xlsx(test: Evaluated, path: Path) -> None:
    import xlsxwriter  # type: ignore[import-untyped]

    table = _Table(test)
    if table.count > _XLSX_ROWS or table.count * len(table.heading) > limits.SHEET_CELLS:
        raise InputError(say("export-too-long", path=test.path))
    sheets = {"Readings": (table.heading, table.rows()), **_result_sheets(test.result)}
    with path.open("wb") as file:
        book = xlsxwriter.Workbook(file, {"constant_memory": True})
        bold = book.add_format({"bold": True})
        for name, (heading, rows) in sheets.items():
            sheet = book.add_worksheet(name)
            sheet.freeze_panes(1, 0)
            for place, text in enumerate(heading):
                sheet.set_column(place, place, max(14, min(len(text) + 2, 40)))
                sheet.write_string(0, place, text, bold)
            for number, row in enumerate(rows, 1):
                for place, cell in enumerate(row):
                    if isinstance(cell, str):
                        sheet.write_string(number, place, cell)
                    elif cell is not None:
                        sheet.write_number(number, place, cell)
        try:
            book.close()
        except xlsxwriter.exceptions.FileCreateError as error:
            raise error.args[0] from None


def _result_sheets(result: Result) -> dict[str, tuple[list[str], Iterator[_Row]]]:
    """Under the names that `--json` uses."""
    keys = ["load_kN", "start_s", "end_s", "displacement_mm", "creep_mm_per_decade", "rule_met_s"]
    stages = ([n, *(getattr(s, key) for key in keys)] for n, s in enumerate(result.stages, 1))
    words = {True: "yes", False: "no", None: None}
    checks = ([c.name, c.value, c.limit, c.unit, words[c.passed]] for c in result.checks)
    return {
        "Result": (["key", "value"], _flat(result.model_dump(exclude={"stages", "methods"}))),
        "Stages": (["stage", *keys], stages),
        "Checks": (["name", "value", "limit", "unit", "passed"], checks),
    }


def _flat(figures: dict[str, Any], within: str = "") -> Iterator[_Row]:
    for key, value in figures.items():
        if isinstance(value, dict):
            yield from _flat(value, f"{within}{key}.")
        elif key == "warnings":
            yield from (["warning", warning["text"]] for warning in value)
        elif key == "notes":
            yield from (["note", note] for note in value)
        elif isinstance(value, bool):
            yield [within + key, "yes" if value else "no"]
        elif isinstance(value, str | float | int):
            yield [within + key, value]
