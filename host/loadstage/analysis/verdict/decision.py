"""The verdict. A pass is what is left when nothing has failed and nothing is in doubt."""

from collections.abc import Sequence

from loadstage.analysis.evidence import Evidence
from loadstage.analysis.holds import HeldStage
from loadstage.analysis.result import Verdict
from loadstage.analysis.verdict.checks import Judged, way_out
from loadstage.analysis.verdict.pulling_out import RunOn
from loadstage.engine.events import Decision
from loadstage.messages import Message, say, sentence
from loadstage.messages.figures import figure, force
from loadstage.plan.model import Plan


def decide(
    plan: Plan,
    evidence: Evidence,
    holds: Sequence[HeldStage],
    judged: Sequence[Judged],
    run_ons: Sequence[RunOn],
    objection: Message | None,
) -> tuple[Verdict, list[Message]]:
    """`objection` is why the gauges cannot have been following the head, if there is one."""
    failed = [
        sentence(
            f"{_sentence_case(check.name)}: {_amount(check.value, check.unit)}, "
            f"against a limit of {_amount(check.limit, check.unit)}."
        )
        for check in (one.check for one in judged)
        if check.passed is False
    ]
    ruled = {one.check.stage for one in judged if one.check.passed is False}
    failed += [one.said for one in run_ons if one.failed and one.place not in ruled]
    stops = [stop.message for stop in stops_within_the_plan(plan, holds, evidence.decisions)]
    if failed or (stops and plan.has_criteria and plan.stops_are_failures):
        return "fail", failed + stops
    gauges = [objection, way_out(objection)] if objection and plan.has_criteria else []
    if not evidence.finished:
        return "incomplete", [sentence("The test was not finished."), *gauges]
    if not plan.has_criteria:
        return "none", [sentence("The plan has no acceptance criterion.")]
    if gauges:
        return "incomplete", gauges
    if undecided := [one for one in judged if one.check.passed is None]:
        names = "; ".join(one.check.name for one in undecided)
        doubts = next((one.doubts for one in undecided if one.doubts and evidence.timed), ())
        return "incomplete", [sentence(f"The readings do not decide: {names}."), *doubts]
    if run_ons:
        return "incomplete", [run_ons[0].said, say("ask-the-engineer")]
    for index, stage in enumerate(plan.stages):
        if stage.accept and not any(hold.met for hold in holds if hold.index == index):
            told = f"The hold at {force(stage.load_kN)} ended before its rule was met."
            return "incomplete", [sentence(told), say("add-or-repeat")]
    return "pass", [sentence("Every acceptance criterion is met.")]


def stops_within_the_plan(
    plan: Plan, holds: Sequence[HeldStage], decisions: Sequence[Decision]
) -> list[Decision]:
    """An element that is taken past its plan, to find its limit, has not failed the plan."""

    def aim_kN(stop: Decision) -> float:
        return next((hold.load_kN for hold in holds if hold.end_s >= stop.time_s), 0.0)

    return [
        stop
        for stop in decisions
        if stop.kind == "stop-rule"
        and (stop.stage is not None or aim_kN(stop) <= 1.05 * plan.highest_kN)
    ]


def _amount(value: float | None, unit: str) -> str:
    return f"{figure(value or 0.0, 3)} {unit}".rstrip()


def _sentence_case(text: str) -> str:
    return text[:1].upper() + text[1:]
