"""A crew's way through a test, whichever way its readings are kept."""

from abc import ABC, abstractmethod
from pathlib import Path

from benchmarks.verdicts.case import Case, Reading, Step
from benchmarks.verdicts.site import Site
from benchmarks.verdicts.standards import MINUTE


class Crew(ABC):
    def __init__(self, case: Case) -> None:
        self.case = case
        self.site = Site(case)
        self.told: list[str] = []  # what the console said, and what the crew answered

    @abstractmethod
    def next_step(self) -> Step | None:
        """None once the test is over."""

    @abstractmethod
    def note(self, reading: Reading) -> None: ...

    @abstractmethod
    def hold_is_over(self) -> bool: ...

    @abstractmethod
    def press_on(self) -> None:
        """Leaves a hold that is not over."""

    @abstractmethod
    def finish(self) -> Path:
        """Gives the table or the record."""

    def work(self) -> Path:
        case = self.case
        if self.reads_at_no_load():
            self.note(self.site.read())
        while step := self.next_step():
            self._take_detours(step.before)
            self._bring_on(step)
            while not (over := self.hold_is_over()) and not self._time_is_up():
                self._read_next()
            gives_up = step is case.top and case.gives_up
            if not over and not gives_up:
                self.press_on()
            end_s = self.site.held_s + step.linger_s
            while self.site.held_s < end_s:
                self._read_next(self.site.held_s + MINUTE)
            if gives_up:
                break
            self._take_detours(step.after)
        return self.finish()

    def reads_at_no_load(self) -> bool:
        return self.case.zero_reading and not self.case.standard.anchor

    def change_load(self, step: Step) -> None:
        self.site.pump(step, self.case.dice.randint(20, 60), 1.0)

    def next_reading_s(self) -> float:
        """In the time of the hold. The end of the least hold is always read."""
        held_s, least_s = self.site.held_s, self.site.step.hold.least_s
        due_s = next(t for t in self.case.standard.reading_times_s() if t > held_s)
        due_s = min(due_s, least_s) if held_s < least_s else due_s
        return due_s + self.case.lateness(due_s)

    def _bring_on(self, step: Step) -> None:
        self.change_load(step)
        self.site.arrive()
        self.note(self.site.read())

    def _take_detours(self, detours: list[Step]) -> None:
        for step in detours:
            self._bring_on(step)
            while not self._time_is_up():
                self._read_next()

    def _time_is_up(self) -> bool:
        leave_s = self.site.step.leave_s
        return leave_s is not None and self.site.held_s >= leave_s

    def _read_next(self, latest_s: float = float("inf")) -> None:
        self.site.hold_until(min(self.next_reading_s(), latest_s))
        self.note(self.site.read())
