"""Reads a column of dates, of clock times, or of both."""

import datetime
import re
from collections.abc import Callable, Sequence
from functools import lru_cache
from math import nan

import numpy as np

from loadstage.measuring.series import Floats
from loadstage.tables.columns.cells import BLANK, READ, TEXT, Kinds, means_nothing
from loadstage.tables.formats.sheet import Cell

# A stamp is a row of these. Days count from 1970, and NaN stands for a part that is not there.
DAY_FIRST, MONTH_FIRST, SECONDS, ZONE_S = range(4)

_EPOCH = datetime.date(1970, 1, 1).toordinal()
_MONTHS = "jan feb mar|mär|mrz apr may|mai jun jul aug sep oct|okt nov dec|dez".split()  # noqa: SIM905
_WEEKDAY = re.compile(r"^(?:mo|tu|we|th|fr|sa|su|di|mi|do|so)[a-z]*\.?,? *")
_YEAR_FIRST = re.compile(r"(\d{4})([-/.]?)(\d\d?)\2(\d\d?)")
_YEAR_LAST = re.compile(r"(\d\d?)([-/.]) ?(\d\d?)\2 ?(\d{4}|\d\d)")
_DAY_NAME = re.compile(r"(\d\d?)(?:st|nd|rd|th)?[-/. ]*([a-zä]{3,9})[-/., ]*(\d{4}|\d\d)")
_NAME_DAY = re.compile(r"([a-zä]{3,9})[-/. ]*(\d\d?)(?:st|nd|rd|th)?[-/, ]+(\d{4}|\d\d)")
_UP_TO_MINUTES = re.compile(r"(?:(.*?)(?:[ ,_]+|(?<=\d)t)(?:- |at |um )?)?(\d{1,4}):([0-5]\d)")
_AFTER_MINUTES = re.compile(
    r"(?::([0-5]\d(?:[.,]\d+)?))? ?(?:([ap])\.?m\.?|uhr|h|hrs)? ?"
    r"(?:(z|utc|gmt|bst|[cm]e[st]?[tz]|[ecmp][sd]t)? ?(?:([-+])(\d\d?):?(\d\d)?)?)"
)
_ZONES_H = {"z": 0, "utc": 0, "gmt": 0, "bst": 1, "cet": 1, "mez": 1, "cest": 2, "mesz": 2} | {
    f"{zone}{season}t": hours + (season == "d")
    for zone, hours in zip("ecmp", (-5, -6, -7, -8), strict=True)
    for season in "sd"
}
_WITHOUT_COLON = re.compile(r"(\d\d?)[.,]?([0-5]\d)(?: ?(?:uhr|h|hrs))?", re.IGNORECASE)
_UNREAD = (nan, nan, nan, nan, TEXT)


def is_stamp(cell: Cell) -> bool:
    return isinstance(cell, str) and not cell.isdigit() and Stamps().read([cell])[1][0] == READ


class Stamps:
    def __init__(self, without_colon: bool = False) -> None:
        """`without_colon` admits clock times like 0930 and 9.30."""
        self._without_colon = without_colon
        self.has_seconds = False

    def read(self, cells: Sequence[Cell]) -> tuple[Floats, Kinds]:
        texts = [cell if isinstance(cell, str) else _typed(cell) for cell in cells]
        if self._without_colon:
            texts = [_with_colon(text) for text in texts]
        # Cut after the minutes, both parts repeat so often that few need to be worked out.
        fronts = [text[: text.find(":") + 3] if ":" in text else text for text in texts]
        front = _each(_front, fronts)
        back = _each(_back, list(map(str.removeprefix, texts, fronts)))
        hours, half_day = front[:, 2], back[:, 1]
        wrong = (back[:, 3] == TEXT) | (~np.isnan(half_day) & (hours > 12))
        kinds = np.where(wrong, TEXT, front[:, 4]).astype(np.int8)
        hours = np.where(np.isnan(half_day), hours, hours % 12 + 12 * half_day)
        self.has_seconds |= bool((~np.isnan(back[:, 0])).any())
        seconds = 3600 * hours + 60 * front[:, 3] + np.nan_to_num(back[:, 0])
        stamps = np.column_stack((front[:, :2], seconds, back[:, 2]))
        stamps[kinds != READ] = nan
        return stamps, kinds


def _typed(number: float) -> str:
    return f"{number:03.0f}" if number.is_integer() and not 0 < number < 24 else f"{number:.2f}"


def _with_colon(text: str) -> str:
    match = _WITHOUT_COLON.fullmatch(text.strip())
    return f"{match[1]}:{match[2]}" if match else text


def _each(read: Callable[[str], tuple[float, ...]], texts: list[str]) -> Floats:
    places = {text: place for place, text in enumerate(set(texts))}
    rows = np.fromiter(map(places.__getitem__, texts), np.intp, len(texts))
    return np.array([read(text) for text in places])[rows]


def _front(text: str) -> tuple[float, ...]:
    """The day in both orders, the hour, the minute, and the kind of cell."""
    text = " ".join(text.lower().split())
    if means_nothing(text):
        return nan, nan, nan, nan, BLANK
    if len(text) > 60:
        return _UNREAD
    clock = _UP_TO_MINUTES.fullmatch(text)
    date = clock[1] if clock else text
    days = _days(date) if date else (nan, nan)
    if days is None or (date and clock and int(clock[2]) > 24):
        return _UNREAD
    return *days, *((int(clock[2]), int(clock[3])) if clock else (nan, nan)), READ


def _back(text: str) -> tuple[float, ...]:
    """The seconds, 1 for the afternoon or 0 for the morning, the zone, and the kind of cell."""
    match = _AFTER_MINUTES.fullmatch(" ".join(text.lower().split()))
    if not match:
        return nan, nan, nan, TEXT
    zone_s = 3600 * _ZONES_H.get(match[3], nan)
    if match[4]:
        zone_s = int(f"{match[4]}1") * (3600 * int(match[5]) + 60 * int(match[6] or 0))
    seconds = float(match[1].replace(",", ".")) if match[1] else nan
    return seconds, "ap".index(match[2]) if match[2] else nan, zone_s, READ


@lru_cache(maxsize=1000)
def _days(text: str) -> tuple[float, float] | None:
    text = _WEEKDAY.sub("", text)
    if match := _YEAR_FIRST.fullmatch(text):
        first = second = _day(match[1], int(match[3]), match[4])
    elif match := _YEAR_LAST.fullmatch(text):
        first = _day(match[4], int(match[3]), match[1])
        second = first if match[2] == "." else _day(match[4], int(match[1]), match[3])
    elif match := _DAY_NAME.fullmatch(text):
        first = second = _day(match[3], _month(match[2]), match[1])
    elif match := _NAME_DAY.fullmatch(text):
        first = second = _day(match[3], _month(match[1]), match[2])
    else:
        return None
    return None if np.isnan(first) and np.isnan(second) else (first, second)


def _month(name: str) -> int:
    return next((n for n, names in enumerate(_MONTHS, 1) if name[:3] in names.split("|")), 0)


def _day(year: str, month: int, day: str) -> float:
    century = 0 if len(year) == 4 else 1900 if int(year) > 68 else 2000
    try:
        date = datetime.date(century + int(year), month, int(day))
    except ValueError:
        return nan
    return date.toordinal() - _EPOCH if 1800 <= date.year <= 2200 else nan
