"""Judges the readings of a test, hold by hold, whoever says when a hold begins and ends.

Live, that is the sequencer. For a table it is the load in the table.
"""

import math
from collections.abc import Callable, Iterator

import numpy as np

from loadstage.engine.events import Batch, Decision, Reading
from loadstage.engine.history import TestHistory
from loadstage.engine.hold import Hold
from loadstage.engine.load_curve import LoadCurve
from loadstage.measuring.knots import knots
from loadstage.messages import say
from loadstage.plan.model import Plan, Stage
from loadstage.plan.rules import StopRule

_FEW = 24  # readings that are quicker taken one by one
_LEAST_AT_ONCE, _MOST_AT_ONCE = 512, 65_536


def readings_needing_a_decision(
    batch: Batch, take_uneventful: Callable[[Batch], int]
) -> Iterator[Reading]:
    """Those that `take_uneventful` leaves. Each must be taken before the next is asked for."""
    row, singly = 0, 1
    while len(batch) - row > _FEW:
        count = take_uneventful(batch[row:])
        # Where every reading is looked at, trying to take many would only add to the cost.
        singly = 1 if count >= _FEW else min(2 * singly, _FEW)
        row += count
        yield from batch[row : row + singly]
        row += singly
    yield from batch[row:]


class Observer:
    def __init__(self, plan: Plan, datum_mm: float | None = None) -> None:
        self.history = TestHistory(plan, datum_mm)
        self.hold: Hold | None = None
        self.latest: Reading | None = None  # with its displacement from the datum
        self.stopped_by: StopRule | None = None
        self.held_s: dict[int | None, float] = {}
        self.creeps: list[tuple[float, float]] = []  # each new highest load, and its mm per decade
        self.load_curve = LoadCurve(plan.highest_kN)
        self.decisions: list[Decision] = []  # about the holds
        self.held: list[Reading] = []  # the first and a few of each past hold, as the gauges read
        # Holds that begin before this are past. Their warnings may come later, but nothing else.
        self.hindsight_before_s = -math.inf

    def take(self, reading: Reading) -> list[Decision]:
        self.load_curve.add(reading.load_kN, reading.displacement_mm)
        if not self.held and not math.isnan(reading.load_kN + reading.displacement_mm):
            self.held.append(reading)
        self.latest = self.history.take(reading, holding=self.hold is not None)
        return self._kept(self.hold.add(self.latest)) if self.hold else []

    def take_all(
        self, batch: Batch, stage: Stage, index: int | None, stop_rules: bool = True
    ) -> list[Decision]:
        """As `take`, and then `check_stop_rules` if wanted, for each reading."""
        decisions: list[Decision] = []
        for reading in readings_needing_a_decision(
            batch, lambda rest: self.take_uneventful(rest, stage, stop_rules)
        ):
            decisions += self.take(reading)
            if stop_rules:
                decisions += self.check_stop_rules(stage, index)
        return decisions

    def take_uneventful(
        self, batch: Batch, stage: Stage, stop_rules: bool, usable_only: bool = False
    ) -> int:
        """Takes some first readings at once, at which nothing is decided. Returns how many."""
        hold, history = self.hold, self.history
        if history.datum_mm is None:
            return 0
        most = int(np.searchsorted(batch.times_s, hold.next_look_s)) + 1 if hold else len(batch)
        batch = batch[: min(max(most, _LEAST_AT_ONCE), _MOST_AT_ONCE)]
        moved = history.from_datum(batch)
        eventful = hold.look_is_due(*moved.columns[:3]) if hold else np.zeros(len(batch), bool)
        if usable_only and hold:
            eventful |= ~hold.counts(moved.loads_kN, moved.displacements_mm)
        if stop_rules and not self.stopped_by:
            elapsed_s = batch.times_s - hold.start_s if hold else np.zeros(len(batch))
            creep = hold.creep if hold else None
            eventful |= history.may_stop(stage, moved.displacements_mm, elapsed_s, creep)
        count = int(eventful.argmax()) if eventful.any() else len(batch)
        if count:
            moved = moved[:count]
            self.load_curve.extend(batch.loads_kN[:count], batch.displacements_mm[:count])
            history.take_all(moved, holding=hold is not None)
            self.latest = moved.reading(-1)
            if hold:
                hold.count_all(moved)
        return count

    def begin_hold(
        self, stage: Stage, index: int | None, start_s: float | None = None
    ) -> list[Decision]:
        """With the reading that was taken last, which must be at the stage's load. `start_s` is
        for a hold that is known to have begun before that reading."""
        first = self.latest
        assert first is not None
        start_s = first.time_s if start_s is None else min(start_s, first.time_s)
        self.hold = Hold(stage, index, self.history, start_s, start_s < self.hindsight_before_s)
        told = say("load-reached", load_kN=stage.load_kN)
        started = Decision.saying(start_s, "hold-started", index, told, target_kN=stage.load_kN)
        return self._kept(
            [started, *self.history.begin(stage, index, first), *self.hold.add(first)]
        )

    def check_stop_rules(self, stage: Stage, index: int | None) -> list[Decision]:
        if self.stopped_by or self.latest is None:
            return []
        elapsed_s, creep = (self.hold.elapsed_s, self.hold.creep) if self.hold else (0.0, None)
        rule = self.history.broken_stop_rule(stage, elapsed_s, creep)
        if rule is None:
            return []
        self.stopped_by = rule
        reason = say("loading-stops", load_kN=stage.load_kN, rule=rule.describe())
        return self._kept([Decision.saying(self.latest.time_s, "stop-rule", index, reason)])

    def end_hold(self, ended_by: str, at_s: float | None = None) -> list[Decision]:
        """`at_s` leaves out the last readings, where they belong to the change of load."""
        hold, self.hold = self.hold, None
        if hold is None:
            return []
        if at_s is not None:
            hold.cut_back(at_s - hold.start_s)
        history, readings = self.history, hold.readings
        decisions = hold.close()
        figures = hold.watch.figures()
        self.held_s[hold.index] = hold.held_s
        if hold.creep and hold.stage.load_kN > max(self.creeps, default=(0.0,))[0]:
            self.creeps.append((hold.stage.load_kN, hold.creep.value))
        # The datum may be set later than this stage, so decisions keep what the gauges read.
        figures["displacement_mm"] += history.datum_mm
        figures |= {"ended_by": ended_by, "held_s": hold.held_s}
        end_s = hold.start_s + hold.elapsed_s
        for after_s, load_kN, moved_mm in zip(*knots(*readings.since(0.0)[:3]), strict=True):
            self.held.append(Reading(hold.start_s + after_s, load_kN, moved_mm + history.datum_mm))
        last = Reading(end_s, readings.loads_kN[-1], readings.displacements_mm[-1])
        history.end(hold.stage, last, hold.creep if hold.elapsed_s >= 120 else None)
        told = say("hold-ends", after_s=hold.elapsed_s)
        decisions.append(Decision.saying(end_s, "hold-ended", hold.index, told, **figures))
        if hold.stage.datum:
            told = say("datum-set")
            decisions.append(
                Decision.saying(end_s, "datum", hold.index, told, datum_mm=history.datum_mm)
            )
        return self._kept(decisions)

    def _kept(self, decisions: list[Decision]) -> list[Decision]:
        self.decisions += decisions
        return decisions
