"""Reads a sheet of readings into kN, mm and s."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from loadstage.errors import InputError
from loadstage.measuring.series import Column, Floats
from loadstage.messages import Message, say
from loadstage.plan import units
from loadstage.plan.channel import Role
from loadstage.plan.model import Plan
from loadstage.tables import body as bodies
from loadstage.tables import split_tests, text_rows
from loadstage.tables.body import Body, ColumnReader, Labels
from loadstage.tables.columns import gauges, layout, loads
from loadstage.tables.columns.cells import Numbers
from loadstage.tables.columns.headings import DIAL, MEAN, Heading
from loadstage.tables.columns.roles import ColumnRoles, choose
from loadstage.tables.formats.sheet import Sheet
from loadstage.tables.time import elapsed, time_columns
from loadstage.tables.time.restarts import StageChanges
from loadstage.tables.time.time_columns import TimeColumn

_ROLES: dict[str, Role] = {"microstrain": "strain", "degC": "temperature"}


@dataclass(frozen=True)
class Table:
    """One test. NaN stands for no reading."""

    times_s: Floats | None
    loads_kN: Floats
    displacements_mm: Floats
    references_mm: Floats
    columns: tuple[Column, ...]
    notes: list[Message]
    started: str = ""
    holds: dict[int, float] = field(default_factory=dict)  # where the table says when each began
    simulated: bool = False
    lines: NDArray[np.integer[Any]] | None = None
    dead: tuple[str, ...] = ()  # gauges that were left out of the mean


@dataclass(frozen=True)
class RawTest:
    """One test's rows, not yet converted, so that an error in another test does not affect it."""

    name: str  # where the file gives the test one
    body: Body
    choice: ColumnRoles
    clocks: list[TimeColumn]
    stage: Heading | None
    notes: list[Message]


def tests_in(sheet: Sheet, plan: Plan) -> Iterator[RawTest]:
    settings = plan.readings
    found = layout.find(sheet, settings)
    choice = choose(found.headings, found.sample, settings, sheet.place)
    measured = [*choice.loads, *choice.gauges, *choice.dials, *choice.references, *choice.others]
    used = {heading.place for heading in measured}
    free = [h if h.place not in used else replace(h, quantity="load") for h in found.headings]
    clocks = time_columns.find(free, found.sample, settings, sheet.place)
    test, stage = (next((h for h in free if h.quantity == q), None) for q in ("test", "stage"))
    readers: dict[int, ColumnReader] = {
        heading.place: Labels() for heading in (test, stage) if heading
    }
    readers |= {h.place: Numbers(h.dimension, h.size, settings.missing) for h in measured}
    readers |= {clock.heading.place: clock.reader for clock in clocks}
    timing = [clock.heading for clock in clocks]
    core = [*timing, *choice.loads, *choice.gauges]
    body, odd = bodies.read(sheet, found, readers, [heading.place for heading in core])
    body, notes, breaks = text_rows.readings_only(body, odd, timing, choice.loads, choice.gauges)
    if not len(body.lines):
        raise layout.NoTable(say("table-no-readings", place=sheet.place))
    bodies.settle_marks(body, readers, [*core, *choice.references], settings.decimal)
    labels = readers[test.place] if test else None
    parts = split_tests.by_name(body, test, labels) if test and isinstance(labels, Labels) else {}
    parts = parts or split_tests.one_below_another(body, choice, breaks, sheet.head[: found.top])
    for name, part in parts.items():
        yield RawTest(name, part, choice, clocks, stage, notes)


def read(test: RawTest, plan: Plan) -> Table:
    body, choice, notes = test.body, test.choice, list(test.notes)
    if _newest_first(test):
        body = body.only(slice(None, None, -1))
        notes.append(say("table-newest-first"))
    loads_kN = loads.of(body, choice.loads, plan, notes)
    timing = [body.values[c.heading.place] for c in test.clocks if c.form != "date"]
    moved = _any_figure([body.values[heading.place] for heading in choice.gauges])
    # A row that only names the next load, or only the day, is no reading that is missing.
    rows = moved | (_any_figure(timing) if timing else ~np.isnan(loads_kN))
    if not (moved & ~np.isnan(loads_kN)).any():
        raise InputError(say("table-no-full-row", place=body.sheet.place))
    if not rows.all():
        body, loads_kN = body.only(rows), loads_kN[rows]
    if not np.nanmax(loads_kN) > 0:
        raise InputError(say("table-no-load", place=body.sheet.place))
    changes = StageChanges.of(loads_kN, body.values[test.stage.place] if test.stage else None)
    clock = elapsed.of(body, test.clocks, changes, plan.readings)
    table = _measured(body, choice, loads_kN, clock.seconds, notes)
    times = [say("column-as-time", names=[heading.text]) for heading in clock.columns]
    notes[:0] = [say("columns-taken", roles=[*times, *_taken(choice)]), *clock.notes]
    table = replace(table, started=clock.started, holds=clock.holds, lines=body.lines)
    if (empty := np.flatnonzero(np.isnan(loads_kN + table.displacements_mm))).size:
        notes.append(
            say("rows-incomplete", number=empty.size, where=body.where([body.lines[empty[0]]]))
        )
    return _in_order(table, body)


