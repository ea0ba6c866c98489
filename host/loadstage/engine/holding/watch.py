"""The creep of one hold so far: by the estimator where it applies, and else by subtraction."""

import math
from typing import Any

from loadstage.engine.creep.estimator import LEAST_READINGS, Creep, estimate
from loadstage.engine.criteria import cross_check
from loadstage.engine.criteria.acceptance import MOST_LOST
from loadstage.engine.criteria.screened import ScreenedReadings
from loadstage.engine.curve import Curve, Estimate, Readings, final_creep
from loadstage.engine.history import TestHistory
from loadstage.engine.holding import guard, rules
from loadstage.engine.holding.clock import HoldClock
from loadstage.engine.holding.rules import Judgement
from loadstage.measuring.wild import wild_displacements
from loadstage.messages import Message, say
from loadstage.plan.rules import Criterion

_REACH_WINDOWS = 16
_REACH_WITHOUT_WINDOW_S = 3600.0
_UNSETTLED_SHARE = 0.03  # the start of a hold, where the load is still arriving
_SUDDEN_DROP = 0.15  # from this distance, one look within the limit needs a second


class CreepWatch:
    def __init__(self, clock: HoldClock, history: TestHistory) -> None:
        self._rule, self._readings, self._start_s = clock.stage.hold, clock.readings, clock.start_s
        self._history = history
        self.fit: Creep | None = None
        self.fitted_s = 0.0
        self.creep: Estimate | None = None  # in mm for each tenfold of time
        self.trusted_from_s = 0.0  # no window may reach back past this
        self.reach_s = _REACH_WINDOWS * self._rule.windows_s or _REACH_WITHOUT_WINDOW_S

    @property
    def estimator_decides(self) -> bool:
        enough = self._readings.spacing_s() * LEAST_READINGS <= (self._rule.within_s or math.inf)
        return self._rule.formula == "estimator" and self._readings.logged and enough

    def refit(self, now_s: float) -> None:
        self.fit, self.fitted_s = self._recent_fit(now_s), now_s
        self.creep = final_creep(self.fit or self._plain(), now_s)

    def fit_for(self, criterion: Criterion) -> Creep | None:
        if (
            not (criterion.movement_mm or criterion.creep_mm_per_decade)
            or not self.estimator_decides
        ):
            return None
        fit = self._estimate(min(criterion.from_s / 2, criterion.to_s / 10))
        return None if fit and fit.doubt else fit

    def judge(self, now_s: float, before: Judgement) -> Judgement:
        """Whether the hold's rule on movement is met. `before` is what the last look found."""
        rule, readings = self._rule, self._readings
        if not rule.watches_movement:
            return rules.NO_RULE
        from_s = now_s - rule.windows_s if rule.within_s else now_s / 3
        if from_s < self.trusted_from_s - 1e-6:
            return Judgement(False, say("hold-first-window"))
        if rule.every_s and now_s % rule.every_s >= max(readings.spacing_s(), 1.0):
            to_go_s = rule.every_s - now_s % rule.every_s
            return Judgement(False, say("hold-judged-every", every_s=rule.every_s), to_go_s)
        if readings.lost_s(from_s, now_s) > MOST_LOST * (rule.within_s or now_s - from_s):
            return Judgement(False, say("hold-window-broken"))
        curve: Curve = self._plain()
        if self.estimator_decides:
            if self.fit is None or self.fit.doubt:
                doubt = (self.fit and self.fit.doubt) or say("hold-too-disturbed")
                return Judgement(False, doubt, None, before.distance, not self.fit)
            curve = self.fit
        limit_mm = rule.limit_mm(readings.displacements_mm[-1])
        found = rules.judge(rule, curve, now_s, limit_mm)
        window_s = found[0].met and rule.within_s
        if window_s and (cause := self._gauge_doubt(now_s - window_s, now_s, limit_mm)):
            return Judgement(False, say("hold-gauge-doubted", **cause.values))
        unmet = next((judgement for judgement in found if not judgement.met), None)
        if curve is self.fit and unmet is None and before.distance > _SUDDEN_DROP:
            return Judgement(False, say("hold-to-be-confirmed", reason=found[0].reason), 0.0)
        return unmet or Judgement(True, say("hold-all-met", reasons=[j.reason for j in found]))

    def figures(self) -> dict[str, Any]:
        """What the hold showed up to its last usable reading."""
        readings, window_s = self._readings, self._rule.within_s
        now_s = readings.times_s[-1]
        whole = self._estimate(now_s / 10)
        self.creep = final_creep(whole or self._plain(), now_s)
        figures: dict[str, Any] = {
            "load_kN": math.fsum(readings.loads_kN) / len(readings),
            "displacement_mm": readings.displacements_mm[-1],
            "creep_mm_per_decade": self.creep and self.creep.value,
            "creep_interval_mm_per_decade": self.creep.interval if whole and self.creep else None,
        }
        if window_s and now_s >= window_s:
            if self.fit is None or self.fit.to_s != now_s:
                self.fit = self._recent_fit(now_s)
            fitted = self.fit.movement(now_s - window_s, now_s) if self.fit else None
            figures["movement"] = {
                "within_s": window_s,
                "limit_mm": self._rule.limit_mm(readings.displacements_mm[-1]),
                "plain_mm": readings.movement(now_s - window_s, now_s).value,
                "estimated_mm": fitted and fitted.value,
                "interval_mm": fitted and fitted.interval,
                "decided_by": "estimator" if self.estimator_decides else "plain",
            }
        return figures

    def _gauge_doubt(self, from_s: float, to_s: float, limit_mm: float) -> Message | None:
        span = ScreenedReadings.of(self._readings, self._history.usual_mm_per_kN, from_s).over(
            from_s, to_s
        )
        by_gauges = self._history.gauges.hidden(self._start_s, span.times_s, limit_mm)
        moved_mm = self._readings.movement(from_s, to_s).value
        return cross_check.doubt(moved_mm, guard.MARGIN * limit_mm, by_gauges, 0.0)

    def _plain(self) -> Readings:
        """For subtraction: readings by hand, without the wild ones."""
        if self._readings.logged:
            return self._readings
        _, loads_kN, moved_mm, _ = self._readings.since(0.0)
        wild = wild_displacements(loads_kN, moved_mm, self._history.usual_mm_per_kN)
        return self._readings.without(wild)

    def _recent_fit(self, now_s: float) -> Creep | None:
        unsettled_s = min(_UNSETTLED_SHARE * now_s, max(0.0, now_s - self._rule.windows_s))
        return self._estimate(max(now_s - self.reach_s, unsettled_s))

    def _estimate(self, from_s: float) -> Creep | None:
        if self._rule.lock or not self._readings.logged:
            return None
        return estimate(
            *self._readings.since(max(from_s, self.trusted_from_s)), self._history.prior
        )
