"""The criteria of one hold: which are still open, and the evidence that each is judged on."""

import math
from collections.abc import Callable

import numpy as np

from loadstage.engine.criteria import cross_check
from loadstage.engine.criteria.ruling import Ruling, bounds, mm_per_unit, rule_on
from loadstage.engine.criteria.screened import ScreenedReadings
from loadstage.engine.curve import EPSILON, Curve, Readings
from loadstage.engine.history import TestHistory
from loadstage.measuring import hidden
from loadstage.measuring.knots import FEW
from loadstage.messages import Message, say
from loadstage.plan.rules import Criterion

MOST_LOST = 0.05  # of a window, to gaps and to load outside its band


class Acceptance:
    def __init__(
        self,
        criteria: tuple[Criterion, ...],
        readings: Readings,
        history: TestHistory,
        start_s: float,
    ) -> None:
        self.open = list(criteria)
        self.outcomes: set[str] = set()
        self._readings, self._history, self._start_s = readings, history, start_s

    def rule_on_those_due(
        self, until_s: float, trusted_from_s: float, fit_for: Callable[[Criterion], Curve | None]
    ) -> list[Ruling]:
        rulings = []
        while due := next((c for c in self.open if c.to_s <= until_s + 1e-6), None):
            self.open.remove(due)
            seen = self._seen()
            fit = fit_for(due) if due.to_s <= seen.times_s[-1] + 1e-6 else None
            doubt, hidden_mm = self._doubt(due, seen, fit, trusted_from_s)
            rulings.append(rule_on(due, seen, fit, doubt))
            rulings[-1].figures["hidden_mm"] = round(float(hidden_mm), 6)
            self.outcomes.add(rulings[-1].outcome)
            if rulings[-1].outcome == "extended" and due.otherwise:
                self.open.append(due.otherwise)
        return rulings

    def already_over(self) -> tuple[Criterion, float] | None:
        """A last criterion that is over its limit before its time, and how many times over.
        The latest reading is left out, since nothing has yet confirmed it."""
        last = [c for c in self.open if not c.otherwise and c.from_s < self._readings.times_s[-1]]
        for criterion in last if len(self._readings) > 2 else []:
            seen = self._seen()
            back = 10 if len(seen.times_s) > FEW else 1
            least = min(bounds(criterion, each).least for each in (seen, seen[:-back]))
            if least > criterion.limit + EPSILON:
                return criterion, least / criterion.limit
        return None

    def _seen(self) -> ScreenedReadings:
        compliance = self._history.usual_mm_per_kN
        return ScreenedReadings.of(self._readings, compliance).joined(compliance)

    def _doubt(
        self, criterion: Criterion, seen: ScreenedReadings, fit: Curve | None, trusted_from_s: float
    ) -> tuple[Message | None, float]:
        """Why a figure within the limit would not be believed, and how much it may lack."""
        from_s, to_s = criterion.from_s, min(criterion.to_s, float(seen.times_s[-1]))
        held_from_s = to_s / 2 if criterion.displacement_mm else from_s
        lost_s = self._readings.lost_s(held_from_s, to_s)
        restarted = trusted_from_s > from_s and not criterion.displacement_mm
        if lost_s > MOST_LOST * max(to_s - from_s, 0.0) + EPSILON or restarted:
            return say("not-held", from_s=held_from_s, to_s=to_s), 0.0
        if criterion.load_loss:
            return None, 0.0
        size = mm_per_unit(criterion)
        moved_mm, limit_mm = bounds(criterion, seen).most * size, criterion.limit * size
        span, compliance = seen.over(from_s, to_s), self._history.usual_mm_per_kN
        columns = (span.times_s, span.loads_kN, span.moved_mm)
        by_gauge = self._history.gauges.hidden(self._start_s, span.times_s, limit_mm)
        by_gauge = by_gauge._replace(mm=max(by_gauge.mm - np.ptp(span.joined_mm), 0.0))
        # A few readings by hand do not show how the creep runs without those before them.
        run = seen.over(0.0, to_s) if len(seen.times_s) <= FEW else span
        run_columns = (run.times_s, run.loads_kN, run.moved_mm)
        found = hidden.by_going_back(*run_columns, compliance, limit_mm, span.times_s[0])
        if not found.unbounded and by_gauge.mm > 0.9 * found.mm:  # it names the cause better
            found = by_gauge
        sag_mm = compliance * hidden.sag_kN(*columns, compliance)
        if fit:  # a ramp overstates the spring where the ground yields
            sag_mm = min(sag_mm, fit.movement(from_s, to_s).value - moved_mm)
        if not math.isfinite(moved_mm):
            return None, 0.0
        sag_mm *= sag_mm > hidden.DIGIT_MM
        return cross_check.doubt(moved_mm, limit_mm, found, sag_mm), found.mm + sag_mm
