"""Finds a message's wording. Each language but English is one gettext file beside this one."""

from functools import cache
from pathlib import Path

from loadstage.messages.english import ENGLISH


def template(id: str, language: str) -> str:
    return (language != "en" and translations(language).get(id)) or ENGLISH[id]


@cache
def translations(language: str) -> dict[str, str]:
    """By id, which the file keeps as each entry's context."""
    from babel.messages.pofile import read_po

    with Path(__file__).with_name(f"{language}.po").open("rb") as file:
        return {entry.context: str(entry.string) for entry in read_po(file) if entry.context}
