"""An anchor's apparent free length and friction, and its lock-off and lift-off."""

from collections.abc import Sequence

import numpy as np

from loadstage.analysis import cycles
from loadstage.analysis.capacity.finding import fit_line
from loadstage.analysis.cycles import Unloading
from loadstage.analysis.evidence import Evidence
from loadstage.analysis.headlines import CREEP, Headline, of_part
from loadstage.analysis.result import Anchor, Check, StageResult
from loadstage.analysis.verdict.checks import Judged, way_out
from loadstage.analysis.verdict.gauge_evidence import GaugeEvidence
from loadstage.kinds.additions import Added, Additions, Analysed
from loadstage.messages import Message, say
from loadstage.plan.model import Element, Plan

_LEAST_UNLOADING = 0.5  # of the peak
_LEAST_LOST, _MOST_REBOUND = 0.1, 1.15  # of the movement under load
_LEAST_RAMP_READINGS = 5
_MOST_FRICTION = 0.25  # of the peak; more is no friction but a curve that is not straight


def evaluate(test: Analysed) -> Added:
    plan, stages, locked_at = test.plan, test.stages, test.locked_at
    free = stages if locked_at is None else stages[: locked_at + 1]
    top = cycles.highest(test.unloadings, stages)

    def length_at_m(one: Unloading, friction_kN: float = 0.0) -> float | None:
        found_m = stretched_length_m(plan.element, stages[one.peak], stages[one.foot], friction_kN)
        return found_m if is_deep(one, stages) else None

    length_m, note = apparent_free_length_m(plan, free, top)
    friction_kN = _friction_kN(test.evidence, stages, top) if top and is_deep(top, stages) else None
    less_friction_m = length_at_m(top, friction_kN) if top and friction_kN is not None else None
    lift_offs = [d.figures for d in test.evidence.decisions if "lift_off_kN" in d.figures]
    anchor = Anchor(
        friction_kN=friction_kN,
        free_length_less_friction_m=less_friction_m,
        lock_off_kN=None if locked_at is None else stages[locked_at].load_kN,
        lift_off_kN=lift_offs[-1]["lift_off_kN"] if lift_offs else None,
    )
    elastic = [one for one in test.unloadings if cycles.springs_back(one, stages)]
    found = [cycles.cycle(one, stages, length_at_m(one)) for one in elastic]
    doubt = free_length_doubt(free, top, test.following)
    return Added(
        {"apparent_free_length_m": length_m, "anchor": anchor, "cycles": found},
        [note, say("friction-needs-readings") if friction_kN is None else None],
        free_length_checks(plan, length_m, anchor, doubt),
    )


def stretched_length_m(
    element: Element, peak: StageResult, foot: StageResult, friction_kN: float = 0.0
) -> float | None:
    """The length of tendon that would stretch as the head moved between two stages."""
    step_kN = peak.load_kN - foot.load_kN - friction_kN
    stretch_mm = peak.displacement_mm - foot.displacement_mm
    if not (element.area_mm2 and element.modulus_MPa) or step_kN <= 0 or stretch_mm < 0:
        return None
    return element.area_mm2 * element.modulus_MPa * stretch_mm / step_kN / 1e6


def is_deep(unloading: Unloading, stages: Sequence[StageResult]) -> bool:
    return stages[unloading.end].load_kN <= (1 - _LEAST_UNLOADING) * stages[unloading.peak].load_kN


def apparent_free_length_m(
    plan: Plan, stages: Sequence[StageResult], top: Unloading | None
) -> tuple[float | None, Message | None]:
    """At the highest cycle, or why there is none."""
    element, rule = plan.element, plan.accept.free_length
    if not (element.area_mm2 and element.modulus_MPa):
        return None, say("free-length-needs-tendon")
    note = None
    if top and is_deep(top, stages):
        peak, foot = stages[top.peak], stages[top.foot]
    elif rule and rule.from_total and len(stages) > 1:
        top_kN = 0.99 * max(stage.load_kN for stage in stages)
        peak = [stage for stage in stages if stage.load_kN >= top_kN][-1]
        begun = next(n for n, stage in enumerate(stages) if stage.attempt == peak.attempt)
        foot = min(stages[max(begun - 1, 0) : begun + 1][::-1], key=lambda stage: stage.load_kN)
        note = say("free-length-from-total")
    else:
        return None, say("free-length-needs-unloading")
    length_m = stretched_length_m(element, peak, foot)
    if length_m is None:
        return None, say("free-length-no-rebound")
    return length_m, note


