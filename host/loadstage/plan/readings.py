"""A plan's [readings]: what a table's own headings leave open."""

from typing import Annotated, Literal
from zoneinfo import ZoneInfo, available_timezones

from pydantic import BeforeValidator, ConfigDict, Field, ValidationInfo, field_validator

from loadstage.errors import Invalid, suggestion
from loadstage.messages import say
from loadstage.plan import units
from loadstage.plan.fields import Area, Names, Table, listed

CLOCK_UNITS = ("h:mm", "m:ss")
_DIMENSIONS = {
    "time_unit": units.TIME,
    "load_unit": units.FORCE,
    "pressure_unit": units.STRESS,
    "displacement_unit": units.LENGTH,
    "strain_unit": units.STRAIN,
}


class Source(Table):
    """A column, by its heading or its number. Its value is (cell − zero) × factor."""

    column: str | int
    factor: float | None = Field(default=None, strict=True, ge=-1e12, le=1e12)
    zero: float | Literal["first"] | None = None

    @field_validator("column", mode="before")
    @classmethod
    def _column(cls, column: object) -> object:
        if not (isinstance(column, str) or (type(column) is int and column > 0)):
            raise Invalid(say("readings-column"))
        return column

    @field_validator("zero", mode="before")
    @classmethod
    def _zero(cls, zero: object) -> object:
        is_figure = isinstance(zero, int | float) and type(zero) is not bool and abs(zero) <= 1e12
        if zero not in (None, "first") and not is_figure:
            raise Invalid(say("readings-zero"))
        return zero


def _sources(value: object) -> object:
    return [item if isinstance(item, dict | Source) else {"column": item} for item in listed(value)]


Sources = Annotated[tuple[Source, ...], BeforeValidator(_sources)]


class ReadingsSettings(Table):
    model_config = ConfigDict(coerce_numbers_to_str=True)

    test: str | None = None
    sheet: str | None = None
    encoding: str | None = None
    decimal: Literal[".", ","] | None = None
    missing: Names = ()
    dates: Literal["day first", "month first"] | None = None
    time_zone: str | None = None
    time: Sources = ()
    load: Sources = ()
    pressure: Sources = ()
    displacement: Sources = ()
    reference: Sources = ()
    strain: Sources = ()
    time_unit: str | None = None
    load_unit: str | None = None
    pressure_unit: str | None = None
    displacement_unit: str | None = None
    strain_unit: str | None = None
    ram_area_mm2: Area | None = Field(default=None, alias="ram_area")

    @field_validator(*_DIMENSIONS)
    @classmethod
    def _known_unit(cls, unit: str | None, info: ValidationInfo) -> str | None:
        dimension = _DIMENSIONS[str(info.field_name)]
        if unit is not None and not (dimension is units.TIME and unit in CLOCK_UNITS):
            units.size_of(unit, dimension)
        return unit

    @field_validator("decimal", mode="before")
    @classmethod
    def _known_mark(cls, mark: object) -> object:
        if mark not in (None, ".", ","):
            raise Invalid(say("readings-decimal"))
        return mark

    @field_validator("encoding")
    @classmethod
    def _known_encoding(cls, name: str | None) -> str | None:
        try:
            b"\xe4\0\0\0".decode(name or "utf-8", "replace")
        except (LookupError, ValueError):
            raise Invalid(say("readings-encoding", name=str(name))) from None
        return name

    @field_validator("time_zone")
    @classmethod
    def _known_zone(cls, name: str | None) -> str | None:
        try:
            ZoneInfo("UTC" if name is None else name)
        except (KeyError, ValueError, OSError):
            zones = [z for z in available_timezones() if str(name).lower() in z.lower()]
            way_out = suggestion(str(name), sorted(zones)[:5] or ["Europe/Berlin", "UTC"])
            raise Invalid(say("readings-time-zone", name=str(name), way_out=way_out)) from None
        return name
