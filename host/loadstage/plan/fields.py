"""Field types for plans and rig files.

A model is read in two ways. From a file it has a `Scope`, its keys are the aliases, and its
quantities are text with units. From a record it has none, and they are plain numbers under the
fields' own names, which carry the unit.
"""

import math
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Annotated, Any, TypeVar

from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict, ValidationInfo

from loadstage.errors import Invalid, suggestion
from loadstage.messages import say
from loadstage.plan import units

_TERM_BREAK = re.compile(r"\s([-+])\s")
_SHARE = re.compile(r"(.*?%)\s*(?:of\s+(\w+))?")
_QUOTIENT = re.compile(r"([a-z_]+)\s*(?:/\s*([\d.]+))?")


class Table(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)


@dataclass(frozen=True)
class Scope:
    """What a quantity in a file may refer to."""

    loads: dict[str, Any] = field(default_factory=dict)
    diameter_mm: float | None = None

    def load_kN(self, text: object, via: tuple[str, ...] = ()) -> float:
        """A force, a plate's pressure, a share of a named load, or a sum of these."""
        if not isinstance(text, str):
            return units.convert(text, units.FORCE)
        first, *rest = _TERM_BREAK.split(text.strip())
        total = self._term_kN(first, via)
        for sign, term in zip(rest[::2], rest[1::2], strict=True):
            total += self._term_kN(term, via) * (1 if sign == "+" else -1)
        return total

    def length_mm(self, text: object) -> float:
        share = _SHARE.fullmatch(text) if isinstance(text, str) else None
        if share and share[2] == "diameter":
            return units.convert(share[1], units.SHARE) * self._diameter_mm(text)
        return units.convert(text, units.LENGTH)

    def rate_kN_per_s(self, text: object) -> float:
        load, _, time = str(text).rpartition("/")
        per_s = units.TIME.factor(time)
        if not load or per_s is None:
            raise Invalid(say("not-a-rate", text=str(text)))
        return self.load_kN(load) / per_s

    def _term_kN(self, term: str, via: tuple[str, ...]) -> float:
        term = term.strip()
        if share := _SHARE.fullmatch(term):
            return units.convert(share[1], units.SHARE) * self._named(share[2] or "test_load", via)
        if (quotient := _QUOTIENT.fullmatch(term)) and quotient[1] in self.loads:
            divisor = float(quotient[2] or 1)
            if not divisor:
                raise Invalid(say("divides-by-zero", term=term))
            return self._named(quotient[1], via) / divisor
        number, unit = units.split(term, units.FORCE.example)
        if (to_MPa := units.STRESS.factor(unit)) is not None:
            return number * to_MPa * math.pi / 4 * self._diameter_mm(term) ** 2 / 1000
        return units.convert(term, units.FORCE)

    def _named(self, name: str, via: tuple[str, ...]) -> float:
        if name == "test_load" and (name in via or name not in self.loads):
            raise Invalid(say("share-needs-test-load"))
        if name not in self.loads:
            raise Invalid(say("load-unknown", name=name, advice=suggestion(name, self.loads)))
        if name in via:
            raise Invalid(say("load-circular", name=name))
        try:
            return self.load_kN(self.loads[name], (*via, name))
        except Invalid as error:
            raise Invalid(say("in-named-load", name=name, cause=error.message)) from None

    def _diameter_mm(self, text: object) -> float:
        if self.diameter_mm is None:
            raise Invalid(say("needs-diameter", text=str(text)))
        return self.diameter_mm


def _from_text(read: Callable[[Scope, object], float], zero_allowed: bool) -> BeforeValidator:
    def validate(value: object, info: ValidationInfo) -> object:
        if not isinstance(info.context, Scope):
            return value
        number = read(info.context, value)
        if number < 0 or not (number or zero_allowed):
            raise Invalid(say("is-negative" if zero_allowed else "not-positive", text=str(value)))
        return round(number, 9)

    return BeforeValidator(validate)


def _in(dimension: units.Dimension, zero_allowed: bool = False) -> BeforeValidator:
    return _from_text(lambda _, text: units.convert(text, dimension), zero_allowed)


def at_most(most: float, written: str) -> AfterValidator:
    """A bound on a quantity, which the error gives as a user would write it."""

    def validate(value: float) -> float:
        if value > most:
            raise Invalid(say("quantity-above", most=written))
        return value

    return AfterValidator(validate)


def listed(value: object) -> Sequence[object]:
    """Lets a list of one be written without its brackets."""
    return value if isinstance(value, list | tuple) else [value]


_Item = TypeVar("_Item")
Listed = Annotated[tuple[_Item, ...], BeforeValidator(listed)]
Names = Listed[str]
Load = Annotated[float, _from_text(Scope.load_kN, zero_allowed=False)]
LoadOrZero = Annotated[float, _from_text(Scope.load_kN, zero_allowed=True)]
Rate = Annotated[float, _from_text(Scope.rate_kN_per_s, zero_allowed=False)]
Length = Annotated[float, _from_text(Scope.length_mm, zero_allowed=False)]
LengthOrZero = Annotated[float, _from_text(Scope.length_mm, zero_allowed=True)]
Time = Annotated[float, _in(units.TIME)]
TimeOrZero = Annotated[float, _in(units.TIME, zero_allowed=True)]
Area = Annotated[float, _in(units.AREA)]
Stress = Annotated[float, _in(units.STRESS)]
Share = Annotated[float, _in(units.SHARE, zero_allowed=True)]
Frequency = Annotated[float, _in(units.FREQUENCY, zero_allowed=True)]
Resistance = Annotated[float, _in(units.RESISTANCE, zero_allowed=True)]
Voltage = Annotated[float, _in(units.VOLTAGE, zero_allowed=True)]
