"""Whether the gauges followed the head through the test, and how much movement they lost."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from loadstage.analysis.evidence import Evidence
from loadstage.analysis.holds import HeldStage
from loadstage.analysis.result import Caution
from loadstage.measuring import plausible, wild
from loadstage.measuring.knots import is_logged, knots
from loadstage.measuring.series import Floats, Series
from loadstage.messages import Message, say
from loadstage.plan.model import Plan, Stage

_STEP = 0.04  # of the highest load
_LEAST_FOLLOWING, _MOST_REBOUND = 0.25, 1.5  # of the usual movement for a change of load
_LEAST_LOST_MM, _WORTH_A_WARNING_MM = 0.1, 0.5
_LEAST_LAST_STEP = 0.33  # of the usual movement: a step after a long hold is stiffer than most
_ARRIVING_S = 6.0
_FLAT_MM = 0.004
_STILL = 0.1  # of what the other gauges move


@dataclass(frozen=True)
class Loss:
    """Movement that the displacement lacks, from a hold on."""

    place: int
    mm: float
    cause: Message


@dataclass
class GaugeEvidence:
    objection: Message | None = None  # to every figure that rests on the displacement
    compliance: float = 0.0  # mm for each kN
    stuck: dict[int, Message] = field(default_factory=dict)  # by the place of a criterion's hold
    losses: list[Loss] = field(default_factory=list)
    warnings: list[Caution] = field(default_factory=list)

    def lost(self, first: int, last: int) -> tuple[float, Message | None]:
        """From the start of one hold to the end of another, with the largest cause."""
        some = [loss for loss in self.losses if first <= loss.place <= last]
        worst = max(some, key=lambda loss: loss.mm, default=None)
        return sum(loss.mm for loss in some), worst.cause if worst else None


@dataclass(frozen=True)
class _Points:
    """The first reading, and a few of each hold. Displacement is as the gauges read it."""

    places: Floats
    times_s: Floats
    loads_kN: Floats
    moved_mm: Floats


def examine(plan: Plan, evidence: Evidence, holds: Sequence[HeldStage]) -> GaugeEvidence:
    """`holds` end before the anchor is locked off."""
    found, series = GaugeEvidence(), evidence.series
    if not (holds and len(series.times_s) and evidence.timed and plan.stages):
        return found
    points = _points(series, holds)
    compliance = wild.compliance_mm_per_kN(points.loads_kN, points.moved_mm)
    found.compliance, found.objection = compliance, _objection(plan, points)
    if found.objection:
        return found
    _zero_reading(plan, evidence, points, compliance, found)
    _steps_back(series, points, compliance, found)
    _still_gauges(series, holds, found)
    for place, hold in enumerate(holds):
        stage = hold.stage(plan)
        if stage and stage.accept and (cause := _stuck(stage, hold, points, place, compliance)):
            found.stuck[place] = cause
    return found


def _points(series: Series, holds: Sequence[HeldStage]) -> _Points:
    columns = (series.times_s, series.loads_kN, series.displacements_mm)
    parts = [np.array([[-1.0], *(column[:1] for column in columns)])]
    for place, hold in enumerate(holds):
        rows = hold.rows(series)
        some = np.array(knots(*(column[rows] for column in columns), bins=8))
        if is_logged(series.times_s[rows]):  # no knock may stand for the end of a hold
            some[1:, -1] = [np.median(column[rows][-5:]) for column in columns[1:]]
        parts.append(np.vstack([np.full(some.shape[1], place), some]))
    return _Points(*np.hstack(parts))


def _objection(plan: Plan, points: _Points) -> Message | None:
    """To the way up to the highest load. Steps are summed, so that a dial set anew is none."""
    steps_kN, steps_mm = np.diff(points.loads_kN), np.diff(points.moved_mm)
    top = int(np.argmax(points.loads_kN >= 0.98 * points.loads_kN.max()))
    rising = np.flatnonzero(steps_kN[:top] > _STEP * points.loads_kN.max())
    step_kN = float(steps_kN[rising].sum())
    if not len(rising):
        return None
    usual_mm = float(np.median(steps_mm[rising] / steps_kN[rising])) * step_kN
    moved_mm = float(steps_mm[rising].sum())
    moved_mm = max(moved_mm, usual_mm) if usual_mm >= 0 else usual_mm
    enough = step_kN >= plausible.FIRST_STEPS * plan.highest_kN or moved_mm < -_LEAST_LOST_MM
    return plausible.objection(plan, step_kN, moved_mm, at_most=False) if enough else None


def _zero_reading(
    plan: Plan, evidence: Evidence, points: _Points, compliance: float, found: GaugeEvidence
) -> None:
    first_kN, first_mm = points.loads_kN[0], points.moved_mm[0] - evidence.datum_mm
    has_datum = any(stage.datum for stage in plan.stages)
    loaded = (
        first_kN > _STEP * plan.highest_kN and first_mm < _LEAST_FOLLOWING * compliance * first_kN
    )
    if loaded and not has_datum:
        lost_mm = compliance * first_kN - first_mm
        cause = say(
            "no-zero-reading", row=evidence.series.place(0), load_kN=first_kN, hidden_mm=lost_mm
        )
        found.losses.append(Loss(0, lost_mm, cause))
        if not plan.traits.has_tendon and first_kN > 2.5 * _STEP * plan.highest_kN:
            found.warnings.append(Caution.saying(cause, 0))


def _steps_back(series: Series, points: _Points, compliance: float, found: GaugeEvidence) -> None:
    steps_kN, steps_mm = np.diff(points.loads_kN), np.diff(points.moved_mm)
    highest_kN = float(points.loads_kN.max())
    usual_mm = compliance * steps_kN
    first_loading = points.loads_kN[1:] >= 0.98 * np.maximum.accumulate(points.loads_kN)[1:]
    # Reloading is stiffer than first loading, and an unloaded head creeps back.
    least_mm = np.minimum(_LEAST_FOLLOWING * usual_mm * first_loading, _MOST_REBOUND * usual_mm)
    least_mm -= _LEAST_LOST_MM + 0.01 * highest_kN * compliance
    least_mm -= ~first_loading * 0.1 * highest_kN * compliance
    plain = steps_mm < least_mm
    # Under first loading an element grows softer, so the two steps before say what to expect.
    from_the_top = np.append(True, first_loading[:-1])
    rising = np.flatnonzero(from_the_top & first_loading & (steps_kN > _STEP * highest_kN))
    softness = steps_mm[rising] / steps_kN[rising]
    lately_mm = np.minimum(softness[:-2], softness[1:-1]) * steps_kN[rising[2:]]
    usual_mm[rising[2:]] = np.maximum(usual_mm[rising[2:]], lately_mm)
    short = rising[2:][steps_mm[rising[2:]] < lately_mm / 2 - _LEAST_LOST_MM]
    for step in np.union1d(np.flatnonzero(plain), short).tolist():
        lost_mm, place = float(usual_mm[step] - steps_mm[step]), int(points.places[step + 1])
        rows = series.rows(-np.inf, points.times_s[step + 1])
        cause = say("lost-movement", row=series.place(max(rows.stop - 1, 0)), hidden_mm=lost_mm)
        found.losses.append(Loss(place, lost_mm, cause))
        if plain[step] and first_loading[step] and lost_mm > _WORTH_A_WARNING_MM:
            found.warnings.append(Caution.saying(cause, place))


def _still_gauges(series: Series, holds: Sequence[HeldStage], found: GaugeEvidence) -> None:
    """A gauge that stands still, or goes back, from the end of one stage to that of the next."""
    gauges = [column for column in series.columns if column.role == "displacement"]
    if len(gauges) < 2:
        return
    rows = [0, *(max(hold.rows(series).stop - 1, 0) for hold in holds)]
    steps_mm = np.diff(np.array([gauge.values[rows] for gauge in gauges], dtype=float))
    others_mm = (steps_mm.sum(axis=0) - steps_mm) / (len(gauges) - 1)
    still = (others_mm > _LEAST_LOST_MM) & (steps_mm <= _STILL * others_mm)
    for gauge, missed_mm in zip(gauges, np.where(still, others_mm - steps_mm, 0.0), strict=True):
        if not (places := np.flatnonzero(missed_mm).tolist()):
            continue
        cause = say(
            "gauge-behind", gauge=gauge.name, number=places[0] + 1, missed_mm=missed_mm.sum()
        )
        found.losses += [Loss(place, missed_mm[place] / len(gauges), cause) for place in places]
        if missed_mm.sum() > _WORTH_A_WARNING_MM:
            found.warnings.append(Caution.saying(cause, places[0]))


def _stuck(
    stage: Stage, hold: HeldStage, points: _Points, place: int, compliance: float
) -> Message | None:
    """A reading that does not change is a sound element only if the gauge is shown to be free."""
    rows = np.flatnonzero(points.places == place)
    if len(rows) < 2 or stage.hold.lock:
        return None
    first, last, criterion = int(rows[0]), int(rows[-1]), stage.accept[0]
    loads_kN, moved_mm = points.loads_kN, points.moved_mm
    step_kN, step_mm, before = _last_step(points, first)
    least = _LEAST_LAST_STEP
    if step_mm < -compliance * step_kN:  # the dial was set anew, so the step before must show it
        step_kN, step_mm, _ = _last_step(points, int(np.argmax(points.places == before)))
        least *= 2
    after_s = points.times_s[[first, last]] - hold.start_s
    if 0 < 2 * after_s[0] < after_s[1]:  # the step includes the creep before the first reading
        rate = (moved_mm[last] - moved_mm[first]) / np.log(after_s[1] / after_s[0])
        step_mm = max(step_mm - rate * np.log(max(after_s[0] / _ARRIVING_S, 1)), min(step_mm, 0))
    if step_kN > 0 and abs(step_mm) < least * compliance * step_kN:
        return say("last-step", step_kN=step_kN, moved_mm=step_mm, usual_mm=compliance * step_kN)
    later = np.flatnonzero(loads_kN[last:] < loads_kN[last] / 2)
    if len(later) and np.ptp(moved_mm[last : last + later[0] + 1]) <= 5 * _FLAT_MM:
        return say("no-rebound", load_kN=loads_kN[last + later[0]])
    judged = rows[points.times_s[rows] >= hold.start_s + criterion.from_s - 1e-6]
    if len(judged) < 2 or np.ptp(moved_mm[judged]) > _FLAT_MM:
        return None
    short = step_mm < 2 * _LEAST_LAST_STEP * compliance * step_kN
    within = np.diff(points.places[: judged[0] + 1]) == 0
    crept_mm = np.diff(moved_mm[: judged[0] + 1]) - compliance * np.diff(loads_kN[: judged[0] + 1])
    crept = crept_mm.max(where=within, initial=0.0) > max(criterion.limit / 4, 0.05)
    return say("dead-still") if short or (crept and not criterion.displacement_mm) else None


def _last_step(points: _Points, first: int) -> tuple[float, float, float]:
    """The load's and the head's, up to a hold's first point, and the place that it began at."""
    loads_kN = points.loads_kN
    lower = np.flatnonzero(loads_kN[:first] < (1 - _STEP) * loads_kN[first])
    way_up = np.arange(lower[-1] if len(lower) else first, first + 1)
    if len(lower) and loads_kN[lower].max() > (1 + _STEP) * loads_kN[lower[-1]]:
        # After an unloading, the last step is the one beyond the highest load before it.
        before = lower[loads_kN[lower] > (1 - _STEP / 2) * loads_kN[lower].max()][-1]
        way_up = np.array([before, first])
    changes = np.diff(points.places[way_up]) > 0
    step_kN, step_mm = (np.diff(c[way_up])[changes].sum() for c in (loads_kN, points.moved_mm))
    return step_kN, step_mm, points.places[way_up[0]]