def _any_figure(columns: list[Floats]) -> np.ndarray:
    return np.asarray(~np.isnan(np.column_stack(columns)).all(axis=1))


def _newest_first(test: RawTest) -> bool:
    for clock in test.clocks:
        values = test.body.values[clock.heading.place]
        if clock.form == "moment":
            orders = [values[:, order] * 86_400 + np.nan_to_num(values[:, 2]) for order in (0, 1)]
            if not any((np.diff(order) >= 0).all() for order in orders):
                return any((np.diff(order) <= 0).all() for order in orders)
    return False


def _measured(
    body: Body, choice: ColumnRoles, loads_kN: Floats, times_s: Floats | None, notes: list[Message]
) -> Table:
    try:
        dials = gauges.read(body, choice.dials, loads_kN, times_s, [])
    except InputError:  # they are only shown beside their mean, which the table gives
        dials = []
    # The mean of dials that start anywhere starts anywhere too.
    raw = bool(dials) and choice.gauges[0].says(MEAN) and dials[0].heading.says(DIAL)
    raw = raw and np.isclose(
        loads.first(loads.scaled(body, choice.gauges[0])),
        np.mean([loads.first(loads.scaled(body, dial.heading)) for dial in dials]),
        atol=0.02,
    )
    used = gauges.read(body, choice.gauges, loads_kN, times_s, notes, bool(raw))
    displacements_mm = gauges.mean_mm(used, notes)
    columns = [
        Column(gauge.heading.name or gauge.heading.text, "displacement", "mm", gauge.moved_mm)
        for gauge in (used if len(used) > 1 else dials)
    ]
    beams = []
    for heading in choice.references:
        beam_mm = loads.scaled(body, heading)
        if not np.isnan(beam_mm).all():
            if not (heading.source and heading.source.zero is not None):
                beam_mm = beam_mm - loads.first(beam_mm)
            if not heading.source:  # it is taken to count as the gauges on the head do
                beam_mm = beam_mm * (-1 if all(gauge.turned for gauge in used) else 1)
            beams.append(gauges.Gauge(heading, _interpolated(beam_mm)))
            columns.append(Column(heading.name, "reference", "mm", beam_mm))
    references_mm = gauges.mean_mm(beams, notes) if beams else np.zeros(len(loads_kN))
    for heading in choice.others:
        values = loads.scaled(body, heading)
        if heading.dimension and heading.dimension not in (units.SHARE, units.TIME):
            unit = heading.dimension.unit
            if unit == "microstrain" or not np.isnan(values).all():
                role = _ROLES.get(unit, "other")
                columns.append(Column(heading.name or heading.text, role, unit, values))
    unused = [h for h in choice.gauges if h not in [gauge.heading for gauge in used]]
    dead = tuple(h.text for h in unused if not np.isnan(body.values[h.place]).all())
    moved_mm = displacements_mm - references_mm
    return Table(times_s, loads_kN, moved_mm, references_mm, tuple(columns), notes, dead=dead)


def _interpolated(values: Floats) -> Floats:
    """Fills in a reference beam's readings, which are taken less often than the head's."""
    known = ~np.isnan(values)
    rows = np.arange(len(values))
    return values if known.all() else np.interp(rows, rows[known], values[known])


def _taken(choice: ColumnRoles) -> Iterator[Message]:
    added = choice.loads if choice.loads[0].source else choice.loads[:1]
    roles = {
        "pressure" if added[0].quantity == "pressure" else "load": added,
        "displacement": choice.gauges,
        "reference": choice.references,
        "strain": [heading for heading in choice.others if heading.quantity == "strain"],
    }
    for role, headings in roles.items():
        if headings:
            yield say(f"column-as-{role}", count=len(headings), names=[h.text for h in headings])


def _in_order(table: Table, body: Body) -> Table:
    """Drops the rows that a logger wrote twice. Any other step back in time is an error."""
    times_s = table.times_s
    if times_s is None or not (np.diff(times_s) < 0).any():
        return table
    reached_s = np.maximum.accumulate(times_s)
    late = np.flatnonzero(times_s[1:] <= reached_s[:-1]) + 1
    twins = np.searchsorted(reached_s, times_s[late])
    same = times_s[twins] == times_s[late]
    for values in (table.loads_kN, table.displacements_mm):
        same &= np.isclose(values[twins], values[late], rtol=0, atol=0, equal_nan=True)
    if (wrong := ~same & (times_s[late] < reached_s[late])).any() or table.holds:
        row = late[np.argmax(wrong)]
        raise body.refusal(row, say("time-goes-back"))
    keep = np.delete(np.arange(len(times_s)), late[same])
    table.notes.append(
        say("rows-repeated", number=int(same.sum()), where=body.where([body.lines[late[same][0]]]))
    )
    return replace(
        table,
        times_s=times_s[keep],
        lines=body.lines[keep],
        loads_kN=table.loads_kN[keep],
        displacements_mm=table.displacements_mm[keep],
        references_mm=table.references_mm[keep],
        columns=tuple(replace(column, values=column.values[keep]) for column in table.columns),
    )
