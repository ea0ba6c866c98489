"""The part of a test's status that its sources give. Each source adds what it knows."""

from dataclasses import dataclass, field
from typing import Literal, NamedTuple

from loadstage.engine.events import Reading
from loadstage.engine.sequencer import Sequencer
from loadstage.messages import Message, say

Line = tuple[tuple[float, ...], tuple[float, ...]]  # of a plot: its values across, and up
NO_LINE: Line = ((), ())


@dataclass(frozen=True)
class Typed:
    """A reading that the crew has typed."""

    load_kN: float
    dials_mm: tuple[float, ...]
    corrects_s: float | None = None  # the time of the reading that it replaces
    reason: str = ""
    query_if_odd: bool = False  # one that looks like a slip then comes back as `Health.queried`


class Prompt(NamedTuple):
    """What the crew should do now, as one large word and as a sentence."""

    word: Literal["WAIT", "PUMP", "LOWER", "READ", "ARM", "NEXT", "LOCK", "STOP", "DONE"]
    message: Message


_NO_READING_YET = Prompt("WAIT", say("first-reading"))


class Finding(NamedTuple):
    """One line of the pre-flight."""

    good: bool | None  # None for advice, or where there is no telling yet
    message: Message


@dataclass(frozen=True)
class ChannelRow:
    name: str
    value: float
    unit: str
    fault: str = ""
    stroke_left_mm: float | None = None
    shunt: tuple[float, bool] | None = None  # the ohms that were found, and whether they are right
    due: str = ""


@dataclass
class Health:
    linked: bool = True
    ready: bool = True  # whether the engine has seen the rig as it is now
    silent_s: float = 0.0
    scan_period_s: float = 0.0
    clock_s: float | None = None  # the test's time, where that runs on between readings
    has_pump: bool = False
    pump_news: Message | None = None  # why it stopped, unless the crew stopped it
    rest_s: float = 0.0  # for so long the gauges are read before the pump is armed at the start
    advice: Message | None = None  # for the start of a test
    unchecked: Message | None = None  # why a resumed test has not gone on yet
    mismatch: Message | None = None  # the crew must say whether this is still the same element
    queried: tuple[Typed, Message] | None = None  # a reading that is not recorded yet, and why


@dataclass
class Panel:
    prompt: Prompt = _NO_READING_YET
    urgent: Prompt | None = None  # it goes before the engine's questions
    offers: set[str] = field(default_factory=set)  # what the crew can ask for now
    on_leaving: list[Message] = field(default_factory=list)  # what the rig will do then
    tops_up_alone: bool = False  # whether the pump may stay armed then
    summary: list[Message] = field(default_factory=list)  # a few words on link, card and supply
    channels: list[ChannelRow] = field(default_factory=list)
    gauges: dict[str, bool] = field(default_factory=dict)  # whether each is in use
    kN_per_MPa: float = 0.0  # of the jack, if that is known
    stations: Line = NO_LINE  # against metres from the head
    stations_unit: str = "microstrain"
    findings: list[Finding] = field(default_factory=list)
    typed: list[Reading] = field(default_factory=list)


def line_of(points: list[tuple[float, float]]) -> Line:
    return tuple(x for x, _ in points), tuple(y for _, y in points)


def progress(engine: Sequencer) -> Message:
    """What the stage is waiting for."""
    hold = engine.observer.hold
    if engine.paused:
        return say("test-paused")
    if hold and hold.outcome and engine.prolonged_to_s > engine.time_s:
        return say("holding-as-extended", to_go_s=engine.prolonged_to_s - engine.time_s)
    return hold.waiting_for() if hold else say("on-the-way-to", load_kN=engine.stage.load_kN)
