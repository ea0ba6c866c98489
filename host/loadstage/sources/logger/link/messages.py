"""What a logger says, checked. Keys that this version does not know are ignored."""

from dataclasses import dataclass
from typing import Any

from pydantic import BaseModel

from loadstage.errors import InputError
from loadstage.messages import Message, say
from loadstage.version import VERSION
from loadstage_protocol import PROTOCOL

LEAST_MICROPYTHON = (1, 27)


class Inputs(BaseModel):
    name: str
    count: int
    unit: str
    full_scale: float
    offset: float = 0.0


class Hello(BaseModel):
    protocol: int
    firmware: str
    runtime: str
    board: str
    serial: str
    boot: int
    time_ms: int
    last_id: int
    configured: int | None
    abilities: list[str]
    heap_free: int | None = None
    inputs: list[Inputs]

    @staticmethod
    def of(reply: dict[str, Any]) -> "Hello":
        if reply.get("protocol") != PROTOCOL:
            spoken = str(reply.get("protocol"))
            raise InputError(say("other-protocol", spoken=spoken, wanted=PROTOCOL))
        return Hello.model_validate(reply)

    @property
    def advice(self) -> Message | None:
        """What is out of date on the logger, and how to mend that."""
        runtime, _, number = self.runtime.partition(" ")
        version = tuple(int(part) for part in number.split(".") if part.isdigit())
        if runtime == "micropython" and version < LEAST_MICROPYTHON:
            return say("old-micropython", version=number)
        if self.firmware != VERSION:
            return say("other-firmware", firmware=self.firmware, version=VERSION)
        return None

    def family_of(self, name: str) -> Inputs | None:
        for family in self.inputs:
            if name in (f"{family.name}{number + 1}" for number in range(family.count)):
                return family
        return None


def busy(port: str) -> InputError:
    return InputError(say("logger-busy", port=port))


class Status(BaseModel):
    boot: int
    time_ms: int
    pump: str
    cause: str
    stop_button: bool
    next: int
    card: str
    backlog_s: int


class Gap(BaseModel):
    boot: int
    first: int
    last: int


@dataclass(frozen=True)
class Scan:
    packed: bytes


@dataclass(frozen=True)
class Note:
    """Anything else that belongs in the record."""

    kind: str
    body: dict[str, Any]


Received = Scan | Note
