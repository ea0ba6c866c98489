"""Whether a rig at rest is quiet enough for a plan's finest rule."""

import math
from collections.abc import Sequence

import numpy as np

from loadstage.engine.creep.estimator import LEAST_READINGS
from loadstage.engine.events import Reading
from loadstage.messages import Message, say
from loadstage.plan.model import Plan
from loadstage.plan.rig import Rig

LISTENING_S = 60.0
# The estimator's interval after one window is about this much wider than a straight line's.
_WIDER = 1.7
_COARSEST_MM = 0.01


def finest_rule(plan: Plan) -> tuple[float, float, bool] | None:
    """Its movement, its time, and whether the estimator decides it."""
    rules = []
    for stage in plan.stages:
        hold = stage.hold
        if hold.within_s:
            rules.append(
                (hold.limit_mm(0.0) or hold.limit_mm(10.0), hold.within_s, hold.formula != "plain")
            )
        for criterion in stage.accept:
            span_s = criterion.to_s - criterion.from_s
            if criterion.movement_mm:
                rules.append((criterion.movement_mm, span_s, False))
            elif criterion.creep_mm_per_decade:
                decades = math.log10(criterion.to_s / criterion.from_s)
                rules.append((criterion.creep_mm_per_decade * decades, span_s, False))
    return min(rules, default=None)


def temperature_advice(plan: Plan, rig: Rig) -> Message | None:
    """If the plan judges creep, and nothing on the rig would show a slow swing."""
    thermometers = [c for c in rig.with_role("temperature") if c.family != "board"]
    witnessed = thermometers or rig.with_role("reference") or len(rig.with_role("displacement")) > 1
    return None if witnessed or finest_rule(plan) is None else say("quiet-temperature")


def verdict(plan: Plan, readings: Sequence[Reading]) -> tuple[bool | None, Message]:
    """None while it is too soon to say, or there is no telling."""
    rule = finest_rule(plan)
    if rule is None:
        return True, say("quiet-no-rule")
    sound = np.array([r[:3] for r in readings if not math.isnan(r.displacement_mm)]).reshape(-1, 3)
    heard_s = float(np.ptp(sound[:, 0])) if len(sound) else 0.0
    if heard_s < LISTENING_S or len(sound) < 5:
        return None, say("quiet-listening", to_go_s=max(LISTENING_S - heard_s, 1))
    limit_mm, window_s, estimated = rule
    times_s, moved_mm = sound[:, 0] - sound[:, 0].mean(), sound[:, 2] - sound[:, 2].mean()
    wanted = say("quiet-rule", limit_mm=limit_mm, window_s=window_s)
    if not np.ptp(moved_mm) and limit_mm < 2 * _COARSEST_MM:
        return None, say("quiet-no-flicker", rule=wanted)
    slope = float(times_s @ moved_mm / (times_s @ times_s))
    left_mm = moved_mm - slope * times_s
    noise_mm = math.sqrt(left_mm @ left_mm / (len(sound) - 2))
    # Noise with a memory averages out more slowly.
    memory = min(max(float(left_mm[1:] @ left_mm[:-1] / (left_mm @ left_mm + 1e-30)), 0.0), 0.9)
    slow_mm = noise_mm * math.sqrt((1 + memory) / (1 - memory))
    in_window = len(sound) * window_s / heard_s
    averaged = estimated and in_window >= LEAST_READINGS
    blur_mm = slow_mm * _WIDER * math.sqrt(12 / in_window) if averaged else noise_mm * math.sqrt(2)
    drift_mm = (abs(slope) - 3 * slow_mm / math.sqrt(times_s @ times_s)) * window_s
    if drift_mm > limit_mm / 2:
        return False, say("quiet-drift", rule=wanted, drift_mm=abs(slope) * window_s)
    quiet = 3 * blur_mm <= limit_mm / 2
    return quiet, say(
        "quiet-enough" if quiet else "quiet-too-noisy", rule=wanted, noise_mm=noise_mm
    )
