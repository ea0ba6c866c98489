"""A hold's clock, which stops in a gap and while the load is outside its band."""

import math
from dataclasses import replace
from typing import Any

import numpy as np

from loadstage.engine.curve import Readings
from loadstage.engine.events import Batch, Reading
from loadstage.engine.history import TestHistory
from loadstage.measuring.wild import wild_loads
from loadstage.plan.model import Stage


class HoldClock:
    """Times inside are from the hold's start."""

    def __init__(self, stage: Stage, history: TestHistory, start_s: float) -> None:
        self.stage = stage
        self.start_s = start_s
        self.readings = Readings()  # those taken while the clock ran
        self.elapsed_s = 0.0
        self.held_s = 0.0
        self.interrupted_by: Reading | None = None  # the latest reading, if it does not count
        self._history = history
        self._interrupted_once = False

    @property
    def interrupted(self) -> bool:
        return self.interrupted_by is not None

    def counts(self, load_kN: Any, displacement_mm: Any) -> Any:
        """For one reading, or for arrays of them. No comparison with NaN is true."""
        band_kN = math.inf if self.stage.hold.lock else self.stage.tolerance_kN
        return abs(load_kN - self.stage.load_kN + 0 * displacement_mm) <= band_kN

    def count(self, reading: Reading) -> None:
        counts = self.counts(reading.load_kN, reading.displacement_mm)
        running = not self.interrupted or (counts and self._mend_mistyped_load(reading))
        elapsed_s = reading.time_s - self.start_s
        if running and counts:
            self.held_s += elapsed_s - self.elapsed_s
        self._note_latest(reading, counts, running)
        if counts:
            self.readings.append(elapsed_s, reading, elapsed_s - self.held_s)

    def count_all(self, batch: Batch) -> None:
        """As `count` for each of a logger's readings, to the last bit."""
        counts = self.counts(batch.loads_kN, batch.displacements_mm)
        running = np.concatenate([[not self.interrupted], counts[:-1]])
        elapsed_s = batch.times_s - self.start_s
        steps_s = np.diff(elapsed_s, prepend=self.elapsed_s) * (running & counts)
        steps_s[0] += self.held_s
        held_s = np.cumsum(steps_s)
        self.held_s = held_s.item(-1)
        self._note_latest(batch.reading(-1), counts[-1], running[-1])
        self.readings.extend(
            replace(batch, times_s=elapsed_s)[counts], (elapsed_s - held_s)[counts]
        )

    def _note_latest(self, reading: Reading, counts: bool, was_running: bool) -> None:
        self.elapsed_s = reading.time_s - self.start_s
        self.interrupted_by = None if counts else reading
        self._interrupted_once = was_running and not counts

    def _mend_mistyped_load(self, after: Reading) -> bool:
        """Takes in the one reading by hand before this one, if the head contradicts its load."""
        stray, readings = self.interrupted_by, self.readings
        if not (stray and self._interrupted_once and len(readings)):
            return False
        if (readings.logged and not self._history.typed) or math.isnan(sum(stray)):
            return False
        _, held_kN, before_mm = readings.at(self.elapsed_s)
        loads_kN = np.array([held_kN, held_kN, stray.load_kN, after.load_kN])
        moved_mm = np.array([before_mm, before_mm, stray.displacement_mm, after.displacement_mm])
        if 2 not in wild_loads(loads_kN, moved_mm, self._history.usual_mm_per_kN):
            return False
        self.held_s += self.elapsed_s - readings.times_s[-1]
        mended = stray._replace(load_kN=held_kN)
        readings.append(self.elapsed_s, mended, self.elapsed_s - self.held_s)
        return True
