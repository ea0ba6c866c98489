"""Fits a calibration to applied points, and says how well it fits."""

import re
from dataclasses import dataclass
from itertools import permutations
from pathlib import Path
from typing import Any

import numpy as np
from numpy.polynomial import Polynomial

from loadstage.errors import InputError
from loadstage.messages import ENGLISH, Reader, say
from loadstage.plan import units
from loadstage.plan.calibration import Calibration, from_file
from loadstage.plan.channel import DIMENSIONS, Channel
from loadstage.plan.document import validated
from loadstage.tables import limits
from loadstage.tables.columns import cells
from loadstage.tables.formats.sheet import Cell, Sheet, as_text, is_figure
from loadstage.tables.formats.workbook import open_sheets

DEGREES = {"line": 1, "quadratic": 2, "cubic": 3, "table": 0}
_MOST_POINTS = 10_000
_POOR = 0.01  # of the range


@dataclass(frozen=True)
class Points:
    signal_unit: str
    value_unit: str
    pairs: list[tuple[float, float]]


def value_dimensions(channel: Channel) -> list[units.Dimension]:
    own = DIMENSIONS[channel.role]
    return [own] if own else list(units.MEASURED)


def read_points(path: Path, channel: Channel) -> Points:
    """Two columns, whose headings end in their units."""
    signals = [d for d in units.SIGNALS if d.unit.replace("digits", "Hz") == channel.signal_unit]
    for sheet in open_sheets(path):
        rows = sheet.rows(_MOST_POINTS)
        for start, (_, row) in enumerate(rows[: limits.HEADING_ROWS]):
            for places in permutations([n for n, cell in enumerate(row) if cell != ""][:4], 2):
                signal = _unit_in(as_text(row[places[0]]), signals)
                value = _unit_in(as_text(row[places[1]]), value_dimensions(channel))
                if signal and value:
                    pairs = _pairs(sheet, rows[start + 1 :], places, len(row))
                    return Points(signal[0], value[0], [(x, y * value[1]) for x, y in pairs])
    unit = value_dimensions(channel)[0].unit
    cause = say("points-no-heading", path=path, signal_unit=channel.signal_unit, unit=unit)
    raise InputError(cause)


def _unit_in(heading: str, among: list[units.Dimension]) -> tuple[str, float] | None:
    spelled = re.split(r"[\s_\[(]+", heading.rstrip("]) "))[-1]
    factors = ((dimension.unit, dimension.factor(spelled)) for dimension in among)
    return next(((unit, factor) for unit, factor in factors if factor), None)


def _pairs(
    sheet: Sheet, rows: list[tuple[int, list[Cell]]], places: tuple[int, ...], width: int
) -> list[tuple[float, float]]:
    """Rows without a figure are remarks."""
    rows = [(line, row + [""] * width) for line, row in rows if any(map(is_figure, row))]
    for line, row in rows:
        if sheet.delimiter == "," and any(row[width:]):
            raise InputError(say("row-too-long", place=sheet.at(line)))
    readers = [cells.Numbers(), cells.Numbers()]
    columns = [r.read([row[p] for _, row in rows]) for r, p in zip(readers, places, strict=True)]
    proved = readers[0].marks | readers[1].marks
    for reader, place, (values, kinds) in zip(readers, places, columns, strict=True):
        mark = cells.decimal_mark(reader.marks, proved, sheet.delimiter)
        if (doubt := cells.settle(values, kinds, mark, bool(proved))) is not None:
            line, row = rows[doubt]
            cause = say("points-cell-in-doubt", place=sheet.at(line), cell=as_text(row[place]))
            raise InputError(cause)
        if np.isnan(values).any():
            line, row = rows[np.argmax(np.isnan(values))]
            id = "points-no-number" if row[place] else "points-cell-empty"
            raise InputError(say(id, place=sheet.at(line), cell=as_text(row[place])))
    return list(zip(columns[0][0].tolist(), columns[1][0].tolist(), strict=True))


def fit(points: Points, kind: str) -> dict[str, Any]:
    """The calibration as a rig file spells it."""
    degree = DEGREES[kind]
    applied = sorted({value for _, value in points.pairs})
    if len(applied) <= max(degree, 1) or len({x for x, _ in points.pairs}) <= max(degree, 1):
        raise InputError(say("points-too-few", kind=kind, least=max(degree, 1) + 1))
    signals, values = np.array(points.pairs).T

    def spelled(signal: float, value: float) -> list[str]:
        return [f"{signal:.7g} {points.signal_unit}", f"{value:.7g} {points.value_unit}"]

    if not degree:
        return {"points": [spelled(signals[values == value].mean(), value) for value in applied]}
    curve, ends = Polynomial.fit(signals, values, degree).convert(), (signals.min(), signals.max())
    if degree == 1:
        return {"points": [spelled(end, curve(end)) for end in ends]}
    return {
        "polynomial": [float(f"{term:.10g}") for term in curve.coef],
        "from": spelled(ends[0], 0)[0],
        "to": spelled(ends[1], 0)[0],
        "unit": points.value_unit,
    }


def residual_lines(points: Points, table: dict[str, Any], words: Reader = ENGLISH) -> list[str]:
    """The residuals of the calibration as it is written, so that they include its rounding."""
    calibration = validated(Calibration, from_file(table, None), say("fitted-calibration"))
    signals, values = np.array(points.pairs).T
    fitted = calibration.value(
        np.sqrt(signals * 1000) if points.signal_unit == "digits" else signals
    )
    shares = (fitted - values) / np.ptp(values)
    unit = points.value_unit
    headings = [words("Signal {}", points.signal_unit), words("Applied {}", unit)]
    headings += [words("Residual {}", unit), words("% of range")]
    lines = ["".join(f"{heading:>22}" for heading in headings)]
    for row in zip(signals, values, fitted - values, 100 * shares, strict=True):
        lines.append("{:22.6f}{:22.3f}{:z22.3f}{:z22.3f}".format(*row))
    worst = float(np.abs(shares).max())
    lines += ["", words.say(say("largest-residual", worst_percent=100 * worst))]
    return lines + [words.say(say("fit-poor"))] * (worst > _POOR)
