"""Puts the scans and events of one configuration back in order, each exactly once."""

import heapq

from loadstage.sources.logger.link.messages import Hello, Note, Received

LAST_NUMBER = (1 << 30) - 1
_MOST_WAITING = 200_000
_CONFIGURING_MS = 60_000


class Order:
    def __init__(self, boot: int, first: int, following: int | None = None) -> None:
        """`first` is the number of the `configured` event, and `following` the next one wanted."""
        self.boot = boot
        self.first: int | None = first
        self.next = self.known_next = first if following is None else following
        self.ended = False
        self.released: list[Received] = []
        self._end: int | None = None  # known once the logger has gone on to something else
        self._asked_ms = 0
        self._waiting: dict[int, Received] = {}
        self._numbers: list[int] = []

    @staticmethod
    def sought(asked: Hello, start: int) -> "Order":
        """Where the answer to `configure` never came, its event is looked for from `start` on.
        An event that comes long after the command belongs to another test."""
        order = Order(asked.boot, start)
        order.first, order._asked_ms = None, asked.time_ms
        order.exists_before(start + 1)
        return order

    def take(self, number: int, message: Received) -> None:
        if self._end is not None and number >= self._end:
            return
        self.exists_before(number + 1)
        room = len(self._waiting) < _MOST_WAITING and len(self.released) < _MOST_WAITING
        if number not in self._waiting and (number == self.next or (number > self.next and room)):
            self._waiting[number] = message
            heapq.heappush(self._numbers, number)
            self._release()

    def exists_before(self, number: int) -> None:
        self.known_next = max(self.known_next, number)

    def end_before(self, number: int = LAST_NUMBER + 1) -> None:
        """Without a number, it ends with its boot, wherever that was."""
        self._end = number if self._end is None else min(self._end, number)
        self._release()

    def hole(self) -> tuple[int, int] | None:
        """The first and last number of the earliest run that is missing."""
        end = min([self._end or self.known_next, *self._numbers[:1]])
        return (self.next, end - 1) if self.next < end else None

    def lose(self, first: int, last: int) -> None:
        """The logger says that it does not have these."""
        while not self.ended and first <= self.next <= last and (hole := self.hole()):
            end = min(hole[1], last)
            self.ended = end == LAST_NUMBER
            end = self.known_next - 1 if self.ended else end
            if self.first is None:
                self.ended |= self._end is None  # the very event that was sought is lost
            elif end >= self.next:
                gap = {"boot": self.boot, "first": self.next, "last": end}
                self.released.append(Note("gap", gap))
            # Where another test has followed, its start may be among what is lost.
            self.ended |= self._end is not None and self._end <= LAST_NUMBER
            self.next = end + 1
            self._release()

    def _release(self) -> None:
        while not self.ended and self.next in self._waiting and self.next != self._end:
            message = self._waiting.pop(heapq.heappop(self._numbers))
            if isinstance(message, Note) and message.body["event"] == "configured":
                since_ms = message.body["time_ms"] - self._asked_ms
                if self.first is None and 0 <= since_ms <= _CONFIGURING_MS:
                    self.first = self.next
                elif self.next != self.first and (self.first is not None or since_ms > 0):
                    self.ended = True  # what follows belongs to another test
                    return
            if self.first is not None:
                self.released.append(message)
            self.next += 1
        self.ended |= self._end is not None and self.next >= self._end