def _friction_kN(evidence: Evidence, stages: Sequence[StageResult], top: Unloading) -> float | None:
    """Half the load that comes off before the head begins to go back.

    The hysteresis loop is measured at its top, where permanent displacement does not widen it.
    """
    peak, series = stages[top.peak], evidence.series
    down = [s for s in stages[top.peak + 1 : top.foot + 1] if s.load_kN > 0.02 * peak.load_kN]
    loads_kN = np.array([stage.load_kN for stage in down])
    back_mm = np.array([peak.displacement_mm - stage.displacement_mm for stage in down])
    if len(down) < 2 and peak.end_s is not None:
        rows = series.rows(peak.end_s, stages[top.foot].start_s or peak.end_s)
        loads_kN, moved_mm = series.loads_kN[rows], series.displacements_mm[rows]
        middle = np.abs(loads_kN / peak.load_kN - 0.45) <= 0.25
        if np.count_nonzero(middle) < _LEAST_RAMP_READINGS:
            return None
        loads_kN, back_mm = loads_kN[middle], moved_mm[0] - moved_mm[middle]
    # Where the head has not yet moved, friction is still turning round.
    moving = back_mm > 0.02 * back_mm.max(initial=0.0)
    if np.count_nonzero(moving) < 2:
        return None
    line = fit_line(back_mm[moving], loads_kN[moving])
    friction_kN = max(peak.load_kN - line.intercept, 0.0) / 2
    return friction_kN if line.slope < 0 and friction_kN < _MOST_FRICTION * peak.load_kN else None


def free_length_doubt(
    stages: Sequence[StageResult], top: Unloading | None, following: GaugeEvidence
) -> Message | None:
    """Why the movement that the free length rests on may not be the tendon's stretch."""
    if following.objection or not stages:
        return following.objection
    peak = top.peak if top else max(range(len(stages)), key=lambda place: stages[place].load_kN)
    lost_mm, cause = following.lost(1, peak)
    total_mm = stages[peak].displacement_mm - stages[0].displacement_mm
    if not (top and is_deep(top, stages)):
        return cause if lost_mm > _LEAST_LOST * (total_mm + lost_mm) else None
    rebound_mm = stages[top.peak].displacement_mm - stages[top.foot].displacement_mm
    if cause and cause.id == "gauge-behind" and lost_mm > _LEAST_LOST * (total_mm + lost_mm):
        return cause
    step_kN = stages[peak].load_kN - stages[0].load_kN
    if step_kN < _LEAST_UNLOADING * stages[peak].load_kN:
        return None
    total_mm *= (stages[peak].load_kN - stages[top.foot].load_kN) / step_kN
    if rebound_mm > _MOST_REBOUND * (total_mm + lost_mm) + 0.3:
        return say("rebound-too-large", rebound_mm=rebound_mm, total_mm=total_mm)
    return None


def free_length_checks(
    plan: Plan, length_m: float | None, anchor: Anchor, doubt: Message | None
) -> list[Judged]:
    rule, element = plan.accept.free_length, plan.element
    if rule is None:
        return []
    name = say("check-free-length")
    if rule.less_friction:
        name = say("check-free-length-less-friction")
        length_m = anchor.free_length_less_friction_m
    free_mm, external_mm = element.free_length_mm or 0.0, element.external_length_mm
    least_mm = rule.least * free_mm + external_mm
    checks = [Check.bound(name, length_m, least_mm / 1000, "m", at_least=True)]
    if rule.most:
        most_mm = rule.most * free_mm + rule.bond * (element.bond_length_mm or 0.0) + external_mm
        checks.append(Check.bound(name, length_m, most_mm / 1000, "m", at_least=False))
    if doubt:
        undecided = (check.model_copy(update={"passed": None}) for check in checks)
        return [Judged(check, (doubt, way_out(doubt))) for check in undecided]
    doubts = (say("unload-for-free-length"),) if length_m is None else ()
    return [Judged(check, doubts) for check in checks]


_FREE_LENGTH = Headline("Apparent free length", "m", 2, lambda r: r.apparent_free_length_m)
ADDITIONS = Additions(
    evaluate,
    figures=(
        _FREE_LENGTH,
        Headline("Lock-off load", "kN", 1, of_part("anchor", "lock_off_kN")),
        Headline("Lift-off load", "kN", 1, of_part("anchor", "lift_off_kN")),
        Headline("Friction", "kN", 1, of_part("anchor", "friction_kN")),
    ),
    compared=(CREEP, _FREE_LENGTH),
    plots=("elastic-and-permanent", "transfer"),
)
