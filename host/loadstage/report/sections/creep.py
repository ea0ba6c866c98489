"""Creep: each hold against log time, and its slope against load."""

import numpy as np

from loadstage.analysis.capacity.creep import SHORTEST_HOLD_S
from loadstage.measuring.series import Floats
from loadstage.report.blocks import Axis, Block, Chart, Charts, Heading, Paragraph, Trace
from loadstage.report.subject import Subject, shaded, spread
from loadstage.report.thinning import broken_at_gaps, rows_to_plot

_FIRST_S = 30.0  # until then the load is still settling
_MOST_CURVES, _LAST = 12, 4  # the last are always shown
_MOST_MARKED = 20
_DWARFS = 5.0


def creep(test: Subject) -> list[Block]:
    held = [n for n, stage in enumerate(test.stages) if (stage.held_s or 0) >= SHORTEST_HOLD_S]
    locked = [n for n in held if (planned := test.planned[n]) and planned.hold.lock]
    judged = {check.stage for check in test.result.checks}
    free = [n for n in held if n not in locked and (n in test.curve.places or n in judged)]
    # However short it was, the hold in which the element failed belongs on the curve.
    failing = test.curve.places[-1:] if test.result.failure_load_kN else []
    charts = [_in_log_time(test, free, False), _against_load(test, sorted({*free, *failing}))]
    found = [chart for chart in (*charts, _in_log_time(test, locked, True)) if chart]
    if not found:
        return []
    words, told = test.words, []
    if any(chart.y.most for chart in found):
        told.append(words("The failing stage runs off the scale."))
    if charts[0] and any(trace.style == "faint" for trace in charts[0].traces):
        told.append(words("Pale curves are as measured, with any top-ups of the load."))
        told.append(words("Bold lines have the slope that is reported as the stage’s creep."))
    remark = [Paragraph(" ".join(told), "quiet")] if told else []
    return [Heading(words("Creep")), *remark, Charts(found, min(len(found), 2), 68)]


def _scale_top(highest: list[float]) -> float | None:
    """Where the last one would flatten all the others."""
    others = max(highest[:-1], default=0.0)
    return 2.5 * others if len(highest) > 3 and highest[-1] > _DWARFS * others > 0 else None


def _in_log_time(test: Subject, places: list[int], locked: bool) -> Chart | None:
    words, series, traces, highest = test.words, test.series, [], []
    sign, unit = (-1, "kN") if locked else (1, "mm")
    places = spread(places[:-_LAST], _MOST_CURVES - _LAST) + places[-_LAST:]
    for place, colour in shaded(places):
        hold = test.holds[place]
        start_s = hold.start_s
        rows = slice(series.rows(start_s + _FIRST_S, hold.end_s).start, hold.rows(series).stop)
        times_s = series.times_s[rows]
        values = series.loads_kN[rows] if locked else series.displacements_mm[rows]
        if len(values) < 2:
            continue
        kept = rows_to_plot([values], 100, log=True)
        times_s, values = broken_at_gaps(times_s[kept], series.gaps, times_s[kept], values[kept])
        minutes = (times_s - start_s) / 60
        change = words.values((values - values[0]) * sign, unit)
        highest.append(float(np.nanmax(change)))
        label, slope = test.stage_load(place), test.stages[place].creep_mm_per_decade
        if len(values) <= _MOST_MARKED:
            traces.append(Trace(minutes, change, "joined", label, colour))
        elif locked or slope is None:
            traces.append(Trace(minutes, change, "log", label, colour))
        else:
            line = _last_part(minutes, change, float(words.values(slope, "mm")))
            traces.append(Trace(minutes, change, "faint", "", colour))
            traces.append(Trace(*line, "fit", label, colour))
    if not traces:
        return None
    time = Axis(words.titled("Time in the hold", "min"), log=True)
    if locked:
        loss = Axis(words.titled("Load loss", "kN"))
        return Chart(words("Load loss against log time"), time, loss, traces)
    top = _scale_top(highest)
    moved = Axis(words.titled("Movement in the hold", "mm"), down=test.settles, most=top)
    return Chart(words("Movement against log time"), time, moved, traces)


def _last_part(minutes: Floats, moved: Floats, slope: float) -> tuple[Floats, Floats]:
    """A line of that slope through the last two thirds of a hold, over which creep is taken."""
    ends = np.array([max(minutes[-1] / 3, minutes[0]), minutes[-1]])
    level = np.nanmean((moved - slope * np.log10(minutes))[minutes >= ends[0]])
    return ends, level + slope * np.log10(ends)


def _against_load(test: Subject, places: list[int]) -> Chart | None:
    words, result = test.words, test.result
    creeps = {n: c for n in places if (c := test.stages[n].creep_mm_per_decade) is not None}
    if len(creeps) < 2:
        return None
    loads_kN = test.points([*creeps])[0]
    traces = [test.trace(loads_kN, [*creeps.values()], "joined", words("Measured"))]
    ends_kN = np.array([0, 2 * loads_kN.max()])
    straight, limit_kN = result.methods.get("creep_limit"), result.capacity_kN.get("creep_limit")
    if straight and straight.line:
        line = np.polyval(straight.line, ends_kN)
        traces.append(test.trace(ends_kN, line, "guide", words("Straight part"), "grey"))
    if straight and limit_kN and straight.stages[-1] in creeps:
        label = f"{words('Creep limit')} {words.load(limit_kN)}"
        there = creeps[straight.stages[-1]]
        traces.append(test.trace([limit_kN], [there], "result", label, "second"))
    most = test.plan.evaluation.creep_mm_per_decade
    top = _scale_top([*creeps.values()])
    if most < (top or 4 * max(creeps.values())):  # far below it, the limit would flatten the curve
        label = words.quantity(most, "mm/decade", 2, trim=True)
        traces.append(test.trace(ends_kN, [most, most], "limit", label, "red"))
        traces.append(test.trace([0, 0], [most, most], "log"))
    axis = Axis(words.titled("Creep", "mm/decade"), most=top and float(words.values(top, "mm")))
    return Chart(words("Creep against load"), test.load_axis(), axis, traces)
