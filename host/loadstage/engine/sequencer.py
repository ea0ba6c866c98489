"""Takes a test through its stages: events in, actions and decisions out."""

import math
from collections import deque
from collections.abc import Callable
from typing import Literal

from loadstage.engine.events import (
    Aim,
    Attended,
    Batch,
    Choice,
    CrewChose,
    Decision,
    DecisionKind,
    Event,
    OperatingMode,
    Output,
    PumpChanged,
    PumpState,
    Reading,
    ShutIn,
    StopPump,
    WentOn,
)
from loadstage.engine.noise_check import LISTENING_S
from loadstage.engine.observer import Observer, readings_needing_a_decision
from loadstage.measuring import plausible
from loadstage.messages import Message, say
from loadstage.plan.model import Plan, Stage, default_tolerance_kN
from loadstage.plan.rules import HoldRule, OnFailure

Phase = Literal["waiting", "loading", "holding", "confirming", "asking", "at-the-jack", "finished"]

_RAMP_PATIENCE = 3  # times as long as the plan's rate needs
_RAMP_GRACE_S = 120.0
_LOAD_LOST_S = 300.0
_BLIND_READINGS = 3
_GIVING_WAY_S = 300.0  # for so long the load is kept on a head that runs, before the crew is asked

# Of the test so far: whether it has failed, and why it is no pass. None if it is one.
Review = Callable[[Observer], tuple[bool, Message] | None]


