"""Finds where the load in a table stood still."""

from collections.abc import Iterable
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from loadstage.measuring.knots import LOGGED_SPACING_S, is_logged
from loadstage.measuring.series import Floats
from loadstage.plan.model import default_tolerance_kN

_SLOWEST_RAMP_S = 120.0  # a load that takes longer to cross its band is a hold that sags
_LEAST_PEAK, _LEAST_PEAK_READINGS = 0.05, 3  # less is an overshoot, or a spike
_ROWS_AT_ONCE = 1000


@dataclass(frozen=True)
class Plateau:
    first: int
    last: int
    load_kN: float
    opening_kN: float  # the load near its start, which differs where it sags


def find(times_s: Floats | None, loads_kN: Floats, shortest_s: float) -> list[Plateau]:
    """Without times every change of load counts. Neither array may hold NaN."""
    highest_kN = float(loads_kN.max())
    runs = _runs(loads_kN, highest_kN, exact=times_s is None)
    if times_s is not None and is_logged(times_s):
        held = [run for run in runs if _is_held(run, times_s, loads_kN, highest_kN, shortest_s)]
        runs = _joined(sorted(held + _peaks(held, loads_kN, highest_kN)), loads_kN, highest_kN)
    return of_runs(runs, loads_kN)


def between(firsts: Iterable[int], loads_kN: Floats) -> list[Plateau]:
    """Where the table itself says at which rows the stages begin."""
    bounds = sorted({*firsts, len(loads_kN)})
    return of_runs([(first, end - 1) for first, end in pairwise(bounds)], loads_kN)


def of_runs(runs: list[tuple[int, int]], loads_kN: Floats) -> list[Plateau]:
    return [
        Plateau(
            first,
            last,
            float(np.median(loads_kN[first : last + 1])),
            float(np.median(loads_kN[first : first + max(1, (last - first) // 20)])),
        )
        for first, last in runs
    ]


def quiet_end(first: int, last: int, times_s: Floats, loads_kN: Floats) -> int:
    """The last reading before the load set off for the next stage."""
    if last - first < 3 or last + 1 == len(loads_kN):
        return last
    usual_kN = float(np.median(np.abs(np.diff(loads_kN[first : last + 1]))))
    direction = np.sign(loads_kN[last + 1] - loads_kN[last])
    while (
        last > first + 1
        and times_s[last] - times_s[last - 1] < LOGGED_SPACING_S
        and (loads_kN[last] - loads_kN[last - 1]) * direction > 5 * usual_kN
    ):
        last -= 1
    return last


def _runs(loads_kN: Floats, highest_kN: float, exact: bool) -> list[tuple[int, int]]:
    runs = []
    first, total_kN = 0, 0.0
    least_kN = 0.0 if exact else default_tolerance_kN(1e-9, highest_kN)
    share = 1e-9 if exact else default_tolerance_kN(1.0, 1.0)
    for start in range(0, len(loads_kN), _ROWS_AT_ONCE):
        some_kN = loads_kN[start : start + _ROWS_AT_ONCE]
        # Each mean of a run that goes on through these rows lies between these two.
        before_kN = total_kN / (start - first) if start else some_kN[0]
        low_kN, high_kN = min(before_kN, some_kN.min()), max(before_kN, some_kN.max())
        if high_kN - low_kN < max(least_kN, share * low_kN):
            total_kN += float(some_kN.sum())
            continue
        for index, load_kN in enumerate(some_kN.tolist(), start):
            mean_kN = total_kN / (index - first) if index else load_kN
            off_kN = abs(load_kN - mean_kN)
            if off_kN > least_kN and off_kN > share * mean_kN:
                runs.append((first, index - 1))
                first, total_kN = index, 0.0
            total_kN += load_kN
    return [*runs, (first, len(loads_kN) - 1)]


def _is_held(
    run: tuple[int, int], times_s: Floats, loads_kN: Floats, highest_kN: float, shortest_s: float
) -> bool:
    first, last = run
    dwell_s = times_s[min(last + 1, len(times_s) - 1)] - times_s[first]
    if dwell_s < shortest_s and last + 1 < len(times_s):
        return False
    if last == first or dwell_s > _SLOWEST_RAMP_S:
        return bool(dwell_s > LOGGED_SPACING_S or last + 1 == len(times_s))
    quarter = (last - first) // 4
    crossed_kN = abs(loads_kN[last - quarter] - loads_kN[first + quarter])
    return bool(crossed_kN < default_tolerance_kN(abs(loads_kN[first]), highest_kN) / 2)


def _peaks(
    held: list[tuple[int, int]], loads_kN: Floats, highest_kN: float
) -> list[tuple[int, int]]:
    """Where the load rose and turned without a hold: a lift-off, or an element that gave way."""
    peaks = []
    for (_, end), (start, _) in pairwise(held):
        between_kN = loads_kN[end : start + 1]
        above_kN = between_kN - max(between_kN[0], between_kN[-1])
        if np.count_nonzero(above_kN > _LEAST_PEAK * highest_kN) >= _LEAST_PEAK_READINGS:
            top = end + int(np.argmax(between_kN))
            peaks.append((top, top))
    return peaks


def _joined(
    runs: list[tuple[int, int]], loads_kN: Floats, highest_kN: float
) -> list[tuple[int, int]]:
    """Joins neighbouring runs at the same load, and the pieces of a load that slowly sags."""
    joined: list[tuple[int, int]] = []
    for first, last in runs:
        if joined:
            start, end = joined[-1]
            level_kN = float(np.median(loads_kN[start : end + 1]))
            band_kN = default_tolerance_kN(abs(level_kN), highest_kN)
            same = abs(np.median(loads_kN[first : last + 1]) - level_kN) <= band_kN
            around = loads_kN[max(start, end - 5) : min(last, first + 5) + 1]
            if same or (first == end + 1 and np.ptp(around) < band_kN / 2):
                joined[-1] = (start, last)
                continue
        joined.append((first, last))
    return joined
