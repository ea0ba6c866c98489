"""A lateral test's earth resistance, and the heave of the ground in front."""

import numpy as np

from loadstage.analysis.result import LateralStep
from loadstage.report import by_step
from loadstage.report.blocks import Axis, Block, Chart, Charts, Heading, Trace
from loadstage.report.subject import Subject, known, shaded, spread

_MOST_CURVES, _MOST_GAUGES = 8, 6


def lateral(test: Subject) -> list[Block]:
    words, found = test.words, test.result.lateral
    if found is None or "earth-resistance" not in test.plots:
        return []
    steps = found.steps
    blocks: list[Block] = [Heading(words("Earth resistance and heave"))]
    if charts := [*_resistance(test, steps), *_heave(test, steps)]:
        blocks.append(Charts(charts, len(charts), 66))
    load = by_step.loads(steps, words)
    resistance = by_step.figures(steps, by_step.EARTH_RESISTANCE, words)
    if any(any(column.cells) for column in resistance):
        blocks.append(by_step.by_stage(steps, [load, *resistance], words))
    gauges = by_step.heaves(steps, words)
    blocks += [Heading(words("Heave"), 2)] if gauges else []
    for start in range(0, len(gauges), _MOST_GAUGES):
        blocks.append(by_step.by_stage(steps, [load, *gauges[start : start + _MOST_GAUGES]], words))
    return blocks


def _resistance(test: Subject, steps: list[LateralStep]) -> list[Chart]:
    words, resistances_kN = test.words, known([step.resistance_kN for step in steps])
    if np.isnan(resistances_kN).all():
        return []
    loads_kN, moved_mm = test.points([step.stage for step in steps])
    moved = words.values(moved_mm, "mm")
    loads, resistances = words.values(loads_kN, "kN"), words.values(resistances_kN, "kN")
    traces = [Trace(moved, loads, "joined", words("Load"))]
    traces.append(Trace(moved, resistances, "joined", words("Earth resistance"), "second"))
    force = Axis(words.titled("Force", "kN"))
    return [Chart(words("Resistance against displacement"), test.moved_axis(), force, traces)]


def _heave(test: Subject, steps: list[LateralStep]) -> list[Chart]:
    words, gauges = test.words, steps[0].heaves
    if not gauges:
        return []
    distances = words.values(known([gauge.distance_m for gauge in gauges]), "m")
    x = Axis(words.titled("Distance", "m"))
    if np.isnan(distances).any():
        distances = np.arange(float(len(gauges)))
        x = Axis("", names=[gauge.name for gauge in gauges])
    order, traces = np.argsort(distances), []
    for step, colour in shaded(spread(steps, _MOST_CURVES)):
        heaves = words.values(known([gauge.heave_mm for gauge in step.heaves]), "mm")
        label = test.stage_load(step.stage)
        traces.append(Trace(distances[order], heaves[order], "joined", label, colour))
    return [Chart(words("Heave of the ground"), x, Axis(words.titled("Heave", "mm")), traces)]
