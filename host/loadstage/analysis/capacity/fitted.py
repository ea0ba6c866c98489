"""Capacities from a line fitted to the later points of the curve. Q is load, s displacement."""

import math
from collections.abc import Callable
from functools import partial

import numpy as np

from loadstage.analysis.capacity.finding import HARDLY_BENT, Finding, Line, fit_line, nothing
from loadstage.analysis.first_loading import SAME_LOAD, FirstLoading
from loadstage.analysis.result import Method
from loadstage.measuring.series import Floats
from loadstage.messages import say
from loadstage.plan.model import Plan

_LEAST_POINTS = 3
_LEAST_LOAD = 0.4  # of the highest
_STRAIGHT_R2, _LEAST_R2 = 0.99, 0.9
_MOST_FACTOR, _LEAST_FACTOR = 2.5, 0.95  # on the highest load
_HANSEN_MISS = 0.1
_LEAST_STEPS = 4
_Limit = tuple[Line, float]  # a method's line, and the load in kN that it gives, or NaN


def chin(points: FirstLoading) -> _Limit:
    """s/Q against s. The limit is one over the slope."""
    line = fit_line(points.displacements_mm, points.displacements_mm / points.loads_kN)
    return line, 1 / line.slope if line.slope > 0 else math.nan


def decourt(points: FirstLoading) -> _Limit:
    """Q/s against Q. The limit is where the line meets the load axis."""
    line = fit_line(points.loads_kN, points.loads_kN / points.displacements_mm)
    return line, -line.intercept / line.slope if line.slope < 0 else math.nan


def mazurkiewicz(points: FirstLoading) -> _Limit:
    """Each load against the one before, at equal steps of s. The limit is where they are equal."""
    loads_kN = at_equal_steps_kN(points.loads_kN, points.displacements_mm)
    line = fit_line(loads_kN[:-1], loads_kN[1:])
    return line, line.intercept / (1 - line.slope) if 0 < line.slope < 1 - 1e-9 else math.nan


def at_equal_steps_kN(loads_kN: Floats, moved_mm: Floats) -> Floats:
    moved_mm = np.maximum.accumulate(moved_mm)
    steps_mm = np.linspace(moved_mm[0], moved_mm[-1], max(len(moved_mm), _LEAST_STEPS + 1))
    return np.interp(steps_mm, moved_mm, loads_kN)


def van_der_veen(points: FirstLoading) -> _Limit:
    """-ln(1 - Q/Qu) against s, for the Qu that makes it straightest."""

    def line(ultimate_kN: float) -> Line:
        return fit_line(points.displacements_mm, -np.log1p(-points.loads_kN / ultimate_kN))

    top_kN, low, high = float(points.loads_kN.max()), 1e-6, 10.0
    for _ in range(4):
        margins = np.geomspace(low, high, 25)
        best = int(np.argmax([line(top_kN * (1 + margin)).r2 for margin in margins]))
        low, high = margins[max(best - 1, 0)], margins[min(best + 1, 24)]
    ultimate_kN = top_kN * (1 + float(margins[best]))
    found = line(ultimate_kN)
    return found, ultimate_kN if found.slope > 0 and high < 10 else math.nan


def hansen80(curve: FirstLoading, plan: Plan) -> Finding:
    """√s/Q against s. At the limit the head has moved four times as far as at 80 % of it."""

    def limit(points: FirstLoading) -> _Limit:
        moved_mm = points.displacements_mm
        line = fit_line(moved_mm, np.sqrt(moved_mm) / points.loads_kN)
        peaks = line.slope > 0 and line.intercept > 0
        return line, 0.5 / math.sqrt(line.slope * line.intercept) if peaks else math.nan

    choose = partial(FirstLoading.from_least, ratio=lambda q, s: np.sqrt(s) / q)
    found = capacity(limit, curve, plan, choose)
    if found.load_kN is None or found.method.line is None:
        return found
    slope, intercept = found.method.line
    peak_mm, (loads_kN, moved_mm) = intercept / slope, curve.path
    there_kN = np.interp(peak_mm / 4, moved_mm, loads_kN, right=math.inf)
    if abs(there_kN / (0.8 * found.load_kN) - 1) > _HANSEN_MISS:
        method = found.method.model_copy(update={"extrapolated": False})
        return nothing(say("capacity-off-the-curve"), method)
    beyond = found.method.extrapolated or bool(peak_mm > moved_mm[-1])
    update = {"displacement_mm": round(peak_mm, 6), "extrapolated": beyond}
    return Finding(found.load_kN, found.method.model_copy(update=update))


def _points_in_plan(curve: FirstLoading, plan: Plan) -> FirstLoading | None:
    """Between fit_from and fit_to, with slack, since a load is never quite the planned one."""
    from_kN, to_kN = plan.evaluation.fit_from_kN, plan.evaluation.fit_to_kN
    if from_kN is None and to_kN is None:
        return None
    points = curve.moved()
    above = points.loads_kN >= (from_kN or 0.0) * (1 - SAME_LOAD)
    return points.where(above & (points.loads_kN <= (to_kN or math.inf) * (1 + SAME_LOAD)))


def _upper_points(curve: FirstLoading) -> FirstLoading:
    """After bedding in, in the upper part of the curve, and as many as lie on Chin's line."""
    points = curve.bedded_in()
    first = 1
    while len(points.places) - first > _LEAST_POINTS and (
        points.loads_kN[first] < _LEAST_LOAD * points.loads_kN[-1]
        or chin(points.where(slice(first, None)))[0].r2 < _STRAIGHT_R2
    ):
        first += 1
    return points.where(slice(0 if len(points.places) == _LEAST_POINTS else first, None))


def capacity(
    limit: Callable[[FirstLoading], _Limit],
    curve: FirstLoading,
    plan: Plan,
    choose: Callable[[FirstLoading], FirstLoading] = _upper_points,
) -> Finding:
    """A method's limit, if it is plausible. `choose` picks the points, unless the plan does."""
    by_plan = _points_in_plan(curve, plan)
    points = by_plan or choose(curve)
    if not (by_plan or curve.bends):
        return nothing(HARDLY_BENT)
    if len(points.places) < _LEAST_POINTS:
        return nothing(say("capacity-too-few-chosen" if by_plan else "capacity-too-few-points"))
    line, limit_kN = limit(points)
    method = Method(stages=points.places, line=(line.slope, line.intercept))
    if not limit_kN > 0:
        return nothing(say("capacity-no-limit"), method)
    if limit_kN > _MOST_FACTOR * curve.highest_kN:
        return nothing(say("capacity-too-far"), method)
    if line.r2 < _LEAST_R2 and not by_plan:
        return nothing(say("capacity-not-straight"), method)
    if limit_kN < _LEAST_FACTOR * points.loads_kN[-1]:
        return nothing(say("capacity-too-low"), method)
    beyond = limit_kN > curve.highest_kN
    return Finding(limit_kN, method.model_copy(update={"extrapolated": beyond}))
