"""The events of a logger that a record may hold, whether they come by cable or from its card."""

from typing import Annotated, Any, Self

from pydantic import BaseModel, Field, model_validator

from loadstage_protocol import frames

_Count = Annotated[int, Field(ge=-(2**53), le=2**53)]


class _Event(BaseModel, strict=True):
    boot: _Count
    number: _Count
    time_ms: _Count
    event: str


class _Configured(_Event):
    channels: list[str]
    period_ms: _Count = Field(gt=0)
    offsets_us: list[_Count]

    @model_validator(mode="after")
    def _paired(self) -> Self:
        if len(self.channels) != len(self.offsets_us):
            raise ValueError("each channel needs its offset")
        return self


class _Pump(_Event):
    state: str
    cause: str
    channel: str | None = None


class _Card(_Event):
    state: str


class _Shunt(_Event):
    changes: dict[str, _Count | None]


class _Note(_Event):
    text: str


_EVENTS: dict[str, type[_Event]] = {
    "configured": _Configured,
    "pump": _Pump,
    "card": _Card,
    "shunt": _Shunt,
    "note": _Note,
}


def checked_event(body: bytes) -> dict[str, Any]:
    """Raises `ValueError` for one that a replay could not use, so that it gets into no record."""
    event = frames.from_json(body)
    _EVENTS.get(str(event.get("event")), _Event).model_validate_json(body)
    return event
