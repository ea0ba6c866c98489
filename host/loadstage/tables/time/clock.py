"""Dates and clock times, in one column or two, as seconds on one clock."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import timedelta, timezone

import numpy as np

from loadstage.measuring.series import Floats
from loadstage.messages import Message, say
from loadstage.plan.readings import ReadingsSettings
from loadstage.tables.body import Body
from loadstage.tables.time import summer_time
from loadstage.tables.time.clock_cells import DAY_FIRST, MONTH_FIRST, SECONDS, ZONE_S
from loadstage.tables.time.time_columns import TimeColumn

DAY_S = 86_400.0
_SERIAL_OF_1970 = 25_569
_LONGEST_NIGHT_S = 18 * 3600.0  # a longer step over midnight is more likely a slip of the pen
_LONGEST_NOON_S = 3 * 3600.0


@dataclass(frozen=True)
class ClockTimes:
    seconds: Floats  # NaN in a row that has none
    started: str = ""
    notes: Sequence[Message] = ()


def forward_filled(values: Floats, known: np.ndarray | None = None) -> Floats:
    """Each row takes the last known value above it."""
    known = ~np.isnan(values) if known is None else known
    return values[np.maximum.accumulate(np.arange(len(values)) * known)]


def of(body: Body, columns: list[TimeColumn], settings: ReadingsSettings) -> ClockTimes:
    """`columns` are a date, a clock or both."""
    stamps = np.full((len(body.lines), 4), np.nan)
    for column in columns:
        more = _stamps(body, column)
        stamps = more if column is columns[0] else np.where(np.isnan(more), stamps, more)
    dated = ~np.isnan(stamps[:, :2]).all(axis=1)
    seconds = stamps[:, SECONDS]
    if len(columns) == 1 or np.isnan(seconds).all():  # a spreadsheet leaves out "00:00"
        seconds = np.where(dated, np.nan_to_num(seconds), seconds)
    rows = np.flatnonzero(~np.isnan(seconds))
    result = np.full(len(seconds), np.nan)
    if not len(rows):
        return ClockTimes(result)
    if not dated.any():
        result[rows], notes = _past_midnight(seconds[rows], np.zeros(len(rows), bool))
        return ClockTimes(result, notes=notes)
    days, known = _days(Body(body.sheet, body.lines[dated]), stamps[dated], settings)
    latest = np.maximum(np.cumsum(dated) - 1, 0)[rows]
    fresh = np.diff(latest, prepend=-1) > 0
    clock_s, notes = _past_midnight(seconds[rows], fresh, np.diff(days[latest], prepend=0) != 0)
    timed = Body(body.sheet, body.lines[rows])
    local_s, zones_s = days[latest] * DAY_S + clock_s, stamps[rows, ZONE_S]
    if np.isnan(zones_s).all() and settings.time_zone:
        zones_s = summer_time.offsets_s(local_s, settings.time_zone)
        timed.refuse_any(np.isnan(zones_s), say("time-skipped", zone=settings.time_zone))
    first = summer_time.EPOCH + timedelta(seconds=round(local_s.min()))
    if np.isnan(zones_s).all():
        result[rows], changed = summer_time.corrected(local_s)
        notes += changed
    else:
        timed.refuse_any(~(np.abs(zones_s) < DAY_S), say("time-without-zone"))
        result[rows] = local_s - zones_s
        first = first.replace(tzinfo=timezone(timedelta(seconds=zones_s[np.argmin(local_s)])))
    return ClockTimes(result, first.isoformat() if known else "", notes)


def _stamps(body: Body, column: TimeColumn) -> Floats:
    values = body.values[column.heading.place]
    if values.ndim == 2:
        return values
    origin = _SERIAL_OF_1970 * DAY_S if column.form == "serial" else 0.0
    seconds = values * (1 if column.form == "unix" else DAY_S) - origin
    body.refuse_any(np.abs(seconds) > 7e9, say("date-wild"))
    rounded = rounded_as_written(
        seconds, values, 0.0 if column.form == "unix" else DAY_S, least_decimals=4
    )
    days, seconds = np.divmod(rounded, DAY_S)
    if column.form == "fraction":
        days, seconds = days * np.nan, rounded
    return np.column_stack((days, days, seconds, days * (0 if column.form == "unix" else np.nan)))


def rounded_as_written(
    seconds: Floats, written: Floats, unit_s: float, least_decimals: int
) -> Floats:
    """Rounds to the whole minutes or seconds that hours or days with few decimals stand for."""
    written = written[~np.isnan(written)]
    exact = (n for n in range(least_decimals, 9) if (np.round(written, n) == written).all())
    slack_s = 0.51 * unit_s / 10 ** next(exact, 9)
    for step_s in (60.0, 1.0, 0.001):
        rounded = np.round(seconds / step_s) * step_s
        if not (np.abs(rounded - seconds) > slack_s + 1e-3).any():
            break
    return rounded


def _days(body: Body, stamps: Floats, settings: ReadingsSettings) -> tuple[Floats, bool]:
    """Each row's day, and whether the dates are certain or only the intervals between them."""
    orders = {"day first": stamps[:, DAY_FIRST], "month first": stamps[:, MONTH_FIRST]}
    tried = [orders[settings.dates]] if settings.dates else list(orders.values())
    fitting = [days for days in tried if not np.isnan(days).any()]
    if not fitting:
        cause = say(f"date-not-{(settings.dates or 'alike').replace(' ', '-')}")
        raise body.refusal(max(int(np.argmax(np.isnan(days))) for days in tried), cause)
    fitting = [days for days in fitting if (np.diff(days) >= 0).all()] or fitting
    one, other = fitting[0], fitting[-1]
    body.refuse_any(one - one[0] != other - other[0], say("dates-in-doubt"))
    return one, bool(one[0] == other[0])


def _past_midnight(
    seconds: Floats, dated: np.ndarray, new_day: np.ndarray | None = None
) -> tuple[Floats, list[Message]]:
    """Where no date says so, a clock that goes back has passed midnight, or noon."""
    steps_s = np.diff(seconds, prepend=seconds[0])
    before_s = seconds - steps_s
    twelve = seconds.min() >= 3600 and seconds.max() < 13 * 3600
    back = (steps_s < 0) & (before_s < DAY_S)
    noon = back & twelve & (steps_s + DAY_S / 2 <= _LONGEST_NOON_S)
    night = back & ~noon & (steps_s + DAY_S <= _LONGEST_NIGHT_S) & ~dated
    if new_day is not None:
        noon &= ~new_day
    added_s = np.cumsum(noon * DAY_S / 2 + night * DAY_S)
    added_s -= 0 if new_day is None else forward_filled(added_s, new_day)
    notes = [say("clock-12-hours")] * bool(noon.any())
    notes += [say("clock-next-day")] * bool(night.any())
    return seconds + added_s, notes
