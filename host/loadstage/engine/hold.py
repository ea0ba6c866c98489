"""One hold: its clock, its readings, and the looks at them that decide when it may end."""

import math
from dataclasses import replace
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from loadstage.engine import guard, judge
from loadstage.engine.alerts import Alert, Alerts
from loadstage.engine.course import Course
from loadstage.engine.creep.estimator import LEAST_READINGS, Creep, estimate
from loadstage.engine.criteria import cross_check
from loadstage.engine.criteria.acceptance import MOST_LOST, Acceptance
from loadstage.engine.criteria.believed import NEARLY, Believed
from loadstage.engine.curve import EPSILON, Curve, Estimate, Readings, final_creep
from loadstage.engine.events import Batch, Decision, DecisionKind, Reading
from loadstage.engine.judge import Judgement
from loadstage.measuring.knots import LOGGED_SPACING_S
from loadstage.measuring.wild import wild_displacements, wild_loads
from loadstage.messages import Message, say, sentence
from loadstage.messages.figures import duration, force
from loadstage.plan.model import Stage
from loadstage.plan.rules import Criterion

Outcome = Literal["met", "longest", "failed", "undecided", "giving way"]

_REACH_WINDOWS = 16
_REACH_WITHOUT_WINDOW_S = 3600.0
_HINDSIGHT_REACH = 0.7  # between fits, so that they still overlap
_UNSETTLED_SHARE = 0.03  # the start of a hold, where the load is still arriving
_NEAR_LOOKS, _FAR_LOOKS = 0.012, 0.1  # time between looks, as shares of the hold so far
_NOISY_LOOKS = 2.5  # where noise is what keeps a long hold open, a look changes little
_HOPELESS = 2.0  # times a criterion's limit: from here on, nothing is gained by waiting for it
_LONG_AFTER = 3.0  # times a rule's limit, for a hold that nobody can keep open any more
_NEARLY_HELD = 0.98  # of a least hold, as a watch and a pencil keep it
_SUDDEN_DROP = 0.15  # from this distance, one look within the limit needs a second
_LEAST_LOOK_S, _MOST_LOOK_S = 2.0, 600.0
_RUN_UP_S = 3 * _MOST_LOOK_S  # before the least hold is over; earlier looks only inform the crew


