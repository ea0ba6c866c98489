"""The rules that end a hold on movement. Each answer carries its reason."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

from loadstage.engine.curve import EPSILON, Curve, Estimate, creep_between, final_creep
from loadstage.messages import Message, Quantity, say
from loadstage.plan.rules import HoldRule

# A hold ends when the estimate is within the limit, and the true figure would have to lie
# this many standard deviations above the estimate to pass this multiple of the limit.
_GUARD_DEVIATIONS = 3.25
_GUARD_MULTIPLE = 1.25
_DIGIT_MM = 0.01
_FAR = 1.2  # as a logarithm
_SPEEDING_DEVIATIONS = 4.0
_SPEEDING_SHARE = 0.1
_STEADY_FLOOR_MM_PER_DECADE = 0.05  # what a dial read to 0.01 mm can tell apart


@dataclass(frozen=True)
class Judgement:
    met: bool
    reason: Message  # a clause
    to_go_s: float | None = None
    distance: float = 0.0  # from 0, where the next look might end the hold, to 1, where it cannot
    undecidable: bool = False


NO_RULE = Judgement(True, say("hold-no-rule"))


def judge(rule: HoldRule, curve: Curve, now_s: float, limit_mm: float) -> list[Judgement]:
    """By each part that the rule has. `limit_mm` is for the movement in its window."""
    parts: tuple[tuple[float | None, Callable[[float], Judgement]], ...] = (
        (rule.within_s, lambda _: _judge_movement(rule, curve, now_s, limit_mm)),
        (rule.creep_mm_per_decade, lambda most: _judge_creep(most, curve, now_s)),
        (rule.steady, lambda share: _judge_steadiness(share, curve, now_s)),
    )
    return [judge_part(setting) for setting, judge_part in parts if setting]


def allowed(estimate: Estimate, limit: float) -> float:
    """The largest estimate that ends a hold, given how uncertain it is."""
    return min(limit, _GUARD_MULTIPLE * limit - _GUARD_DEVIATIONS * estimate.deviation)


def _below(estimate: Estimate, limit: float, window_s: float | None = None) -> Judgement:
    """For the movement in a window, or without one for the creep per decade."""
    most = allowed(estimate, limit)
    size = abs(estimate.value)
    limit = max(limit, EPSILON)
    figures = {"moved": estimate.shown("mm", limit), "limit": Quantity(limit, "mm", 5)}
    reason = (
        say("hold-movement", **figures, window_s=window_s)
        if window_s
        else say("hold-creep", **figures)
    )
    met = size <= most + EPSILON
    undecidable = not met and (size <= limit or (most <= 0 and size - estimate.interval <= limit))
    if undecidable:
        reason = say("hold-not-sure", reason=reason)
    # Even creep that dies away quickly takes time to fall by a given factor.
    least = max(size - estimate.deviation, limit)
    return Judgement(met, reason, None, min(math.log(least / limit) / _FAR, 1.0), undecidable)


def _judge_movement(rule: HoldRule, curve: Curve, now_s: float, limit_mm: float) -> Judgement:
    window_s = rule.within_s or 0.0
    latest = curve.movement(now_s - window_s, now_s)
    judgement = _below(latest, limit_mm, window_s)
    if not judgement.met:
        to_go_s = _forecast_s(curve, now_s, window_s, allowed(latest, limit_mm))
        if to_go_s is not None:
            return replace(judgement, to_go_s=to_go_s + rule.windows_s - window_s)
        stuck = abs(latest.value) - latest.interval > limit_mm  # over the limit, and not falling
        return replace(judgement, distance=max(judgement.distance, 0.5 * stuck))
    every_s = rule.every_s or window_s
    for back in range(1, rule.times):
        end_s = now_s - back * every_s
        earlier = _below(curve.movement(end_s - window_s, end_s), limit_mm, window_s)
        if not earlier.met:
            reason = say("hold-met-some", reason=judgement.reason, met=back, times=rule.times)
            return Judgement(False, reason, None, earlier.distance)
    if rule.slowing and not _slowing(curve, now_s, window_s):
        return Judgement(False, say("hold-not-slowing", reason=judgement.reason))
    running = say("hold-met-running", reason=judgement.reason, times=rule.times)
    return Judgement(True, running if rule.times > 1 else judgement.reason, 0.0)


def _judge_creep(limit_mm_per_decade: float, curve: Curve, now_s: float) -> Judgement:
    creep = final_creep(curve, now_s)
    if creep is None:
        return Judgement(False, say("hold-too-few"))
    return _below(creep, limit_mm_per_decade)


def _judge_steadiness(share: float, curve: Curve, now_s: float) -> Judgement:
    from_s = curve.decade_start_s(now_s)
    if from_s is None:
        return Judgement(False, say("hold-too-few"))
    half_s = math.sqrt(from_s * now_s)
    earlier, later = creep_between(curve, from_s, half_s), creep_between(curve, half_s, now_s)
    most = abs(earlier.value) * (1 + share) + _STEADY_FLOOR_MM_PER_DECADE
    met = abs(later.value) <= most
    id = "hold-steady" if met else "hold-not-steady"
    return Judgement(met, say(id, earlier_mm=earlier.value, later_mm=later.value))


def speeding_up(curve: Curve, now_s: float, stretch_s: float) -> bool:
    """Whether the last stretch clearly moved more than the one before it."""
    later = curve.movement(now_s - stretch_s, now_s)
    earlier = curve.movement(now_s - 2 * stretch_s, now_s - stretch_s)
    margin_mm = _SPEEDING_DEVIATIONS * math.hypot(later.deviation, earlier.deviation)
    return later.value - max(earlier.value, 0) * (1 + _SPEEDING_SHARE) > margin_mm + EPSILON


def _slowing(curve: Curve, now_s: float, window_s: float) -> bool:
    half_s = window_s / 2
    later = curve.movement(now_s - half_s, now_s)
    earlier = curve.movement(now_s - window_s, now_s - half_s)
    return abs(later.value) <= abs(earlier.value) + (later.interval or _DIGIT_MM) + EPSILON


def _forecast_s(curve: Curve, now_s: float, window_s: float, target_mm: float) -> float | None:
    """Carries the rate on as a power of time. None if it is not falling."""
    first_s = curve.decade_start_s(now_s)
    if first_s is None or target_mm <= 0:
        return None
    half_s = math.sqrt(first_s * now_s)
    earlier = abs(curve.movement(first_s, half_s).value) / (half_s - first_s)
    later = abs(curve.movement(half_s, now_s).value) / (now_s - half_s)
    if not 0 < later < earlier:
        return None
    power = math.log(earlier / later) / math.log(half_s / first_s)
    decades = math.log10(later * window_s / target_mm) / power
    if power < 0.1 or decades > 3:
        return None
    middle_s = math.sqrt(half_s * now_s) * 10**decades
    # The window whose geometric middle that is.
    return max(0.0, window_s / 2 + math.hypot(window_s / 2, middle_s) - now_s)
