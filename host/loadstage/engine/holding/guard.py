"""The plain check in front of every release. It uses no fit, and nothing that was screened out.

The head must not have gone forward by more than a limit in the last window, apart from what a
rise of the load explains.
"""

import math
from typing import NamedTuple

import numpy as np

from loadstage.engine.criteria.screened import ScreenedReadings
from loadstage.engine.curve import Readings
from loadstage.measuring.knots import FEW, knots, noise_mm
from loadstage.plan.rules import HoldRule

MARGIN = 1.25  # on a rule's limit, and on the head's answer to the load
_NOISE_SIGMAS = 4.0
_MEMORY = 20  # readings, after which noise has mostly forgotten itself
# Faster than this, the ground is giving way, whatever the plan says about the hold.
_GIVING_WAY_MM, _GIVING_WAY_S = 1.0, 60.0


class Forward(NamedTuple):
    moved_mm: float
    window_s: float


def objection(
    rule: HoldRule, readings: Readings, compliance: float, resolution_mm: float, slack: float
) -> Forward | None:
    """To ending a hold under this rule now. `slack` multiplies the rule's limit."""
    if rule.within_s:
        window_s, limit_mm = rule.within_s, rule.limit_mm(readings.displacements_mm[-1])
    elif rule.creep_mm_per_decade:
        window_s, limit_mm = readings.times_s[-1] * 2 / 3, rule.creep_mm_per_decade * math.log10(3)
    else:
        return None if rule.lock else giving_way(readings, compliance)
    return too_far(readings, window_s, slack * MARGIN * limit_mm + resolution_mm, compliance)


def too_far(
    readings: Readings, window_s: float, limit_mm: float, compliance: float
) -> Forward | None:
    from_s = readings.times_s[-1] - window_s
    seen = ScreenedReadings.of(readings, compliance, from_s).over(from_s, readings.times_s[-1])
    times_s, loads_kN, moved_mm = knots(seen.times_s, seen.loads_kN, seen.moved_mm)
    now_kN, now_mm = loads_kN[-1], moved_mm[-1]
    if len(seen.times_s) > FEW:
        # A dip in the first reading or the last must not decide.
        now_mm = max(now_mm, float(np.median(seen.moved_mm[-5:])))
        now_kN = seen.loads_kN[-5:].max()
        loads_kN, moved_mm = loads_kN[1:], moved_mm[1:]
    elif times_s[0] < from_s:
        moved_mm = np.append(np.interp(from_s, times_s, moved_mm), moved_mm[1:])
    explained_mm = MARGIN * compliance * np.maximum(now_kN - loads_kN, 0.0)
    forward_mm = float(np.max(now_mm - moved_mm - explained_mm))
    apart = min(len(seen.times_s) // 12, _MEMORY)
    noise = noise_mm(seen.moved_mm - compliance * seen.loads_kN, apart)
    beyond = forward_mm > limit_mm + _NOISE_SIGMAS * noise + 1e-9
    return Forward(forward_mm, window_s) if beyond else None


def giving_way(readings: Readings, compliance: float) -> Forward | None:
    """For any hold, also one that the plan ends by the clock alone."""
    window_s = min(_GIVING_WAY_S, readings.times_s[-1] / 2)
    return too_far(readings, window_s, _GIVING_WAY_MM, compliance)
