"""Where the load goes: force along the element, friction, and the tip's share."""

import numpy as np

from loadstage.analysis.result import Transfer
from loadstage.report import by_step
from loadstage.report.blocks import Axis, Block, Chart, Charts, Heading, Paragraph, Table, Trace
from loadstage.report.subject import Subject, known, shaded, spread

_MOST_CURVES, _MOST_COLUMNS = 8, 10


def transfer(test: Subject) -> list[Block]:
    words, found = test.words, test.result.transfer
    if found is None or "transfer" not in test.plots:
        return []
    blocks: list[Block] = [Heading(words("Load transfer"))]
    if found.left_out:
        blocks.append(Paragraph(words("Gauges left out: {}.", ", ".join(found.left_out)), "doubt"))
    if found.tangent:
        told = words(
            "The tangent stiffness is {} at no strain, and changes by {} for each µm/m.",
            words.quantity(found.tangent.initial_kN, "kN", 0),
            words.quantity(found.tangent.slope_kN, "kN", 1),
        )
        blocks.append(Paragraph(told, "quiet"))
    charts = [*_along(test, found), *_mobilised(test, found), *_tip_and_shaft(test, found)]
    return [*blocks, Charts(charts, columns=2, height_mm=62), *_tables(test, found)]


def _along(test: Subject, found: Transfer) -> list[Chart]:
    if not found.stations:
        return []
    words, steps = test.words, spread(found.steps, _MOST_CURVES)
    places = words.values([station.position_m for station in found.stations], "m")
    forces, frictions = [], []
    for step, colour in shaded(steps):
        label = test.stage_load(step.stage)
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
    lengths = spread(list(enumerate(by_step.frictions(found, words))), _MOST_CURVES)
    for (place, length), colour in shaded(lengths):
        slips = words.values(known([step.slips_mm[place] for step in found.steps]), "mm")
        frictions = words.values(known([step.frictions_kPa[place] for step in found.steps]), "kPa")
        if not np.isnan(slips + frictions).all():
            traces.append(Trace(slips, frictions, "joined", length.name, colour))
    x = Axis(words.titled("Local displacement", "mm"))
    y = Axis(words.titled("Unit friction", "kPa"))
    return [Chart(words("Friction against displacement"), x, y, traces)] if traces else []


def _tip_and_shaft(test: Subject, found: Transfer) -> list[Chart]:
    words, steps = test.words, [step for step in found.steps if step.tip_kN is not None]
    if not steps:
        return []
    loads_kN, moved_mm = test.points([step.stage for step in steps])
    own_mm = known([step.tip_mm for step in steps])
    tip_mm = moved_mm if np.isnan(own_mm).any() else own_mm
    tip = words("Tip" if tip_mm is moved_mm else "Tip, at its own settlement")
    shafts_kN, tips_kN = known([s.shaft_kN for s in steps]), known([s.tip_kN for s in steps])
    traces = [
        test.trace(loads_kN, moved_mm, "joined", words("Total")),
        test.trace(shafts_kN, moved_mm, "joined", words("Shaft"), "second"),
        test.trace(tips_kN, tip_mm, "joined", tip, "third"),
    ]
    return [Chart(words("Tip and shaft"), test.load_axis(), test.moved_axis(), traces)]


def _tables(test: Subject, found: Transfer) -> list[Block]:
    words, load = test.words, by_step.loads(found.steps, test.words)
    head = [load.title.replace(" ", "\N{NO-BREAK SPACE}"), *load.cells]
    totals = by_step.shaft_and_tip(found, words, test.plan.traits.has_tendon)
    forces, frictions = by_step.forces(found, words), by_step.frictions(found, words)
    blocks: list[Block] = []
    for title, rows in (
        (words("What carries the load"), [row._replace(name=row.title) for row in totals]),
        (words.titled("Force at each station", "kN"), forces),
        (words.titled("Unit friction between the stations", "kPa"), frictions),
    ):
        filled = [[row.name, *(c or "–" for c in row.cells)] for row in rows if any(row.cells)]
        blocks += [Heading(title, 2)] if filled else []
        parts = -(-len(found.steps) // _MOST_COLUMNS)
        for places in np.array_split(np.arange(1, len(head)), parts) if filled else []:
            table = [[cells[n] for n in (0, *places)] for cells in (head, *filled)]
            blocks.append(Table("l" + "e" * len(places), table[0], table[1:]))
    return blocks
