"""Whether movement that the readings hide would overturn a pass."""

from array import array
from bisect import bisect_left

import numpy as np

from loadstage.measuring import hidden
from loadstage.measuring.hidden import Hidden
from loadstage.measuring.series import Floats
from loadstage.messages import Message, say

# By gauge: its own movement in each reading, and how far that is ahead of the mean.
Gauged = dict[str, tuple[Floats, Floats]]


class GaugeReadings:
    """What each of the head's gauges has read since the present hold began."""

    def __init__(self) -> None:
        self._gauges: dict[str, list[array[float]]] = {}
        self._first_mm: dict[str, float] = {}

    def extend(self, times_s: Floats, gauged: Gauged) -> None:
        """They may be given before the engine comes to those times."""
        for name, (own_mm, ahead_mm) in gauged.items():
            sound = ~np.isnan(ahead_mm)
            columns = self._gauges.setdefault(name, [array("d") for _ in range(3)])
            for kept, new in zip(columns, (times_s, own_mm, ahead_mm), strict=True):
                kept.frombytes(new[sound].tobytes())
            if len(columns[1]):
                self._first_mm.setdefault(name, columns[1][0])

    def moved_mm(self, time_s: float) -> dict[str, float]:
        """By gauge, from its first reading."""
        return {
            name: own_mm[row] - self._first_mm[name]
            for name, (read_s, own_mm, _) in self._gauges.items()
            if (row := bisect_left(read_s, time_s + 1e-6) - 1) >= 0
        }

    def forget_before(self, time_s: float) -> None:
        for columns in self._gauges.values():
            first = bisect_left(columns[0], time_s - 1e-6)
            for kept in columns:
                del kept[:first]

    def hidden(self, start_s: float, times_s: Floats, limit_mm: float) -> Hidden:
        """By the worst gauge, over the readings at these times after `start_s`."""
        windows = {}
        for name, (read_s, own_mm, ahead_mm) in self._gauges.items():
            # On a field sheet the stages before and after may share the first time and the last.
            first = bisect_left(read_s, start_s + times_s[0] + 1e-6) - 1
            rows = slice(max(first, 0), bisect_left(read_s, start_s + times_s[-1] - 1e-6) + 1)
            after_s, own, ahead = (np.array(kept[rows]) for kept in (read_s, own_mm, ahead_mm))
            after_s -= start_s
            used = np.isin(after_s.round(3), times_s.round(3))
            if np.count_nonzero(used) > 1:
                windows[name] = after_s[used], own[used], ahead[used]
        found = [
            hidden.by_a_gauge(name, len(windows), *window, limit_mm)
            for name, window in windows.items()
            if len(windows) > 1
        ]
        return max(found, key=lambda one: one.mm, default=Hidden())


def doubt(moved_mm: float, limit_mm: float, by_gauges: Hidden, sag_mm: float) -> Message | None:
    """Why a movement within its limit is not believed. None if it is."""
    if by_gauges.unbounded:
        return by_gauges.cause
    if by_gauges.mm + sag_mm <= 0 or moved_mm + by_gauges.mm + sag_mm <= limit_mm + 1e-9:
        return None
    return by_gauges.cause if by_gauges.mm >= sag_mm else say("load-sagged", hidden_mm=sag_mm)
