"""Figures as plain text, in the units that loadstage works in."""

import math


def figure(value: float, decimals: int) -> str:
    """At most `decimals` places, without trailing zeros."""
    text = f"{value:z.{decimals}f}"
    return text.rstrip("0").rstrip(".") if "." in text else text


def decimals_for(limit: float) -> int:
    """Enough places to show a figure to a tenth of its limit, and at least two."""
    return max(2, min(5, 1 - math.floor(math.log10(limit)))) if limit > 0 else 3


def duration(time_s: float) -> str:
    """The two largest units: "45 s", "5 min 30 s", "2 h", "3 d 4 h"."""
    seconds = round(time_s)
    for (size, name), (small, small_name) in (
        ((86400, "d"), (3600, "h")),
        ((3600, "h"), (60, "min")),
        ((60, "min"), (1, "s")),
    ):
        if seconds >= size:
            whole, rest = divmod(round(seconds / small) * small, size)
            return f"{whole} {name}" + (f" {rest // small} {small_name}" if rest else "")
    return f"{seconds} s"


def stopwatch(time_s: float) -> str:
    minutes, seconds = divmod(round(time_s), 60)
    return f"{minutes // 60}:{minutes % 60:02}:{seconds:02}"
