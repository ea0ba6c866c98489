"""A lateral test's earth resistance, and the heave of the ground in front."""

import numpy as np

from loadstage.analysis.transfer.result import LateralStep
from loadstage.report.blocks import Axis, Block, Chart, Charts, Heading, Table, Trace
from loadstage.report.subject import Subject, known, shade, spread

_MOST_CURVES, _MOST_GAUGES = 8, 6


def lateral(test: Subject) -> list[Block]:
    words, found = test.words, test.result.lateral
    if found is None or "earth-resistance" not in test.plots:
        return []
    steps = found.steps
    blocks: list[Block] = [Heading(words("Earth resistance and heave"))]
    if charts := [*_resistance(test, steps), *_heave(test, steps)]:
        blocks.append(Charts(charts, len(charts), 66))
    head = [words("Stage"), words.titled("Load", "kN"), words.titled("Earth resistance", "kN")]
    head += [words.titled("Acting at a depth of", "m"), words.titled("Vertical force", "kN")]
    rows = [
        [
            str(step.stage + 1),
            words.number(step.load_kN, "kN", 1),
            words.number(step.resistance_kN, "kN", 1),
            words.number(step.depth_m, "m", 2),
            words.number(step.vertical_kN, "kN", 1),
        ]
        for step in steps
    ]
    if any(any(row[2:]) for row in rows):
        blocks.append(Table("reeee", head, rows).without_empty_columns())
    gauges = range(len(steps[0].heaves))
    blocks += [Heading(words.titled("Heave", "mm"), 2)] if gauges else []
    for start in gauges[::_MOST_GAUGES]:
        some = gauges[start : start + _MOST_GAUGES]
        names = [steps[0].heaves[n].name for n in some]
        heaves = [
            [*row[:2], *(words.number(step.heaves[n].heave_mm, "mm", 2) or "–" for n in some)]
            for row, step in zip(rows, steps, strict=True)
        ]
        blocks.append(Table("re" + "e" * len(some), [*head[:2], *names], heaves))
    return blocks


def _resistance(test: Subject, steps: list[LateralStep]) -> list[Chart]:
    words, resistances_kN = test.words, known([step.resistance_kN for step in steps])
    if np.isnan(resistances_kN).all():
        return []
    loads_kN, moved_mm = test.points([step.stage for step in steps])
    moved = words.values(moved_mm, "mm")
    traces = [
        Trace(moved, words.values(loads_kN, "kN"), "joined", words("Load")),
        Trace(
            moved, words.values(resistances_kN, "kN"), "joined", words("Earth resistance"), "second"
        ),
    ]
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
    order, shown, traces = np.argsort(distances), spread(steps, _MOST_CURVES), []
    for number, step in enumerate(shown):
        heaves = words.values(known([gauge.heave_mm for gauge in step.heaves]), "mm")
        label, colour = test.stage_load(step.stage), shade(number, len(shown))
        traces.append(Trace(distances[order], heaves[order], "joined", label, colour))
    return [Chart(words("Heave of the ground"), x, Axis(words.titled("Heave", "mm")), traces)]
