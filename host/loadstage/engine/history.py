"""What a test has shown so far: what one hold needs to know about those before it."""

import math
import statistics
from collections import deque
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

from loadstage.engine.creep.estimator import PriorStiffness
from loadstage.engine.criteria import lift_off
from loadstage.engine.criteria.cross_check import GaugeReadings
from loadstage.engine.curve import Estimate
from loadstage.engine.events import Batch, Decision, Reading
from loadstage.measuring.knots import LOGGED_SPACING_S
from loadstage.measuring.plausible import FIRST_STEPS
from loadstage.measuring.series import Floats
from loadstage.plan.model import Plan, Stage
from loadstage.plan.rules import StopRule

_COARSEST_MM = 0.01
_LEAST_STEP = 0.02  # of the load, for a step to show the compliance
_LEAST_JUMP_BASE_MM = 0.05  # a step that moved less is not one to compare with
_OFF_THE_LINE = 2.0
_DIGITS = 4  # of the gauge, which a creep per decade from two readings may be out by
_WORTH_A_WORD = 0.25  # of the creep that counts as failure
_MOST_RAMP_READINGS = 300
_LATEST = 3  # readings that must agree: one knock is not a failure


@dataclass(frozen=True)
class _Step:
    """A hold at a load higher than all before it."""

    load_kN: float
    moved_mm: float
    end_mm: float
    creep_mm_per_decade: float | None


