"""Movement in a hold that the readings do not show. It works at any spacing of readings.

A dial that is set back, or slips, takes that much out of the figure. So does a gauge that sticks.
A load that sags lets the head spring back by as much as it creeps. Gauges also differ because
the head tilts, which hides nothing: so one is doubted only if it stands still, or jumps.
"""

from typing import NamedTuple

import numpy as np

from loadstage.measuring.knots import FEW, knots, noise_mm
from loadstage.measuring.series import Floats
from loadstage.messages import Message, say

DIGIT_MM = 0.0125  # over a dial gauge's last digit
_READ_BY_EYE_MM = 0.03
_NOISE_SIGMAS = 4.0
_SHORT = 0.5  # of the movement that a step's neighbours lead to
_STILL = 0.1  # of what the other gauges move


class Hidden(NamedTuple):
    mm: float = 0.0
    cause: Message | None = None
    unbounded: bool = False  # the head may have moved any amount


def least_mm(moved_mm: Floats, limit_mm: float) -> float:
    """Less than this is the last digit, or noise."""
    if len(moved_mm) > FEW:
        return DIGIT_MM + _NOISE_SIGMAS * noise_mm(moved_mm)
    return max(DIGIT_MM, min(_READ_BY_EYE_MM, limit_mm / 4))


def by_going_back(
    times_s: Floats,
    loads_kN: Floats,
    moved_mm: Floats,
    compliance: float,
    limit_mm: float,
    from_s: float,
) -> Hidden:
    """Creep goes on evenly in log time. This adds up the steps that fall clearly short of it.
    Readings before `from_s` only show what to expect."""
    floor_mm = least_mm(moved_mm, limit_mm)
    times_s, loads_kN, moved_mm = knots(times_s, loads_kN, moved_mm)
    if len(times_s) < 2:
        return Hidden()
    read_mm = np.diff(moved_mm)
    steps_mm = read_mm - compliance * np.diff(loads_kN)
    decades = np.diff(np.log10(np.maximum(times_s, 1e-9)))
    timed = (times_s[:-1] > 0) & (decades > 0)
    rates = np.where(timed, np.minimum(read_mm, steps_mm) / np.where(timed, decades, 1.0), np.nan)
    stopped = _stopped(times_s, read_mm, rates, floor_mm)
    expected_mm = np.array([_rate_around(rates, n) for n in range(len(rates))]) * decades * timed
    # The load may have been misread, so a step is short only if it is so with or without it.
    steps_mm = np.maximum(read_mm, steps_mm)
    over_mm = steps_mm - expected_mm
    counted = times_s[1:] > from_s + 1e-6
    short = np.flatnonzero((steps_mm < _SHORT * expected_mm) & (over_mm < -floor_mm) & counted)
    usual_mm = (np.nanmedian(rates) if timed.any() else 0.0) * decades * timed
    spare_mm = (steps_mm - np.maximum(expected_mm, usual_mm)) * counted
    lost_mm = {}
    for step in short.tolist():
        # A reading that is a little off lengthens one step by as much as it shortens the other.
        beside_mm = max(spare_mm[max(step - 1, 0) : step + 2].max(), 0.0)
        lost_mm[step] = max(-over_mm[step] - beside_mm, 0.0)
    if sum(lost_mm.values()) <= max(stopped.mm, floor_mm):
        return stopped
    worst = max(lost_mm, key=lambda step: lost_mm[step])
    after_s, total_mm = times_s[worst + 1], float(sum(lost_mm.values()))
    back_mm = -steps_mm[worst]
    if back_mm <= floor_mm:
        return Hidden(total_mm, say("falls-short", after_s=after_s, hidden_mm=total_mm))
    unbounded = min(back_mm, lost_mm[worst]) > min(max(limit_mm / 2, 0.1), 1.0)
    return Hidden(total_mm, say("goes-back", after_s=after_s, back_mm=back_mm), unbounded)


