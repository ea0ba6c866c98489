"""A test's readings for other programs: CSV, XLSX and AGS4."""

import os
from collections.abc import Callable
from pathlib import Path

from loadstage.errors import InputError
from loadstage.evaluation import Evaluated
from loadstage.exports import ags, tables
from loadstage.messages import say
from loadstage.saving import check_folder, drafted

_WRITERS: dict[str, Callable[[Evaluated, Path], None]] = {
    ".csv": tables.write_csv,
    ".xlsx": tables.write_xlsx,
    ".ags": ags.write,
}


def check_place(out: Path) -> None:
    if out.suffix.lower() not in _WRITERS:
        raise InputError(say("export-suffix", out=str(out)))
    check_folder(out)
    if os.path.lexists(out):
        raise InputError(say("out-exists", out=str(out)))


def write(test: Evaluated, out: Path) -> None:
    check_place(out)
    if not len(test.evidence.every_reading.times_s):
        raise InputError(say("export-no-readings", path=test.path))
    with drafted(out, say("name-another-place")) as draft:
        _WRITERS[out.suffix.lower()](test, draft)
