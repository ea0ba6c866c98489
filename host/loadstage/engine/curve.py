"""The readings of one hold, and the plain formula's view of them."""

import math
from array import array
from bisect import bisect_left, bisect_right
from itertools import pairwise
from typing import NamedTuple, Protocol

import numpy as np
from numpy.typing import NDArray

from loadstage.engine.events import Batch, Reading
from loadstage.measuring.knots import LOGGED_SPACING_S
from loadstage.measuring.series import Floats
from loadstage.messages import Quantity
from loadstage.messages.figures import decimals_for

EPSILON = 1e-9  # keeps 2.30 - 2.10 from counting as more than 0.20
_FIRST_READING_S = 120.0  # crews take their first reading a minute or two into a hold
_Z_95 = 1.96


class Estimate(NamedTuple):
    value: float
    deviation: float = 0.0

    @property
    def interval(self) -> float:
        """Half the width of the 95 % interval."""
        return _Z_95 * self.deviation

    def shown(self, unit: str, limit: float) -> Quantity:
        """Finely enough to compare it with its limit."""
        return Quantity(self.value, unit, decimals_for(limit), self.interval or None, trim=False)

    def over(self, divisor: float) -> "Estimate":
        return Estimate(self.value / divisor, self.deviation / divisor)


class Curve(Protocol):
    """Movement at constant load against the time since the hold began."""

    def movement(self, from_s: float, to_s: float) -> Estimate: ...

    def decade_start_s(self, to_s: float) -> float | None:
        """Where the final part of the curve begins, over which creep per decade is taken."""


def creep_between(curve: Curve, from_s: float, to_s: float) -> Estimate:
    """In mm for each tenfold of time."""
    return curve.movement(from_s, to_s).over(math.log10(to_s / from_s))


def final_creep(curve: Curve, to_s: float) -> Estimate | None:
    from_s = curve.decade_start_s(to_s)
    return creep_between(curve, from_s, to_s) if from_s else None


class Readings:
    """The usable readings of a hold. As a `Curve`, it subtracts one reading from another."""

    def __init__(self) -> None:
        self.times_s = array("d")
        self.loads_kN = array("d")
        self.displacements_mm = array("d")
        self._references_mm = array("d")
        self._lost_s = array("d")
        measured = (self.loads_kN, self.displacements_mm, self._references_mm)
        self._columns = (self.times_s, *measured, self._lost_s)

    def __len__(self) -> int:
        return len(self.times_s)

    def append(self, time_s: float, reading: Reading, lost_s: float) -> None:
        """`lost_s` is how much of the hold so far was a gap, or outside the load's band."""
        self.times_s.append(time_s)
        self.loads_kN.append(reading.load_kN)
        self.displacements_mm.append(reading.displacement_mm)
        self._references_mm.append(reading.reference_mm)
        self._lost_s.append(lost_s)

    def extend(self, batch: Batch, lost_s: Floats) -> None:
        for kept, column in zip(self._columns, (*batch.columns, lost_s), strict=True):
            kept.frombytes(np.asarray(column, np.float64).tobytes())

    def without(self, rows: NDArray[np.intp]) -> "Readings":
        if not len(rows):
            return self
        fewer = Readings()
        for kept, column in zip(fewer._columns, self._columns, strict=True):
            kept.frombytes(np.delete(np.array(column), rows).tobytes())
        return fewer

    def cut_back(self, time_s: float) -> None:
        keep = max(1, bisect_right(self.times_s, time_s + 1e-6))
        for column in self._columns:
            del column[keep:]

    def since(self, from_s: float) -> tuple[Floats, Floats, Floats, Floats]:
        first = bisect_left(self.times_s, from_s)
        times_s, loads_kN, displacements_mm, references_mm = (
            np.frombuffer(column[first:]) for column in self._columns[:4]
        )
        return times_s, loads_kN, displacements_mm, references_mm

    def spacing_s(self) -> float:
        """The usual time between the latest readings."""
        latest = self.times_s[-10:]
        steps = sorted(later - earlier for earlier, later in pairwise(latest))
        return steps[len(steps) // 2] if steps else math.inf

    @property
    def logged(self) -> bool:
        return self.spacing_s() <= LOGGED_SPACING_S

    def at(self, time_s: float) -> tuple[float, float, float]:
        """The time, load and displacement of the last reading by then, or else of the first."""
        row = max(self.rows_to(time_s) - 1, 0)
        return self.times_s[row], self.loads_kN[row], self.displacements_mm[row]

    def rows_to(self, time_s: float) -> int:
        return bisect_right(self.times_s, time_s + 1e-6)

    def lost_s(self, from_s: float, to_s: float) -> float:
        return (
            self._at(self._lost_s, to_s)
            - self._at(self._lost_s, from_s)
            + max(0.0, self.times_s[0] - max(from_s, _FIRST_READING_S))
        )

    def movement(self, from_s: float, to_s: float) -> Estimate:
        # A straight line between readings overstates the end of slowing creep: the safe side.
        moved_mm = self._at(self.displacements_mm, to_s) - self._at(self.displacements_mm, from_s)
        return Estimate(moved_mm)

    def decade_start_s(self, to_s: float) -> float | None:
        index = max(
            bisect_right(self.times_s, to_s / 3 + EPSILON) - 1, bisect_right(self.times_s, 0)
        )
        return self.times_s[index] if index < len(self) and self.times_s[index] < to_s else None

    def _neighbours(self, time_s: float) -> tuple[int, int]:
        before = max(0, bisect_right(self.times_s, time_s + 1e-6) - 1)
        exact = self.times_s[before] >= time_s - 1e-6 or before == len(self) - 1
        return before, before if exact else before + 1

    def _at(self, values: "array[float]", time_s: float) -> float:
        before, after = self._neighbours(time_s)
        if before == after:
            return values[before]
        start_s, end_s = self.times_s[before], self.times_s[after]
        share = (time_s - start_s) / (end_s - start_s)
        return values[before] + share * (values[after] - values[before])
