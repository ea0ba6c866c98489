"""Puts a test's result together."""

import math
from collections import defaultdict
from collections.abc import Sequence
from typing import Any

import numpy as np

from loadstage.analysis import cycles
from loadstage.analysis.capacity import creep, methods, strength
from loadstage.analysis.capacity.prediction import predictions
from loadstage.analysis.evidence import Evidence
from loadstage.analysis.first_loading import SAME_LOAD, FirstLoading, first_loading
from loadstage.analysis.holds import HeldStage, count_attempts, gather
from loadstage.analysis.result import Caution, Result, StageResult
from loadstage.analysis.transfer import distribution
from loadstage.analysis.verdict import checks, gauge_evidence, pulling_out, tilt
from loadstage.analysis.verdict import decision as verdict
from loadstage.analysis.verdict.checks import Judged
from loadstage.analysis.verdict.departures import departures
from loadstage.analysis.verdict.gauge_evidence import GaugeEvidence
from loadstage.analysis.verdict.pulling_out import LateMovement
from loadstage.analysis.verdict.remarks import remarks
from loadstage.kinds.additions import Analysed
from loadstage.kinds.table import additions_of
from loadstage.messages import Message, say
from loadstage.plan.model import Plan

_Fields = dict[str, Any]  # of a result
_Notes = list[Message | None]


def summarise(plan: Plan, evidence: Evidence) -> Result:
    decisions, series, datum_mm = evidence.decisions, evidence.series, evidence.origin_mm
    holds, screened = gather(decisions), evidence.screened
    count_attempts(plan, holds)
    stages = [_stage(plan, hold, evidence, datum_mm) for hold in holds]
    notes: _Notes = [say("simulated")] if evidence.simulated else []
    told, warnings = remarks(plan, holds, decisions, evidence.timed)
    notes += [*evidence.notes, *(screened.notes if screened else []), *told]
    if evidence.timed and any(stage.creep_mm_per_decade is None for stage in stages):
        notes.append(say("creep-needs-readings"))

    # Once the head is locked off, the jack lets go and the tendon does not.
    locked_at = next((n for n, h in enumerate(holds) if _action(plan, h) == "lock-off"), None)
    followed = gauge_evidence.examine(plan, evidence, holds[:locked_at])
    compliance = followed.compliance
    late_movements = (
        pulling_out.late_movements(plan, series, holds, compliance) if evidence.timed else []
    )
    judged = checks.of_stages(plan, evidence, holds, followed)
    curve = first_loading(stages, series, datum_mm)
    outcomes = _outcomes(plan, holds, judged, late_movements, followed)
    proven_kN, failure_kN = strength.proven_and_failure_kN(
        plan, evidence, holds, stages, curve, outcomes
    )
    fields, said_of_capacity = _capacities(plan, stages, curve, proven_kN)
    free = cycles.unloadings(plan, stages if locked_at is None else stages[: locked_at + 1])
    unloaded, said_of_cycles = cycles.evaluate(plan, stages, free)
    fields["transfer"], said_of_transfer = distribution.evaluate(plan, evidence, stages)
    test = Analysed(plan, evidence, stages, curve, free, locked_at, followed, failure_kN)
    added = additions_of(plan.kind).evaluate(test)
    fields |= unloaded | added.fields
    judged += added.checks
    notes += [*said_of_capacity, *said_of_cycles, *added.notes, *said_of_transfer]
    if plan.lateral.channels and not plan.traits.is_lateral:
        notes.append(say("lateral-needs-kind"))

    straight_kN = fields["capacity_kN"]["creep_limit"] or (failure_kN or math.inf) * (1 - SAME_LOAD)
    forecasts_mm = creep.forecasts_mm(stages, curve, plan.evaluation.age_s, straight_kN)
    datum = next((decision for decision in decisions if decision.kind == "datum"), None)
    tilts_mm = tilt.tilts_mm(series, holds, datum.time_s if datum else -math.inf)
    for n, stage in enumerate(stages):
        more = {"tilt_mm": tilts_mm.get(n), "forecast_mm": forecasts_mm.get(n)}
        stages[n] = StageResult.model_validate({**dict(stage), **more})

    outcome, reasons = verdict.decide(
        plan, evidence, holds, judged, late_movements, followed.objection
    )
    reason = say("reasons", reasons=reasons)
    warnings = [w for w in warnings if not (followed.objection and w.code == "not-following")]
    further = [
        *([Caution.of("not-following", followed.objection)] if followed.objection else []),
        *departures(plan, evidence, holds),
        *map(Caution.saying, screened.warnings if screened else []),
        *evidence.warnings,
        *distribution.warnings(fields["transfer"]),
        *(followed.warnings or tilt.warnings(stages)),
    ]
    notes = [reason if outcome in ("fail", "incomplete") else None, *notes]
    notes += [warning.message for warning in further if warning.message not in notes]
    said = [note for note in (*notes, *plan.notes) if note]
    any_read = len(series.loads_kN) > 0
    return Result(
        id=plan.id,
        kind=plan.kind,
        simulated=evidence.simulated,
        verdict=outcome,
        reason=reason.text,
        reasons=reasons,
        warnings=[*further, *warnings],
        checks=[one.check for one in judged],
        stages=stages,
        max_load_kN=float(np.max(series.loads_kN)) if any_read else None,
        max_displacement_mm=float(np.max(series.displacements_mm)) - datum_mm if any_read else None,
        proven_load_kN=proven_kN,
        failure_load_kN=failure_kN,
        forecast_age_s=plan.evaluation.age_s if forecasts_mm else None,
        notes=[note.text for note in said],
        remarks=said,
        **fields,
    )


def _outcomes(
    plan: Plan,
    holds: Sequence[HeldStage],
    judged: Sequence[Judged],
    late_movements: Sequence[LateMovement],
    followed: GaugeEvidence,
) -> dict[int, bool | None]:
    """For each judged stage, its worst outcome: failed, then undecided, then passed."""
    found: dict[int, list[bool | None]] = defaultdict(list)
    for check in (one.check for one in judged):
        if check.stage is not None and _action(plan, holds[check.stage]) != "lift-off":
            found[check.stage].append(check.passed)
    for late in late_movements:
        found[late.place].append(False if late.failed else None)
    for place in range(len(holds) if followed.objection else 0):
        found[place].append(None)
    return {place: min(each, key=(False, None, True).index) for place, each in found.items()}


def _capacities(
    plan: Plan, stages: Sequence[StageResult], curve: FirstLoading, proven_kN: float | None
) -> tuple[_Fields, _Notes]:
    found = methods.findings(plan, stages, curve, additions_of(plan.kind).capacities)
    proportional_kN, note = strength.proportional_limit_kN(curve)
    predicted, told = predictions(plan)
    fields = {
        "capacity_kN": {key: found[key].load_kN if key in found else None for key in methods.NAMES},
        "methods": {key: finding.method for key, finding in found.items()},
        "predicted": predicted,
        "proportional_limit_kN": proportional_kN,
    }
    unproven = None if proven_kN else say("nothing-proven")
    return fields, [*methods.notes(plan, found), unproven, note, *told]


def _action(plan: Plan, hold: HeldStage) -> str | None:
    stage = hold.stage(plan)
    return stage.action if stage else None


def _stage(plan: Plan, hold: HeldStage, evidence: Evidence, datum_mm: float) -> StageResult:
    result = hold.result(hold.stage(plan), evidence.series, datum_mm)
    if evidence.timed:
        return result
    kept = ("load_kN", "planned", "attempt", "displacement_mm")
    return StageResult(**{key: getattr(result, key) for key in kept})
