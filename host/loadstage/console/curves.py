"""The figure and the curves that the console shows, in kN, mm and s."""

import math
from collections import defaultdict
from statistics import fmean

import numpy as np

from loadstage.analysis.transfer.gauges import gauges_of
from loadstage.engine.hold import Hold
from loadstage.engine.sequencer import Sequencer
from loadstage.messages.figures import decimals_for, duration, figure
from loadstage.plan.rig import Rig

_PLOT_POINTS = 100
_PLOT_FROM_S = 5.0

Line = tuple[tuple[float, ...], tuple[float, ...]]


def line_of(points: list[tuple[float, float]]) -> Line:
    return tuple(x for x, _ in points), tuple(y for _, y in points)


def load_curve(engine: Sequencer) -> Line:
    datum_mm = engine.observer.course.datum_mm or 0.0
    return line_of([(mm - datum_mm, kN) for kN, mm in engine.observer.trace.points])


def along_stations(engine: Sequencer, rig: Rig, values: dict[str, float]) -> tuple[Line, bool]:
    """Against metres from the head: force where the stiffness is known, and otherwise strain."""
    plan = engine.plan
    gauges = [gauge for gauge in gauges_of(plan, rig) if gauge.name not in plan.transfer.leave_out]
    usual_kN = (plan.element.area_mm2 or 0.0) * (plan.element.modulus_MPa or 0.0) / 1000
    known = all(gauge.stiffness_kN or usual_kN for gauge in gauges)
    levels = defaultdict(list)
    for gauge in gauges:
        if not math.isnan(value := values.get(gauge.name, math.nan)):
            scale = (gauge.stiffness_kN or usual_kN) / 1e6 if known else 1
            levels[gauge.position_mm / 1000].append(value * scale)
    return line_of([(place_m, fmean(level)) for place_m, level in levels.items()]), known


def deciding_figure(hold: Hold | None) -> tuple[str, str]:
    """The figure that the hold is waiting on, and what it is."""
    if hold is None:
        return "Creep", "-"
    rule, readings = hold.stage.hold, hold.readings
    now_s = readings.times_s[-1]
    if rule.within_s:
        limit_mm = rule.limit_mm(readings.displacements_mm[-1])
        title = f"mm/{duration(rule.within_s)}, limit {figure(limit_mm, 4)}"
        curve, end_s = (hold.fit, hold.fit.to_s) if hold.fit else (readings, now_s)
        moved_mm = curve.movement(max(end_s - rule.within_s, 0), end_s).value
        return title, f"{moved_mm:z.{decimals_for(limit_mm)}f}"
    due = hold.criteria[0] if hold.criteria else None
    if due and due.load_loss:
        lost = 100 * (1 - readings.loads_kN[-1] / readings.at(due.from_s)[1])
        return f"% lost, limit {figure(due.limit, 2)}", f"{lost:z.2f}"
    if due and due.movement_mm:
        title = f"Moved mm, limit {figure(due.limit, 3)}"
        moved_mm = readings.movement(due.from_s, now_s).value
        return title, f"{moved_mm:z.3f}" if now_s > due.from_s else "-"
    most = (due and due.creep_mm_per_decade) or rule.creep_mm_per_decade
    title = f"mm/decade, limit {figure(most, 2)}" if most else "Creep mm/decade"
    return title, f"{hold.creep.value:z.2f}" if hold.creep and now_s >= 60 else "-"


def creep_curve(engine: Sequencer, hold: Hold) -> Line:
    """Evenly spread over log time, with the elastic response to the pump taken out."""
    readings = hold.readings
    now_s = readings.times_s[-1]
    if now_s <= 2 * _PLOT_FROM_S or len(readings) < 3:
        return (), ()
    wanted_s = np.geomspace(_PLOT_FROM_S, now_s, _PLOT_POINTS).tolist()
    points = sorted({point for point in map(readings.at, wanted_s) if point[0] > 0})
    fitted = hold.fit.compliance_mm_per_kN if hold.fit else None
    compliance = fitted or engine.observer.course.compliance_mm_per_kN or 0.0
    moved_mm = [head_mm - compliance * load_kN for _, load_kN, head_mm in points]
    return tuple(point[0] for point in points), tuple(value - moved_mm[0] for value in moved_mm)


def creep_limit(hold: Hold, curve: Line) -> Line:
    """The steepest that the curve may be over the window that decides."""
    times_s, moved_mm = curve
    rule = hold.stage.hold
    due = hold.criteria[0] if hold.criteria else None
    if not times_s:
        return (), ()
    if rule.within_s and times_s[-1] - rule.within_s >= times_s[0]:
        from_s, to_s = times_s[-1] - rule.within_s, times_s[-1]
        rise_mm = rule.limit_mm(hold.readings.displacements_mm[-1])
    elif due and times_s[0] <= due.from_s <= times_s[-1] and not due.load_loss:
        from_s, to_s = due.from_s, due.to_s
        rise_mm = due.limit * (float(np.log10(to_s / from_s)) if due.creep_mm_per_decade else 1)
    else:
        return (), ()
    start_mm = float(np.interp(from_s, times_s, moved_mm))
    return (from_s, to_s), (start_mm, start_mm + rise_mm)
