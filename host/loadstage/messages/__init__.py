"""What loadstage has to say, as data: an id, and values that know their units.

A message becomes text only at the edge, by a `Reader` with a language and units.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import PurePath
from typing import Any

from loadstage.messages.catalogues import catalogue
from loadstage.messages.reader import OLD_PROSE, Quantity, Reader

__all__ = ["Message", "Quantity", "Reader", "say", "sentence"]

ENGLISH = Reader()


@dataclass(frozen=True)
class Message:
    """A figure's name ends in its unit, as `load_kN` does. A string is shown as it is."""

    id: str
    values: dict[str, Any] = field(default_factory=dict)

    def stored(self) -> dict[str, Any]:
        """As JSON can hold it."""
        return {"id": self.id, "values": {k: _stored(v) for k, v in self.values.items()}}

    @staticmethod
    def of_stored(stored: dict[str, Any]) -> "Message":
        return Message(stored["id"], {k: _restored(v) for k, v in stored["values"].items()})

    @property
    def known(self) -> bool:
        """Whether this release has a wording for it, and for each message in it."""
        parts = [p for v in self.values.values() for p in (v if isinstance(v, list) else [v])]
        own = self.id == OLD_PROSE or self.id in catalogue("en").messages
        return own and all(part.known for part in parts if isinstance(part, Message))

    @property
    def text(self) -> str:
        """In English, kN and mm."""
        return ENGLISH.say(self)


Single = float | str | PurePath | Message | Quantity
Value = Single | Sequence[Single]


def say(id: str, /, **values: Value) -> Message:
    return Message(id, {name: _plain(value) for name, value in values.items()})


def sentence(text: str | Message) -> Message:
    """English that has no id, such as a decision in a record of an earlier release."""
    return text if isinstance(text, Message) else Message(OLD_PROSE, {"text": text})


def _plain(value: Any) -> Any:
    if isinstance(value, list | tuple) and not isinstance(value, Quantity):
        return [*map(_plain, value)]
    if isinstance(value, PurePath):
        return str(value)
    return round(float(value), 6) if isinstance(value, float) else value


def _stored(value: Any) -> Any:
    if isinstance(value, Message):
        return value.stored()
    if isinstance(value, Quantity):
        return value._asdict()
    return [*map(_stored, value)] if isinstance(value, list) else value


def _restored(value: Any) -> Any:
    if isinstance(value, dict):
        return Message.of_stored(value) if "id" in value else Quantity(**value)
    return [*map(_restored, value)] if isinstance(value, list) else value