def _rate_around(rates: Floats, step: int) -> float:
    others = np.delete(rates, step)
    beside = others[max(step - 1, 0) : step + 1]
    if np.isnan(beside).all():
        return 0.0
    return max(float(min(np.nanmedian(others), np.nanmin(beside))), 0.0)


def _stopped(times_s: Floats, steps_mm: Floats, rates: Floats, floor_mm: float) -> Hidden:
    """Creep dies away. A reading that stops dead is a gauge that sticks, or has run out."""
    flat = len(steps_mm) - int(np.argmax(np.abs(np.cumsum(steps_mm[::-1])) > floor_mm / 3))
    before = rates[max(flat - 3, 0) : flat]
    if flat == len(steps_mm) or np.isnan(before).all() or times_s[flat] <= 0:
        return Hidden()
    missed_mm = float(np.nanmedian(before) * np.log10(times_s[-1] / times_s[flat]))
    if missed_mm <= 2 * floor_mm:
        return Hidden()
    return Hidden(missed_mm, say("stops-dead", after_s=times_s[flat], hidden_mm=missed_mm))


def by_a_gauge(
    name: str, count: int, times_s: Floats, own_mm: Floats, ahead_mm: Floats, limit_mm: float
) -> Hidden:
    """How much more the mean of `count` gauges would have moved without this one."""
    floor_mm, logged = least_mm(ahead_mm, limit_mm), len(times_s) > FEW
    times_s, own_mm, ahead_mm = knots(times_s, own_mm, ahead_mm)
    behind_mm = -ahead_mm * count / (count - 1)  # the mean of the others, less its own
    total_mm = float(behind_mm[-1] - behind_mm[0])
    if total_mm <= floor_mm:
        return Hidden()
    jumps_mm = np.diff(behind_mm)
    jump = int(np.argmax(jumps_mm))
    went_back = own_mm[jump + 1] - own_mm[jump] < -floor_mm
    if jumps_mm[jump] > max(total_mm / 2, floor_mm) and (went_back or (logged and jump > 1)):
        told = say(
            "gauge-slipped", gauge=name, after_s=times_s[jump + 1], hidden_mm=total_mm / count
        )
        return Hidden(total_mm / count, told)
    own_mm, missed_mm = own_mm - own_mm[:, None], behind_mm - behind_mm[:, None]
    still_mm = np.triu(missed_mm * (np.abs(own_mm) <= _STILL * (missed_mm + own_mm)))
    if still_mm.max() <= floor_mm:
        return Hidden()
    from_s = times_s[np.argmax(still_mm.max(axis=1))]
    hidden_mm = min(float(still_mm.max()), total_mm) / count
    return Hidden(hidden_mm, say("gauge-still", gauge=name, after_s=from_s, hidden_mm=hidden_mm))


def sag_kN(times_s: Floats, loads_kN: Floats, moved_mm: Floats, compliance: float) -> float:
    """How far the load fell. Where the head shows that its scatter is not real, by its trend."""
    fell_kN = float(loads_kN[0] - loads_kN[-1])
    if len(times_s) < 4 or fell_kN <= 0 or times_s[-1] <= times_s[0]:
        return max(fell_kN, 0.0)
    log_s = np.log(np.maximum(times_s, 1.0))
    if _scatter(log_s, moved_mm - compliance * loads_kN) <= _scatter(log_s, moved_mm):
        return fell_kN
    trend_kN = -np.polyfit(times_s, loads_kN, 1)[0] * (times_s[-1] - times_s[0])
    doubt_kN = 2 * _scatter(times_s, loads_kN) * np.sqrt(12 / len(times_s))
    return float(np.clip(trend_kN - doubt_kN, 0.0, fell_kN))


def _scatter(x: Floats, y: Floats) -> float:
    """About a straight line."""
    x, y = x - x.mean(), y - y.mean()
    return float(np.std(y - x * (x @ y) / max(x @ x, 1e-12)))
