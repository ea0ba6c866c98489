"""Acceptance criteria. The standard's own formula gives the figure, and a pass needs evidence."""

import math
from dataclasses import dataclass
from typing import Any, Literal

from loadstage.engine.criteria.screened import NEARLY, Bounds, ScreenedReadings
from loadstage.engine.curve import EPSILON, Curve, Estimate
from loadstage.messages import Message, Quantity, say
from loadstage.plan.rules import Criterion

Outcome = Literal["passed", "failed", "extended", "undecided"]


@dataclass(frozen=True)
class Ruling:
    outcome: Outcome
    said: Message
    figures: dict[str, Any]
    warning: Message | None = None


def bounds(criterion: Criterion, seen: ScreenedReadings) -> Bounds:
    """In the criterion's own unit."""
    from_s, to_s = criterion.from_s, criterion.to_s
    if criterion.displacement_mm:
        return seen.at(seen.moved_mm, to_s, (1 - NEARLY) * to_s)
    if criterion.load_loss:
        start_kN = -seen.at(-seen.loads_kN, from_s, (1 - NEARLY) * to_s).most
        least, most = seen.change(-seen.loads_kN, from_s, to_s)
        size = max(start_kN, EPSILON) / 100
    else:
        least, most = seen.change(seen.moved_mm, from_s, to_s)
        size = mm_per_unit(criterion)
    return Bounds(least / size, most / size)


def mm_per_unit(criterion: Criterion) -> float:
    return math.log10(criterion.to_s / criterion.from_s) if criterion.creep_mm_per_decade else 1.0


def rule_on(
    criterion: Criterion, seen: ScreenedReadings, fitted: Curve | None, doubt: Message | None
) -> Ruling:
    """Once the readings reach the criterion's second time, or the hold has ended before that.
    `doubt` is why a figure within the limit would not be believed."""
    limit, (least, most) = criterion.limit, bounds(criterion, seen)
    over, within = least > limit + EPSILON, most <= limit + EPSILON
    to_the_end = seen.times_s[-1] >= criterion.to_s - 1e-6
    value = least if over or (within and not to_the_end) else most if within else None
    value = most if value == -math.inf else value
    estimate = _estimated(criterion, fitted) if fitted else None
    subject, warning = criterion.title, None
    outcome: Outcome = "failed" if over else "passed"
    if value is None:
        said, doubt = say("cannot-be-taken", check=subject), _missing(criterion, seen)
    else:
        said = say(
            "over-the-limit" if over else "within-the-limit",
            check=subject,
            value=Estimate(value).shown(criterion.unit, limit),
            limit=Quantity(limit, criterion.unit, 3),
        )
        if within and not doubt and estimate and estimate.value - estimate.interval > limit:
            if criterion.otherwise:
                doubt = say("fit-disagrees", moved_mm=estimate.value * mm_per_unit(criterion))
            else:
                corrected = estimate.shown(criterion.unit, limit)
                warning = say("passes-by-formula", check=subject, corrected=corrected)
        if least < most:
            said = say("by-bounds", ruling=said)
    figures: dict[str, Any] = {
        "value": value,
        "limit": limit,
        "unit": criterion.unit,
        "estimated": estimate and estimate.value,
        "interval": estimate and estimate.interval,
    }
    if doubt and not over:
        outcome, said = "undecided", say("both", first=said, second=doubt)
        figures["doubt"] = doubt.stored()
    if outcome != "passed" and criterion.otherwise and (to_the_end or over):
        outcome = "extended"
        if to_the_end:
            further = say("hold-goes-on", to_s=criterion.otherwise.to_s)
            said = say("both", first=said, second=further)
    return Ruling(outcome, said, {**figures, "outcome": outcome}, warning)


def _missing(criterion: Criterion, seen: ScreenedReadings) -> Message:
    last_s = float(seen.times_s[-1])
    if last_s < criterion.to_s - 1e-6:
        return say("broken-off", after_s=last_s, needed_s=criterion.to_s)
    end = seen.at(seen.times_s, criterion.to_s, 0.0)
    wanted_s = criterion.to_s if end.least < end.most else criterion.from_s
    return say("no-reading", wanted_s=wanted_s, after_s=seen.hole_at(wanted_s)[1])


def _estimated(criterion: Criterion, fitted: Curve) -> Estimate:
    return fitted.movement(criterion.from_s, criterion.to_s).over(mm_per_unit(criterion))
