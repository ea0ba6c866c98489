"""Writes readings as a CSV file, in one of the layouts that crews use."""

import math
from pathlib import Path

from benchmarks.verdicts.case import Case, Reading

CLOCKS = ("seconds", "minutes of the hold", "time of day")
_KN_PER_KIP, _MM_PER_INCH = 4.4482216, 25.4


def dial_starts_mm(case: Case) -> list[float]:
    """What the dials show before the first load."""
    zeroed = case.dice.random() < 0.5
    return [0.0 if zeroed else round(case.dice.uniform(2, 20), 2) for _ in range(case.gauges)]


def shown_mm(case: Case, reading: Reading, starts_mm: list[float]) -> list[float]:
    shown = (start + travel for start, travel in zip(starts_mm, reading.dials_mm, strict=True))
    return [mm if math.isnan(mm) else round(mm / case.dial_mm) * case.dial_mm for mm in shown]


def write_sheet(path: Path, case: Case, rows: list[Reading]) -> None:
    starts_mm, began_s = dial_starts_mm(case), case.dice.randrange(6 * 3600, 24 * 3600, 60)
    per_kN, per_mm, places = (_KN_PER_KIP, _MM_PER_INCH, 3) if case.inches else (1.0, 1.0, 2)
    lines = [_headings(case)]
    for before, row in zip([None, *rows], rows, strict=False):
        same = before is not None and (before.step, before.load_kN) == (row.step, row.load_kN)
        load = "" if same and not case.load_on_every_row else f"{row.load_kN / per_kN:.1f}"
        dials = shown_mm(case, row, starts_mm)
        cells = ["" if math.isnan(mm) else f"{mm / per_mm:.{places}f}" for mm in dials]
        lines.append([_time(case, row, began_s), load, *cells])
    text = "".join((";" if case.german else ",").join(line) + "\n" for line in lines)
    path.write_text(text.replace(".", ",") if case.german else text, encoding="utf-8")


def _headings(case: Case) -> list[str]:
    time, load, dial = ("Zeit", "Kraft", "Messuhr") if case.german else ("Time", "Load", "Dial")
    force, length = ("kip", "in") if case.inches else ("kN", "mm")
    unit = {"seconds": " [s]", "minutes of the hold": " [min]"}.get(case.clock, "")
    dials = (f"{dial} {number} [{length}]" for number in range(1, case.gauges + 1))
    return [time + unit, f"{load} [{force}]", *dials]


def _time(case: Case, row: Reading, began_s: int) -> str:
    if case.clock == "seconds":
        return f"{row.time_s:.0f}"
    if case.clock == "minutes of the hold":
        return f"{round((row.held_s or 0.0) / 60, 2):g}"
    minutes, seconds = divmod(round(began_s + row.time_s) % 86_400, 60)
    return f"{minutes // 60:02}:{minutes % 60:02}:{seconds:02}"
