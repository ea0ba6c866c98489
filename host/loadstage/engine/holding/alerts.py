"""Warnings during a hold. Each is given once."""

from typing import Any

from loadstage.engine.creep.estimator import Creep
from loadstage.engine.curve import Estimate
from loadstage.engine.history import TestHistory
from loadstage.engine.holding.rules import speeding_up
from loadstage.messages import Message, say
from loadstage.plan.model import Stage

_SAME_DISTURBANCE = 0.04  # of the fitted stretch: its place shifts as the blocks grow
_LEAST_FOR_CREEP_S = 120.0
_MOST_DISTURBANCES = 10
_ARRIVING_S = 15.0  # this early in a hold, creep itself is sudden

Alert = tuple[Message, dict[str, Any]]  # the reason and the figures of a decision


class Alerts:
    def __init__(self, stage: Stage, history: TestHistory) -> None:
        self._stage = stage
        self._history = history
        self._given: set[str] = set()
        self._was_off = False
        self._disturbed_s: list[float] = []

    def once(self, topic: str, told: Message) -> list[Alert]:
        if topic in self._given:
            return []
        self._given.add(topic)
        return [(told, {"topic": topic})]

    def of_fit(self, fit: Creep) -> list[Alert]:
        found: list[Alert] = []
        stretch_s = fit.to_s - fit.from_s
        for event in fit.disturbances:
            near_s = _SAME_DISTURBANCE * stretch_s
            seen = any(abs(event.time_s - time_s) < near_s for time_s in self._disturbed_s)
            if seen or event.time_s < _ARRIVING_S or len(self._disturbed_s) >= _MOST_DISTURBANCES:
                continue
            self._disturbed_s.append(event.time_s)
            told = say(f"gauge-{event.kind}", size_mm=event.size_mm, after_s=event.time_s)
            found.append((told, {"topic": event.kind, "size_mm": event.size_mm}))
        if fit.jerks:
            found += self.once("jerks", say("jerks"))
        if "speeding" not in self._given and speeding_up(fit, fit.to_s, stretch_s / 3):
            found += self.once("speeding", say("creep-speeds-up"))
        return found

    def of_creep(self, creep: Estimate, elapsed_s: float, sure: bool) -> list[Alert]:
        """Unless it is `sure`, it may rest on one wrong reading, and the next must bear it out."""
        expected = self._history.off_the_line(self._stage, creep)
        sure, self._was_off = sure or self._was_off, expected is not None
        if expected is None or elapsed_s < _LEAST_FOR_CREEP_S or not sure:
            return []
        self._history.warned_of_failure = True
        return self.once(
            "off-the-line", say("off-the-line", creep_mm=creep.value, expected_mm=expected)
        )
