"""What a session asks of each source of readings, and what a source may ask of the session."""

from abc import ABC, abstractmethod
from datetime import UTC, datetime
from typing import Literal, Protocol

from loadstage.engine.events import Action, CrewChose, Decision
from loadstage.engine.sequencer import Sequencer
from loadstage.messages import Message
from loadstage.record.format import Entry
from loadstage.record.interrupted import Interrupted
from loadstage.record.replay import Header, Replay
from loadstage.record.writer import RecordWriter
from loadstage.sources.state import Health, Panel, Typed

RigRequest = Literal["arm", "reset", "lower", "shunt", "zero", "same-element", "top-up-alone"]
Request = CrewChose | Typed | RigRequest


class LiveTest(Protocol):
    """The session, as a source sees it."""

    header: Header
    replay: Replay
    record: RecordWriter
    last_stop: object  # each stop of the pump makes a new mark

    @property
    def engine(self) -> Sequencer: ...
    def process(self, entries: list[Entry]) -> None: ...
    def tell(self, kind: str, message: Message, time_s: float | None = None) -> None: ...
    def stop_pump(self) -> None: ...


class Source(ABC):
    """The session calls each method on every source. A source ignores what is not its concern."""

    @abstractmethod
    def utc_s(self) -> float: ...

    def open(self, test: LiveTest, resumed: Interrupted | None) -> list[Entry]:
        """Connects, before there is a record. Returns what must be recorded at once."""
        return []

    def poll(self) -> list[Entry]:
        """Waits briefly, and returns what has come, for the record."""
        return []

    def serve(self, request: Request) -> None:
        """The crew has asked for this, and the session has no objection."""

    def add_health(self, health: Health) -> None:
        """This is asked at every step, and must be quick."""

    def add_to_panel(self, panel: Panel) -> None:
        """This is asked only when a screen wants it."""

    def before_command(self) -> None:
        """A source with a pump passes any stop on now, since the command may be a later one."""

    def recorded(self, entries: list[Entry]) -> None:
        """They are on the disk, and the engine has not seen them yet."""

    def follow(self, output: Decision | Action) -> None:
        """The engine has decided something, or wants something of a pump."""

    def keep_up(self) -> None:
        """The engine has seen all that was polled."""

    def leave(self) -> None:
        """The session ends. The record is still open."""

    def close(self) -> None:
        """Lets go of any port."""


def utc_text(utc_s: float) -> str:
    return datetime.fromtimestamp(utc_s, UTC).isoformat(timespec="milliseconds")
