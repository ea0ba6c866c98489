"""What a test has told its crew: the log, and the alarms that nobody has acknowledged yet."""

from collections import deque
from collections.abc import Callable, Sequence
from typing import NamedTuple

from loadstage.engine.events import Decision
from loadstage.messages import Message

ALARMS = ("alarm", "asking", "stop-rule")
_CHIMES = ("bell", "ready")
_NOT_LOGGED = ("loading", "hold-ended", "bell")
_LOG_LINES, _EARLIER_LINES = 300, 50


class News(NamedTuple):
    time_s: float
    kind: str  # that of a decision, or "alarm", "warning", "note" or "bell"
    message: Message


class Journal:
    def __init__(self, earlier: Sequence[Decision]) -> None:
        """The log of a resumed test begins with its last decisions."""
        lines = (News(d.time_s, "earlier", d.message) for d in earlier[-_EARLIER_LINES:])
        self.log = deque(lines, maxlen=_LOG_LINES)
        self.alarms: list[Message] = []  # oldest first
        self.rings = 0  # how often a bell has been called for
        self.listeners: list[Callable[[News], None]] = []  # called in the session's thread

    def add(self, news: News) -> None:
        self.rings += news.kind in ALARMS + _CHIMES
        if news.kind in ALARMS and news.message not in self.alarms:
            self.alarms.append(news.message)
        if news.kind not in _NOT_LOGGED:
            self.log.append(news)
        for listener in self.listeners:
            listener(news)

    def acknowledge(self, alarm: Message) -> None:
        self.alarms = [each for each in self.alarms if each != alarm]
