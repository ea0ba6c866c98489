"""Reads the files that a logger has written to its card."""

from collections.abc import Iterator, Sequence
from pathlib import Path

from loadstage.errors import InputError
from loadstage.messages import say
from loadstage.text import read_bytes
from loadstage_protocol import sectors

_LARGEST_BYTES = 1 << 25


def log_files(paths: Sequence[Path]) -> list[Path]:
    """In the order of their writing. A folder stands for the log files in it."""
    files = []
    for path in paths:
        inside = (
            [p for p in path.iterdir() if p.suffix.upper() == ".LSC"] if path.is_dir() else [path]
        )
        if not inside:
            raise InputError(say("card-no-files", path=path))
        files += inside
    heads = {path: next(_sectors(path, 8 * sectors.SIZE), None) for path in files}
    numbers = {path: head.file for path, head in heads.items() if head}
    if not numbers:
        raise InputError(say("card-foreign", path=files[0]))
    return sorted(numbers, key=numbers.__getitem__)


def entries(files: Sequence[Path]) -> Iterator[tuple[int, int, bytes, bytes]]:
    """The boot, number, type and body of each, once. Torn and foreign sectors are passed over."""
    newest: dict[int, int] = {}
    for path in files:
        parts: list[bytes] = []
        for sector in _sectors(path, _LARGEST_BYTES):
            parts = parts if sector.part else []
            for number, (kind, body) in enumerate(sector.entries, sector.number):
                if kind == sectors.CONTINUED:
                    parts.append(body)
                    continue
                whole = number > sector.number or len(parts) == sector.part
                if whole and number > newest.get(sector.boot, -1):
                    newest[sector.boot] = number
                    yield sector.boot, number, kind, b"".join(parts) + body
                parts = []


def _sectors(path: Path, most_bytes: int) -> Iterator[sectors.Sector]:
    """A file is made at its full size, so its end may hold what a deleted file left there."""
    data = read_bytes(path, most_bytes)
    first = None
    for index, start in enumerate(range(0, len(data), sectors.SIZE)):
        if sector := sectors.unpack(data[start : start + sectors.SIZE], index):
            first = first or sector
            if (sector.file, sector.boot) == (first.file, first.boot):
                yield sector
