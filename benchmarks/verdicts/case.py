"""One test as it will go: its element, and all that the crew and the gauges will do."""

import random
from collections.abc import Callable
from dataclasses import dataclass, field

from benchmarks.verdicts.element import Element
from benchmarks.verdicts.standards import Hold, Standard
from benchmarks.verdicts.truth import Truth

TABLE, TYPED, LOGGER = WAYS = ("table", "typed", "logger")
BY_HAND = (TABLE, TYPED)


@dataclass(eq=False)
class Step:
    """A load that the crew brings on. A detour is a step that the plan does not have."""

    hold: Hold
    load_kN: float
    leave_s: float | None = None  # the crew leaves then, whatever the rule or the console says
    linger_s: float = 0.0  # the load stays on, and is read, after the hold is over
    unread_s: float = 0.0  # the load is on for so long before the crew starts its watch
    creep_share: float | None = None  # of the creep on first loading, if not the usual
    before: list["Step"] = field(default_factory=list)
    after: list["Step"] = field(default_factory=list)


def detour(load_kN: float, stay_s: float) -> Step:
    return Step(Hold(0, stay_s), load_kN, leave_s=stay_s)


@dataclass
class Reading:
    step: Step
    time_s: float
    held_s: float | None  # none while the load changes
    since_top_s: float | None  # since the hold at the test load began; it runs on afterwards
    load_kN: float
    dials_mm: list[float]  # each one's travel since it was set up; NaN where it was not read
    missed: bool = False
    meant: "Reading | None" = None  # what the crew corrects it to


@dataclass
class Case:
    dice: random.Random
    way: str
    standard: Standard
    nature: str
    element: Element
    truth: Truth
    steps: list[Step]
    gauges: int
    mistakes: list["Flaw"] = field(default_factory=list)
    blemishes: list["Flaw"] = field(default_factory=list)
    # From the step, the time held and the load so far to the load that the jack shows.
    pumping: list[Callable[[Step, float, float], float]] = field(default_factory=list)
    # From the load that the jack shows to the load that the element carries.
    carrying: list[Callable[[float], float]] = field(default_factory=list)
    gauging: list[Callable[[Reading], None]] = field(default_factory=list)
    writing: list[Callable[[Reading], None]] = field(default_factory=list)
    copying: list[Callable[[list[Reading]], list[Reading]]] = field(default_factory=list)
    lateness: Callable[[float], float] = lambda held_s: 0.0
    zero_reading: bool = True  # a pile's, before the first load
    gives_up: bool = False  # at the end of the step at the test load
    dial_mm: float = 0.01
    # Of a table.
    clock: str = "seconds"
    german: bool = False
    inches: bool = False
    load_on_every_row: bool = True

    @property
    def top(self) -> Step:
        return self.steps[self.standard.top]

    @property
    def seeable(self) -> bool:
        """One mistake that no software could see is enough to hide a failure."""
        return all(mistake.seeable for mistake in self.mistakes)


@dataclass(frozen=True)
class Flaw:
    """A mistake or a blemish."""

    name: str
    apply: Callable[[Case], None]
    topic: str  # two flaws of one topic could cancel or hide each other, and are never paired
    ways: tuple[str, ...] = WAYS
    fits: Callable[[Case], bool] = lambda case: True
    seeable: bool = True


def is_anchor(case: Case) -> bool:
    return case.standard.anchor


def is_pile(case: Case) -> bool:
    return not case.standard.anchor


def has_two_gauges(case: Case) -> bool:
    return case.gauges > 1
