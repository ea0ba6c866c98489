"""Elastic and permanent displacement, and for an anchor the bounds on its free length."""

import numpy as np

from loadstage.report import by_step
from loadstage.report.blocks import Axis, Block, Chart, Charts, Colour, Facts, Heading, Trace
from loadstage.report.subject import Subject, known

_COLOURS: tuple[Colour, ...] = ("red", "third")  # of the two bounds
_BOUNDS = {True: "Lower bound", False: "Upper bound"}


def cycles(test: Subject) -> list[Block]:
    words, result = test.words, test.result
    if not result.cycles:
        return []
    columns = by_step.figures(result.cycles, by_step.OF_CYCLES, words)
    table = by_step.by_stage(result.cycles, columns, words)
    blocks: list[Block] = [Heading(words("Elastic and permanent displacement")), table]
    if "elastic-and-permanent" in test.plots or len(result.cycles) > 1:
        charts = [chart for chart in (_shares(test), _free_lengths(test)) if chart]
        blocks.append(Charts(charts, len(charts), 60))
    return blocks + _friction(test)


def _bounds_m(test: Subject) -> list[tuple[str, float]]:
    words = test.words
    return [
        (f"{words(_BOUNDS[c.at_least])} {words.quantity(c.limit, 'm', 2)}", c.limit)
        for c in test.result.checks
        if c.unit == "m" and c.limit
    ]


def _shares(test: Subject) -> Chart:
    """As EN ISO 22477-5 and PTI draw it: elastic above the axis, permanent below."""
    words, element = test.words, test.plan.element
    found = sorted(test.result.cycles, key=lambda cycle: cycle.load_kN)
    datum_kN = min(cycle.unloaded_kN for cycle in found)
    loads_kN = [datum_kN, *(cycle.load_kN for cycle in found)]
    elastic_mm = [0, *(cycle.elastic_mm for cycle in found)]
    permanent_mm = [0, *(-cycle.permanent_mm for cycle in found)]
    traces = [
        test.trace(loads_kN, elastic_mm, "joined", words("Elastic")),
        test.trace(loads_kN, permanent_mm, "joined", words("Permanent"), "second"),
    ]
    stiffness_kN = (element.area_mm2 or 0) * (element.modulus_MPa or 0) / 1000
    ends_kN = np.array([datum_kN, loads_kN[-1]])
    for number, (label, length_m) in enumerate(_bounds_m(test) if stiffness_kN else []):
        stretch_mm = (ends_kN - datum_kN) * 1000 * length_m / stiffness_kN
        traces.append(test.trace(ends_kN, stretch_mm, "extrapolated", label, _COLOURS[number]))
    axis = Axis(words.titled("← permanent | elastic →", "mm"), unsigned=True)
    return Chart(words("Shares of the displacement"), test.load_axis(), axis, traces)


def _free_lengths(test: Subject) -> Chart | None:
    words, found = test.words, test.result.cycles
    lengths_m = known([cycle.apparent_free_length_m for cycle in found])
    if np.isfinite(lengths_m).sum() < (2 if _bounds_m(test) else 3):  # the table says as much
        return None
    loads = words.values([cycle.load_kN for cycle in found], "kN")
    traces = [Trace(loads, words.values(lengths_m, "m"), "points", words("Measured"))]
    for number, (label, length_m) in enumerate(_bounds_m(test)):
        level = words.values([length_m] * 2, "m")
        traces.append(Trace([0, loads.max()], level, "extrapolated", label, _COLOURS[number]))
    axis = Axis(words.titled("Apparent free length", "m"))
    return Chart(words("Apparent free length"), test.load_axis(), axis, traces)


def _friction(test: Subject) -> list[Block]:
    words, anchor = test.words, test.result.anchor
    if anchor is None or anchor.friction_kN is None:
        return []
    rows = [(words("Friction"), words.quantity(anchor.friction_kN, "kN", 1))]
    if length := words.quantity(anchor.free_length_less_friction_m, "m", 2):
        rows.append((words("Apparent free length less friction"), length))
    return [Facts(words("At the highest cycle"), rows)]
