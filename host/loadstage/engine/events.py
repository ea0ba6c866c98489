"""What goes into the engine, and what comes out. Times are the logger's, from the first scan."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from loadstage.measuring.series import Floats
from loadstage.messages import Message, sentence

PumpState = Literal["off", "armed", "tripped"]
Choice = Literal[
    "begin",
    "advance",
    "extend",
    "prolong",
    "pause",
    "go-on",
    "unload",
    "end",
    "note",
    "exclude",
    "include",
]
OperatingMode = Literal["automatic", "confirmed", "hand"]
DecisionKind = Literal[
    "loading",
    "hold-started",
    "criterion",
    "rule-met",
    "longest-hold",
    "stop-rule",
    "warning",
    "hold-ended",
    "datum",
    "asking",
    "ready",
    "crew",
    "finished",
]


class Reading(NamedTuple):
    """NaN stands for what is not known. A gap in the readings is one with neither figure."""

    time_s: float
    load_kN: float
    displacement_mm: float
    reference_mm: float = 0.0  # the beam's own movement, which is already taken off


@dataclass(frozen=True, slots=True)
class Batch:
    """Readings in a row, a field to an array. The engine decides as if they came one by one."""

    times_s: Floats
    loads_kN: Floats
    displacements_mm: Floats
    references_mm: Floats

    @property
    def columns(self) -> tuple[Floats, Floats, Floats, Floats]:
        return self.times_s, self.loads_kN, self.displacements_mm, self.references_mm

    def __len__(self) -> int:
        return len(self.times_s)

    def __getitem__(self, rows: slice | NDArray[np.bool_]) -> "Batch":
        return Batch(*(column[rows] for column in self.columns))

    def __iter__(self) -> Iterator[Reading]:
        return map(Reading, *(column.tolist() for column in self.columns))

    def reading(self, row: int) -> Reading:
        return Reading(*(column.item(row) for column in self.columns))


@dataclass(frozen=True)
class PumpChanged:
    state: PumpState
    cause: str


@dataclass(frozen=True)
class Rebooted:
    pass


@dataclass(frozen=True)
class CrewChose:
    choice: Choice
    reason: str = ""
    channel: str = ""  # the gauge to exclude or include
    seconds: float = 0.0  # by which to prolong
    way: OperatingMode = "automatic"  # in which to begin


@dataclass(frozen=True)
class Corrected:
    """Replaces the typed reading of the same time. All is then decided again."""

    reading: Reading


@dataclass(frozen=True)
class Attended:
    """Whether the host is there. While it is not, a hold goes on, since the load does."""

    present: bool


@dataclass(frozen=True)
class WentOn:
    """The live test went to this stage, or with None to its end. A record made from the logger's
    card may lack a scan that the live test had, and must follow the load all the same."""

    stage: int | None
    complete: bool


@dataclass(frozen=True)
class Aim:
    """Bring the load to this and keep it there."""

    load_kN: float
    still_mm_per_kN: float | None = None  # with the compliance: keep the head still instead


@dataclass(frozen=True)
class ShutIn:
    """Close the valves, but stay armed."""


@dataclass(frozen=True)
class StopPump:
    """Close the valves and disarm."""


@dataclass(frozen=True)
class Decision:
    time_s: float
    kind: DecisionKind
    stage: int | None  # its place in the plan, from 0
    reason: str
    figures: dict[str, Any] = field(default_factory=dict)

    @staticmethod
    def saying(
        time_s: float, kind: DecisionKind, stage: int | None, message: Message, **figures: Any
    ) -> "Decision":
        return Decision(time_s, kind, stage, message.text, {**figures, "message": message.stored()})

    @property
    def message(self) -> Message:
        """An earlier release stored only the English, and a later one may have new ids."""
        stored = "message" in self.figures and Message.of_stored(self.figures["message"])
        return stored if stored and stored.known else sentence(self.reason)


Event = Reading | PumpChanged | Rebooted | CrewChose | Attended | WentOn
Action = Aim | ShutIn | StopPump
Output = Action | Decision
