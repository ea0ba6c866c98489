"""The mean movement of several gauges, with no jump when one leaves or comes back."""

from collections.abc import Iterable

import numpy as np

from loadstage.measuring import mean
from loadstage.measuring.series import Floats


class GaugeSet:
    """The others carry the movement on while a gauge is out. With none left it is unknown."""

    def __init__(self, names: Iterable[str]) -> None:
        self.names = list(names)
        self.live = list(self.names)
        self.zeros_mm: dict[str, float] = {}  # what each would have read before the test
        self._returning: list[str] = []
        self._shift_mm = 0.0
        # At the last scan in which every live gauge was sound.
        self._result_mm = 0.0
        self._above_mm: dict[str, float] = {}  # how much more than the result each had moved

    @property
    def settled(self) -> bool:
        return not self._returning and all(name in self.zeros_mm for name in self.live)

    @property
    def excluded(self) -> list[str]:
        return [name for name in self.names if name not in self.live + self._returning]

    def exclude(self, name: str) -> None:
        if name in self._returning:
            self._returning.remove(name)
        if name in self.live:
            self.live.remove(name)
            self._keep_result()

    def include(self, name: str) -> None:
        if name in self.excluded:
            self._returning.append(name)

    def movement_mm(self, values_mm: dict[str, Floats], count: int) -> Floats:
        """For `count` scans in a row. It does not matter how the scans are split among calls."""
        if not self.names:
            return np.zeros(count)
        wanted = self.live + self._returning
        if self.settled or not wanted:
            return self._mean_mm(values_mm, 0, count)
        if self._returning and not self.zeros_mm.keys() >= set(self.live):
            self.live, self._returning = wanted, []
        sound = np.flatnonzero(~np.isnan(sum(values_mm[name] for name in wanted)))
        row = int(sound[0]) if len(sound) else count
        before_mm = self._mean_mm(values_mm, 0, row)
        if row == count:
            return before_mm
        self._mean_mm(values_mm, row, row + 1)
        for name in wanted:
            if name in self._returning or name not in self.zeros_mm:
                moved_mm = self._result_mm + self._above_mm.setdefault(name, 0.0)
                self.zeros_mm[name] = float(values_mm[name][row]) - moved_mm
        self.live, self._returning = wanted, []
        self._keep_result()
        return np.concatenate([before_mm, self._mean_mm(values_mm, row, count)])

    def apart(
        self, values_mm: dict[str, Floats], mean_mm: Floats
    ) -> dict[str, tuple[Floats, Floats]]:
        """Each live gauge's own movement, and how far that is ahead of the mean just given."""
        if len(self.names) < 2 or not self.zeros_mm.keys() >= set(self.live):
            return {}
        return mean.apart({n: values_mm[n] - self.zeros_mm[n] for n in self.live}, mean_mm)

    def _keep_result(self) -> None:
        if self.live:
            self._shift_mm = -sum(self._above_mm.get(name, 0.0) for name in self.live) / len(
                self.live
            )

    def _mean_mm(self, values_mm: dict[str, Floats], first: int, end: int) -> Floats:
        if not self.live or not self.zeros_mm.keys() >= set(self.live):
            return np.full(end - first, np.nan)
        moved_mm = [values_mm[name][first:end] - self.zeros_mm[name] for name in self.live]
        result_mm: Floats = sum(moved_mm[1:], moved_mm[0]) / len(moved_mm) + self._shift_mm
        sound = np.flatnonzero(~np.isnan(result_mm))
        if len(sound):
            self._result_mm = float(result_mm[sound[-1]])
            for name, column in zip(self.live, moved_mm, strict=True):
                self._above_mm[name] = float(column[sound[-1]]) - self._result_mm
        return result_mm