class TestHistory:
    def __init__(self, plan: Plan, datum_mm: float | None) -> None:
        """Without `datum_mm`, displacement counts from the first reading."""
        self.plan = plan
        self.datum_mm = datum_mm
        self.compliance_mm_per_kN: float | None = None
        self.gauges = GaugeReadings()
        self.warned_of_failure = self.typed = False
        self._compliances: deque[float] = deque(maxlen=_LATEST)
        self._origin: Reading | None = None  # from which the first steps are measured
        self._resolution_mm = _COARSEST_MM
        self._latest_mm: deque[float] = deque(maxlen=_LATEST)
        self._latest_s = -math.inf
        self._ramp: list[Reading] = []
        self._steps: list[_Step] = []
        self._locked_kN: float | None = None
        self._lifts_off = any(stage.action == "lift-off" for stage in plan.stages)

    @property
    def prior(self) -> PriorStiffness:
        return PriorStiffness(self.compliance_mm_per_kN, self._resolution_mm)

    @property
    def usual_mm_per_kN(self) -> float:
        """The compliance, in a way that one wrong reading does not spoil. Zero if unknown."""
        return statistics.median_low(self._compliances) if self._compliances else 0.0

    def first_steps(self, load_kN: float) -> tuple[float, float] | None:
        """How far the load and the head have come, once that is far enough to judge by."""
        origin = self._origin or (self._ramp[0] if self._ramp else None)
        if origin is None or not load_kN - origin.load_kN >= FIRST_STEPS * self.plan.highest_kN:
            return None
        moved_mm = statistics.median(self._latest_mm) - origin.displacement_mm
        return load_kN - origin.load_kN, moved_mm

    def take(self, reading: Reading, holding: bool) -> Reading:
        """Note a reading, and return it with its displacement from the datum."""
        time_s, load_kN, raw_mm, reference_mm = reading
        if math.isnan(raw_mm):
            return reading
        if self.datum_mm is None:
            self.datum_mm = raw_mm
        reading = Reading(time_s, load_kN, raw_mm - self.datum_mm, reference_mm)
        self._note_latest(time_s, reading.displacement_mm)
        if not holding and not math.isnan(load_kN):
            self._note_ramp(reading)
        return reading

    def from_datum(self, batch: Batch) -> Batch:
        assert self.datum_mm is not None
        return replace(batch, displacements_mm=batch.displacements_mm - self.datum_mm)

    def take_all(self, batch: Batch, holding: bool) -> None:
        """As `take` for each reading. These are from the datum already."""
        batch = batch[~np.isnan(batch.displacements_mm)]
        steps_mm = np.abs(np.diff(np.concatenate([self._latest_mm, batch.displacements_mm])))
        for step_mm in np.unique(steps_mm[steps_mm < self._resolution_mm]).tolist():
            self._note_step(step_mm)
        if len(batch) > _LATEST:
            self._latest_mm.clear()
        for reading in batch[-_LATEST - 1 :]:
            self._note_latest(reading.time_s, reading.displacement_mm)
        if not holding:
            for reading in batch[~np.isnan(batch.loads_kN)][: None if self._lifts_off else 1]:
                self._note_ramp(reading)

    def begin(self, stage: Stage, index: int | None, reading: Reading) -> list[Decision]:
        """The load of a stage has been reached, with the reading that was taken last."""
        self.gauges.forget_before(reading.time_s)
        first = self._ramp[0] if self._ramp else reading
        step_kN = reading.load_kN - first.load_kN
        if abs(step_kN) > _LEAST_STEP * max(abs(reading.load_kN), abs(first.load_kN)):
            compliance = (reading.displacement_mm - first.displacement_mm) / step_kN
            if compliance > 0:
                self.compliance_mm_per_kN = compliance
                self._compliances.append(compliance)
        return [self._lift_off(index, reading.time_s)] if stage.action == "lift-off" else []

    def end(self, stage: Stage, last: Reading, creep: Estimate | None) -> None:
        if self._first_loading(stage):
            before_mm = self._steps[-1].end_mm if self._steps else 0.0
            moved_mm = 0.0 if stage.datum else last.displacement_mm - before_mm
            end_mm = 0.0 if stage.datum else last.displacement_mm
            self._steps.append(_Step(stage.load_kN, moved_mm, end_mm, creep and creep.value))
        if stage.action == "lock-off":
            self._locked_kN = stage.load_kN
        if stage.datum:
            self.datum_mm = (self.datum_mm or 0.0) + last.displacement_mm
            self._latest_mm.clear()
            last = last._replace(displacement_mm=0.0)
        if stage.datum or self._origin is None:
            self._origin = last if stage.datum or not self._ramp else self._ramp[0]
        self._ramp = [last]

    def broken_stop_rule(
        self, stage: Stage, elapsed_s: float, creep: Estimate | None
    ) -> StopRule | None:
        """Stop rules watch first loading only: what they ask for is to go down."""
        if not (self.plan.stop and self._latest_mm and self._first_loading(stage)):
            return None
        total_mm = min(self._latest_mm)
        return next(
            (r for r in self.plan.stop if self._breaks(r, total_mm, elapsed_s, creep)), None
        )

    def may_stop(
        self, stage: Stage, displacements_mm: Floats, elapsed_s: Floats, creep: Estimate | None
    ) -> NDArray[np.bool_]:
        """False for each reading after which no stop rule can be broken."""
        may = np.zeros(len(displacements_mm), dtype=bool)
        if self.plan.stop and self._first_loading(stage):
            most_mm = np.where(np.isnan(displacements_mm), np.inf, displacements_mm)
            for rule in self.plan.stop:
                may |= self._breaks(rule, most_mm, elapsed_s, creep)
        return may

    def off_the_line(self, stage: Stage, creep: Estimate) -> float | None:
        """The creep that proportion to load predicts, if this stage's is clearly above that."""
        earlier = [
            (step.load_kN, step.creep_mm_per_decade)
            for step in self._steps
            if step.creep_mm_per_decade is not None
        ]
        if self.warned_of_failure or len(earlier) < 2 or not self._first_loading(stage):
            return None
        slope = sum(load * value for load, value in earlier) / sum(load**2 for load, _ in earlier)
        expected = max(slope, 0.0) * stage.load_kN
        most = _OFF_THE_LINE * expected + _DIGITS * self._resolution_mm
        most = max(most, _WORTH_A_WORD * self.plan.evaluation.creep_mm_per_decade)
        return expected if creep.value - creep.interval > most else None

    def _first_loading(self, stage: Stage) -> bool:
        highest_kN = self._steps[-1].load_kN if self._steps else 0.0
        return stage.load_kN > highest_kN

    def _breaks(self, rule: StopRule, total_mm: Any, elapsed_s: Any, creep: Estimate | None) -> Any:
        """For one reading, or for arrays of them."""
        if rule.creep_mm_per_decade and not (creep and creep.value > rule.creep_mm_per_decade):
            return False
        broken = (elapsed_s >= rule.after_s) & (total_mm > (rule.displacement_mm or -math.inf))
        if not rule.jump:
            return broken
        before = self._steps[-1] if self._steps else None
        if before is None or before.moved_mm < _LEAST_JUMP_BASE_MM:
            return False
        return broken & (total_mm - before.end_mm > rule.jump * before.moved_mm)

    def _note_step(self, step_mm: float) -> None:
        """The smallest step between two readings is the gauges' resolution."""
        if 1e-6 < step_mm < self._resolution_mm:
            self._resolution_mm = step_mm

    def _note_latest(self, time_s: float, displacement_mm: float) -> None:
        if self._latest_mm:
            self._note_step(abs(displacement_mm - self._latest_mm[-1]))
        if time_s - self._latest_s > LOGGED_SPACING_S:
            self._latest_mm.clear()  # a reading by hand stands alone
        self._latest_s = time_s
        self._latest_mm.append(displacement_mm)

    def _note_ramp(self, reading: Reading) -> None:
        """Only a lift-off needs more of a ramp than its start."""
        if self._lifts_off or not self._ramp:
            self._ramp.append(reading)
        if len(self._ramp) > _MOST_RAMP_READINGS:
            self._thin_ramp()

    def _thin_ramp(self) -> None:
        """Drops the readings that add least: those at nearly the load of the one before."""
        ramp = self._ramp
        changes = [abs(b.load_kN - a.load_kN) for a, b in pairwise(ramp)]
        usual_kN = sorted(changes)[len(changes) // 3]
        self._ramp = [ramp[0], *(r for r, c in zip(ramp[1:], changes, strict=True) if c > usual_kN)]

    def _lift_off(self, index: int | None, time_s: float) -> Decision:
        _, loads_kN, displacements_mm, _ = np.array(self._ramp).T
        found_kN = lift_off.lift_off_kN(loads_kN, displacements_mm)
        return lift_off.ruling(time_s, index, found_kN, self._locked_kN, self.plan.accept.lift_off)
