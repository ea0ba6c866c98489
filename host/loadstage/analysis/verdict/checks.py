"""Each criterion of the plan as a check, for each attempt that came to it."""

from collections.abc import Sequence
from dataclasses import dataclass

from loadstage.analysis.evidence import Evidence
from loadstage.analysis.holds import HeldStage
from loadstage.analysis.result import Check
from loadstage.analysis.verdict.gauge_evidence import GaugeEvidence
from loadstage.engine.criteria.pairing import is_lift_off, paired
from loadstage.engine.events import Decision
from loadstage.measuring.series import Series
from loadstage.messages import Message, say
from loadstage.plan.model import Plan, Stage
from loadstage.plan.rules import Criterion

_ROUGHLY = 1.25  # lost movement is worked out from the usual stiffness, and a pile softens
_RUNNING_MM_PER_DECADE = 2.0
_MOST_LOST = 0.25  # of a limit on displacement: with more, the figure is a guess
_LIFT_OFF = say("check-lift-off")


@dataclass(frozen=True)
class Judged:
    check: Check
    doubts: tuple[Message, ...] = ()  # why it is undecided, and the way out


def of_stages(
    plan: Plan, evidence: Evidence, holds: Sequence[HeldStage], following: GaugeEvidence
) -> list[Judged]:
    found = []
    for index, stage in enumerate(plan.stages):
        places = [place for place, hold in enumerate(holds) if hold.index == index]
        for number, criterion in enumerate(stage.accept):
            tries = [
                _judged(stage, number, place, holds[place], evidence, following) for place in places
            ]
            if any(one.check.passed is not None for one in tries):
                # An attempt that was only broken off is no verdict, unless it was over a limit.
                tries = [
                    one
                    for one, place in zip(tries, places, strict=True)
                    if one.check.passed is not None or _was_over(holds[place])
                ]
            if len(places) > 1:
                tries = [_numbered(one, holds) for one in tries]
            found += tries or [_never_held(stage, criterion)]
        if stage.action == "lift-off" and plan.accept.lift_off:
            place = places[-1] if places else None
            rulings = [] if place is None else [*filter(is_lift_off, holds[place].rulings)]
            ruling = rulings[-1] if rulings else None
            found.append(Judged(_check(_LIFT_OFF, 100 * plan.accept.lift_off, "%", place, ruling)))
    return found


def _judged(
    stage: Stage,
    number: int,
    place: int,
    hold: HeldStage,
    evidence: Evidence,
    following: GaugeEvidence,
) -> Judged:
    series, dropped = evidence.series, evidence.dropped
    criterion, rulings = paired(stage, hold.start_s, hold.decisions)[number]
    last = rulings[-1] if rulings and rulings[-1].figures["outcome"] != "extended" else None
    check = _check(_name(stage, criterion), criterion.limit, criterion.unit, place, last)
    causes = [_cause(ruling, hold, series) for ruling in rulings] if check.passed is None else []
    if check.passed:
        lost_mm, cause = following.lost(0, place)
        jumps = [said for time_s, said in dropped if hold.start_s <= time_s <= hold.end_s]
        if jumps and (hold.ended.figures["creep_mm_per_decade"] or 0.0) > _RUNNING_MM_PER_DECADE:
            # A head that runs can make up for a dial set anew, so that the jump seems to come back.
            lost_mm, cause = lost_mm + jumps[0].values["by_mm"], jumps[0]
        hidden_mm = rulings[-1].figures.get("hidden_mm", 0.0)
        most_mm = (check.value or 0.0) + hidden_mm + _ROUGHLY * lost_mm
        too_far = most_mm > criterion.limit or lost_mm > _MOST_LOST * criterion.limit
        too_far = too_far and bool(criterion.displacement_mm)
        stuck = following.stuck.get(place)
        named = stuck and cause and cause.id == "gauge-behind"
        causes = [cause if named else stuck or (cause if too_far else None)]
    if not (known := [cause for cause in causes if cause]):
        return Judged(check)
    # The first doubt is the cause of the others. A ruling that only extended the hold is none.
    first_doubt = next(
        (cause for cause in known if cause.id == "at-row" or cause.id in _WAYS_OUT), known[0]
    )
    known = known[: known.index(first_doubt) + 1]
    if check.value is None:
        until_s = hold.start_s + 1.05 * criterion.to_s
        known += [said for time_s, said in dropped if hold.start_s <= time_s <= until_s][:1]
    doubts = (hold.place(place + 1, known[0]), *known[1:], way_out(first_doubt))
    return Judged(check.model_copy(update={"passed": None}), doubts)


def way_out(cause: Message) -> Message:
    while cause.id in ("at-row", "both"):
        cause = cause.values["text" if cause.id == "at-row" else "second"]
    return say(_WAYS_OUT.get(cause.id, "repeat-the-hold"))


_WAYS_OUT = {
    **dict.fromkeys(
        ("goes-back", "falls-short", "lost-movement", "wild-displacement"), "correct-or-repeat"
    ),
    **dict.fromkeys(("gauge-slipped", "gauge-still", "gauge-behind"), "free-the-gauge"),
    **dict.fromkeys(("stops-dead", "dead-still", "no-rebound"), "free-the-gauge"),
    **dict.fromkeys(("load-sagged", "not-held", "fit-disagrees"), "keep-the-load-up"),
    **dict.fromkeys(("no-reading", "broken-off", "never-held"), "add-or-repeat"),
    **dict.fromkeys(("against-the-load", "not-moving", "unlike-the-element"), "check-the-gauges"),
    "last-step": "check-the-jack",
    "no-zero-reading": "add-the-zero",
    "rebound-too-large": "correct-or-repeat",
}


def _cause(ruling: Decision, hold: HeldStage, series: Series) -> Message | None:
    """Why a ruling is no pass, with the row where that shows."""
    if "doubt" not in ruling.figures:
        return ruling.message
    cause = Message.of_stored(ruling.figures["doubt"])
    rows = hold.rows(series)
    if "after_s" not in cause.values or series.lines is None or rows.stop <= rows.start:
        return cause
    row = series.rows(hold.start_s + cause.values["after_s"], hold.end_s).start
    return say("at-row", text=cause, row=series.place(min(max(row, rows.start), rows.stop - 1)))


def _was_over(hold: HeldStage) -> bool:
    return any((r.figures["value"] or 0.0) > r.figures["limit"] + 1e-9 for r in hold.rulings)


def _never_held(stage: Stage, criterion: Criterion) -> Judged:
    cause = say("never-held", load_kN=stage.load_kN)
    check = _check(_name(stage, criterion), criterion.limit, criterion.unit, None, None)
    return Judged(check, (cause, way_out(cause)))


def _numbered(one: Judged, holds: Sequence[HeldStage]) -> Judged:
    title = say("check-attempt", what=one.check.message, number=holds[one.check.stage or 0].attempt)
    return Judged(one.check.renamed(title), one.doubts)


def _name(stage: Stage, criterion: Criterion) -> Message:
    title = criterion.title
    return title if stage.action else say("check-at", what=title, load_kN=stage.load_kN)


def _check(
    title: Message, limit: float, unit: str, place: int | None, ruling: Decision | None
) -> Check:
    figures = ruling.figures if ruling else {}
    return Check.of(
        title,
        value=figures.get("value"),
        limit=limit,
        unit=unit,
        passed={"passed": True, "failed": False}.get(figures.get("outcome", "")),
        stage=place,
        estimated=figures.get("estimated"),
        interval=figures.get("interval"),
    )
