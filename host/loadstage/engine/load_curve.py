"""The test's load against its displacement, in a bounded number of points."""

import math
from typing import Any

from loadstage.measuring.series import Floats

_MOST_POINTS = 400
_SEARCHED = 1024


class LoadCurve:
    def __init__(self, highest_kN: float) -> None:
        self.points: list[tuple[float, float]] = []  # kN, and mm as the gauges read
        self._step_kN = highest_kN / 100 or 1.0
        self._step_mm = 0.02

    def add(self, load_kN: float, displacement_mm: float) -> None:
        if not self._is_far(load_kN, displacement_mm):
            return
        self.points.append((load_kN, displacement_mm))
        if len(self.points) > _MOST_POINTS:
            earlier, self.points = self.points, []
            self._step_kN *= 1.5
            self._step_mm *= 2
            for point in earlier:
                self.add(*point)

    def extend(self, loads_kN: Floats, displacements_mm: Floats) -> None:
        """As `add` for each pair."""
        row = 0
        while row < len(loads_kN):
            rows = slice(row, row + _SEARCHED)
            far = self._is_far(loads_kN[rows], displacements_mm[rows])
            first = int(far.argmax())
            if far[first]:
                self.add(loads_kN.item(row + first), displacements_mm.item(row + first))
            row += first + 1 if far[first] else _SEARCHED

    def _is_far(self, load_kN: Any, moved_mm: Any) -> Any:
        """From the last point. For one reading, or for arrays of them."""
        last_kN, last_mm = self.points[-1] if self.points else (math.inf, math.inf)
        far = (abs(load_kN - last_kN) >= self._step_kN) | (abs(moved_mm - last_mm) >= self._step_mm)
        return far & (load_kN + moved_mm < math.inf)  # which is false for NaN
