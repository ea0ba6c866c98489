"""Finds a load cell that is stuck at a plausible reading."""

import math

from loadstage.measuring.series import Floats

# As shares of the load, and at least of the cell's range.
_STILL, _LEAST_STILL = 5e-4, 5e-5
_CHANGED, _LEAST_CHANGED = 5e-3, 1e-3
_LEAST_LOAD = 0.01  # a released jack has pressures of its own
_MOVED_MM = 0.015
_LOAD_STEP = 0.02  # of the range: enough to show how far the head moves for each kN
_SPRING_MARGIN = 1.5
_NOISE_STEPS = 6  # times the pressure's usual step between two scans
_NOISE_BENDS = 3  # times the cell's usual second difference: about six standard deviations
_NOISE_SCANS = 32


class StuckLoad:
    """Friction lets the pressure change under a steady load, but only while the head is at rest.
    So where pressure and head move together, and the head by more than the cell's own small
    change explains, a cell that stands still is wrong. One that shows the pump's top-ups above
    its own noise does not stand still, however closely the load is held."""

    def __init__(self, range_kN: float) -> None:
        self._range_kN = range_kN
        self._since = (math.nan, math.nan, math.nan)  # all three, when the cell last moved
        self._pressure = (math.nan, 0.0)  # the latest, and its usual step under a still cell
        self._cell = (math.nan, math.nan, 0.0)  # the latest two, and its usual second difference
        self._step_from = (math.nan, math.nan)  # the load and the head
        self._compliance_mm_per_kN = 0.0

    def believed_kN(self, loads_kN: Floats, by_pressure_kN: Floats, moved_mm: Floats) -> Floats:
        """NaN while that is so."""
        (cell_kN, pressure_kN, head_mm), (latest_kN, step_kN) = self._since, self._pressure
        range_kN, believed_kN = self._range_kN, loads_kN.copy()
        before_kN, last_kN, bend_kN = self._cell
        least_kN = _LEAST_STILL * range_kN
        near_kN = max(_STILL * cell_kN, least_kN)
        rows = zip(loads_kN.tolist(), by_pressure_kN.tolist(), moved_mm.tolist(), strict=True)
        for row, (load, pressure, moved) in enumerate(rows):
            if (bend := abs(load - 2 * last_kN + before_kN)) <= 2 * near_kN:
                bend_kN += (min(bend, 2 * bend_kN + least_kN / 8) - bend_kN) / _NOISE_SCANS
            before_kN, last_kN = last_kN, load
            still_kN = min(near_kN, max(_NOISE_BENDS * bend_kN, least_kN))
            if not abs(load - cell_kN) <= still_kN:
                if not math.isnan(load):
                    cell_kN, pressure_kN, head_mm = load, pressure, moved
                    near_kN = max(_STILL * cell_kN, least_kN)
                    self._note_compliance(load, moved)
            elif math.isnan(pressure_kN + head_mm):
                pressure_kN, head_mm = pressure, moved
            elif not math.isnan(step := abs(pressure - latest_kN)):
                changed_kN = max(_CHANGED * load, _LEAST_CHANGED * range_kN)
                step_kN += (min(step, 2 * changed_kN) - step_kN) / _NOISE_SCANS
                off_kN = abs(pressure - pressure_kN)
                if off_kN <= near_kN:
                    head_mm = moved  # creep under a steady pressure says nothing about the cell
                elif (
                    off_kN > max(changed_kN, _NOISE_STEPS * step_kN)
                    and abs(moved - head_mm) > _MOVED_MM + self._spring_mm(2 * still_kN)
                    and load > _LEAST_LOAD * range_kN
                ):
                    believed_kN[row] = math.nan
            latest_kN = pressure
        self._since, self._pressure = (cell_kN, pressure_kN, head_mm), (latest_kN, step_kN)
        self._cell = (before_kN, last_kN, bend_kN)
        return believed_kN

    def _spring_mm(self, change_kN: float) -> float:
        return _SPRING_MARGIN * self._compliance_mm_per_kN * change_kN

    def _note_compliance(self, load_kN: float, moved_mm: float) -> None:
        from_kN, from_mm = self._step_from
        if abs(load_kN - from_kN) < _LOAD_STEP * self._range_kN or math.isnan(moved_mm):
            return
        if not math.isnan(from_kN):
            self._compliance_mm_per_kN = abs((moved_mm - from_mm) / (load_kN - from_kN))
        self._step_from = (load_kN, moved_mm)
