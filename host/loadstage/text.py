"""Text files as people save them, and names that are safe to show or to give a file."""

import codecs
import re
from pathlib import Path

from loadstage.errors import InputError
from loadstage.messages import say

WESTERN = "loadstage-western"
_USUAL_SIGNS = "äöüÄÖÜßéèµ²³°–„“”’\N{NO-BREAK SPACE}"
_MARKS = (
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def printable(text: str) -> str:
    """Text from a file, with nothing in it that a terminal would obey."""
    return "".join(c if c.isprintable() or c == "\n" else " " for c in text)


def file_stem(name: str) -> str:
    """A name made safe for a file on any system."""
    return re.sub(r"[^\w-]+", "-", name)[:60].strip("-") or "test"


def read_bytes(path: Path, most: int = -1) -> bytes:
    try:
        with path.open("rb") as file:
            return file.read(most)
    except FileNotFoundError:
        raise InputError(say("file-missing", path=path)) from None
    except OSError as error:
        id = "file-is-folder" if path.is_dir() else "file-unreadable"
        raise InputError(say(id, path=path, detail=str(error.strerror))) from None


def read_text(path: Path, most_bytes: int) -> str:
    """A text file as editors and spreadsheets save it, with every line ending in a line feed."""
    data = read_bytes(path, most_bytes + 1)
    if len(data) > most_bytes:
        raise too_large(path, most_bytes)
    text = data.decode(encoding_of(data), WESTERN)
    if "\0" in text:
        raise InputError(say("file-not-text", path=path))
    return text.replace("\r\n", "\n").replace("\r", "\n").rstrip("\x1a")


def too_large(path: Path, most_bytes: int) -> InputError:
    return InputError(say("file-too-large", path=path, megabytes=most_bytes // 1000000))


def encoding_of(start: bytes) -> str:
    """The encoding of a file, from its first bytes. Decode it with `errors=WESTERN`."""
    for mark, encoding in _MARKS:
        if start.startswith(mark):
            return encoding
    for nulls, encoding in ((start[1:400:2], "utf-16-le"), (start[:400:2], "utf-16-be")):
        if nulls.count(0) > 0.8 * len(nulls):
            return encoding
    try:
        codecs.getincrementaldecoder("utf-8")().decode(start)
    except UnicodeDecodeError:
        return _code_page(start)
    return "utf-8-sig"


def _code_page(start: bytes) -> str:
    # A table has too few letters for statistics to tell one western code page from another.
    def usual_signs(encoding: str) -> int:
        return sum(map(start.decode(encoding, "replace").count, _USUAL_SIGNS))

    best = max(("utf-8-sig", "cp1252", "cp850", "mac-roman"), key=usual_signs)
    if best != "utf-8-sig" and re.search(rb"[\x80-\xff]{4}", start):
        from charset_normalizer import from_bytes

        found = from_bytes(start[:100_000]).best()
        return found.encoding if found and found.encoding != "ascii" else best
    return best if usual_signs(best) else "cp1252"


def _as_western(error: UnicodeError) -> tuple[str, int]:
    """A line added in another editor may be in Windows' code page, in a file that is not."""
    assert isinstance(error, UnicodeDecodeError)
    return error.object[error.start : error.end].decode("cp1252", "replace"), error.end


codecs.register_error(WESTERN, _as_western)
