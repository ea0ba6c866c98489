"""A careless crew at the console. It brings on what is asked, and presses on whenever it can."""

from abc import abstractmethod
from pathlib import Path

from benchmarks.stepped import Stepped
from benchmarks.verdicts.case import Case, Step
from benchmarks.verdicts.crew import Crew
from benchmarks.verdicts.standards import HOUR, MINUTE
from loadstage.engine.events import Choice, CrewChose
from loadstage.sources.source import Request

STARTED_UTC_S = 1_900_000_000.0
_LEAST_WANTED = ("extend", "unload", "end")
_QUESTIONS = ("asking", "confirming", "at-the-jack")
_MOST_ANSWERS = 5
_WITHOUT_HOLD_S = 3 * MINUTE


class ConsoleCrew(Crew):
    def __init__(self, case: Case, session: Stepped) -> None:
        super().__init__(case)
        self.session = session
        self._stage = -1
        session.listen(self._hear)

    @abstractmethod
    def send(self, request: Request) -> None: ...

    def next_step(self) -> Step | None:
        engine = self.session.engine
        if engine.phase == "finished" or engine.index == self._stage:
            return None
        self._stage = engine.index
        step = self.case.steps[self._stage]
        planned_kN = step.hold.share * self.case.element.test_kN
        if abs(engine.stage.load_kN - planned_kN) > 0.1:
            raise ValueError(f"The console asks for {engine.stage.load_kN} kN, not {planned_kN}.")
        return step

    def hold_is_over(self) -> bool:
        self.answer()
        if not self._moved_on() and self.site.held_s > self._patience_s():
            self.press_on()
            return True
        return self._moved_on()

    def press_on(self) -> None:
        """With the keys that the console offers: there is no next stage before a hold has begun."""
        self.answer()
        if not self._moved_on():
            self._choose("advance" if self.session.engine.observer.hold else "unload")
            self.answer()

    def answer(self) -> None:
        for _ in range(_MOST_ANSWERS):
            engine = self.session.engine
            if engine.phase not in _QUESTIONS or not engine.choices:
                return
            self._choose(min(engine.choices, key=_reluctance))

    def finish(self) -> Path:
        if self.session.engine.phase != "finished":
            self._choose("end")
        self.session.close()
        return self.session.record.path

    def _moved_on(self) -> bool:
        engine = self.session.engine
        return engine.phase == "finished" or engine.index != self._stage

    def _patience_s(self) -> float:
        hold, spans = self.site.step.hold, self.case.standard.spans
        if self.session.engine.observer.hold is None:
            return _WITHOUT_HOLD_S + hold.least_s
        longest_s = spans[1].to_s if spans and self.site.step is self.case.top else hold.least_s
        return longest_s + (6 * HOUR if hold.rest_mm else 30 * MINUTE)

    def _choose(self, choice: Choice) -> None:
        self._hear(self.site.time_s, "the crew chooses", choice)
        self.send(CrewChose(choice, "to get on"))

    def _hear(self, time_s: float, kind: str, text: str) -> None:
        if kind != "bell":
            self.told.append(f"{time_s:8.0f} s  {kind}: {text}")


def _reluctance(choice: Choice) -> int:
    return _LEAST_WANTED.index(choice) if choice in _LEAST_WANTED else -1 - (choice == "advance")
