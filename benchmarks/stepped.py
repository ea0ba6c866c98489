"""Sessions that a benchmark or a test steps itself, with their source at hand."""

import time
from collections.abc import Callable
from pathlib import Path

from loadstage.record.interrupted import Interrupted
from loadstage.record.replay import Header
from loadstage.session.commands import Command, Wish
from loadstage.session.session import Session
from loadstage.sources.logger.link.port import Port
from loadstage.sources.logger.source import LoggerSource
from loadstage.sources.typed import TypedSource


class Stepped(Session):
    def request(self, request: Wish) -> None:
        """As a crew that sees the test as it is now."""
        self.send(Command(request, "crew", self.engine.index))

    def listen(self, hear: Callable[[float, str, str], None]) -> None:
        """It is given the time, the kind and the English of all news."""
        self.journal.listeners.append(lambda news: hear(news.time_s, news.kind, news.message.text))


class LoggerSession(Stepped):
    def __init__(
        self,
        start: Header | Interrupted,
        port: Port,
        path: Path,
        arm_at_start: bool = False,
        rest: bool = False,
    ) -> None:
        self.logger = LoggerSource(port, arm_at_start, rest)
        super().__init__(start, [self.logger], path)

    @property
    def pump_news(self) -> str:
        return self.logger.pump.news.text if self.logger.pump.news else ""


class TypedSession(Stepped):
    def __init__(
        self, start: Header | Interrupted, path: Path, utc_s: Callable[[], float] = time.time
    ) -> None:
        self.typed = TypedSource(utc_s, patience_s=0.0)
        super().__init__(start, [self.typed], path)
