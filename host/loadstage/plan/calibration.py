"""Turns what a logger measures into what it means."""

import datetime
from typing import Any, Self

import numpy as np
from numpy.polynomial import polynomial
from numpy.typing import ArrayLike, NDArray
from pydantic import ConfigDict, model_validator

from loadstage.errors import Invalid, suggestion
from loadstage.messages import say
from loadstage.plan import units
from loadstage.plan.fields import Table

_KEYS = ("points", "polynomial", "from", "to", "unit", "certificate", "due")
_POLYNOMIAL = '{ polynomial = [0.1, 499.2, 0.4], from = "0 mV/V", to = "2 mV/V", unit = "kN" }'


class Calibration(Table):
    """Straight lines through points, or a polynomial between two signals. Either goes on straight
    beyond its ends."""

    model_config = ConfigDict(coerce_numbers_to_str=True)

    signal_unit: str
    value_unit: str
    signals: tuple[float, ...]
    values: tuple[float, ...] = ()
    coefficients: tuple[float, ...] = ()
    certificate: str | None = None
    due: datetime.date | None = None

    @model_validator(mode="after")
    def _one_to_one(self) -> Self:
        if np.all(np.diff(self.signals) > 0):
            dense = np.linspace(self.signals[0], self.signals[-1], 200)
            steps = np.diff(self._at(dense) if self.coefficients else self.values)
            if np.all(steps > 0) or np.all(steps < 0):
                return self
        raise Invalid(say("calibration-not-monotonic"))

    @property
    def highest(self) -> float:
        return float(np.max(np.abs(self._at(np.array(self.signals)))))

    def value(self, signal: ArrayLike) -> NDArray[np.float64]:
        """The signal is in the logger's unit."""
        given = np.asarray(signal, dtype=float)
        return self._at(given**2 / 1000 if self.signal_unit == "digits" else given)

    def _at(self, at: NDArray[np.float64]) -> NDArray[np.float64]:
        xs, ys = self.signals, self.values
        if self.coefficients:
            inside = np.clip(at, xs[0], xs[-1])
            slope = polynomial.polyval(inside, polynomial.polyder(self.coefficients))
            return np.asarray(polynomial.polyval(inside, self.coefficients) + slope * (at - inside))
        if len(xs) == 2:
            return np.asarray(ys[0] + (at - xs[0]) * ((ys[1] - ys[0]) / (xs[1] - xs[0])))
        x, y = np.array(xs), np.array(ys)
        left = np.clip(np.searchsorted(x, at) - 1, 0, len(x) - 2)
        return np.asarray(y[left] + (at - x[left]) * (np.diff(y) / np.diff(x))[left])


def from_file(table: object, dimension: units.Dimension | None) -> dict[str, Any]:
    """The fields of a calibration as a rig file gives it. No dimension allows any."""
    if not isinstance(table, dict) or ("points" in table) == ("polynomial" in table):
        raise Invalid(say("calibration-form", example=_POLYNOMIAL))
    if wrong := next((key for key in table if key not in _KEYS), None):
        raise Invalid(say("key-unknown", key=wrong, advice=suggestion(wrong, _KEYS)))
    rest = {key: table[key] for key in ("certificate", "due") if key in table}
    if not isinstance(rest.get("due", datetime.date.min), datetime.date):
        raise Invalid(say("calibration-due"))
    return rest | (_points if "points" in table else _polynomial)(table, dimension)


def _points(table: dict[str, Any], dimension: units.Dimension | None) -> dict[str, Any]:
    points = table["points"]
    if not (
        isinstance(points, list)
        and len(points) >= 2
        and all(isinstance(point, list) and len(point) == 2 for point in points)
    ):
        raise Invalid(say("calibration-pairs"))
    if table.keys() & {"from", "to", "unit"}:
        raise Invalid(say("calibration-polynomial-keys"))
    signal = units.dimension_of(points[0][0], units.SIGNALS)
    dimension = dimension or units.dimension_of(points[0][1], units.MEASURED)
    pairs = sorted((units.convert(x, signal), units.convert(y, dimension)) for x, y in points)
    signals, values = zip(*pairs, strict=True)
    named = {"signal_unit": signal.unit, "value_unit": dimension.unit}
    return {**named, "signals": signals, "values": values}


def _polynomial(table: dict[str, Any], dimension: units.Dimension | None) -> dict[str, Any]:
    terms = table["polynomial"]
    if not (
        table.keys() >= {"from", "to", "unit"}
        and isinstance(terms, list)
        and 2 <= len(terms) <= 6
        and all(type(term) in (int, float) for term in terms)
    ):
        raise Invalid(say("calibration-coefficients", example=_POLYNOMIAL))
    signal, one = units.dimension_of(table["from"], units.SIGNALS), f"1 {table['unit']}"
    dimension = dimension or units.dimension_of(one, units.MEASURED)
    return {
        "signal_unit": signal.unit,
        "value_unit": dimension.unit,
        "signals": [units.convert(table[end], signal) for end in ("from", "to")],
        "coefficients": [term * units.convert(one, dimension) for term in terms],
    }
