"""The most that is read. A week of 40 channels at 1 Hz is 0.6 million rows and 25 million cells."""

from pathlib import Path

from loadstage.errors import InputError, Place
from loadstage.messages import Message, say

TEXT_BYTES = 2_000_000_000
WORKBOOK_BYTES = 300_000_000
UNPACKED_BYTES = 2_000_000_000
SHEET_CELLS = 50_000_000  # from A1 to the furthest filled cell, which is what a sheet takes up
AGS_BYTES = 200_000_000
ROWS = 20_000_000
COLUMNS = 2_000
FIGURES = 150_000_000  # rows × the columns that are used
LINE_CHARACTERS = 1_000_000
HEADING_ROWS = 200  # among which the heading must be
TEXT_ROWS = 20_000  # between the readings
TESTS = 2_000
STAGES = 5_000


def grouped(count: int) -> Message | str:
    """A large count, with the reader's mark between its thousands."""
    high, low = divmod(count, 1000)
    return say("thousands", high=grouped(high), low=f"{low:03}") if high else str(low)


def check(count: int, most: int, what: str, place: Place | Path) -> None:
    if count > most:
        place = str(place) if isinstance(place, Path) else place
        raise InputError(say("too-many", place=place, most=grouped(most), what=say(f"many-{what}")))
