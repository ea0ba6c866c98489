"""Puts a test's result together."""

import math
from collections import defaultdict
from collections.abc import Sequence
from typing import Any

import numpy as np

from loadstage.analysis import cycles
from loadstage.analysis.capacity import creep, methods, strength
from loadstage.analysis.capacity.prediction import predictions
from loadstage.analysis.cycles import Unloading
from loadstage.analysis.evidence import Evidence
from loadstage.analysis.first_loading import SAME_LOAD, FirstLoading, first_loading
from loadstage.analysis.holds import HeldStage, count_attempts, gather
from loadstage.analysis.result import Caution, Result, StageResult
from loadstage.analysis.transfer import distribution
from loadstage.analysis.transfer.result import Transfer
from loadstage.analysis.verdict import checks, gauge_evidence, pulling_out, tilt
from loadstage.analysis.verdict import decision as verdict
from loadstage.analysis.verdict.checks import Judged
from loadstage.analysis.verdict.departures import departures
from loadstage.analysis.verdict.gauge_evidence import Following
from loadstage.analysis.verdict.pulling_out import RunOn
from loadstage.analysis.verdict.remarks import remarks
from loadstage.kinds import anchor as anchors
from loadstage.kinds import lateral, plate
from loadstage.messages import Message, say, sentence
from loadstage.plan.model import Plan

_Fields = dict[str, Any]  # of a result
_Notes = list[str | Message]


def summarise(plan: Plan, evidence: Evidence) -> Result:
    decisions, series, datum_mm = evidence.decisions, evidence.series, evidence.origin_mm
    holds, screened = gather(decisions), evidence.screened
    count_attempts(plan, holds)
    stages = [_stage(plan, hold, evidence, datum_mm) for hold in holds]
    notes: _Notes = ["This test is simulated."] if evidence.simulated else []
    told, warnings = remarks(plan, holds, decisions, evidence.timed)
    notes += [*evidence.notes, *(screened.notes if screened else []), *told]
    if evidence.timed and any(stage.creep_mm_per_decade is None for stage in stages):
        notes.append("Creep per decade needs two readings after the start of a hold.")

    # Once the head is locked off, the jack lets go and the tendon does not.
    locked_at = next((n for n, h in enumerate(holds) if _action(plan, h) == "lock-off"), None)
    followed = gauge_evidence.examine(plan, evidence, holds[:locked_at])
    run_ons = (
        pulling_out.run_ons(plan, series, holds, followed.compliance) if evidence.timed else []
    )
    judged = checks.of_stages(plan, evidence, holds, followed)
    curve = first_loading(stages, series, datum_mm)
    outcomes = _outcomes(plan, holds, judged, run_ons, followed)
    fields = _strength(plan, evidence, holds, stages, curve, outcomes, notes)
    free = [u for u in cycles.unloadings(plan, stages) if locked_at is None or u.peak < locked_at]
    fields |= _cycles(plan, stages, free, notes)
    if plan.kind == "anchor":
        top = cycles.highest(free, stages)
        length_m, note = anchors.apparent_free_length_m(plan, stages[:locked_at], top)
        anchor, more = anchors.evaluate(plan, evidence, stages, top, locked_at)
        doubt = anchors.free_length_doubt(stages[:locked_at], top, followed)
        judged += anchors.free_length_checks(plan, length_m, anchor, doubt)
        fields |= {"apparent_free_length_m": length_m, "anchor": anchor}
        notes += [note, *more]
    if plan.kind == "plate":
        fields["plate"], more = plate.evaluate(plan, stages, curve, free, fields["failure_load_kN"])
        notes += more
    judged += map(Judged, plate.checks(plan, fields.get("plate")))
    for key, part in (("transfer", distribution.evaluate), ("lateral", lateral.evaluate)):
        fields[key], more = part(plan, evidence, stages)
        notes += more

    straight_kN = fields["capacity_kN"]["creep_limit"] or fields["failure_load_kN"] or math.inf
    straight_kN *= 1 if fields["capacity_kN"]["creep_limit"] else 1 - SAME_LOAD
    forecasts_mm = creep.forecasts_mm(stages, curve, plan.evaluation.age_s, straight_kN)
    datum = next((decision for decision in decisions if decision.kind == "datum"), None)
    tilts_mm = tilt.tilts_mm(series, holds, datum.time_s if datum else -math.inf)
    stages = [
        StageResult(
            **{**dict(stage), "tilt_mm": tilts_mm.get(n), "forecast_mm": forecasts_mm.get(n)}
        )
        for n, stage in enumerate(stages)
    ]

    outcome, reasons = verdict.decide(plan, evidence, holds, judged, run_ons, followed.objection)
    reason = " ".join(said.text for said in reasons)
    warnings = [w for w in warnings if not (followed.objection and w.code == "not-following")]
    further = [
        *([Caution.of("not-following", followed.objection)] if followed.objection else []),
        *departures(plan, evidence, holds),
        *map(Caution.saying, screened.warnings if screened else []),
        *evidence.warnings,
        *_strain_gauges(fields["transfer"]),
        *(followed.warnings or tilt.warnings(stages)),
    ]
    notes = [reason if outcome in ("fail", "incomplete") else "", *notes]
    notes += [warning.message for warning in further if warning.text not in notes]
    said = [sentence(note) for note in (*notes, *plan.notes) if note]
    any_read = len(series.loads_kN) > 0
    return Result(
        id=plan.id,
        kind=plan.kind,
        simulated=evidence.simulated,
        verdict=outcome,
        reason=reason,
        reasons=reasons,
        warnings=[*further, *warnings],
        checks=[one.check for one in judged],
        stages=stages,
        max_load_kN=float(np.max(series.loads_kN)) if any_read else None,
        max_displacement_mm=float(np.max(series.displacements_mm)) - datum_mm if any_read else None,
        forecast_age_s=plan.evaluation.age_s if forecasts_mm else None,
        notes=[note.text for note in said],
        remarks=said,
        **fields,
    )


