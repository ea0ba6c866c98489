"""Minutes that start again at each stage, as one count from the start of the test."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from loadstage.measuring.series import Floats
from loadstage.measuring.wild import without_peaks
from loadstage.tables.time.clock import forward_filled

Flags = NDArray[np.bool_]

_FEW_ROWS = 5
SOON_S = 1800.0  # the first reading of a stage comes no later


@dataclass(frozen=True)
class StageChanges:
    """The rows at which a new stage may begin, and those at which one must. Never the first."""

    likely: Flags
    sure: Flags
    stray: Flags  # a load that stands alone between two that agree

    @staticmethod
    def of(loads_kN: Floats, stages: Floats | None) -> "StageChanges":
        known_kN, highest_kN = forward_filled(loads_kN), np.nanmax(loads_kN)
        if len(loads_kN) > _FEW_ROWS:  # one wrong digit must not make every step look small
            highest_kN = min(highest_kN, 1.5 * np.nanmax(without_peaks(known_kN)))
        steps_kN = np.abs(np.diff(known_kN, prepend=known_kN[0]))
        likely = steps_kN > np.maximum(0.02 * np.abs(known_kN), 0.005 * highest_kN)
        sure = steps_kN > 0.1 * highest_kN
        if stages is not None:
            labels = np.nan_to_num(forward_filled(stages), nan=-1)
            named = np.diff(labels, prepend=labels[0]) != 0
            if 0 < named.mean() <= 0.6:
                likely = sure = named | sure
        stray = np.zeros(len(loads_kN), dtype=bool)
        stray[1:-1] = np.abs(known_kN[2:] - known_kN[:-2]) <= 0.02 * np.abs(known_kN[2:])
        return StageChanges(likely, sure, stray & likely)

    @property
    def opening(self) -> Flags:
        """A stage's first reading."""
        return np.append(True, self.likely[1:])

    @property
    def alone(self) -> Flags:
        """A stage's only reading."""
        next_is_new: Flags = np.append(self.likely[1:], True)
        return self.opening & next_is_new


def stage_starts(seconds: Floats, changes: StageChanges, said: bool) -> Flags | None:
    """Each stage's first row, if time restarts by stage. `said`: the heading suggests that.

    A stage's first row may lack its time, which is then minute 0.
    """
    timed = ~np.isnan(seconds)
    counts = np.bincount(np.cumsum(changes.likely)[timed])
    if (~timed[1:]).any() and np.count_nonzero(counts) == 1 and seconds[timed][0] <= SOON_S:
        return changes.opening  # only the one hold that matters was timed
    steps_s = np.diff(forward_filled(seconds), prepend=np.nan)
    back, again = steps_s < 0, changes.likely & timed & (steps_s <= 0)
    said = said and bool(back.any() or changes.alone[:-1][changes.likely[1:]].all())
    # One count for the whole test may give two loads one time, but not three.
    thrice = (again[1:] & again[:-1] & (seconds[1:] > 0) & (seconds[1:] <= SOON_S)).any()
    if not (again.any() and (said or thrice or (back & again).any())):
        return None
    if not said and (seconds[back] > SOON_S).any():
        return None
    early = ~(seconds > seconds[again].max())
    if not (said or early[changes.likely].mean() > 0.5):
        return None
    # A load that was topped up is no new stage, where the minutes simply go on.
    starts: Flags = changes.sure | (changes.likely & (early | said | np.roll(changes.alone, 1)))
    # Nor is one wrong load, where the minutes go on before it and after it.
    mistyped = changes.stray & (steps_s > 0) & (np.roll(steps_s, -1) > 0)
    starts &= ~(mistyped | np.roll(mistyped, 1))
    starts[0] = True
    return starts | (back & np.isin(seconds, seconds[starts]))


def other_starts(seconds: Floats) -> Flags | None:
    """Where the count starts again by cycle or by day. A single restart may be a typing error."""
    steps_s = np.diff(seconds, prepend=np.nan)
    back = steps_s < 0
    if back.sum() < 2 or not (steps_s > 0).any():
        return None
    if (seconds[back] > seconds[0] + np.median(steps_s[steps_s > 0])).any():
        return None
    return np.append(True, back[1:])


def zeros_s(seconds: Floats, firsts: NDArray[np.intp], clock_s: Floats | None) -> Floats:
    """When each count began: by the clock, and never before the reading above."""
    lengths_s = seconds[np.append(firsts[1:], len(seconds)) - 1]
    found_s: Floats = np.cumsum(lengths_s) - lengths_s
    if clock_s is not None:
        by_clock_s = clock_s[firsts] - seconds[firsts]
        late_s = by_clock_s - found_s
        found_s += np.nan_to_num(np.fmax.accumulate(late_s - late_s[np.argmax(~np.isnan(late_s))]))
    return found_s
