"""The test's load against its displacement, in a bounded number of points."""

import math

import numpy as np

from loadstage.measuring.series import Floats

_MOST_POINTS = 400
_SEARCHED = 1024


class Trace:
    def __init__(self, highest_kN: float) -> None:
        self.points: list[tuple[float, float]] = []  # kN, and mm as the gauges read
        self._step_kN = highest_kN / 100 or 1.0
        self._step_mm = 0.02

    def add(self, load_kN: float, displacement_mm: float) -> None:
        if math.isnan(load_kN + displacement_mm):
            return
        if self.points:
            last_kN, last_mm = self.points[-1]
            near = abs(load_kN - last_kN) < self._step_kN
            if near and abs(displacement_mm - last_mm) < self._step_mm:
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
            last_kN, last_mm = self.points[-1] if self.points else (math.inf, math.inf)
            rows = slice(row, row + _SEARCHED)
            far = np.abs(loads_kN[rows] - last_kN) >= self._step_kN
            far |= np.abs(displacements_mm[rows] - last_mm) >= self._step_mm
            far &= ~np.isnan(loads_kN[rows] + displacements_mm[rows])
            first = int(far.argmax())
            if far[first]:
                self.add(loads_kN.item(row + first), displacements_mm.item(row + first))
            row += first + 1 if far[first] else _SEARCHED
