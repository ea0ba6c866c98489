"""A hold's readings as a criterion takes them: without wild ones, and with what lies between."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from loadstage.engine.curve import Readings
from loadstage.measuring import wild
from loadstage.measuring.knots import LOGGED_SPACING_S
from loadstage.measuring.series import Floats

NEARLY = 0.95  # a hold that has lasted this share of a time may be judged for it
_SHORT_HOLE = 2.2  # from the time of one reading to that of the next
_SAFETY = 1.5  # on movement that is carried on from a part of a span
_LEAST_RESET_MM = 0.25
_BESIDE = 10  # readings on each side of a jump, which show whether it lasts


class Bounds(NamedTuple):
    """The figure is known where the two are equal."""

    least: float
    most: float


@dataclass(frozen=True)
class ScreenedReadings:
    times_s: Floats
    loads_kN: Floats
    moved_mm: Floats
    joined_mm: Floats  # how much has been added to each, for jumps back

    def __getitem__(self, rows: slice | NDArray[np.intp]) -> "ScreenedReadings":
        return ScreenedReadings(*(column[rows] for column in vars(self).values()))

    @staticmethod
    def of(readings: Readings, compliance: float, from_s: float = 0.0) -> "ScreenedReadings":
        """From the last readings before `from_s` on."""
        first_s = readings.times_s[max(readings.rows_to(from_s) - 3, 0)]
        times_s, loads_kN, moved_mm, _ = readings.since(first_s)
        every = ScreenedReadings(times_s, loads_kN, moved_mm, np.zeros(len(times_s)))
        dropped = wild.wild_displacements(loads_kN, moved_mm, compliance)
        return every[np.delete(np.arange(len(times_s)), dropped)] if len(dropped) else every

    def joined(self, compliance: float) -> "ScreenedReadings":
        """Without the lasting jumps back between readings so close that no creep can hide there."""
        moved_mm = self.moved_mm
        steps_mm = np.diff(moved_mm) - compliance * np.minimum(np.diff(self.loads_kN), 0.0)
        close = np.diff(self.times_s) <= np.minimum(LOGGED_SPACING_S, 0.1 * self.times_s[1:])
        offsets_mm = np.zeros(len(moved_mm))
        for step in np.flatnonzero(close & (steps_mm < -_LEAST_RESET_MM)).tolist():
            if steps_mm[max(step - _BESIDE, 0) : step + _BESIDE].max() < -steps_mm[step] / 2:
                offsets_mm[step + 1] = -steps_mm[step]
        joined_mm = np.cumsum(offsets_mm)
        return ScreenedReadings(self.times_s, self.loads_kN, moved_mm + joined_mm, joined_mm)

    def over(self, from_s: float, to_s: float) -> "ScreenedReadings":
        """The readings of a span, with the nearest outside it where none is at its ends."""
        return self[self._around(from_s)[0] : self._around(to_s)[1] + 1]

    def at(self, values: Floats, time_s: float, slack_s: float) -> Bounds:
        """Of something that only grows. Short holes are bridged in log time."""
        before, after = self._around(time_s)
        before_s, after_s = self.times_s[[before, after]].tolist()
        first, second = values[[before, after]].tolist()
        if before == after:
            if before_s > time_s + min(slack_s, 0.05 * time_s or slack_s):
                return Bounds(-math.inf, first)
            if before_s >= time_s - 1e-6:
                return Bounds(first, first)
            lately = first - float(np.interp(before_s / 2, self.times_s, values))
            soon = before_s >= NEARLY * time_s
            return Bounds(first, first + max(lately, 0.0) / 4 if soon else math.inf)
        if before_s > 0 and after_s <= _SHORT_HOLE * before_s:
            share = math.log(time_s / before_s) / math.log(after_s / before_s)
        elif after_s <= max(slack_s, 1.05 * time_s):
            share = (time_s - before_s) / (after_s - before_s)
        else:
            return Bounds(min(first, second), max(first, second))
        value = first + share * (second - first)
        return Bounds(value, value)

    def change(self, values: Floats, from_s: float, to_s: float) -> Bounds:
        """Where a time has no reading, those inside the span and those around it are bounds."""
        start, end = (self.at(values, time_s, (1 - NEARLY) * to_s) for time_s in (from_s, to_s))
        inside_s = self.times_s[(self.times_s >= from_s - 1e-6) & (self.times_s <= to_s + 1e-6)]
        if not len(inside_s) and (start.least < start.most or end.least < end.most):
            return Bounds(0.0, math.inf)
        least, most = end.least - start.most, end.most - start.least
        if start.least < start.most and inside_s[0] <= min(_SHORT_HOLE * from_s, to_s / 2):
            whole = math.log(to_s / from_s) / math.log(to_s / inside_s[0])
            most = min(most, max(end.most - start.most, 0.0) * (1 + _SAFETY * (whole - 1)))
        return Bounds(least, max(least, most))

    def hole_at(self, time_s: float) -> tuple[float, float]:
        before, after = self._around(time_s)
        return float(self.times_s[before]), float(self.times_s[after])

    def _around(self, time_s: float) -> tuple[int, int]:
        """The same row twice where there is one at that time, or none on one side."""
        before = max(int(np.searchsorted(self.times_s, time_s + 1e-6)) - 1, 0)
        alone = self.times_s[before] >= time_s - 1e-6 or before == len(self.times_s) - 1
        return before, before if alone else before + 1
