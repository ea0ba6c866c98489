"""The host's half of the protocol, without I/O: bytes and the time in, messages and bytes out."""

from collections import deque
from collections.abc import Callable
from typing import Any

from pydantic import ValidationError

from loadstage.errors import InputError
from loadstage.messages import say
from loadstage.record.logger_events import checked_event
from loadstage.sources.logger.link.messages import Gap, Hello, Note, Received, Scan, Status
from loadstage.sources.logger.link.order import Order
from loadstage.sources.logger.link.stream import Standing, Stream
from loadstage.sources.logger.link.wire import Wire, command_line
from loadstage_protocol import frames, scans

SILENCE_S = 3.0
_RETRY_S = 0.5
_REFETCH_S = 0.5
_STATUS_MS = 1000
_MOVING = ("arm", "load", "lower")
# A `load` is refused once it is stale. Dropped, it would leave the last one in force unnoticed.
_KEPT_ON_RECONNECTING = ("stop", "shut_in", "load", "finish", "note")


class Client:
    def __init__(
        self,
        configuration: Callable[[], dict[str, Any]],
        accept: Callable[[Hello], None],
        earlier: Standing = None,
    ) -> None:
        """`accept` raises if the logger that answers is not the one to use. `earlier` is where an
        interrupted test stands."""
        self.hello: Hello | None = None
        self.status: Status | None = None
        self.heard_s = float("-inf")
        self._stream = Stream(earlier)
        self._begun = earlier is not None
        self._configure_when_stored = False
        self._former_boots: set[int] = set()
        self._configuration = configuration
        self._accept = accept
        self._queue: deque[dict[str, Any]] = deque()
        self._last_id = 0
        self._sent_s = float("-inf")
        self._stored = -1
        self._hole: tuple[object, float] = (None, 0.0)
        self.reconnected()

    @property
    def idle(self) -> bool:
        return not self._queue

    @property
    def live(self) -> Order | None:
        return self._stream.order if self._stream.live else None

    @property
    def behind(self) -> int | None:
        """How many scans and events the logger has that were not yet returned. None if unknown."""
        live, status = self.live, self.status
        return live.known_next - live.next if live and status and status.boot == live.boot else None

    @property
    def in_step(self) -> bool:
        """Whether the status is of the very moment that the returned messages reach."""
        live, status = self.live, self.status
        return bool(live and status and self.behind == 0 and status.next == live.next)

    def reconnected(self) -> None:
        """The port is newly open. A command to arm the pump that was still waiting is dropped."""
        self._wire = Wire()
        self._greet(keep=_KEPT_ON_RECONNECTING)

    def command(self, op: str, **arguments: Any) -> None:
        if op == "stop":
            others = {command["op"] for command in self._queue} - {*_MOVING, "stop"}
            self._restart_queue({"op": "stop"}, keep=tuple(others))
            return
        if op in _MOVING and self.status:
            arguments |= {"boot": self.status.boot, "seen_ms": self.status.time_ms}
        waiting = [n for n, c in enumerate(self._queue) if c["op"] == "note" and not c.get("id")]
        # Notes can wait, and nothing else can.
        place = waiting[0] if waiting and op not in ("note", "finish") else len(self._queue)
        self._queue.insert(place, {"op": op, **arguments})

    def stored(self) -> None:
        """Everything that `receive` has returned is now on disk."""
        if self.live:
            self._stored = self.live.next - 1
        self._configure()

    def receive(self, data: bytes, now_s: float) -> list[Received]:
        messages: list[Received] = []
        for kind, body in self._wire.frames_in(data):
            try:
                messages += self._take(kind, body)
            except (frames.FrameError, ValidationError):
                continue
            self.heard_s = now_s
            messages += self._released()
        self._fetch_missing(now_s)
        return messages

    def outgoing(self, now_s: float) -> bytes:
        heartbeat = {"boot": self.live.boot, "stored": self._stored} if self.live else {}
        data = self._wire.acknowledgement(now_s, heartbeat)
        if self._queue and now_s - self._sent_s >= _RETRY_S:
            command = self._queue[0]
            if command.get("id") is None:
                command["id"] = self._last_id = self._last_id + 1
            self._sent_s = now_s
            data += command_line(command)
        return data

    def _take(self, kind: bytes, body: bytes) -> list[Received]:
        if kind == frames.SCAN:
            packed = scans.from_body(body)
            boot, number, _, _ = scans.unpack(packed)
            self._stream.take(boot, number, Scan(packed))
        elif kind == frames.EVENT:
            event = checked_event(body)
            self._stream.take(event["boot"], event["number"], Note("logger", event))
        elif kind == frames.GAP:
            gap = Gap.model_validate_json(body)
            self._stream.lose(gap.boot, gap.first, gap.last)
        elif kind == frames.STATUS:
            self._take_status(Status.model_validate_json(body))
        elif kind == frames.REPLY:
            return self._answered(frames.from_json(body))
        return []

    def _take_status(self, status: Status) -> None:
        latest = [m for m in (self.status, self.hello) if m and m.boot == status.boot]
        if status.boot in self._former_boots or any(status.time_ms < m.time_ms for m in latest):
            return  # it has waited in a buffer, or comes twice
        self.status = status
        self._stream.take_status(status)
        if self.hello and self.hello.boot != status.boot and not self._queued("hello"):
            self._greet(keep=("stop",))

    def _released(self) -> list[Received]:
        messages = self._stream.released(self.status)
        if messages and isinstance(messages[-1], Note) and messages[-1].kind == "boot":
            self._configure_when_stored = True
            if not self._begun:  # there is no record yet, and nothing to lose
                self._configure()
        return messages

    def _configure(self) -> None:
        if self._configure_when_stored:
            self._configure_when_stored = False
            self.command("configure", **self._configuration())

    def _greet(self, keep: tuple[str, ...]) -> None:
        self._configure_when_stored = False
        self._restart_queue({"op": "hello"}, keep=keep)

    def _answered(self, reply: dict[str, Any]) -> list[Received]:
        command = self._queue[0] if self._queue else {}
        if command.get("id") is None or reply.get("id") != command["id"]:
            return []
        op = command["op"]
        hello = Hello.of(reply) if op == "hello" else None
        self._queue.popleft()
        self._sent_s = float("-inf")
        if hello:
            self._greeted(hello)
        elif op == "configure":
            self._configured(reply)
        elif op not in ("resend", "note"):
            return [Note("command", {"sent": command, "reply": reply})]
        return []

    def _greeted(self, hello: Hello) -> None:
        self._accept(hello)
        if self.hello and self.hello.boot != hello.boot:
            self._former_boots.add(self.hello.boot)
        if self.status and self.status.time_ms + _STATUS_MS < hello.time_ms:
            self.status = None
        self.hello = hello
        self._last_id = max(self._last_id, hello.last_id)
        self._stream.greeted(hello)
        if not self.live:
            self._stored, self._configure_when_stored = -1, False
            self._restart_queue({"op": "stop"})  # another host may have left the pump armed

    def _configured(self, reply: dict[str, Any]) -> None:
        if not reply.get("ok") or not isinstance(reply.get("number"), int):
            raise InputError(say("settings-refused", why=str(reply.get("message"))))
        self._begun = True
        self._stream.configured(reply["number"])

    def _fetch_missing(self, now_s: float) -> None:
        order = None if self._queued("hello") else self._stream.order
        hole = order.hole() if order else None
        start = (order, hole[0]) if hole else None
        if start != self._hole[0]:
            self._hole = (start, now_s)
        elif order and hole and now_s - self._hole[1] >= _REFETCH_S and not self._queued("resend"):
            self._hole = (start, now_s)
            self.command("resend", of_boot=order.boot, first=hole[0], last=hole[1])

    def _queued(self, op: str) -> bool:
        return any(command["op"] == op for command in self._queue)

    def _restart_queue(self, *first: dict[str, Any], keep: tuple[str, ...] = ()) -> None:
        kept = [{**command, "id": None} for command in self._queue if command["op"] in keep]
        self._queue = deque([*first, *kept])
        self._sent_s = float("-inf")
