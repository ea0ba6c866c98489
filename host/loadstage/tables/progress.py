"""Reports progress on a long table to a listener, if the caller has set one."""

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from loadstage.messages import Message, say

EVERY_S = 2.0
_listener: ContextVar[Callable[[Message], None] | None] = ContextVar("listener", default=None)


@contextmanager
def shown(show: Callable[[Message], None]) -> Iterator[None]:
    token = _listener.set(show)
    try:
        yield
    finally:
        _listener.reset(token)


class Progress:
    """Silent for a job that is soon over."""

    def __init__(self, job: Message) -> None:
        self._job = job
        self._told_s = time.monotonic()

    def reach(self, share: float) -> None:
        show = _listener.get()
        if show and time.monotonic() - self._told_s >= EVERY_S:
            self._told_s = time.monotonic()
            show(say("progress", job=self._job, done_percent=min(100 * share, 100)))