class Hold:
    """Times inside are from the hold's start. Live and from a table, it sees the same calls."""

    def __init__(
        self, stage: Stage, index: int | None, course: Course, start_s: float, hindsight: bool
    ) -> None:
        """In `hindsight` no crew waits for a warning, so fits that could only warn are fewer."""
        self.stage = stage
        self.index = index
        self.start_s = start_s
        self.readings = Readings()
        self.elapsed_s = 0.0
        self.held_s = 0.0  # the hold clock: it stops in a gap, and while the load is off its band
        self.outcome: Outcome | None = None
        self.judgement = Judgement(False, "the load has just been reached")
        self.creep: Estimate | None = None
        self.fit: Creep | None = None
        self.interrupted = ""
        self.giving_way_s = 0.0  # since when, if that is the outcome
        self._acceptance = Acceptance(stage.accept, self.readings, course, start_s)
        self._course = course
        self._alerts = Alerts(stage, course)
        self._stray: Reading | None = None
        self._trusted_from_s = 0.0
        self._next_look_s = 0.0
        self._max_s = stage.hold.max_s
        self._reach_s = _REACH_WINDOWS * stage.hold.windows_s or _REACH_WITHOUT_WINDOW_S
        self._met = False
        self._met_s = -math.inf
        self._decided_s = 0.0
        self._hindsight = hindsight and not any(r.creep_mm_per_decade for r in course.plan.stop)
        self._live = not hindsight
        self._fitted_s = 0.0
        self._early = True

    def add(self, reading: Reading) -> list[Decision]:
        elapsed_s = reading.time_s - self.start_s
        was_interrupted, self.interrupted = self.interrupted, self._interruption(reading)
        if was_interrupted and not self.interrupted and self._was_mistyped(reading):
            was_interrupted = ""
        self._stray = reading if self.interrupted and not was_interrupted else None
        if not (was_interrupted or self.interrupted):
            self.held_s += elapsed_s - self.elapsed_s
        self.elapsed_s = elapsed_s
        if self.interrupted:
            return []
        self.readings.append(elapsed_s, reading, elapsed_s - self.held_s)
        return self._look() if elapsed_s >= self._next_look_s - 1e-6 else []

    def _was_mistyped(self, after: Reading) -> bool:
        """Takes in the one reading by hand before this one, if the head belies its load."""
        stray, readings = self._stray, self.readings
        if stray is None or math.isnan(sum(stray)) or not len(readings) or self._logged():
            return False
        held_kN = readings.loads_kN[-1]
        loads_kN = np.array([held_kN, held_kN, stray.load_kN, after.load_kN])
        before_mm = readings.displacements_mm[-1]
        moved_mm = np.array([before_mm, before_mm, stray.displacement_mm, after.displacement_mm])
        if 2 not in wild_loads(loads_kN, moved_mm, self._course.usual_mm_per_kN):
            return False
        self.held_s += self.elapsed_s - readings.times_s[-1]
        readings.append(
            self.elapsed_s, stray._replace(load_kN=held_kN), self.elapsed_s - self.held_s
        )
        return True

    @property
    def criteria(self) -> list[Criterion]:
        """Those still to be decided."""
        return self._acceptance.open

    @property
    def next_look_s(self) -> float:
        """On the test's clock."""
        return self.start_s + self._next_look_s

    def usable(self, batch: Batch) -> NDArray[np.bool_]:
        stage = self.stage
        in_band = stage.hold.lock or np.abs(batch.loads_kN - stage.load_kN) <= stage.tolerance_kN
        return ~np.isnan(batch.loads_kN + batch.displacements_mm) & in_band

    def looks_at(self, batch: Batch) -> NDArray[np.bool_]:
        """The readings at which the next look would be due."""
        return self.usable(batch) & (batch.times_s - self.start_s >= self._next_look_s - 1e-6)

    def add_all(self, batch: Batch) -> None:
        """As `add` for each reading, to the last bit, where no look is due at any."""
        usable, elapsed_s = self.usable(batch), batch.times_s - self.start_s
        counted = usable & np.concatenate([[not self.interrupted], usable[:-1]])
        steps_s = (elapsed_s - np.concatenate([[self.elapsed_s], elapsed_s[:-1]])) * counted
        steps_s[0] += self.held_s
        held_s = np.cumsum(steps_s)
        lost_s = elapsed_s - held_s
        self.readings.extend(replace(batch, times_s=elapsed_s)[usable], lost_s[usable])
        self.elapsed_s, self.held_s = elapsed_s.item(-1), held_s.item(-1)
        self.interrupted = self._interruption(batch.reading(-1))
        alone = self.interrupted and len(batch) > 1 and usable[-2]
        self._stray = batch.reading(-1) if alone else None

    def restart_window(self) -> None:
        """No window may reach back past this moment."""
        self._trusted_from_s = self.elapsed_s + EPSILON

    def extend(self) -> None:
        """Go on past the longest hold, until the rule is met."""
        self._max_s = None if self.outcome == "longest" else self._max_s
        self.outcome = "met" if self._met else None

    def cut_back(self, elapsed_s: float) -> None:
        """Forget the readings after this time, but none that a decision rests on."""
        self.readings.cut_back(max(elapsed_s, self._decided_s))
        self.elapsed_s = self.readings.times_s[-1]

    def waiting_for(self) -> str:
        if self.interrupted:
            return f"The hold clock is stopped: {self.interrupted}."
        to_go_s = max(
            [self.stage.hold.least_s - self.held_s]
            + [criterion.to_s - self.elapsed_s for criterion in self.criteria]
        )
        if self.outcome == "giving way":
            return f"Holding: {self.judgement.reason}."
        if not self.stage.hold.watches_movement or self.judgement.met:
            what = f"for the {self.criteria[0].name}" if self.criteria else "for the set time"
            return f"Holding {what}. {duration(max(to_go_s, 0))} to go."
        text = f"Holding: {self.judgement.reason}."
        if self.judgement.to_go_s is None:
            return f"{text} At least {duration(to_go_s)} to go." if to_go_s > 0 else text
        to_go_s = max(to_go_s, self.judgement.to_go_s, 60)
        return f"{text} About {duration(round(to_go_s / 60) * 60)} to go."

    def giving_way(self) -> Message | None:
        found = not self.stage.hold.lock and guard.giving_way(self.readings, self._compliance)
        return say("giving-way", **found._asdict()) if found else None

    def reconsider(self, slack: float = 1.0) -> list[Decision]:
        """Just before a release. A rule that was met some time ago may no longer be."""
        if not self._met or self.readings.times_s[-1] <= self._met_s:
            return []
        if not (found := self._guard(slack)):
            return []
        self._met, self.outcome = False, None
        self.judgement = Judgement(False, _still_moving(found))
        return [self._saying("warning", say("moving-again", **found._asdict()), topic="reopened")]

    def close(self) -> list[Decision]:
        """What is left to say when the hold ends, for whatever reason."""
        now_s = self.readings.times_s[-1]
        put_off = self._hindsight and now_s > self._fitted_s
        decisions = self._warnings(self._refit(now_s)) if put_off else []
        decisions += self.reconsider(_LONG_AFTER)
        reopened = self._met_s > -math.inf and not self._met
        by_the_clock = not self.stage.hold.watches_movement
        cut_short = bool(self.criteria)
        decisions += self._rule_on_criteria(math.inf)
        if not (self._met or reopened) and (cut_short or by_the_clock) and self.outcome is None:
            self.judgement = Judgement(True, "") if by_the_clock else self.judgement
            decisions += self._conclude(NEARLY if self.stage.accept else _NEARLY_HELD)
        return decisions

    def figures(self) -> dict[str, Any]:
        """What the hold showed up to its last usable reading."""
        readings, rule = self.readings, self.stage.hold
        now_s = readings.times_s[-1]
        whole = self._estimate(now_s / 10)
        self.creep = final_creep(whole or self._plain(), now_s)
        figures: dict[str, Any] = {
            "load_kN": math.fsum(readings.loads_kN) / len(readings),
            "displacement_mm": readings.displacements_mm[-1],
            "creep_mm_per_decade": self.creep and self.creep.value,
            "creep_interval_mm_per_decade": self.creep.interval if whole and self.creep else None,
        }
        if rule.within_s and now_s >= rule.within_s:
            if self.fit is None or self.fit.to_s != now_s:
                self.fit = self._recent_fit(now_s)
            figures["movement"] = self._window_figures(now_s, rule.within_s)
        return figures

    def _interruption(self, reading: Reading) -> str:
        stage = self.stage
        if math.isnan(reading.load_kN + reading.displacement_mm):
            return "readings are missing"
        if not stage.hold.lock and not stage.carries(reading.load_kN):
            return f"the load is outside its band of ± {force(stage.tolerance_kN)}"
        return ""

    def _look(self) -> list[Decision]:
        now_s, rule = self.elapsed_s, self.stage.hold
        decisions = self._rule_on_criteria(now_s) + self._look_ahead()
        if self._early and now_s >= rule.min_s - _RUN_UP_S:
            # So that no decision rests on a look that hindsight leaves out.
            self._early, self.judgement = False, replace(self.judgement, distance=0.0)
        alerts = [] if self._fit_can_wait(now_s) else self._refit(now_s)
        if not (self._met or (self._early and self._hindsight)):
            self.judgement = self._judge(now_s)
            if self.judgement.undecidable and now_s > 2 * rule.least_s:
                text = f"Noise makes the rule hard to decide: {self.judgement.reason}."
                alerts += self._alerts.once("noise", text)
        decisions += self._warnings(alerts)
        if not self._met:
            decisions += self._conclude()
        self._next_look_s = self._next_look(now_s)
        return decisions

    def _fit_can_wait(self, now_s: float) -> bool:
        rule = self.stage.hold
        decides = rule.watches_movement and not self._met and now_s >= rule.windows_s - 1e-3
        soon = now_s - self._fitted_s < min(self._fitted_s, _HINDSIGHT_REACH * self._reach_s)
        return self._hindsight and soon and (self._early or not decides) and self._logged()

    def _refit(self, now_s: float) -> list[Alert]:
        self.fit, self._fitted_s = self._recent_fit(now_s), now_s
        self.creep = final_creep(self.fit or self._plain(), now_s)
        alerts = self._alerts.of_fit(self.fit) if self.fit else []
        if self.creep and (self.fit or not self._logged()):
            alerts += self._alerts.of_creep(self.creep, now_s, sure=self.fit is not None)
        return alerts

    def _warnings(self, alerts: list[Alert]) -> list[Decision]:
        return [self._decision("warning", text, figures) for text, figures in alerts]

    def _conclude(self, share_of_time: float = 1.0) -> list[Decision]:
        rule = self.stage.hold
        if self.outcome == "giving way":
            self.outcome = None
        else:
            self.giving_way_s = self.elapsed_s
        for verdict in ("failed", "undecided"):
            if verdict in self._acceptance.outcomes and (verdict == "failed" or not self.criteria):
                self.outcome = self.outcome or verdict
                return []
        if self.criteria:
            return []
        if self.judgement.met and self.held_s >= share_of_time * rule.min_s - 1e-6:
            if not (found := self._guard()):
                self._met, self._met_s = True, self.elapsed_s
                self.outcome = self.outcome or "met"
                watched = f": {self.judgement.reason}" if rule.watches_movement else ""
                reason = f"The hold's rule is met after {duration(self.elapsed_s)}{watched}."
                return [self._decision("rule-met", reason)]
            self.judgement = Judgement(False, _still_moving(found))
            if not rule.watches_movement:
                self.outcome = self.outcome or "giving way"
                told = say("giving-way", **found._asdict())
                first = self._alerts.once("giving-way", told.text)
                return [self._saying("warning", told, topic="giving-way")] if first else []
        if self.outcome is None and self._max_s and self.held_s >= self._max_s - 1e-6:
            self.outcome = "longest"
            reason = f"The longest hold of {duration(self._max_s)} is over"
            return [self._decision("longest-hold", f"{reason}: {self.judgement.reason}.")]
        return []

    def _judge(self, now_s: float) -> Judgement:
        rule = self.stage.hold
        if not rule.watches_movement:
            return Judgement(True, "")
        from_s = now_s - rule.windows_s if rule.within_s else now_s / 3
        if from_s < self._trusted_from_s - 1e-6:
            return Judgement(False, "the first window is not over")
        if rule.every_s and now_s % rule.every_s >= max(self.readings.spacing_s(), 1.0):
            return self._between_set_looks(now_s, rule.every_s)
        if self.readings.lost_s(from_s, now_s) > MOST_LOST * (rule.within_s or now_s - from_s):
            return Judgement(False, "the window has a gap, or a spell outside the load's band")
        curve: Curve = self._plain()
        if self._estimator_decides():
            if self.fit is None or self.fit.doubt:
                doubt = self.fit.doubt if self.fit else "too few undisturbed readings are left"
                return Judgement(False, doubt, None, self.judgement.distance, not self.fit)
            curve = self.fit
        judgements = []
        if rule.within_s:
            limit_mm = rule.limit_mm(self.readings.displacements_mm[-1])
            judgements.append(judge.judge_movement(rule, curve, now_s, limit_mm))
            if judgements[0].met and (cause := self._doubt(now_s - rule.within_s, now_s, limit_mm)):
                return Judgement(False, cause.text[:1].lower() + cause.text[1:-1])
        if rule.creep_mm_per_decade:
            judgements.append(judge.judge_creep(rule.creep_mm_per_decade, curve, now_s))
        if rule.steady:
            judgements.append(judge.judge_steadiness(rule.steady, curve, now_s))
        unmet = next((judgement for judgement in judgements if not judgement.met), None)
        if curve is self.fit and unmet is None and self.judgement.distance > _SUDDEN_DROP:
            return Judgement(False, f"{judgements[0].reason}, to be confirmed", 0.0)
        return unmet or Judgement(True, "; ".join(j.reason for j in judgements))

    def _between_set_looks(self, now_s: float, every_s: float) -> Judgement:
        return Judgement(False, f"judged every {duration(every_s)}", every_s - now_s % every_s)

    def _guard(self, slack: float = 1.0) -> guard.Forward | None:
        rule, readings = self.stage.hold, self.readings
        if rule.lock:
            return None
        if rule.within_s:
            window_s, limit_mm = rule.within_s, rule.limit_mm(readings.displacements_mm[-1])
        elif rule.creep_mm_per_decade:
            window_s, limit_mm = (
                readings.times_s[-1] * 2 / 3,
                rule.creep_mm_per_decade * math.log10(3),
            )
        else:
            return guard.giving_way(readings, self._compliance)
        limit_mm = slack * guard.MARGIN * limit_mm + self._course.known.resolution_mm
        return guard.too_far(readings, window_s, limit_mm, self._compliance)

    @property
    def _compliance(self) -> float:
        return self._course.usual_mm_per_kN

    def _rule_on_criteria(self, until_s: float) -> list[Decision]:
        decisions = []
        for ruling in self._acceptance.rule_on_those_due(
            until_s, self._trusted_from_s, self._fit_for
        ):
            decisions.append(self._saying("criterion", ruling.said, **ruling.figures))
            if ruling.warning:
                decisions.append(self._decision("warning", ruling.warning, {"topic": "criterion"}))
        return decisions

    def _fit_for(self, criterion: Criterion) -> Creep | None:
        if not (
            (criterion.movement_mm or criterion.creep_mm_per_decade) and self._estimator_decides()
        ):
            return None
        fit = self._estimate(min(criterion.from_s / 2, criterion.to_s / 10))
        return None if fit and fit.doubt else fit

    def _look_ahead(self) -> list[Decision]:
        """The figure that counts is the one at the criterion's time, but the crew must know now."""
        if not (over := self._acceptance.already_over()):
            return []
        criterion, times = over
        if (times >= _HOPELESS and not criterion.displacement_mm) or self.giving_way():
            self.outcome = "failed"
        told = say("already-over", check=sentence(criterion.name.capitalize()))
        first = self._alerts.once("already-over", told.text)
        return [self._saying("warning", told, topic="already-over")] if first and self._live else []

    def _doubt(self, from_s: float, to_s: float, limit_mm: float) -> Message | None:
        span = Believed.of(self.readings, self._compliance, from_s).over(from_s, to_s)
        by_gauges = self._course.spread.hidden(self.start_s, span.times_s, limit_mm)
        moved_mm = self.readings.movement(from_s, to_s).value
        return cross_check.doubt(moved_mm, guard.MARGIN * limit_mm, by_gauges, 0.0)

    def _next_look(self, now_s: float) -> float:
        rule = self.stage.hold
        if len(self.readings) < LEAST_READINGS or not self._logged():
            return now_s
        watching = rule.watches_movement and not self._met and now_s >= rule.least_s
        if watching and not self._estimator_decides():
            share = 0.0 if len(self.readings) < 600 else _NEAR_LOOKS / 4
        elif watching:
            share = _NEAR_LOOKS + (_FAR_LOOKS - _NEAR_LOOKS) * self.judgement.distance
            share *= _NOISY_LOOKS if self.judgement.undecidable and now_s > 3 * rule.least_s else 1
        else:
            share = _FAR_LOOKS
        wait_s = min(max(share * now_s, _LEAST_LOOK_S if share else 0.0), _MOST_LOOK_S)
        lost_s = now_s - self.held_s
        appointments = [
            rule.min_s + lost_s,
            (self._max_s or 0.0) + lost_s,
            self._trusted_from_s + rule.windows_s,
            *(criterion.to_s for criterion in self.criteria),
            *(stop.after_s for stop in self._course.plan.stop),
            (now_s // rule.every_s + 1) * rule.every_s if rule.every_s else 0.0,
        ]
        return min([now_s + wait_s, *(time_s for time_s in appointments if time_s > now_s + 1e-6)])

    def _plain(self) -> Readings:
        """For the plain formula: readings by hand without the wild ones."""
        if self._logged():
            return self.readings
        _, loads_kN, moved_mm, _ = self.readings.since(0.0)
        return self.readings.without(wild_displacements(loads_kN, moved_mm, self._compliance))

    def _logged(self) -> bool:
        return self.readings.spacing_s() <= LOGGED_SPACING_S

    def _estimator_decides(self) -> bool:
        rule = self.stage.hold
        enough = self.readings.spacing_s() * LEAST_READINGS <= (rule.within_s or math.inf)
        return rule.formula == "estimator" and self._logged() and enough

    def _recent_fit(self, now_s: float) -> Creep | None:
        rule = self.stage.hold
        unsettled_s = min(_UNSETTLED_SHARE * now_s, max(0.0, now_s - rule.windows_s))
        return self._estimate(max(now_s - self._reach_s, unsettled_s))

    def _estimate(self, from_s: float) -> Creep | None:
        if self.stage.hold.lock or not self._logged():
            return None
        recent = self.readings.since(max(from_s, self._trusted_from_s))
        return estimate(*recent, self._course.known)

    def _window_figures(self, now_s: float, window_s: float) -> dict[str, Any]:
        fitted = self.fit.movement(now_s - window_s, now_s) if self.fit else None
        return {
            "within_s": window_s,
            "limit_mm": self.stage.hold.limit_mm(self.readings.displacements_mm[-1]),
            "plain_mm": self.readings.movement(now_s - window_s, now_s).value,
            "estimated_mm": fitted and fitted.value,
            "interval_mm": fitted and fitted.interval,
            "decided_by": "estimator" if self._estimator_decides() else "plain",
        }

    def _decision(
        self, kind: DecisionKind, reason: str, figures: dict[str, Any] | None = None
    ) -> Decision:
        if kind != "warning":
            self._decided_s = self.elapsed_s
        return Decision(self.start_s + self.elapsed_s, kind, self.index, reason, figures or {})

    def _saying(self, kind: DecisionKind, message: Message, **figures: Any) -> Decision:
        return self._decision(kind, message.text, {**figures, "message": message.stored()})


def _still_moving(found: guard.Forward) -> str:
    lately = f"in the last {duration(found.window_s)}"
    return f"the head has gone forward by {found.moved_mm:.3f} mm {lately}"
