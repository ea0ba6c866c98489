"""A Geokon LC-2x4 writes no heading, and its time as up to six numbers. This gives it both."""

import datetime
import re
from collections.abc import Iterator
from functools import partial

from loadstage.errors import InputError
from loadstage.messages import say
from loadstage.plan.readings import ReadingsSettings
from loadstage.tables.columns.cells import unit_in
from loadstage.tables.formats.sheet import Row, Sheet, as_text

_HEADING = (
    "time",
    "battery [V]",
    "logger temperature [degC]",
    *(f"reading {n}" for n in range(1, 5)),
    *(f"temperature {n} [degC]" for n in range(1, 5)),
)
_AFTER_TIME = 11  # the last is the row's number
_TEMPERATURES = (1, 6, 7, 8, 9)
_NO_TEMPERATURE = re.compile(r"-99(?:[.,]0*)?")


def with_heading(sheet: Sheet, settings: ReadingsSettings) -> Sheet:
    """Any other sheet comes back as it is."""
    rows = [row for row in sheet.head[:5] if any(row)]
    if not rows or 2 * sum(_time(_trimmed(row)) is not None for row in rows) <= len(rows):
        return sheet
    if not ((settings.load or settings.pressure) and settings.displacement):
        raise InputError(say("geokon-unnamed", place=sheet.place))
    return sheet.rewritten(partial(_rows, sheet))


def _trimmed(row: Row) -> list[str]:
    cells = list(map(as_text, row))
    while cells and not cells[-1]:
        cells.pop()
    return cells


def _time(cells: list[str]) -> str | None:
    """From year, month, day, hour, minute and second, or year, day of the year and hhmm."""
    front = cells[:-_AFTER_TIME]
    if not 3 <= len(front) <= 7 or not cells[-1].isdecimal() or unit_in(cells[-11]) != "":
        return None
    for parts in (front, front[1:]):  # the logger's id may stand first
        if not all(re.fullmatch(r"\d{1,4}", part) for part in parts):
            continue
        year, *rest = map(int, parts)
        try:
            if 1990 <= year <= 2100 and len(rest) == 5:
                month, day, hour, minute, second = rest
                return str(datetime.datetime(year, month, day, hour, minute, second))
            if 1990 <= year <= 2100 and len(rest) in (2, 3) and 1 <= rest[0] <= 366:
                hours, minutes = divmod(rest[1], 100)
                since = datetime.timedelta(rest[0] - 1, 3600 * hours + 60 * minutes + sum(rest[2:]))
                if hours <= 24 and minutes < 60:
                    return str(datetime.datetime(year, 1, 1) + since)
        except ValueError:
            continue
    return None


def _rows(sheet: Sheet) -> Iterator[tuple[int, Row]]:
    yield 0, list(_HEADING)
    for line, row in sheet.numbered_rows():
        cells = _trimmed(row)
        if (time := _time(cells)) is None:
            yield line, [f"# {' '.join(cells)}" if cells else ""]
            continue
        values = list(row[len(cells) - _AFTER_TIME : len(cells) - 1])
        for place in _TEMPERATURES:
            if _NO_TEMPERATURE.fullmatch(as_text(values[place])):
                values[place] = ""
        yield line, [time, *values]
