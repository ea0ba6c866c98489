"""A test's readings for other programs: CSV, XLSX and AGS4."""

import os
from collections.abc import Callable
from pathlib import Path

from loadstage.errors import InputError
from loadstage.evaluation import Evaluated
from loadstage.exports import ags, tables
from loadstage.saving import check_folder, drafted

_WRITERS: dict[str, Callable[[Evaluated, Path], None]] = {
    ".csv": tables.write_csv,
    ".xlsx": tables.write_xlsx,
    ".ags": ags.write,
}


def check_place(out: Path) -> None:
    if out.suffix.lower() not in _WRITERS:
        raise InputError(f"{out}: give --out a name that ends in .csv, .xlsx or .ags.")
    check_folder(out)
    if os.path.lexists(out):
        raise InputError(f"{out} already exists. Move it away, or give --out another name.")


def write(test: Evaluated, out: Path) -> None:
    check_place(out)
    if not len(test.evidence.every_reading.times_s):
        raise InputError(f"{test.path} holds no readings, so there is nothing to export.")
    with drafted(out, "Name another place.") as draft:
        _WRITERS[out.suffix.lower()](test, draft)
