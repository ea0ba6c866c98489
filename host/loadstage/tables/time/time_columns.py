"""Which columns tell the time, and in what form, from their headings and their first cells."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from loadstage.errors import InputError, Place
from loadstage.messages import say
from loadstage.plan import units
from loadstage.plan.readings import CLOCK_UNITS, ReadingsSettings
from loadstage.tables.columns import roles
from loadstage.tables.columns.cells import Numbers, means_nothing, unit_in
from loadstage.tables.columns.headings import CLOCK, DATED, ELAPSED, Heading, measure
from loadstage.tables.formats.sheet import Cell, Row, as_text
from loadstage.tables.time.clock_cells import SECONDS, Stamps, is_stamp

Form = Literal["elapsed", "stopwatch", "clock", "date", "moment", "serial", "fraction", "unix"]

_NO_TIME = (
    r"\b(?:interval|delta|increment|required|target|planned|remaining|calibration|gps)\b|soll"
)
_SERIALS = (20_000, 80_000)  # the years 1954 to 2119
_UNIX = (5e8, 5e9)
_HHMM = re.compile(r"([01]?\d|2[0-4])[.,]?([0-5]\d)(?: ?(?:uhr|h|hrs))?", re.IGNORECASE)


@dataclass(frozen=True)
class TimeColumn:
    heading: Heading
    form: Form
    reader: Numbers | Stamps
    clock_unit: str | None = None  # where the heading or the plan says what "1:30" is


def find(
    headings: list[Heading], sample: Sequence[Row], settings: ReadingsSettings, place: Place
) -> list[TimeColumn]:
    given = roles.named(headings, settings, "time", place)
    found, unknown = [], []
    for heading in given or headings:
        some = [row[heading.place] for row in sample if heading.place < len(row)]
        some = [cell for cell in some if not means_nothing(cell)]
        is_time = heading.quantity == "time" and (given or not heading.says(_NO_TIME))
        unnamed = heading.quantity == "other" and not heading.unit and not heading.says(_NO_TIME)
        if some and (is_time or (unnamed and len(some) > 0.9 * len(sample) and is_stamp(some[0]))):
            heading = replace(heading, quantity="time")
            column = _column(heading, some, settings, place)
            found += [column] if column else []
            unknown += [] if column else [(heading, some[0])]
    named = [column for column in found if headings[column.heading.place].quantity == "time"]
    found = found if given else named or found
    if unknown and (given or all(column.form == "date" for column in found)):
        heading, first = unknown[0]
        if unit_in(first) == "":
            roles.with_unit(heading, settings, place)
        raise InputError(
            say("time-form-unknown", place=place, text=as_text(first)[:60], heading=heading.text)
        )
    return found


def _column(
    heading: Heading, some: list[Cell], settings: ReadingsSettings, place: Place
) -> TimeColumn | None:
    planned = settings.time_unit
    clock_unit = planned if planned in CLOCK_UNITS else heading.clock_unit
    numbers = sum(unit_in(cell) == "" for cell in some)
    if _lacks_colons(heading, some, planned):
        return TimeColumn(heading, "clock", Stamps(without_colon=True), "h:mm")
    stamps, _ = Stamps().read(some)
    dated, clocked = (~np.isnan(stamps[:, :2]).all(axis=1)).sum(), (stamps[:, SECONDS] >= 0).sum()
    if max(dated, clocked) > numbers or (dated == len(some) and heading.says(DATED)):
        form: Form = "clock" if not dated else "moment" if clocked else "date"
        size = units.size_of(planned, units.TIME) if planned and not clock_unit else heading.size
        if heading.dimension or planned:
            clock_unit = clock_unit or ("m:ss" if size <= 60 else "h:mm")
        if form == "clock" and (heading.says(ELAPSED) or clock_unit == "m:ss"):
            form = "stopwatch"
        return TimeColumn(heading, form, Stamps(), clock_unit)
    typed = next(filter(None, (unit_in(cell) for cell in some)), "")
    if not heading.dimension and (found := measure(typed, (units.TIME,))):
        heading = replace(heading, unit=typed, dimension=found[0], size=found[1])
    values = Numbers().read(some)[0]
    values = values[~np.isnan(values)]
    bare = not heading.dimension and len(values) > 0
    if bare and (form_of := _serial_form(heading, values, planned)):
        return TimeColumn(heading, form_of, Numbers())
    if heading.dimension is units.TIME or (planned and not clock_unit and numbers):
        heading = roles.with_unit(heading, ReadingsSettings() if clock_unit else settings, place)
        return TimeColumn(heading, "elapsed", Numbers(units.TIME, heading.size, marked=False))
    return None


def _lacks_colons(heading: Heading, some: list[Cell], planned: str | None) -> bool:
    """Clock times like 0930 under "Time (hrs)", or 9.30 under "Uhrzeit"."""
    said = heading.says(CLOCK) or "h:mm" in (heading.clock_unit, planned)
    texts = [cell if isinstance(cell, str) else _typed(cell) for cell in some]
    matches = [match for text in texts if (match := _HHMM.fullmatch(text))]
    if said or any(text.lower().endswith("uhr") for text in texts):
        fractions = all(not isinstance(cell, str) and cell < 1 for cell in some)
        return 2 * len(matches) > len(texts) and not fractions
    in_hours = heading.size == 3600 and not heading.says(ELAPSED) and not planned
    return in_hours and len(matches) == len(texts) > 2 and int(matches[0][1]) >= 5


def _typed(number: float) -> str:
    return (
        f"{number:.0f}" if number >= 100 else f"{number:.2f}" if round(number, 2) == number else ""
    )


def _serial_form(heading: Heading, values: np.ndarray, planned: str | None) -> Form | None:
    """Numbers without a unit that can only be a spreadsheet's or a computer's count of time."""
    dated = heading.says(DATED)
    if planned and not (dated and values.min() > _SERIALS[0]):
        return None
    many_decimals = (np.round(values, 3) != values).any()
    if _SERIALS[0] < values.min() and values.max() < _SERIALS[1]:
        steps = np.diff(values)
        # A logger's own count of seconds could be this high too, but moves in round steps.
        uneven = many_decimals and np.median(steps if len(steps) else 0) < 0.5
        return "serial" if uneven or heading.says(r"date|datum|serial") else None
    if _UNIX[0] < values.min() and values.max() < _UNIX[1]:
        return "unix"
    return "fraction" if values.min() >= 0 and values.max() < 1 and many_decimals else None
