"""A company's logo, which is tried on its own so that a bad one cannot spoil a report."""

import tempfile
from dataclasses import dataclass
from pathlib import Path

import typst

from loadstage.errors import InputError
from loadstage.messages import say
from loadstage.text import read_bytes

_MOST_BYTES = 10_000_000
_MARKS = {b"\x89PNG": "png", b"\xff\xd8\xff": "jpg"}


@dataclass(frozen=True)
class Logo:
    name: str  # in the template's folder
    data: bytes


def read_logo(path: Path) -> Logo:
    data = read_bytes(path, _MOST_BYTES + 1)
    if len(data) > _MOST_BYTES:
        raise InputError(say("logo-too-large", path=path, megabytes=_MOST_BYTES // 1_000_000))
    kind = next((kind for mark, kind in _MARKS.items() if data.startswith(mark)), "svg")
    logo = Logo(f"logo.{kind}", data)
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as scratch:
        Path(scratch, logo.name).write_bytes(data)
        trial = Path(scratch, "trial.typ")
        trial.write_text(f'#image("{logo.name}")', "utf-8")
        try:
            typst.compile(str(trial), root=scratch, font_paths=typst.Fonts(False, False))
        except typst.TypstError:
            raise InputError(say("logo-no-picture", path=path)) from None
    return logo
