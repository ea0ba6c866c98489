"""Keeps stops and requests in order, so that a stop voids whatever was asked for before it."""


class Stops:
    """Each stop has a mark of its own, and a request carries the mark of the stop before it.

    `ask` and `latest` serve any thread, and a signal handler too, so there is no lock.
    """

    def __init__(self) -> None:
        self.latest = self._passed_on = object()

    def ask(self) -> None:
        self.latest = object()

    def take_new(self) -> bool:
        """Whether there is a stop that the logger has not been given yet."""
        before, self._passed_on = self._passed_on, self.latest
        return before is not self._passed_on
