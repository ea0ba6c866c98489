"""The time of each row, in seconds from the start, whatever columns tell it."""

from dataclasses import dataclass, field

import numpy as np

from loadstage.measuring.series import Floats
from loadstage.messages import Message, say
from loadstage.plan import units
from loadstage.plan.readings import ReadingsSettings
from loadstage.tables.body import Body
from loadstage.tables.columns.headings import Heading
from loadstage.tables.time import clock, restarts
from loadstage.tables.time.clock import ClockTimes
from loadstage.tables.time.clock_cells import SECONDS, Stamps
from loadstage.tables.time.restarts import SOON_S, StageChanges
from loadstage.tables.time.time_columns import TimeColumn

_PER_STAGE = r"\b(?:hold|holding|held|stage|step|duration)\b|halte|stufe|dauer"
_MONTH_S = units.TIME.units["month"]
_LONGEST_S = 3e9


@dataclass
class Times:
    seconds: Floats | None = None
    columns: list[Heading] = field(default_factory=list)
    notes: list[Message] = field(default_factory=list)
    started: str = ""
    restarted: bool = False
    holds: dict[int, float] = field(default_factory=dict)  # a stage's first row, and its minute 0


def of(
    body: Body, columns: list[TimeColumn], changes: StageChanges, settings: ReadingsSettings
) -> Times:
    columns = [c for c in columns if not np.isnan(body.values[c.heading.place]).all()]
    counted = [c for c in columns if c.form in ("elapsed", "stopwatch")]
    calendar = [c for c in columns if c.form in ("moment", "serial", "unix", "date")][:1]
    clocks = [c for c in columns if c.form in ("clock", "fraction")]
    for column in clocks[:]:
        if _starts_at_zero(body, column) and (len(clocks) > 1 or not calendar):
            clocks.remove(column)
            counted.append(column)
    calendar += clocks[:1] if not calendar or calendar[0].form != "moment" else []
    only_days = [column.form for column in calendar] == ["date"]
    wall = clock.of(body, calendar, settings) if calendar else None
    times = Times(started=wall.started if wall else "")
    if only_days:
        times.started = times.started[:10]
    if parts := _parts(counted, calendar):
        calendar = calendar if only_days or len(parts) == 1 else []
        if len(parts) == 1 and wall:  # the number of the day says when midnight has passed
            wall = ClockTimes(body.values[calendar[0].heading.place][:, SECONDS])
        wall = ClockTimes(_from_parts(body, parts, wall if calendar else None))
        calendar, counted = [*calendar, *parts], [c for c in counted if c not in parts]
    elif only_days and wall and (counted or not np.diff(wall.seconds).all()):
        wall = None
    if counted:
        _from_counted(times, body, counted, wall, changes)
    elif wall:
        times.seconds = _filled(body, wall.seconds, changes, times)
        times.seconds = np.round(times.seconds - times.seconds.min(), 6)
    if wall and (times.restarted or not counted):
        times.columns += [column.heading for column in calendar]
        times.notes += wall.notes
    if times.seconds is not None:
        body.refuse_any(np.abs(times.seconds) > _LONGEST_S, say("time-century"))
    return times


def _parts(counted: list[TimeColumn], calendar: list[TimeColumn]) -> list[TimeColumn]:
    """Columns that are headed by nothing but a unit: Day, Hour, Minute."""
    parts = [c for c in counted if c.form == "elapsed" and c.heading.name.lower() in ("", "no")]
    sizes = {part.heading.size for part in parts}
    beside_clock = sizes == {clock.DAY_S} and [column.form for column in calendar] == ["clock"]
    return parts if len(sizes) == len(parts) and (len(parts) > 1 or beside_clock) else []


def _starts_at_zero(body: Body, column: TimeColumn) -> bool:
    """A column like 0:00, 0:05, 0:10 counts from the start, unless a date stands beside it."""
    values = body.values[column.heading.place]
    if column.form != "clock":
        return False
    seconds = values[~np.isnan(values[:, SECONDS]), SECONDS]
    return bool(len(seconds) and seconds[0] <= SOON_S)


