"""Runs a session in a thread of its own, so that a slow or frozen screen never delays it."""

import contextlib
import threading
from collections.abc import Iterator

from wakepy import keep

from loadstage.messages import Message, say
from loadstage.session.commands import Command
from loadstage.session.session import Session


@contextlib.contextmanager
def awake() -> Iterator[Message | None]:
    """Keeps the laptop from sleeping. Gives a warning if the system does not allow it."""
    with keep.presenting(on_fail="pass") as mode:
        yield None if mode.active else say("cannot-keep-awake")


class Runner:
    """All that a front end in another thread may touch."""

    def __init__(self, session: Session) -> None:
        self.header, self.path = session.header, session.record.path
        self.subscription = session.subscribe()
        self.send = session.send
        self.error: Exception | None = None
        self.done = threading.Event()
        self._session = session
        self._thread = threading.Thread(target=self._run_awake, name="session")

    @property
    def last_stop(self) -> object:
        return self._session.last_stop

    def start(self) -> None:
        self._thread.start()

    def step(self) -> None:
        """One turn. The last one closes the session."""
        try:
            self._session.step()
        except Exception as error:  # the screen shows it, or raises it again
            self.error = error
        if self.error or self._session.over:
            try:
                self._session.close()
            finally:
                self.done.set()

    def finish(self, by: str) -> None:
        """Leaves the test if it is still running, and waits until the record is closed."""
        self.send(Command("leave", by, self.subscription.status.stage))
        if self._thread.ident is None:
            self._run()
        else:
            self._thread.join()

    def _run_awake(self) -> None:
        with awake() as warning:
            if warning and not self.header.simulated:
                self._session.tell("warning", warning)
            self._run()

    def _run(self) -> None:
        while not self.done.is_set():
            self.step()
