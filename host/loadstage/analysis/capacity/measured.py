"""Capacities that are read off the measured curve. Q is load, s displacement."""

import math

import numpy as np

from loadstage.analysis.capacity.finding import HARDLY_BENT, NOT_REACHED, Finding, fit_line, nothing
from loadstage.analysis.first_loading import FirstLoading
from loadstage.analysis.result import Method
from loadstage.messages import say
from loadstage.plan.model import Plan

_INCH_MM = 25.4
_INCH_PER_TON = _INCH_MM / 8.896443230521  # in mm/kN, with the short ton
_STEEP, _STEEP_BORED = 0.05 * _INCH_PER_TON, 0.01 * _INCH_PER_TON
_LEAST_KINK, _KINK_POINTS = 1.5, 5
_LEAST_LOAD = 0.1  # of the highest; the logarithm would give small loads great weight


def davisson(curve: FirstLoading, plan: Plan) -> Finding:
    """s against Q. The line is the free column's shortening, plus an offset."""
    element, pulled = plan.element, plan.traits.is_pulled
    area_mm2 = element.area_mm2 or element.base_mm2
    sized = element.diameter_mm or pulled
    if not (sized and area_mm2 and element.modulus_MPa and element.length_mm):
        return nothing(say("capacity-needs-element"))
    mm_per_kN = 1000 * element.length_mm / (area_mm2 * element.modulus_MPa)
    loads_kN, moved_mm = curve.path
    offset_mm = 0.15 * _INCH_MM if pulled else _davisson_offset_mm(element.diameter_mm or 0.0)
    offset_mm -= mm_per_kN * float(loads_kN[0])  # displacement counts from the datum load
    beyond_mm = moved_mm - mm_per_kN * loads_kN - offset_mm
    return _crossing(curve.reaching(beyond_mm), (mm_per_kN, offset_mm))


def _davisson_offset_mm(diameter_mm: float) -> float:
    small_mm, large_mm = 24 * _INCH_MM, 36 * _INCH_MM
    ends_mm = (0.15 * _INCH_MM + min(diameter_mm, small_mm) / 120, max(diameter_mm, large_mm) / 30)
    return float(np.interp(diameter_mm, (small_mm, large_mm), ends_mm))


def at_settlement(curve: FirstLoading, plan: Plan) -> Finding:
    """s against Q. The line is level, at the set displacement."""
    tenth_mm = 0.0 if plan.traits.has_tendon else (plan.element.diameter_mm or 0.0) / 10
    wanted_mm = plan.evaluation.settlement_mm or tenth_mm
    if not wanted_mm:
        return nothing(say("capacity-needs-settlement"))
    return _crossing(curve.reaching(curve.path[1] - wanted_mm), (0.0, wanted_mm))


def _crossing(point: tuple[float, float] | None, line: tuple[float, float]) -> Finding:
    if point is None:
        return nothing(NOT_REACHED, Method(line=line))
    return Finding(point[0], Method(displacement_mm=point[1], line=line))


def hansen90(curve: FirstLoading, plan: Plan) -> Finding:
    """The load that moves the head twice as far as 90 % of it does."""
    loads_kN, moved_mm = curve.path
    # Between these loads the criterion is a straight line, so interpolation is exact.
    corners_kN = loads_kN / 0.9
    corners_kN = corners_kN[(corners_kN < loads_kN[-1]) & (corners_kN > loads_kN[0])]
    corners = zip(corners_kN, np.interp(corners_kN, loads_kN, moved_mm), strict=True)
    at_kN, at_mm = np.array(sorted([*zip(loads_kN, moved_mm, strict=True), *corners])).T
    earlier_mm = np.interp(0.9 * at_kN, loads_kN, moved_mm)
    beyond_mm = at_mm - 2 * earlier_mm
    short = np.flatnonzero((beyond_mm < 0) & (earlier_mm > 0))
    if not len(short) or beyond_mm[-1] < 0:
        return nothing(NOT_REACHED)
    step = slice(short[-1], short[-1] + 2)
    load_kN, there_mm = (float(np.interp(0, beyond_mm[step], v[step])) for v in (at_kN, at_mm))
    return Finding(load_kN, Method(displacement_mm=there_mm))


def de_beer(curve: FirstLoading, plan: Plan) -> Finding:
    """log10 s against log10 Q. Two lines cross at the limit; `line` is the second."""
    if not curve.bends:
        return nothing(HARDLY_BENT)
    points = curve.bedded_in() if len(curve.bedded_in().places) >= _KINK_POINTS else curve.moved()
    points = points.where(points.loads_kN >= _LEAST_LOAD * curve.highest_kN)
    x, y = np.log10(points.loads_kN), np.log10(points.displacements_mm)
    splits = range(2, len(x) - 1)
    if len(x) < _KINK_POINTS:
        return nothing(say("capacity-needs-five"))
    pairs = [(fit_line(x[:n], y[:n]), fit_line(x[n:], y[n:]), n) for n in splits]
    for early, late, n in sorted(pairs, key=lambda pair: pair[0].squares + pair[1].squares)[:2]:
        if early.slope <= 0 or late.slope < _LEAST_KINK * max(early.slope, 1.0):
            continue
        kink = (early.intercept - late.intercept) / (late.slope - early.slope)
        if x[n - 2] < kink < x[n + 1]:
            method = Method(
                stages=points.places,
                displacement_mm=10 ** (late.slope * kink + late.intercept),
                line=(late.slope, late.intercept),
                first_line=(early.slope, early.intercept),
            )
            return Finding(10**kink, method)
    return nothing(say("capacity-no-kink"))


def fuller_hoy(curve: FirstLoading, plan: Plan) -> Finding:
    """s against Q. The line has the set slope, and touches the curve at the limit."""
    return _touching(curve, _STEEP)


def butler_hoy(curve: FirstLoading, plan: Plan) -> Finding:
    """s against Q. The limit is where that line crosses the curve's first tangent."""
    slope = _STEEP_BORED if plan.element.installation == "bored" else _STEEP
    touch = _touching(curve, slope)
    if touch.load_kN is None or touch.method.line is None:
        return touch
    loads_kN, moved_mm = curve.path
    upto = (loads_kN > loads_kN[0]) & (loads_kN <= touch.load_kN)
    first = float(np.min((moved_mm[upto] - moved_mm[0]) / (loads_kN[upto] - loads_kN[0])))
    first_mm = float(moved_mm[0] - first * loads_kN[0])
    load_kN = (first_mm - touch.method.line[1]) / (slope - first)
    at_mm = first * load_kN + first_mm
    method = Method(displacement_mm=at_mm, line=touch.method.line, first_line=(first, first_mm))
    return Finding(load_kN, method)


def _touching(curve: FirstLoading, slope: float) -> Finding:
    loads_kN, moved_mm = curve.path
    intercepts_mm = moved_mm - slope * loads_kN
    corner = int(np.argmin(intercepts_mm))
    if corner == len(loads_kN) - 1:
        return nothing(NOT_REACHED)
    if corner == 0 or math.isclose(intercepts_mm[corner], intercepts_mm[0], abs_tol=1e-9):
        return nothing(say("capacity-too-soft"))
    line = (slope, float(intercepts_mm[corner]))
    return Finding(float(loads_kN[corner]), Method(displacement_mm=moved_mm[corner], line=line))