def _from_counted(
    times: Times,
    body: Body,
    columns: list[TimeColumn],
    wall: ClockTimes | None,
    changes: StageChanges,
) -> None:
    every = [_elapsed_s(body, column, times) for column in columns]
    # A count for the whole test says more than one for each stage, and a full column too.
    best = min(
        range(len(columns)), key=lambda n: (np.isnan(every[n]).sum(), (np.diff(every[n]) < 0).any())
    )
    heading, seconds = columns[best].heading, every[best]
    times.columns.append(heading)
    starts = restarts.stage_starts(seconds, changes, heading.says(_PER_STAGE))
    each_stage = starts is not None
    if starts is not None:
        seconds = np.where(starts, np.nan_to_num(seconds), seconds)
    seconds = times.seconds = _filled(body, seconds, changes, times)
    if starts is None and (starts := restarts.other_starts(seconds)) is None:
        return
    firsts = np.flatnonzero(starts)
    zeros_s = restarts.zeros_s(seconds, firsts, wall.seconds if wall else None)
    times.seconds = seconds + np.repeat(zeros_s, np.diff(firsts, append=len(seconds)))
    times.restarted = True
    restart = say("time-restarts-each-stage" if each_stage else "time-restarts")
    between = say("restart-by-clock" if wall else "restart-at-once")
    times.notes.append(say("both", first=restart, second=between))
    if each_stage:
        times.holds = dict(zip(firsts.tolist(), zeros_s.tolist(), strict=True))


def _from_parts(body: Body, parts: list[TimeColumn], wall: ClockTimes | None) -> Floats:
    """A column each for the hour, the minute and so on. A date or a clock may complete them."""
    by_unit = {
        part.heading.size: clock.forward_filled(body.values[part.heading.place]) for part in parts
    }
    seconds = np.zeros(len(body.lines)) if wall is None else wall.seconds
    if _MONTH_S in by_unit:
        years = by_unit.pop(12 * _MONTH_S, np.full(len(seconds), 2001.0))
        months = 12 * (years + 2000 * (years < 100) - 1970) + by_unit.pop(_MONTH_S) - 1
        body.refuse_any(~(np.abs(months) < 3000), say("no-year-and-month"))
        seconds = seconds + months.astype("int64").astype("M8[M]").astype("M8[s]").astype(float)
    return np.asarray(seconds + sum(size * values for size, values in by_unit.items()))


def _elapsed_s(body: Body, column: TimeColumn, times: Times) -> Floats:
    values = body.values[column.heading.place]
    if not isinstance(column.reader, Stamps):
        unit_s = column.heading.size
        if unit_s < 60:
            return np.round(values * unit_s, 6)
        return clock.rounded_as_written(values * unit_s, values, unit_s, least_decimals=2)
    seconds = values[:, SECONDS]
    known = seconds[~np.isnan(seconds)]
    if column.reader.has_seconds and (column.clock_unit != "m:ss" or (known % 60).any()):
        return seconds
    if column.reader.has_seconds and np.median(np.diff(known, prepend=0)) >= 1800:
        raise body.refusal(0, say("minutes-hold-hours", heading=column.heading.text))
    if column.clock_unit is None:
        if (known % 1800 == 0).all() and known.max(initial=0) >= 5 * 3600:
            raise body.refusal(0, say("clock-unit-in-doubt", heading=column.heading.text))
        times.notes.append(say("taken-as-hours", heading=column.heading.text))
    return (
        seconds / 60 if column.clock_unit == "m:ss" and not column.reader.has_seconds else seconds
    )


def _filled(body: Body, seconds: Floats, changes: StageChanges, times: Times) -> Floats:
    """A missing time is an error, except in the first row or in a stage with a single reading."""
    missing = np.isnan(seconds)
    if not missing.any():
        return seconds
    excused = np.append(not missing.all(), changes.alone[1:])
    body.refuse_any(missing & ~excused, say("time-missing"))
    if missing[1:].any():
        lines = body.lines[1:][missing[1:]].tolist()
        times.notes.append(say("time-carried", where=body.where(lines)))
    first_s = seconds[np.argmax(~missing)]
    return np.nan_to_num(
        clock.forward_filled(seconds), nan=0.0 if 0 <= first_s <= SOON_S else first_s
    )
