"""Finds a table's heading among titles, details of the job, group names and units."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import zip_longest

from loadstage.errors import InputError
from loadstage.messages import say
from loadstage.plan.readings import ReadingsSettings
from loadstage.tables import limits
from loadstage.tables.columns import roles
from loadstage.tables.columns.cells import means_nothing, unit_in
from loadstage.tables.columns.headings import Heading, measure, recognise
from loadstage.tables.formats.sheet import Cell, Row, Sheet, as_text, is_figure
from loadstage.tables.time.clock_cells import is_stamp

_MOST_ROWS = 4  # of one heading
_LEAST_READINGS = 3  # fewer are a summary, if a longer table follows
_CAMPBELL = ("TOA5", "TOACI1")


class NoTable(InputError):
    """In a workbook, another sheet may still hold one."""


@dataclass(frozen=True)
class Layout:
    headings: list[Heading]
    top: int  # places among the sheet's rows
    start: int
    sample: list[list[Cell]]  # the first rows of readings


def find(sheet: Sheet, settings: ReadingsSettings) -> Layout:
    best: dict[int, tuple[tuple[int, ...], Layout]] = {}
    for layout in candidates(sheet.head):
        score = roles.score(layout.headings, settings)
        if layout.start not in best or score > best[layout.start][0]:
            best[layout.start] = score, layout
    most = max((score[0] for score, _ in best.values()), default=0)
    found = [layout for score, layout in best.values() if score[0] == most]
    if not found:
        raise NoTable(say("table-no-heading", place=sheet.place, rows=limits.HEADING_ROWS))
    ends = [*(layout.top for layout in found[1:]), len(sheet.head)]
    counts = [
        sum(sum(map(is_figure, row)) > 1 for row in sheet.head[layout.start : end])
        for layout, end in zip(found, ends, strict=True)
    ]
    enough = min(_LEAST_READINGS, max(counts))
    long = [layout for layout, n in zip(found, counts, strict=True) if n >= enough]
    chosen = max(long, key=lambda layout: best[layout.start][0][1])
    layout = next(layout for layout in found if layout.headings == chosen.headings)
    if most < 2:
        raise NoTable(roles.what_is_missing(layout.headings, settings, sheet.place))
    if sheet.delimiter == " " and len(layout.headings) != max(map(len, layout.sample)):
        raise InputError(say("table-spaces", place=sheet.place))
    return layout


def candidates(rows: list[list[Cell]]) -> Iterator[Layout]:
    """Each way to take the rows above some readings as their heading, the simplest first."""
    if len(rows) > 2 and rows[0][:1] and rows[0][0] in _CAMPBELL:
        yield from _campbell(rows)
        return
    holds = [is_reading(row) for row in rows]
    above: list[int] = []
    for place, row in enumerate(rows[: limits.HEADING_ROWS + 1]):
        if holds[place] and not (above and _numbers_the_columns(row, rows[above[-1]])):
            sample = [row for row, held in zip(rows[place:], holds[place:], strict=True) if held]
            for count in range(1, min(len(above), _MOST_ROWS) + 1):
                headings = _headings([rows[n] for n in above[-count:]])
                yield Layout(headings, above[-count], above[-1] + 1, sample)
            if not above and not any(holds[:place]):
                names = [recognise(n, [f"column {n + 1}"]) for n in range(len(row))]
                yield Layout(names, place, place, sample)
            above = []
        elif _may_be_heading(row):
            above.append(place)


def is_reading(row: Row) -> bool:
    filled = [cell for cell in row if not means_nothing(cell)]
    figures = [cell for cell in filled if is_figure(cell)]
    if len(figures) > 1 and 2 * len(figures) > len(filled):
        return True
    return any(unit_in(cell) == "" or is_stamp(cell) for cell in figures)


def _may_be_heading(row: Row) -> bool:
    """A title, or the name of the first stage, fills one cell on the left."""
    places = [place for place, cell in enumerate(row) if not means_nothing(cell)]
    if len(places) != 1:
        return bool(places)
    return bool(places[0] or measure(as_text(row[0]).strip("[]()")))


def _numbers_the_columns(row: Row, above: Row) -> bool:
    """Gauges 1, 2 and 3 below their common name, or a form's numbers for all its columns."""
    places = [place for place, cell in enumerate(row) if is_figure(cell)]
    if len(places) < 2 or any(as_text(row[p]) != str(n) for n, p in enumerate(places, 1)):
        return False
    return len(places) > 4 or (above[places[1] : places[1] + 1] in ([], [""]))


def _headings(rows: Sequence[Row]) -> list[Heading]:
    texts = [["" if means_nothing(cell) else as_text(cell) for cell in row] for row in rows]
    columns = [list(column) for column in zip_longest(*texts, fillvalue="")]
    # A merged cell is written once, and stands for the names below it on its right.
    for left, column in zip(columns, columns[1:], strict=False):  # noqa: RUF007
        for level in range(len(rows) - 1):
            if column[level]:
                break
            if any(column[level + 1 :]) and any(left[level + 1 :]):
                column[level] = left[level]
    return [recognise(place, column) for place, column in enumerate(columns)]


def _campbell(rows: list[list[Cell]]) -> Iterator[Layout]:
    """Names, units, and how each value was made. A name's "_Avg" is over time, not over gauges."""
    names = list(map(as_text, rows[1]))
    start = 4 if rows[0][0] == "TOA5" else 2
    units = [as_text(cell) for cell in rows[2]] if start == 4 else []
    headings = []
    for place, (name, unit) in enumerate(zip_longest(names, units, fillvalue="")):
        heading = recognise(place, [name, f"[{unit}]" * (unit not in ("", "TS", "RN"))])
        headings.append(replace(heading, words=heading.words.removesuffix(" avg")))
    if sample := [row for row in rows[start:] if is_reading(row)]:
        yield Layout(headings, 1, start, sample)
