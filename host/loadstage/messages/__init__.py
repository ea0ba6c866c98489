"""What loadstage has to say, as data. It becomes text at the edge, for one reader.

A value's name ends in its unit, as `load_kN` does, so that a reader can show it in another.
"""

from dataclasses import dataclass, field
from typing import Any, Protocol

from loadstage.messages.catalogues import template
from loadstage.text import duration, figure

_SENTENCE = "sentence"


class Reader(Protocol):
    """Someone's language and units."""

    language: str

    def quantity(self, value: float, unit: str, places: int, trim: bool) -> str: ...

    def duration(self, time_s: float) -> str: ...

    def sentence(self, text: str) -> str:
        """For English that has no message."""


class _English:
    language = "en"

    def quantity(self, value: float, unit: str, places: int, trim: bool) -> str:
        return f"{figure(value, places)} {unit}".rstrip()

    def duration(self, time_s: float) -> str:
        return duration(time_s)

    def sentence(self, text: str) -> str:
        return text


@dataclass(frozen=True)
class Message:
    id: str
    values: dict[str, Any] = field(default_factory=dict)  # figures, text and other messages

    @property
    def text(self) -> str:
        """In English, kN and mm."""
        return self.for_reader(_English())

    def for_reader(self, reader: Reader) -> str:
        if self.id == _SENTENCE:
            return reader.sentence(self.values["text"])
        shown = {name: _shown(name, value, reader) for name, value in self.values.items()}
        return template(self.id, reader.language).format(**shown)

    def stored(self) -> dict[str, Any]:
        """As JSON can hold it."""
        values = {k: v.stored() if isinstance(v, Message) else v for k, v in self.values.items()}
        return {"id": self.id, "values": values}

    @staticmethod
    def of_stored(stored: dict[str, Any]) -> "Message":
        values = stored["values"].items()
        return Message(
            stored["id"], {k: Message.of_stored(v) if isinstance(v, dict) else v for k, v in values}
        )


def say(id: str, /, **values: "float | str | Message") -> Message:
    plain = {k: round(float(v), 6) if isinstance(v, float) else v for k, v in values.items()}
    return Message(id, plain)


def sentence(text: "str | Message") -> Message:
    """English that has no message of its own, such as a decision in an older record."""
    return text if isinstance(text, Message) else Message(_SENTENCE, {"text": text})


def _shown(name: str, value: Any, reader: Reader) -> str:
    if isinstance(value, Message):
        return value.for_reader(reader)
    unit = name.rpartition("_")[2] if "_" in name else ""
    if isinstance(value, str) or unit not in ("s", "kN", "mm", "m"):
        return str(value)
    if unit == "s":
        return reader.duration(value)
    places = (1 if abs(value) >= 10 else 2) if unit == "kN" else (2 if abs(value) >= 0.1 else 3)
    return reader.quantity(value, unit, places, True)
