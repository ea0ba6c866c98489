"""Gathers a test's decisions into its holds."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from loadstage.analysis.result import SetReading, StageResult
from loadstage.engine.events import Decision
from loadstage.measuring.series import Series
from loadstage.messages import Message, say
from loadstage.plan.model import LET_DOWN, Plan, Stage

_AGAIN = 0.9  # of an attempt's highest load


@dataclass
class HeldStage:
    index: int | None
    start_s: float
    decisions: list[Decision] = field(default_factory=list)
    attempt: int = 1

    def first(self, kind: str) -> Decision | None:
        return next((decision for decision in self.decisions if decision.kind == kind), None)

    def stage(self, plan: Plan) -> Stage | None:
        """None for a hold that the plan does not have."""
        planned = self.index is not None and self.index < len(plan.stages)
        return plan.stages[self.index or 0] if planned else None

    @property
    def met(self) -> Decision | None:
        """That its rule was met, unless the head ran on afterwards."""
        for decision in reversed(self.decisions):
            if decision.kind == "rule-met" or decision.figures.get("topic") == "reopened":
                return decision if decision.kind == "rule-met" else None
        return None

    @property
    def rulings(self) -> list[Decision]:
        return [decision for decision in self.decisions if decision.kind == "criterion"]

    @property
    def ended(self) -> Decision:
        """Evidence has an end for every hold, also where a record breaks off in one."""
        return next(decision for decision in self.decisions if decision.kind == "hold-ended")

    @property
    def load_kN(self) -> float:
        return float(self.ended.figures["load_kN"])

    def place(self, number: int, said: Message) -> Message:
        """Something that is said about this hold, whose number counts from 1."""
        return say("at-stage", number=number, load_kN=self.load_kN, text=said)

    @property
    def end_s(self) -> float:
        return self.ended.time_s

    def rows(self, series: Series) -> slice:
        return series.held(self.start_s, self.end_s, self.load_kN)

    def result(self, stage: Stage | None, series: Series, datum_mm: float) -> StageResult:
        ended, met, figures = self.ended, self.met, self.ended.figures
        return StageResult(
            load_kN=figures["load_kN"],
            planned=stage is not None,
            attempt=self.attempt,
            start_s=self.start_s,
            end_s=ended.time_s,
            displacement_mm=figures["displacement_mm"] - datum_mm,
            creep_mm_per_decade=figures["creep_mm_per_decade"],
            creep_interval_mm_per_decade=figures["creep_interval_mm_per_decade"],
            rule_met_s=met.time_s if met and stage else None,
            movement=figures.get("movement"),
            readings=self._set_readings(stage, ended.time_s, series, datum_mm) if stage else [],
        )

    def _set_readings(
        self, stage: Stage, end_s: float, series: Series, datum_mm: float
    ) -> list[SetReading]:
        """The reading nearest to each reading time, where there is one close to it."""
        found = []
        times_s, rows = series.times_s, self.rows(series)
        for after_s in stage.hold.reading_times_s(end_s - self.start_s + 1e-6):
            wanted_s = self.start_s + after_s
            place = rows.start + int(np.searchsorted(times_s[rows], wanted_s))
            beside = [n for n in (place - 1, place) if rows.start <= n < rows.stop] or [0]
            near = beside[int(np.argmin(np.abs(times_s[beside] - wanted_s)))]
            if abs(times_s[near] - wanted_s) <= max(0.05 * after_s, 1.0):
                found.append(
                    SetReading(
                        after_s=after_s,
                        load_kN=series.loads_kN[near],
                        displacement_mm=series.displacements_mm[near] - datum_mm,
                    )
                )
        return found


def gather(decisions: Sequence[Decision]) -> list[HeldStage]:
    holds: list[HeldStage] = []
    for decision in decisions:
        if decision.kind == "hold-started":
            holds.append(HeldStage(decision.stage, decision.time_s))
        elif holds and not holds[-1].first("hold-ended"):
            holds[-1].decisions.append(decision)
    return holds


def count_attempts(plan: Plan, holds: Sequence[HeldStage]) -> None:
    """One begins where the plan is gone through anew, or where the load rises again after it was
    let down in a way that the plan does not foresee."""
    attempt, reached, top_kN = 1, -1, 0.0
    for place, hold in enumerate(holds if plan.stages else []):
        before_kN = holds[place - 1].load_kN if place else 0.0
        rises = hold.load_kN > before_kN + 0.01 * plan.highest_kN
        ahead = next((h.index for h in holds[place:] if h.index is not None), len(plan.stages))
        between_kN = [stage.load_kN for stage in plan.stages[max(reached, 0) : ahead + 1]]
        between_kN = between_kN or [0.0]
        cycle = between_kN[-1] > min(between_kN) < top_kN * LET_DOWN
        foreseen = ahead < len(plan.stages) and ahead > reached and cycle
        unplanned = hold.index is None or (place > 0 and holds[place - 1].index is None)
        again = hold.index is not None and hold.index <= reached
        # A lower load after the test, such as a lock-off, is no further attempt at it.
        rises = rises and max(h.load_kN for h in holds[place:]) > _AGAIN * top_kN
        if again or (rises and unplanned and before_kN < LET_DOWN * top_kN and not foreseen):
            attempt, reached, top_kN = attempt + 1, -1, 0.0
        reached = reached if hold.index is None else hold.index
        hold.attempt, top_kN = attempt, max(top_kN, hold.load_kN)
