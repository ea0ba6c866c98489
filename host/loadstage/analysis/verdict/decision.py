"""The verdict. A pass is what is left when nothing has failed and nothing is in doubt."""

from collections.abc import Sequence

from loadstage.analysis.evidence import Evidence
from loadstage.analysis.holds import HeldStage
from loadstage.analysis.result import Check, Verdict
from loadstage.analysis.verdict.checks import Judged, way_out
from loadstage.analysis.verdict.pulling_out import LateMovement
from loadstage.engine.events import Decision
from loadstage.messages import Message, Quantity, say
from loadstage.plan.model import Plan


def decide(
    plan: Plan,
    evidence: Evidence,
    holds: Sequence[HeldStage],
    judged: Sequence[Judged],
    late_movements: Sequence[LateMovement],
    objection: Message | None,
) -> tuple[Verdict, list[Message]]:
    """`objection` is why the gauges cannot have been following the head, if there is one."""
    failed = [
        say(
            "check-failed",
            check=check.message,
            value=_amount(check, check.value),
            limit=_amount(check, check.limit),
        )
        for check in (one.check for one in judged)
        if check.passed is False
    ]
    ruled = {one.check.stage for one in judged if one.check.passed is False}
    failed += [one.said for one in late_movements if one.failed and one.place not in ruled]
    broken = (decision for decision in evidence.decisions if decision.kind == "stop-rule")
    stops = [stop.message for stop in broken if _within_the_plan(stop, plan, holds)]
    if failed or (stops and plan.has_criteria and plan.stops_are_failures):
        return "fail", failed + stops
    gauges = [objection, way_out(objection)] if objection and plan.has_criteria else []
    if not evidence.finished:
        return "incomplete", [say("not-finished"), *gauges]
    if not plan.has_criteria:
        return "none", [say("no-criterion")]
    if gauges:
        return "incomplete", gauges
    if undecided := [one for one in judged if one.check.passed is None]:
        names = [one.check.message for one in undecided]
        doubts = next((one.doubts for one in undecided if one.doubts and evidence.timed), ())
        return "incomplete", [say("not-decided", checks=names), *doubts]
    if late_movements:
        return "incomplete", [late_movements[0].said, say("ask-the-engineer")]
    for index, stage in enumerate(plan.stages):
        if stage.accept and not any(hold.met for hold in holds if hold.index == index):
            return "incomplete", [
                say("top-hold-short", load_kN=stage.load_kN),
                say("add-or-repeat"),
            ]
    return "pass", [say("all-met")]


def _within_the_plan(stop: Decision, plan: Plan, holds: Sequence[HeldStage]) -> bool:
    """An element that is taken past its plan, to find its limit, has not failed the plan."""
    aim_kN = next((hold.load_kN for hold in holds if hold.end_s >= stop.time_s), 0.0)
    return stop.stage is not None or aim_kN <= 1.05 * plan.highest_kN


def _amount(check: Check, value: float | None) -> Quantity:
    return Quantity(value or 0.0, check.unit, 3)
