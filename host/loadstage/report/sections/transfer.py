"""Where the load goes: force along the element, friction, and the tip's share."""

from collections.abc import Iterable
from itertools import pairwise

import numpy as np

from loadstage.analysis.transfer.result import Transfer
from loadstage.report.blocks import Axis, Block, Chart, Charts, Heading, Paragraph, Table, Trace
from loadstage.report.subject import Subject, known, shade, spread

_MOST_CURVES, _MOST_COLUMNS = 8, 10


def transfer(test: Subject) -> list[Block]:
    words, found = test.words, test.result.transfer
    if found is None or "transfer" not in test.plots:
        return []
    blocks: list[Block] = [Heading(words("Load transfer"))]
    if found.left_out:
        blocks.append(Paragraph(words("Gauges left out: {}.", ", ".join(found.left_out)), "doubt"))
    charts = [*_along(test, found), *_mobilised(test, found), *_tip_and_shaft(test, found)]
    blocks += [*_tangent(test, found), Charts(charts, columns=2, height_mm=62)]
    return blocks + _tables(test, found)


def _along(test: Subject, found: Transfer) -> list[Chart]:
    if not found.stations:
        return []
    words, steps = test.words, spread(found.steps, _MOST_CURVES)
    places = words.values([station.position_m for station in found.stations], "m")
    forces, frictions = [], []
    for number, step in enumerate(steps):
        label, colour = test.stage_load(step.stage), shade(number, len(steps))
        force, friction = known(step.forces_kN), known(step.frictions_kPa)
        read = ~np.isnan(force)
        forces.append(Trace(words.values(force, "kN")[read], places[read], "joined", label, colour))
        stairs = words.values(friction, "kPa").repeat(2), places.repeat(2)[1:-1]
        frictions.append(Trace(*stairs, "fit", label, colour))
    position = Axis(words.titled("Position", "m"), down=True, from_zero=False)
    force_axis = Axis(words.titled("Force", "kN"))
    charts = [Chart(words("Force along the element"), force_axis, position, forces)]
    if any(value is not None for step in steps for value in step.frictions_kPa):
        axis = Axis(words.titled("Unit friction", "kPa"))
        charts.append(Chart(words("Friction along the element"), axis, position, frictions))
    return charts


def _mobilised(test: Subject, found: Transfer) -> list[Chart]:
    words, traces = test.words, []
    lengths = spread(list(enumerate(_lengths(test, found))), _MOST_CURVES)
    for number, (place, label) in enumerate(lengths):
        slips = words.values(known([step.slips_mm[place] for step in found.steps]), "mm")
        frictions = words.values(known([step.frictions_kPa[place] for step in found.steps]), "kPa")
        if not np.isnan(slips + frictions).all():
            label = f"{label} {words.unit('m')}"
            traces.append(Trace(slips, frictions, "joined", label, shade(number, len(lengths))))
    x, y = (
        Axis(words.titled("Local displacement", "mm")),
        Axis(words.titled("Unit friction", "kPa")),
    )
    return [Chart(words("Friction against displacement"), x, y, traces)] if traces else []


def _tip_and_shaft(test: Subject, found: Transfer) -> list[Chart]:
    words, steps = test.words, [step for step in found.steps if step.tip_kN is not None]
    if not steps:
        return []
    loads_kN, moved_mm = test.points([step.stage for step in steps])
    own_mm = np.array(known([step.tip_mm for step in steps]))
    tip_mm = moved_mm if np.isnan(own_mm).any() else own_mm
    tip = words("Tip" if tip_mm is moved_mm else "Tip, at its own settlement")
    traces = [
        test.trace(loads_kN, moved_mm, "joined", words("Total")),
        test.trace(
            known([s.shaft_kN for s in steps]), moved_mm, "joined", words("Shaft"), "second"
        ),
        test.trace(known([s.tip_kN for s in steps]), tip_mm, "joined", tip, "third"),
    ]
    return [Chart(words("Tip and shaft"), test.load_axis(), test.moved_axis(), traces)]


def _lengths(test: Subject, found: Transfer) -> list[str]:
    places = [test.words.number(station.position_m, "m", 2) for station in found.stations]
    return [f"{upper}–{lower}" for upper, lower in pairwise(places)]


def _tables(test: Subject, found: Transfer) -> list[Block]:
    words, steps = test.words, found.steps

    def row(name: str, values: Iterable[float | None], unit: str, places: int = 1) -> list[str]:
        return [name, *(words.number(value, unit, places) for value in values)]

    def total(name: str, key: str, unit: str, places: int = 1) -> list[str]:
        values = np.array(known([getattr(step, key) for step in steps]))
        return row(words.titled(name, unit), values * (100 if unit == "%" else 1), unit, places)

    anchor = test.plan.traits.has_tendon
    totals = [
        total("Into the bond length" if anchor else "Shaft", "shaft_kN", "kN"),
        total("Share of the load" if anchor else "Shaft share", "shaft_share", "%", 0),
        total("Mean unit friction", "shaft_kPa", "kPa"),
        total("Tip", "tip_kN", "kN"),
        total("Tip share", "tip_share", "%", 0),
        total("Tip pressure", "tip_kPa", "kPa", 0),
        total("Tip settlement", "tip_mm", "mm", 2),
    ]
    forces = [
        row(words.quantity(station.position_m, "m", 2), (s.forces_kN[n] for s in steps), "kN")
        for n, station in enumerate(found.stations)
    ]
    frictions = [
        row(f"{length} {words.unit('m')}", (s.frictions_kPa[n] for s in steps), "kPa")
        for n, length in enumerate(_lengths(test, found))
    ]
    head = row(
        words.titled("Load", "kN").replace(" ", "\N{NO-BREAK SPACE}"),
        (s.load_kN for s in steps),
        "kN",
    )
    blocks: list[Block] = []
    for title, rows in (
        (words("What carries the load"), totals),
        (words.titled("Force at each station", "kN"), forces),
        (words.titled("Unit friction between the stations", "kPa"), frictions),
    ):
        filled = [[cell or "–" for cell in cells] for cells in rows if any(cells[1:])]
        blocks += [Heading(title, 2)] if filled else []
        parts = -(-len(steps) // _MOST_COLUMNS)
        for places in np.array_split(np.arange(1, len(head)), parts) if filled else []:
            table = [[cells[n] for n in (0, *places)] for cells in (head, *filled)]
            blocks.append(Table("l" + "e" * len(places), table[0], table[1:]))
    return blocks


def _tangent(test: Subject, found: Transfer) -> list[Block]:
    words, tangent = test.words, found.tangent
    if tangent is None:
        return []
    told = words(
        "The tangent stiffness is {} at no strain, and changes by {} for each µm/m.",
        words.quantity(tangent.initial_kN, "kN", 0),
        words.quantity(tangent.slope_kN, "kN", 1),
    )
    return [Paragraph(told, "quiet")]
