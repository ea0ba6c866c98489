"""A plan's [report]: whose report it is, and in which language and units."""

import contextlib
from collections import Counter
from collections.abc import Iterator, Mapping
from typing import Any

from pydantic import ConfigDict, Field, ValidationError, field_validator

from loadstage.errors import Invalid, suggestion
from loadstage.messages import Reader, say
from loadstage.messages.catalogues import languages
from loadstage.plan import units
from loadstage.plan.fields import Table

_SHOWN = (units.FORCE, units.LENGTH, units.STRESS)
_US_LOADS, _US_LENGTHS = ("kip", "lbf", "short ton"), ("in", "ft")


class ReportSettings(Table):
    model_config = ConfigDict(coerce_numbers_to_str=True)

    company: str = Field(default="", max_length=200)
    project: str = Field(default="", max_length=200)
    logo: str = ""
    language: str = "en"
    units: str = ""

    def reader(self, typeset: bool = True) -> Reader:
        return Reader(self.language, chosen_units(self.units), typeset)

    def overridden(self, keys: Mapping[str, Any]) -> "ReportSettings":
        """With each of these keys that is valid."""
        settings = self
        for key, value in keys.items():
            with contextlib.suppress(ValidationError):
                settings = ReportSettings(**{**dict(settings), key: value})
        return settings

    @field_validator("language")
    @classmethod
    def _known_language(cls, language: str) -> str:
        if language not in languages():
            raise Invalid(
                say("language-unknown", language=language, advice=suggestion(language, languages()))
            )
        return language

    @field_validator("units")
    @classmethod
    def _known_units(cls, text: str) -> str:
        chosen_units(text)
        return text


def report_table(plan: Mapping[str, Any]) -> dict[str, Any]:
    """A plan file's [report]. Without `units`, a plan in US units is answered in those."""
    report = plan["report"] if isinstance(plan.get("report"), dict) else {}
    if not plan.keys() & {"test", "stage", "readings"}:  # it only adds to a record's own plan
        return report
    written = [*_units_in([table for key, table in plan.items() if key != "report"])]
    load, length = (
        Counter(filter(None, map(dimension.factor, written))).most_common(1)
        for dimension in (units.FORCE, units.LENGTH)
    )
    names = [name for name in _US_LOADS if load and units.FORCE.factor(name) == load[0][0]]
    if length[0][0] in map(units.LENGTH.factor, _US_LENGTHS) if length else names:
        names.append("in")
    return {"units": ", ".join(names), **report} if names else report


def _units_in(value: object) -> Iterator[str]:
    if isinstance(value, dict):
        value = [item for key, item in value.items() if key != "id"]
    if isinstance(value, list):
        yield from (unit for item in value for unit in _units_in(item))
    elif isinstance(value, str):
        with contextlib.suppress(Invalid):
            yield units.split(value, "")[1]


def chosen_units(text: str) -> dict[str, tuple[str, float]]:
    """From a list such as "kip, in": the name and size of what stands for kN, mm or MPa."""
    chosen: dict[str, tuple[str, float]] = {}
    for name in filter(None, map(str.strip, text.split(","))):
        dimension = next((each for each in _SHOWN if each.factor(name)), None)
        if dimension is None:
            raise Invalid(say("units-unknown", name=name))
        if dimension.unit in chosen:
            other = chosen[dimension.unit][0]
            raise Invalid(say("units-twice", other=other, name=name, dimension=dimension.name))
        size = dimension.factor(name) or 1.0
        spelled = (known for known in dimension.units if known.lower() == name.lower())
        chosen[dimension.unit] = (next(spelled, name), size)
    return chosen
