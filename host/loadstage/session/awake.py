"""Keeps the laptop from sleeping during a test."""

import contextlib
from collections.abc import Iterator

from wakepy import keep

from loadstage.messages import Message, say


@contextlib.contextmanager
def awake() -> Iterator[Message | None]:
    """Gives a warning if the system does not allow it."""
    with keep.presenting(on_fail="pass") as mode:
        yield None if mode.active else say("cannot-keep-awake")
