"""Joins a test's sources, its record and its engine, and serves any number of front ends."""

import dataclasses
import queue
from collections.abc import Sequence
from pathlib import Path

from loadstage.engine.events import CrewChose, Decision
from loadstage.engine.sequencer import Sequencer
from loadstage.messages import Message
from loadstage.record.format import Entry
from loadstage.record.interrupted import Interrupted
from loadstage.record.replay import Header, Replay, decision_entry
from loadstage.record.writer import RecordWriter
from loadstage.session.commands import Acknowledge, Command
from loadstage.session.journal import Journal, News
from loadstage.session.status import Status, status_of
from loadstage.sources.source import Source, utc_text


@dataclasses.dataclass
class Subscription:
    """A front end's view of the test, for any thread. The session never waits for it."""

    status: Status
    detailed: bool  # whether it wants the panel, the plots and the log too
    wanted: bool = True

    def latest(self) -> Status:
        """A new status is made only once this one has been taken."""
        self.wanted = True
        return self.status


class Session:
    """`send` and `last_stop` serve any thread, and a signal handler too, so there is no lock.
    Everything else belongs to the thread that steps the session."""

    def __init__(self, start: Header | Interrupted, sources: Sequence[Source], path: Path) -> None:
        """Connects first, so that no record is left behind by a source that cannot be used."""
        resumed = start if isinstance(start, Interrupted) else None
        if isinstance(start, Header):
            started_utc = utc_text(sources[0].utc_s())
            self.replay = Replay(dataclasses.replace(start, started_utc=started_utc))
        else:
            self.replay = start.replay
        self.header, self.sources = self.replay.header, sources
        self.journal = Journal(self.replay.decisions)
        self.last_stop = object()
        self._left = False
        self._last_command: Command | None = None
        self._commands: queue.SimpleQueue[Command] = queue.SimpleQueue()
        self._subscriptions: list[Subscription] = []
        try:
            first = [entry for source in sources for entry in source.open(self, resumed)]
            begins = (resumed.digest, resumed.entries) if resumed else self.header.entry()
            self.record = RecordWriter(path, begins)
            if resumed:
                self.record.commit([decision_entry(decision) for decision in resumed.unrecorded])
                self.process([Entry("resumed", body={"utc": utc_text(sources[0].utc_s())})])
            self.process(first)
        except BaseException:
            for source in sources:
                source.close()
            raise

    @property
    def engine(self) -> Sequencer:
        return self.replay.engine

    @property
    def over(self) -> bool:
        """Whether the test has finished, or the crew has left it."""
        return self._left or self.engine.phase == "finished"

    def status(self, detailed: bool = False) -> Status:
        return status_of(self.replay, self.sources, self.journal, self._last_command, detailed)

    def subscribe(self, detailed: bool = True) -> Subscription:
        self._subscriptions.append(Subscription(self.status(detailed), detailed))
        return self._subscriptions[-1]

    def send(self, command: Command) -> None:
        """A stop overtakes all other commands, and voids those that could move the load."""
        if command.request == "stop":
            self.stop_pump()
        else:
            after_stop = command.after_stop or self.last_stop
            self._commands.put(dataclasses.replace(command, after_stop=after_stop))

    def stop_pump(self) -> None:
        """A source with a pump looks for a new mark before it sends anything."""
        self.last_stop = object()

    def step(self) -> None:
        """Serves the commands, waits briefly for each source, and deals with what has come."""
        commanded = not self._commands.empty()
        while not self._commands.empty():
            self._serve(self._commands.get())
        for source in self.sources:
            self.process(source.poll())
            source.keep_up()
        for subscription in self._subscriptions:
            if subscription.wanted or commanded or self.over:
                subscription.wanted = False
                subscription.status = self.status(subscription.detailed)

    def close(self) -> None:
        """A test that is not finished can be resumed. One that never began leaves no record."""
        try:
            for source in self.sources:
                source.leave()
                source.close()
        finally:
            self.record.close()
            if not self.engine.begun:
                self.record.path.unlink(missing_ok=True)

    def process(self, entries: list[Entry]) -> None:
        """Records the entries, then the decisions that they lead to, and only then acts."""
        if not entries:
            return
        self.record.commit(entries)
        for source in self.sources:
            source.recorded(entries)
        outputs = self.replay.take(entries)
        if decisions := [output for output in outputs if isinstance(output, Decision)]:
            self.record.commit([decision_entry(decision) for decision in decisions])
        restated = entries[0].kind == "corrected"  # every decision is then made again
        for output in outputs:
            if isinstance(output, Decision) and not restated:
                self.tell(output.kind, output.message, output.time_s)
            for source in self.sources:
                source.follow(output)

    def tell(self, kind: str, message: Message, time_s: float | None = None) -> None:
        self.journal.add(News(self.engine.time_s if time_s is None else time_s, kind, message))

    def _serve(self, command: Command) -> None:
        request, self._last_command = command.request, command
        for source in self.sources:
            source.before_command()
        if objection := command.objection(self.engine.index, self.last_stop):
            self.tell(*objection)
        elif isinstance(request, Acknowledge):
            self.journal.acknowledge(request.alarm)
        elif request == "leave":
            self._left = True
        elif request != "stop":
            for source in self.sources:
                source.serve(request)
            if isinstance(request, CrewChose):
                self.process([Entry("crew", body=dataclasses.asdict(request))])
