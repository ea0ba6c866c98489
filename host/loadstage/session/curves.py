"""The figure and the curves that a screen shows of a test, in kN, mm and s."""

from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np

from loadstage.engine.hold import Hold
from loadstage.engine.sequencer import Sequencer
from loadstage.messages.figures import decimals_for
from loadstage.sources.state import NO_LINE, Line, line_of

_PLOT_POINTS = 100
_PLOT_FROM_S = 5.0


class Deciding(NamedTuple):
    """The figure that a hold is waiting on."""

    what: Literal["rate", "load loss", "movement", "creep"]
    unit: str
    places: int
    value: float | None
    limit: float | None
    within_s: float = 0.0  # the window of a rate


@dataclass
class Curves:
    load: Line = NO_LINE  # displacement, and load
    creep_by_load: Line = NO_LINE
    creep: Line = NO_LINE  # seconds into the hold, and movement since its start
    creep_limit: Line = NO_LINE
    deciding: Deciding | None = None


def curves_of(engine: Sequencer) -> Curves:
    observer, datum_mm = engine.observer, engine.observer.history.datum_mm or 0.0
    load = line_of([(mm - datum_mm, kN) for kN, mm in observer.load_curve.points])
    curves = Curves(load, line_of(observer.creeps))
    if hold := observer.hold:
        curves.deciding, curves.creep = _deciding(hold), _creep_curve(engine, hold)
        curves.creep_limit = _creep_limit(hold, curves.creep)
    return curves


def _deciding(hold: Hold) -> Deciding:
    rule, readings = hold.stage.hold, hold.readings
    now_s = readings.times_s[-1]
    if rule.within_s:
        limit_mm = rule.limit_mm(readings.displacements_mm[-1])
        curve, end_s = (hold.fit, hold.fit.to_s) if hold.fit else (readings, now_s)
        moved_mm = curve.movement(max(end_s - rule.within_s, 0), end_s).value
        return Deciding("rate", "mm", decimals_for(limit_mm), moved_mm, limit_mm, rule.within_s)
    due = hold.criteria[0] if hold.criteria else None
    if due and due.load_loss:
        lost = 100 * (1 - readings.loads_kN[-1] / readings.at(due.from_s)[1])
        return Deciding("load loss", "%", 2, lost, due.limit)
    if due and due.movement_mm:
        moved_mm = readings.movement(due.from_s, now_s).value
        return Deciding("movement", "mm", 3, moved_mm if now_s > due.from_s else None, due.limit)
    most = (due.creep_mm_per_decade if due else None) or rule.creep_mm_per_decade
    creep = hold.creep.value if hold.creep and now_s >= 60 else None
    return Deciding("creep", "mm/decade", 2, creep, most)


def _creep_curve(engine: Sequencer, hold: Hold) -> Line:
    """Evenly spread over log time, with the elastic response to the pump taken out."""
    readings = hold.readings
    now_s = readings.times_s[-1]
    if now_s <= 2 * _PLOT_FROM_S or len(readings) < 3:
        return NO_LINE
    wanted_s = np.geomspace(_PLOT_FROM_S, now_s, _PLOT_POINTS).tolist()
    points = sorted({point for point in map(readings.at, wanted_s) if point[0] > 0})
    fitted = hold.fit.compliance_mm_per_kN if hold.fit else None
    compliance = fitted or engine.observer.history.compliance_mm_per_kN or 0.0
    moved_mm = [head_mm - compliance * load_kN for _, load_kN, head_mm in points]
    return tuple(point[0] for point in points), tuple(value - moved_mm[0] for value in moved_mm)


def _creep_limit(hold: Hold, curve: Line) -> Line:
    """The steepest that the curve may be over the window that decides."""
    times_s, moved_mm = curve
    rule = hold.stage.hold
    due = hold.criteria[0] if hold.criteria else None
    if not times_s:
        return NO_LINE
    if rule.within_s and times_s[-1] - rule.within_s >= times_s[0]:
        from_s, to_s = times_s[-1] - rule.within_s, times_s[-1]
        rise_mm = rule.limit_mm(hold.readings.displacements_mm[-1])
    elif due and times_s[0] <= due.from_s <= times_s[-1] and not due.load_loss:
        from_s, to_s = due.from_s, due.to_s
        rise_mm = due.limit * (float(np.log10(to_s / from_s)) if due.creep_mm_per_decade else 1)
    else:
        return NO_LINE
    start_mm = float(np.interp(from_s, times_s, moved_mm))
    return (from_s, to_s), (start_mm, start_mm + rise_mm)
