"""The decisions of a test that its reader must be told about: as a warning, or as a note."""

from collections.abc import Sequence

from loadstage.analysis.holds import HeldStage
from loadstage.analysis.result import Caution
from loadstage.engine.criteria.pairing import is_lift_off
from loadstage.engine.events import Decision
from loadstage.measuring.hidden import DIGIT_MM
from loadstage.messages import Message, say
from loadstage.plan.model import Plan

_WORTH_A_NOTE = ("warning", "longest-hold", "stop-rule", "crew", "asking")
# The code of a warning, by the topic or else the kind of its decision. The rest are notes.
_CODES = {
    "slip": "gauge-slip",
    "first-steps": "not-following",
    "jerks": "jerks",
    "speeding": "creep-speeds-up",
    "off-the-line": "failure-near",
    "giving-way": "giving-way",
    "reopened": "giving-way",
    "criterion": "estimate-over-limit",
    "longest-hold": "longest-hold",
    "stop-rule": "stop-rule",
    "warning": "sensor-fault",
}
_PASSING_S = 60.0  # a stage this short proves nothing, and nothing is lost if it is shorter


def remarks(
    plan: Plan, holds: Sequence[HeldStage], decisions: Sequence[Decision], timed: bool
) -> tuple[list[Message], list[Caution]]:
    notes, warnings = [], []

    def tell(code: str | None, said: Message, place: int | None) -> None:
        said = said if place is None else holds[place].place(place + 1, said)
        notes.append(said)
        warnings.extend([Caution.of(code, said, place)] if code else [])

    within_holds = set()
    for place, hold in enumerate(holds):
        for decision in hold.decisions:
            within_holds.add(id(decision))
            ruled = decision.figures.get("outcome") in ("extended", "undecided")
            if decision.kind in _WORTH_A_NOTE or ruled:
                tell(_code(decision), decision.message, place)
        explained = any(map(_code, hold.decisions)) or hold.rulings
        if timed and hold.index is not None and not (hold.met or explained):
            code = "short-hold" if _was_needed(plan, holds, place) else None
            tell(code, say("hold-short"), place)
    for decision in decisions:
        if decision.kind in _WORTH_A_NOTE and id(decision) not in within_holds:
            tell(_code(decision), decision.message, None)
    return notes, warnings


def _code(decision: Decision) -> str | None:
    if decision.kind == "criterion" or is_lift_off(decision):
        return None
    if abs(decision.figures.get("size_mm", DIGIT_MM)) < DIGIT_MM:
        return None
    return _CODES.get(decision.figures.get("topic", decision.kind))


def _was_needed(plan: Plan, holds: Sequence[HeldStage], place: int) -> bool:
    """Whether a hold on the way up was clearly cut short."""
    hold, before = holds[place], holds[place - 1] if place else None
    stage = hold.stage(plan)
    if stage is None or (before and hold.load_kN < before.load_kN):
        return False
    # A sheet may give only the reading at the end of a hold.
    from_s = before.end_s if before and hold.end_s == hold.start_s else hold.start_s - _PASSING_S
    short = stage.hold.min_s > _PASSING_S and hold.end_s - from_s < 0.9 * stage.hold.min_s
    return stage.hold.watches_movement or short
