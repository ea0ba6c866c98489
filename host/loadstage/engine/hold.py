"""One hold, and the looks at its readings that decide when it may end."""

import math
from dataclasses import replace
from typing import Any, Literal

from loadstage.engine.creep.estimator import LEAST_READINGS, Creep
from loadstage.engine.criteria.acceptance import Acceptance
from loadstage.engine.criteria.screened import NEARLY
from loadstage.engine.curve import EPSILON, Estimate
from loadstage.engine.events import Decision, DecisionKind, Reading
from loadstage.engine.history import TestHistory
from loadstage.engine.holding import guard
from loadstage.engine.holding.alerts import Alert, Alerts
from loadstage.engine.holding.clock import HoldClock
from loadstage.engine.holding.rules import NO_RULE, Judgement
from loadstage.engine.holding.watch import CreepWatch
from loadstage.messages import Message, say
from loadstage.plan.model import Stage
from loadstage.plan.rules import Criterion

Outcome = Literal["met", "longest", "failed", "undecided", "giving way"]

_HINDSIGHT_REACH = 0.7  # between fits, so that they still overlap
_NEAR_LOOKS, _FAR_LOOKS = 0.012, 0.1  # time between looks, as shares of the hold so far
_NOISY_LOOKS = 2.5  # where noise is what keeps a long hold open, a look changes little
_HOPELESS = 2.0  # times a criterion's limit: from here on, nothing is gained by waiting for it
_LONG_AFTER = 3.0  # times a rule's limit, for a hold that nobody can keep open any more
_NEARLY_HELD = 0.98  # of a least hold, as a watch and a pencil keep it
_LEAST_LOOK_S, _MOST_LOOK_S = 2.0, 600.0
_RUN_UP_S = 3 * _MOST_LOOK_S  # before the least hold is over; earlier looks only inform the crew


