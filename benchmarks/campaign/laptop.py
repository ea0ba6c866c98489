"""The host as it is on a site: it sleeps, is killed, fills its disk, and is started again."""

import random
from collections.abc import Callable
from pathlib import Path
from typing import Any

from benchmarks.campaign.truth import WatchedSite
from benchmarks.stepped import LoggerSession
from loadstage.errors import Fault, InputError
from loadstage.record.interrupted import Interrupted, interrupted
from loadstage.record.replay import Header
from loadstage.simulator.ports import DirectPort

_FIRST_UTC_S = 1_800_000_000.0
_RETRY_S = 3.0


class Killed(BaseException):
    pass


class Laptop(DirectPort):
    """A kill or a sleep strikes just before or after a read, a write or a commit."""

    def __init__(self, site: WatchedSite, header: Header, path: Path, dice: random.Random) -> None:
        super().__init__(site)
        self.site, self.path = site, path
        self.session: LoggerSession | None = None
        self.finished = False
        self.clock_error_s = 0.0
        self.decided: list[tuple[float, int]] = []  # when each stage was gone to
        self.after_crash: Callable[[], None] = lambda: None
        self._header = header
        self._dice = dice
        self._stood_still_s = 0.0
        self._back_s = 0.0
        self._strikes: list[Callable[[], None]] = []
        self._disk_full_until_s = 0.0

    def now_s(self) -> float:
        return self.site.now_s - self._stood_still_s

    def utc_s(self) -> float:
        return _FIRST_UTC_S + self.site.now_s + self.clock_error_s

    def read(self, patience_s: float) -> bytes:
        data = super().read(patience_s)
        self._exposed()
        return data

    def write(self, data: bytes) -> None:
        self._exposed()
        super().write(data)

    def kill(self, for_s: float) -> None:
        def strike() -> None:
            self._back_s = self.site.now_s + for_s
            raise Killed

        self._strikes.append(strike)

    def sleep(self, for_s: float) -> None:
        """Systems differ in whether their steady clock runs on, and whether the port survives."""

        def strike() -> None:
            self.site.tell("the laptop sleeps")
            self.site.run(for_s)
            self._stood_still_s += for_s * self._dice.randrange(2)
            if self._dice.randrange(2):
                self.site.cable.to_host.clear()
                self.openings += 1

        self._strikes.append(strike)

    def fill_disk(self, for_s: float) -> None:
        self._disk_full_until_s = self.site.now_s + for_s
        self._limit_disk()
        self.site.at(self._disk_full_until_s, self._limit_disk)

    def step(self) -> None:
        try:
            if self.session:
                self._step(self.session)
            elif self.site.now_s < self._back_s:
                self.site.run(self._back_s - self.site.now_s + 1e-3)
            else:
                self._start()
        except Killed:
            self.site.tell("the host is killed")
            if self.session:
                self.session.record._database.close()
            self.session = None
            self.after_crash()

    def _step(self, session: LoggerSession) -> None:
        try:
            session.step()
        except Fault as fault:
            if "disk is full" not in str(fault):
                raise
            self.site.tell(str(fault))
            self._back_s = self._disk_full_until_s
            session.close()
            self.session = None
            self.after_crash()
            return
        if session.engine.phase == "finished":
            session.close()
            self.finished = True

    def _start(self) -> None:
        self.site.cable.to_host.clear()  # as opening a port does
        try:
            start: Header | Interrupted = (
                interrupted(self.path) if self.path.exists() else self._header
            )
            session = LoggerSession(start, self, self.path)
        except InputError as error:
            self.site.tell(str(error))
            self.finished = "is a finished test" in str(error)
            if not (self.finished or "No logger answers" in str(error)):
                raise
            self._back_s = self.site.now_s + _RETRY_S
            return
        self.site.tell("the host has started")
        self.session = session
        self.decided.append((self.site.now_s, session.engine.index))
        session.listen(self._told)
        commit = session.record.commit

        def exposed_commit(*arguments: Any, **options: Any) -> None:
            self._exposed()
            commit(*arguments, **options)
            self._exposed()

        session.record.commit = exposed_commit  # type: ignore[method-assign]
        self._limit_disk()

    def _told(self, time_s: float, kind: str, text: str) -> None:
        self.site.tell(f"{kind} at {time_s:.0f} s: {text}")
        if kind == "loading" and self.session:
            self.decided.append((self.site.now_s, self.session.engine.index))

    def _exposed(self) -> None:
        if self._strikes and self._dice.random() < 0.1:
            self._strikes.pop(0)()

    def _limit_disk(self) -> None:
        if self.session:
            pages = 1 if self.site.now_s < self._disk_full_until_s - 1e-3 else 1 << 30
            self.session.record._database.execute(f"PRAGMA max_page_count = {pages}")