class Sequencer:
    def __init__(
        self, plan: Plan, way: OperatingMode | None = "automatic", typed: bool = False
    ) -> None:
        """Without a way of working, it only listens until the crew begins the test."""
        self.plan = plan
        self.begun = way is not None
        self.way: OperatingMode = way or "automatic"
        self.listened: deque[Reading] = deque()
        self.paused = False
        self.prolonged_to_s = -math.inf
        released = Stage(
            load_kN=0.0, tolerance_kN=default_tolerance_kN(0.0, plan.highest_kN), hold=HoldRule()
        )
        # One more than the plan's, for unloading where the plan has no way down to zero.
        self.stages = (*plan.stages, released)
        self.observer = Observer(plan)
        self.observer.history.typed = self.typed = typed
        self.phase: Phase = "waiting"
        self.index = 0
        self.pump: PumpState = "off"
        self.alone = False
        self.question = say("no-question")
        self.choices: tuple[Choice, ...] = ()
        self.time_s = 0.0
        self._way_down: list[int] | None = None
        self._deadline_s = math.inf
        self._blind = self._load_blind = 0
        self._followed = False  # whether the head has been seen to follow the load
        self.review: Review | None = None  # of the test so far, before the anchor is locked off

    @property
    def stage(self) -> Stage:
        return self.stages[self.index]

    @property
    def following(self) -> Stage | None:
        index = self._following_index()
        return None if index is None else self.stages[index]

    def handle(self, event: Event) -> list[Output]:
        if self.phase == "finished":
            return []
        if isinstance(event, Reading):
            return self._read(event)
        if isinstance(event, PumpChanged):
            return self._pump_changed(event.state)
        if isinstance(event, CrewChose):
            return self._crew_chose(event)
        if isinstance(event, Attended):
            self.alone = not event.present
            return self._drive() if event.present else []
        if isinstance(event, WentOn):
            return self._follow(event)
        self.pump = "off"
        if self.observer.hold:
            self.observer.hold.restart_window()
        return []

    def handle_all(self, batch: Batch) -> list[Output]:
        """As `handle` for each reading."""
        return [
            out
            for reading in readings_needing_a_decision(batch, self._take_uneventful)
            for out in self.handle(reading)
        ]

    def _take_uneventful(self, batch: Batch) -> int:
        """Takes the first readings at once, as far as they only go on with a hold."""
        hold, progressing = self.observer.hold, self.phase == "holding" and not self.alone
        if hold is None or self.phase == "finished" or (progressing and hold.outcome):
            return 0
        count = self.observer.take_uneventful(batch, self.stage, not self.alone, usable_only=True)
        if count:
            # The last of them sets the clock and the deadline, by the rules for a single one.
            last = batch.reading(count - 1)
            self.time_s = last.time_s
            self._watch_sensors(last)
            if progressing:
                self._progress()
        return count

    def _read(self, reading: Reading) -> list[Output]:
        self.time_s = reading.time_s
        if not self.begun:
            self.listened.append(reading)
            while len(self.listened) > 5 and self.time_s - self.listened[1].time_s > LISTENING_S:
                self.listened.popleft()
            return []
        outputs: list[Output] = [*self.observer.take(reading), *self._watch_sensors(reading)]
        if self.phase == "waiting":
            outputs += self._load(0)
        loading = self.phase == "loading" and not math.isnan(reading.displacement_mm)
        if loading and not self.paused and self._reached(reading.load_kN):
            self.phase = "holding"
            outputs += self.observer.begin_hold(self.stage.as_held(reading.load_kN), self.index)
            outputs += self._drive() if self.stage.hold.lock else []
        if self.alone or self.phase not in ("loading", "holding", "confirming", "asking"):
            return outputs
        if loading and (objection := self._first_steps(reading.load_kN)):
            question = say("both", first=objection, second=say(f"{objection.id}-at-the-rig"))
            asked = self._ask(question, "extend", "unload", topic="first-steps")
            return [*outputs, StopPump(), *asked]
        if stops := self.observer.check_stop_rules(self.stage, self.index):
            if self.observer.stopped_by and self.observer.stopped_by.reload:
                return [*outputs, *stops, *self._unload("stop rule", reload=True)]
            on_failure: OnFailure = "stop" if self.plan.on_fail == "advance" else self.plan.on_fail
            return [
                *outputs,
                *stops,
                *self._after_failure(on_failure, "stop rule", stops[0].message),
            ]
        return outputs + (self._progress() if self.phase in ("loading", "holding") else [])

    def _watch_sensors(self, reading: Reading) -> list[Output]:
        outputs: list[Output] = []
        self._blind = self._blind + 1 if math.isnan(reading.displacement_mm) else 0
        if self._blind >= _BLIND_READINGS and self.pump == "armed":
            self._blind = 0
            outputs += [self._decision("warning", say("displacement-unreadable")), StopPump()]
        self._load_blind = self._load_blind + 1 if math.isnan(reading.load_kN) else 0
        if self._load_blind == _BLIND_READINGS and self.pump != "tripped":
            outputs.append(self._decision("warning", say("load-unreadable")))
        if self._load_blind >= _BLIND_READINGS and self.pump == "armed":
            outputs.append(StopPump())
        return outputs

    def _reached(self, load_kN: float) -> bool:
        off_kN = abs(load_kN - self.stage.load_kN)
        if off_kN <= self.stage.entry_kN or not self.typed or self.stage.hold.lock:
            return off_kN <= self.stage.entry_kN
        least_kN, most_kN = self.stage.accepted_range_kN(self.plan.highest_kN)
        from_kN = self.stages[self.index - 1].load_kN if self.index else -math.inf
        return least_kN <= load_kN <= most_kN and off_kN < abs(load_kN - from_kN)

    def _first_steps(self, load_kN: float) -> Message | None:
        """Asked once. A crew that goes on has been told, and the result says so too."""
        if self._followed or not (steps := self.observer.history.first_steps(load_kN)):
            return None
        self._followed = True
        each_mm = self.observer.history.gauges.moved_mm(self.time_s)
        return plausible.one_gauge_backwards(each_mm) or plausible.objection(self.plan, *steps)

    def _progress(self) -> list[Output]:
        hold = self.observer.hold
        if (hold and not hold.interrupted) or (self.paused and not hold):
            self._deadline_s = self.time_s + _LOAD_LOST_S
        if self.pump == "armed" and self.time_s > self._deadline_s:
            question = say(
                "pump-cannot-keep" if hold else "pump-cannot-reach", load_kN=self.stage.load_kN
            )
            return [StopPump(), *self._ask(question, "extend", "unload")]
        if hold is None or hold.outcome is None:
            return []
        if hold.outcome != "failed" and (self.paused or self.time_s < self.prolonged_to_s):
            return []
        if hold.outcome == "giving way":
            if not self._load_will_rise():
                return self._advance("giving way")
            patient = hold.elapsed_s - hold.giving_way_s < _GIVING_WAY_S
            return [] if patient else self._ask_about_giving_way(hold.giving_way())
        if reopened := hold.reconsider():
            return [*reopened]
        if hold.outcome == "met":
            if self.stage.action == "lock-off":
                ended = self.observer.end_hold("rule")
                return [*ended, StopPump(), self._prompt("at-the-jack", say("lock-off-now"))]
            if self.way == "confirmed" and self.following is not None:
                id = "go-to-lock-off" if self.following.action == "lock-off" else "go-to"
                return [self._prompt("confirming", say(id, load_kN=self.following.load_kN))]
            return self._advance("rule")
        if hold.outcome == "failed":
            return self._after_failure(self.plan.on_fail, "criterion", say("criterion-failed"))
        if hold.outcome == "undecided":
            ruling = next(d for d in reversed(self.observer.decisions) if d.kind == "criterion")
            question = say("both", first=say("criterion-undecided"), second=ruling.message)
            return self._ask(question, "advance", "unload")
        on_max = self.stage.hold.on_max
        if on_max == "stop":
            question = say("rule-not-met", held_s=hold.held_s)
            return self._ask(question, "extend", "advance", "unload")
        if on_max == "unload":
            return self._unload("longest hold")
        moving = self._load_will_rise() and hold.giving_way()
        return self._ask_about_giving_way(moving) if moving else self._advance("longest hold")

    def _load_will_rise(self) -> bool:
        return self.following is not None and self.following.load_kN >= self.stage.load_kN

    def _ask_about_giving_way(self, moving: Message | None) -> list[Output]:
        question = say("load-not-raised")
        question = say("both", first=moving, second=question) if moving else question
        return [StopPump(), *self._ask(question, "extend", "advance", "unload")]

    def _after_failure(
        self, on_failure: OnFailure, ended_by: str, question: Message
    ) -> list[Output]:
        if on_failure == "advance":
            return self._advance(ended_by)
        if on_failure == "unload":
            return self._unload(ended_by)
        # Topping up a failing element would pull it out.
        return [StopPump(), *self._ask(question, "advance", "unload")]

    def _ask(self, question: Message, *choices: Choice, **figures: str) -> list[Output]:
        self.phase, self.question, self.choices = "asking", question, choices
        return [self._decision("asking", question, **figures)]

    def _prompt(self, phase: Phase, step: Message) -> Decision:
        """For a step of a sound test that is the crew's to take."""
        self.phase, self.question, self.choices = phase, step, ("advance", "unload")
        return self._decision("ready", step)

    def _advance(self, ended_by: str) -> list[Output]:
        ended = self.observer.end_hold(ended_by)
        following = self._following_index()
        if self.review and following is not None and self.stages[following].action == "lock-off":
            review, self.review = self.review, None
            if found := review(self.observer):
                return [*ended, *self._instead_of_lock_off(*found)]
        if self._way_down:
            del self._way_down[0]
        if following is None:
            return [*ended, *self._finish(say("last-stage-over"), complete=True)]
        return [*ended, *self._load(following)]

    def _instead_of_lock_off(self, failed: bool, why: Message) -> list[Output]:
        if failed and self.plan.on_fail == "unload":
            warning = self._decision("warning", say("not-locked-off", reason=why), topic="lock-off")
            return [warning, *self._unload("criterion")]
        return [StopPump(), *self._ask(say("lock-off-anyway", reason=why), "advance", "unload")]

    def _following_index(self) -> int | None:
        if self._way_down is not None:
            return self._way_down[0] if self._way_down else None
        return self.index + 1 if self.index + 1 < len(self.plan.stages) else None

    def _unload(self, ended_by: str, reload: bool = False) -> list[Output]:
        """Down by the plan's own steps that lie below the present load, and then to zero."""
        level_kN = self.stage.load_kN
        if self.observer.hold is None and self.observer.latest:
            level_kN = min(level_kN, self.observer.latest.load_kN)
        loads_kN = [stage.load_kN for stage in self.stages]
        last_peak = max(i for i, load_kN in enumerate(loads_kN) if load_kN == self.plan.highest_kN)
        self._way_down = []
        for index in range(max(self.index, last_peak) + 1, len(self.stages)):
            if loads_kN[index] < level_kN and not self.stages[index].action:
                self._way_down.append(index)
                level_kN = level_kN if reload and loads_kN[index] else loads_kN[index]
        return self._advance(ended_by)

    def _follow(self, live: WentOn) -> list[Output]:
        if live.stage is None:
            return [
                *self.observer.end_hold("live"),
                *self._finish(say("test-over"), live.complete),
            ]
        if live.stage <= self.index:
            return []
        return [*self.observer.end_hold("live"), *self._load(live.stage)]

    def _load(self, index: int) -> list[Output]:
        self.phase, self.index = "loading", index
        self.paused, self.prolonged_to_s = False, -math.inf
        decision = self._decision("loading", say("going-to", load_kN=self.stage.load_kN))
        return [decision, *self._drive()]

    def _drive(self) -> list[Output]:
        """What an armed pump should be doing now."""
        latest = self.observer.latest
        load_kN = latest.load_kN if latest and not math.isnan(latest.load_kN) else 0.0
        ramp_s = abs(self.stage.load_kN - load_kN) / self.plan.rate_kN_per_s
        self._deadline_s = self.time_s + _RAMP_PATIENCE * ramp_s + _RAMP_GRACE_S
        if self.pump != "armed" or self.phase not in ("loading", "holding", "confirming"):
            return []
        if self.paused and self.phase == "loading":
            return [ShutIn()]
        if self.observer.hold and self.stage.hold.lock:
            compliance = self.observer.history.compliance_mm_per_kN
            return [Aim(self.stage.load_kN, compliance) if compliance else ShutIn()]
        return [Aim(self.stage.load_kN)]

    def _pump_changed(self, state: PumpState) -> list[Output]:
        self.pump = state
        if state == "armed" and self.phase == "at-the-jack":
            return self._advance("rule")
        return self._drive()

    def _crew_chose(self, event: CrewChose) -> list[Output]:
        choice, hold = event.choice, self.observer.hold
        if choice == "begin" and not self.begun:
            self.begun, self.way = True, event.way
        if choice == "begin" or not self._open_to(choice):
            return []
        confirmed = (choice, self.phase) == ("advance", "confirming")
        if confirmed and hold and (again := hold.reconsider()):
            self.phase = "holding"
            return [*again]
        if choice == "advance" and self.phase in ("confirming", "at-the-jack"):
            return self._advance("rule")
        told = self._decision("crew", _told(event, asked=self.phase == "asking"))
        actions: list[Output] = []
        if choice in ("exclude", "include"):
            # The interlocks must be given the gauges anew, and someone may be at the jack.
            self.listened.clear()
            actions = [StopPump()]
        elif choice == "end":
            ended = self.observer.end_hold("crew")
            actions = [
                *ended,
                *self._finish(say("ended-by-crew"), False),
            ]
        elif choice in ("pause", "go-on"):
            self.paused = choice == "pause"
            actions = [] if hold else self._drive()
        elif choice in ("extend", "prolong"):
            self.phase = "holding" if hold else "loading"
            self.prolonged_to_s = self.time_s + event.seconds
            if choice == "extend" and hold and hold.outcome in ("longest", "giving way"):
                hold.keep_trying()
            actions = self._drive() if choice == "extend" else []
        elif choice == "advance":
            self.observer.stopped_by = None  # going on puts the stop rules back on watch
            actions = self._advance("crew")
        elif choice == "unload":
            actions = self._unload("crew")
        return [told, *actions]

    def _open_to(self, choice: Choice) -> bool:
        if choice in ("note", "exclude", "include", "end"):
            return True
        if self.phase == "asking":
            return choice in self.choices
        if choice in ("advance", "prolong"):
            return bool(self.observer.hold) or (choice, self.phase) == ("advance", "at-the-jack")
        return self.phase != "waiting" and choice != "extend"

    def _finish(self, told: Message, complete: bool) -> list[Output]:
        self.phase = "finished"
        return [StopPump(), Decision.saying(self.time_s, "finished", None, told, complete=complete)]

    def _decision(self, kind: DecisionKind, told: Message, **figures: str) -> Decision:
        return Decision.saying(self.time_s, kind, self.index, told, **figures)


def _told(event: CrewChose, asked: bool) -> Message:
    choice = "ended-early" if event.choice == "advance" and not asked else event.choice
    what = say(f"crew-{choice}", by_s=event.seconds, gauge=event.channel)
    reason = event.reason.rstrip(".")
    return say("crew-chose-because" if reason else "crew-chose", what=what, reason=reason)