def _strain_gauges(found: Transfer | None) -> list[Caution]:
    return [
        Caution.of(
            "strain-gauge",
            say(
                "strain-gauge" if one.wrong else "strain-gauges",
                gauges=", ".join(one.wrong or one.names),
                position_m=one.position_m,
            ),
        )
        for one in (found.disagreements if found else [])
    ]


def _outcomes(
    plan: Plan,
    holds: Sequence[HeldStage],
    judged: Sequence[Judged],
    run_ons: Sequence[RunOn],
    followed: Following,
) -> dict[int, bool | None]:
    """By place: the worst that is known of a hold with criteria."""
    found: dict[int, list[bool | None]] = defaultdict(list)
    for check in (one.check for one in judged):
        if check.stage is not None and _action(plan, holds[check.stage]) != "lift-off":
            found[check.stage].append(check.passed)
    for run_on in run_ons:
        found[run_on.place].append(False if run_on.failed else None)
    for place in range(len(holds) if followed.objection else 0):
        found[place].append(None)
    return {place: min(each, key=(False, None, True).index) for place, each in found.items()}


def _strength(
    plan: Plan,
    evidence: Evidence,
    holds: Sequence[HeldStage],
    stages: Sequence[StageResult],
    curve: FirstLoading,
    outcomes: dict[int, bool | None],
    notes: _Notes,
) -> _Fields:
    found = methods.findings(plan, stages, curve)
    proven_kN, failure_kN = strength.proven_and_failure_kN(
        plan, evidence, holds, stages, curve, outcomes
    )
    proportional_kN, note = strength.proportional_limit_kN(curve)
    predicted, told = predictions(plan)
    notes += [*methods.notes(plan, found), "" if proven_kN else say("nothing-proven"), note, *told]
    return {
        "capacity_kN": {key: found[key].load_kN if key in found else None for key in methods.NAMES},
        "methods": {key: finding.method for key, finding in found.items()},
        "predicted": predicted,
        "proven_load_kN": proven_kN,
        "failure_load_kN": failure_kN,
        "proportional_limit_kN": proportional_kN,
    }


def _cycles(
    plan: Plan, stages: Sequence[StageResult], unloadings: Sequence[Unloading], notes: _Notes
) -> _Fields:
    top = cycles.highest(unloadings, stages)
    unloadings = [one for one in unloadings if cycles.springs_back(one, stages)]
    found = [
        cycles.cycle(
            one,
            stages,
            anchors.stretched_length_m(plan.element, stages[one.peak], stages[one.foot])
            if plan.kind == "anchor" and anchors.is_deep(one, stages)
            else None,
        )
        for one in unloadings
    ]
    elastic_kN, note = cycles.elastic_limit_kN(plan, found)
    if top is None:
        notes.append("There is no rebound, because no unloading follows the highest load.")
    elif top not in unloadings:
        notes.append(say("no-spring-back"))
        top = None
    notes.append(note)
    rebound_mm = top and stages[top.peak].displacement_mm - stages[top.end].displacement_mm
    return {"cycles": found, "elastic_limit_kN": elastic_kN, "rebound_mm": rebound_mm}


def _action(plan: Plan, hold: HeldStage) -> str | None:
    stage = hold.stage(plan)
    return stage.action if stage else None


def _stage(plan: Plan, hold: HeldStage, evidence: Evidence, datum_mm: float) -> StageResult:
    result = hold.result(hold.stage(plan), evidence.series, datum_mm)
    if evidence.timed:
        return result
    kept = ("load_kN", "planned", "attempt", "displacement_mm")
    return StageResult(**{key: getattr(result, key) for key in kept})
