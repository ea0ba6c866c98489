"""Saves a report. It overwrites only an earlier report that nobody has signed or changed."""

import hashlib
import os
import re
from pathlib import Path

from loadstage.errors import InputError
from loadstage.messages import say
from loadstage.saving import check_folder, drafted

_END = b"startxref"
_SEAL = re.compile(rb"%loadstage ([0-9a-f]{64})\n")


def sealed(pdf: bytes) -> bytes:
    """With its own digest in a comment. Nothing points past that place, so the PDF stays whole."""
    body, _, tail = pdf.rpartition(_END)
    return body + b"%%loadstage %b\n" % hashlib.sha256(pdf).hexdigest().encode() + _END + tail


def is_replaceable(path: Path) -> bool:
    try:
        if not path.is_file():
            return not os.path.lexists(path)
        with path.open("rb") as file:
            data = file.read() if file.peek(5).startswith(b"%PDF-") else None
            if data is None:
                return not file.peek(1)  # an empty file holds nothing to lose
    except OSError:
        return False
    return sealed(_SEAL.sub(b"", data)) == data


def check_place(out: Path) -> None:
    if out.suffix.lower() != ".pdf":
        raise InputError(say("report-not-pdf", path=out))
    check_folder(out)
    if not is_replaceable(out):
        raise InputError(say("report-may-be-signed", path=out))


def save(pdf: bytes, out: Path) -> None:
    check_place(out)
    with drafted(out, say("report-close-viewer")) as draft:
        draft.write_bytes(sealed(pdf))
