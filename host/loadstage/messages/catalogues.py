"""The wording of messages and labels. Each language but English is one gettext file.

In such a file, an entry with a context is the message of that id. One without is a label.
"""

import tomllib
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from pathlib import Path

FOLDER = Path(__file__).parent
Forms = str | list[str] | tuple[str, ...]  # several where the wording depends on a count


@dataclass(frozen=True)
class Catalogue:
    messages: dict[str, Forms]
    labels: dict[str, str]
    plural: Callable[[int], int]


def languages() -> list[str]:
    return ["en", *sorted(path.stem for path in FOLDER.glob("*.po"))]


@cache
def catalogue(language: str) -> Catalogue:
    if language == "en":
        files = sorted((Path(__file__).parent / "english").glob("*.toml"))
        tables = (tomllib.loads(path.read_text("utf-8")) for path in files)
        return Catalogue({k: v for table in tables for k, v in table.items()}, {}, lambda n: n != 1)
    import gettext

    from babel.messages.pofile import read_po

    with (FOLDER / f"{language}.po").open("rb") as file:
        entries = read_po(file)
    return Catalogue(
        {entry.context: entry.string for entry in entries if entry.context and entry.string},
        {str(entry.id): str(entry.string) for entry in entries if entry.id and not entry.context},
        gettext.c2py(entries.plural_expr),
    )
