"""The most that is read. A week of 40 channels at 1 Hz is 0.6 million rows and 25 million cells."""

from loadstage.errors import InputError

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


def check(count: int, most: int, what: str, place: object) -> None:
    if count > most:
        raise InputError(
            f"{place} has more than {most:,} {what}, the most that is read. "
            "Check that it is the right file, or split it."
        )
