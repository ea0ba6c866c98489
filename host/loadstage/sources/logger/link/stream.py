"""A test's scans and events as one stream, through restarts of the logger and of the host.

A new boot scans only once the last one has been fetched, and its own `boot` note is on the disk.
So whenever the host dies, its record says where the rest of the test is to be found.
"""

from loadstage.errors import InputError
from loadstage.messages import say
from loadstage.sources.logger.link.messages import Hello, Note, Received, Status
from loadstage.sources.logger.link.order import Order

# Where a test stands: in a run of scans, or at a boot that was about to be asked for one.
Standing = Order | Hello | None


class Stream:
    def __init__(self, standing: Standing) -> None:
        self.order = standing if isinstance(standing, Order) else None
        self.live = False  # whether the order is the one that the logger is adding to
        self._announced = standing if isinstance(standing, Hello) else None
        self._greeted: Hello | None = None  # until it is scanning for this test, or asked to

    def greeted(self, hello: Hello) -> None:
        announced, self._announced = self._announced, None
        if announced and announced.boot != hello.boot:
            self.order = Order.sought(announced, 0)
        elif announced and hello.configured not in (None, announced.configured):
            self.order = Order.sought(announced, hello.configured or 0)
        order = self.order
        self.live = bool(order and order.first is not None and self._goes_on(order, hello))
        self._greeted = None if self.live else hello
        if order and order.boot != hello.boot:
            order.end_before()
        elif order and order.first is not None and hello.configured not in (None, order.first):
            order.end_before(hello.configured or 0)

    def configured(self, number: int) -> None:
        if self._announced:
            self.order, self.live = Order(self._announced.boot, number), True
            self._announced = None

    def take(self, boot: int, number: int, message: Received) -> None:
        if self.order and self.order.boot == boot:
            self.order.take(number, message)

    def lose(self, boot: int, first: int, last: int) -> None:
        if self.order and self.order.boot == boot:
            self.order.lose(first, last)

    def take_status(self, status: Status) -> None:
        order, hello = self.order, self._greeted
        if order and order.boot == status.boot:
            order.exists_before(status.next)
            if hello and hello.configured is None:
                order.end_before(status.next)

    def released(self, status: Status | None) -> list[Received]:
        """It ends with a `boot` note when the logger is to be configured."""
        order, hello = self.order, self._greeted
        messages: list[Received] = []
        if order:
            messages, order.released = order.released, []
            if order.ended and self.live:
                self.order, self.live = None, False
                raise InputError(say("logger-taken-over"))
            if order.ended:
                self.order = None
            elif hello and order.first is not None and self._goes_on(order, hello):
                self.live, self._greeted = True, None
        if hello and self.order is None:
            now_ms = status.time_ms if status and status.boot == hello.boot else 0
            self._announced = hello.model_copy(update={"time_ms": max(hello.time_ms, now_ms)})
            self._greeted = None
            messages.append(Note("boot", self._announced.model_dump()))
        return messages

    @staticmethod
    def _goes_on(order: Order, hello: Hello) -> bool:
        return (order.boot, order.first) == (hello.boot, hello.configured)
