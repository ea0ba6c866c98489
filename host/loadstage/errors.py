"""The two ways in which a command can go wrong. Each message names place, cause and way out."""

from collections.abc import Iterable
from difflib import get_close_matches

from loadstage.messages import Message, say, sentence

Place = str | Message  # a file's name, perhaps with a key or a line in it


class Told(Exception):
    """As a string it is in English. `message` is for a reader with another language."""

    def __init__(self, message: Message | str) -> None:
        super().__init__(message)
        self.message = sentence(message)

    def __str__(self) -> str:
        return self.message.text


class InputError(Told):
    """A file or an option that cannot be used as it is. Exit status 2."""


class Fault(Told):
    """Something failed while a test ran, or a record is damaged. Exit status 1."""


class Invalid(Told, ValueError):
    """A value that cannot be used. Whoever knows its place raises an `InputError` for it."""


def suggestion(word: str, choices: Iterable[str], if_none: Message | None = None) -> Message:
    """A sentence that offers the nearest of `choices`, or lists them."""
    known = list(choices)
    if nearest := get_close_matches(word.lower(), known, n=1):
        return say("did-you-mean", word=nearest[0])
    return if_none if if_none and not known else say("use-one-of", choices=", ".join(known))