class Hold(HoldClock):
    """Live and from a table, it sees the same calls."""

    def __init__(
        self, stage: Stage, index: int | None, history: TestHistory, start_s: float, hindsight: bool
    ) -> None:
        """In `hindsight` no crew waits for a warning, so fits that could only warn are fewer."""
        super().__init__(stage, history, start_s)
        self.index = index
        self.outcome: Outcome | None = None
        self.judgement = Judgement(False, say("hold-just-reached"))
        self.giving_way_s = 0.0  # since when, if that is the outcome
        self.watch = CreepWatch(self, history)
        self._acceptance = Acceptance(stage.accept, self.readings, history, start_s)
        self._alerts = Alerts(stage, history)
        self._next_look_s = self._decided_s = 0.0
        self._max_s = stage.hold.max_s
        self._met, self._met_s = False, -math.inf
        self._live = not hindsight
        self._saves_fits = hindsight and not any(r.creep_mm_per_decade for r in history.plan.stop)
        self._early = True

    @property
    def criteria(self) -> list[Criterion]:
        """Those still to be decided."""
        return self._acceptance.open

    @property
    def fit(self) -> Creep | None:
        return self.watch.fit

    @property
    def creep(self) -> Estimate | None:
        return self.watch.creep

    @property
    def next_look_s(self) -> float:
        """On the test's clock."""
        return self.start_s + self._next_look_s

    def look_is_due(self, time_s: Any, load_kN: Any, displacement_mm: Any) -> Any:
        """For one reading, or for arrays of them."""
        due = time_s - self.start_s >= self._next_look_s - 1e-6
        return due & self.counts(load_kN, displacement_mm)

    def add(self, reading: Reading) -> list[Decision]:
        self.count(reading)
        return self._look() if self.look_is_due(*reading[:3]) else []

    def restart_window(self) -> None:
        """No window may reach back past this moment."""
        self.watch.trusted_from_s = self.elapsed_s + EPSILON

    def keep_trying(self) -> None:
        """Go on past the longest hold, or with a head that gives way, until the rule is met."""
        self._max_s = None if self.outcome == "longest" else self._max_s
        self.outcome = "met" if self._met else None

    def cut_back(self, elapsed_s: float) -> None:
        """Forget the readings after this time, but none that a decision rests on."""
        self.readings.cut_back(max(elapsed_s, self._decided_s))
        self.elapsed_s = self.readings.times_s[-1]

    def waiting_for(self) -> Message:
        if reading := self.interrupted_by:
            blind = math.isnan(reading.load_kN + reading.displacement_mm)
            return say(
                "clock-blind" if blind else "clock-off-band", band_kN=self.stage.tolerance_kN
            )
        criteria_s = (criterion.to_s - self.elapsed_s for criterion in self.criteria)
        to_go_s = max(0.0, self.stage.hold.least_s - self.held_s, *criteria_s)
        judgement = self.judgement
        if self.outcome != "giving way" and (judgement.met or not self.stage.hold.watches_movement):
            if self.criteria:
                return say("holding-for", criterion=self.criteria[0].title, to_go_s=to_go_s)
            return say("holding-for-time", to_go_s=to_go_s)
        if judgement.to_go_s is not None:
            to_go_s = round(max(to_go_s, judgement.to_go_s, 60) / 60) * 60
            return say("holding-about", reason=judgement.reason, to_go_s=to_go_s)
        return say(
            "holding-at-least" if to_go_s else "holding", reason=judgement.reason, to_go_s=to_go_s
        )

    def giving_way(self) -> Message | None:
        compliance = self._history.usual_mm_per_kN
        found = not self.stage.hold.lock and guard.giving_way(self.readings, compliance)
        return say("giving-way", **found._asdict()) if found else None

    def reconsider(self, slack: float = 1.0) -> list[Decision]:
        """Just before a release. A rule that was met some time ago may no longer be."""
        later = self._met and self.readings.times_s[-1] > self._met_s
        if not (found := later and self._guard(slack)):
            return []
        self._met, self.outcome = False, None
        return [self._decision("warning", say("moving-again", **found._asdict()), topic="reopened")]

    def close(self) -> list[Decision]:
        """What is left to say when the hold ends, for whatever reason."""
        now_s = self.readings.times_s[-1]
        put_off = self._saves_fits and now_s > self.watch.fitted_s
        decisions = self._warnings(self._refit(now_s)) if put_off else []
        decisions += self.reconsider(_LONG_AFTER)
        by_the_clock, cut_short = not self.stage.hold.watches_movement, bool(self.criteria)
        decisions += self._rule_on_criteria(math.inf)
        if self._met_s == -math.inf and (cut_short or by_the_clock) and self.outcome is None:
            self.judgement = NO_RULE if by_the_clock else self.judgement
            decisions += self._conclude(NEARLY if self.stage.accept else _NEARLY_HELD)
        return decisions

    def _look(self) -> list[Decision]:
        now_s, rule = self.elapsed_s, self.stage.hold
        decisions = self._rule_on_criteria(now_s) + self._look_ahead()
        if self._early and now_s >= rule.min_s - _RUN_UP_S:
            # So that no decision rests on a look that hindsight leaves out.
            self._early, self.judgement = False, replace(self.judgement, distance=0.0)
        alerts = [] if self._fit_can_wait(now_s) else self._refit(now_s)
        if not (self._met or (self._early and self._saves_fits)):
            self.judgement = self.watch.judge(now_s, self.judgement)
            if self.judgement.undecidable and now_s > 2 * rule.least_s:
                alerts += self._alerts.once(
                    "noise", say("hold-noisy", reason=self.judgement.reason)
                )
        decisions += self._warnings(alerts)
        if not self._met:
            decisions += self._conclude()
        self._next_look_s = self._next_look(now_s)
        return decisions

    def _fit_can_wait(self, now_s: float) -> bool:
        rule, fitted_s = self.stage.hold, self.watch.fitted_s
        decides = rule.watches_movement and not self._met and now_s >= rule.windows_s - 1e-3
        soon = now_s - fitted_s < min(fitted_s, _HINDSIGHT_REACH * self.watch.reach_s)
        return self._saves_fits and soon and (self._early or not decides) and self.readings.logged

    def _refit(self, now_s: float) -> list[Alert]:
        self.watch.refit(now_s)
        alerts = self._alerts.of_fit(self.fit) if self.fit else []
        if self.creep and (self.fit or not self.readings.logged):
            alerts += self._alerts.of_creep(self.creep, now_s, sure=self.fit is not None)
        return alerts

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
                self._met, self._met_s, self.outcome = True, self.elapsed_s, self.outcome or "met"
                id = "rule-met" if rule.watches_movement else "time-met"
                told = say(id, after_s=self.elapsed_s, reason=self.judgement.reason)
                return [self._decision("rule-met", told)]
            if not rule.watches_movement:
                self.outcome = self.outcome or "giving way"
                return self._warnings(
                    self._alerts.once("giving-way", say("giving-way", **found._asdict()))
                )
        if self.outcome is None and self._max_s and self.held_s >= self._max_s - 1e-6:
            self.outcome = "longest"
            told = say("longest-hold", longest_s=self._max_s, reason=self.judgement.reason)
            return [self._decision("longest-hold", told)]
        return []

    def _guard(self, slack: float = 1.0) -> guard.Forward | None:
        history = self._history
        known = (history.usual_mm_per_kN, history.prior.resolution_mm)
        if found := guard.objection(self.stage.hold, self.readings, *known, slack):
            self.judgement = Judgement(False, say("hold-still-moving", **found._asdict()))
        return found

    def _rule_on_criteria(self, until_s: float) -> list[Decision]:
        decisions, watch = [], self.watch
        for ruling in self._acceptance.rule_on_those_due(
            until_s, watch.trusted_from_s, watch.fit_for
        ):
            decisions.append(self._decision("criterion", ruling.said, **ruling.figures))
            if ruling.warning:
                decisions.append(self._decision("warning", ruling.warning, topic="criterion"))
        return decisions

    def _look_ahead(self) -> list[Decision]:
        """The figure that counts is the one at the criterion's time, but the crew must know now."""
        if not (over := self._acceptance.already_over()):
            return []
        criterion, times = over
        if (times >= _HOPELESS and not criterion.displacement_mm) or self.giving_way():
            self.outcome = "failed"
        told = say("already-over", check=criterion.title)
        return self._warnings(self._alerts.once("already-over", told)) if self._live else []

    def _next_look(self, now_s: float) -> float:
        rule = self.stage.hold
        if len(self.readings) < LEAST_READINGS or not self.readings.logged:
            return now_s
        watching = rule.watches_movement and not self._met and now_s >= rule.least_s
        if watching and not self.watch.estimator_decides:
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
            self.watch.trusted_from_s + rule.windows_s,
            *(criterion.to_s for criterion in self.criteria),
            *(stop.after_s for stop in self._history.plan.stop),
            (now_s // rule.every_s + 1) * rule.every_s if rule.every_s else 0.0,
        ]
        return min([now_s + wait_s, *(time_s for time_s in appointments if time_s > now_s + 1e-6)])

    def _warnings(self, alerts: list[Alert]) -> list[Decision]:
        return [self._decision("warning", told, **figures) for told, figures in alerts]

    def _decision(self, kind: DecisionKind, told: Message, **figures: Any) -> Decision:
        if kind != "warning":
            self._decided_s = self.elapsed_s
        return Decision.saying(self.start_s + self.elapsed_s, kind, self.index, told, **figures)
