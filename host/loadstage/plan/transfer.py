"""A plan's [transfer] and [lateral]: which channels show where the load goes."""

from typing import Literal, Self

from pydantic import Field, model_validator

from loadstage.errors import Invalid
from loadstage.messages import say
from loadstage.plan.fields import Length, LengthOrZero, Listed, Load, Names, Table


class Placed(Table):
    name: str = Field(min_length=1)
    position_mm: LengthOrZero = Field(alias="position")


class Gauge(Placed):
    stiffness_kN: Load | None = Field(default=None, alias="stiffness")


def _refuse_twice(placed: tuple[Placed, ...]) -> None:
    names = [gauge.name for gauge in placed]
    if twice := next((name for name in names if names.count(name) > 1), None):
        raise Invalid(say("listed-twice", name=twice))


class TransferSettings(Table):
    gauges: Listed[Gauge] = Field(default=(), alias="gauge")
    leave_out: Names = ()
    keep: Names = ()
    modulus: Literal["tangent"] | None = None
    shaft_length_mm: Length | None = Field(default=None, alias="shaft_length")
    tip: str | None = None
    tip_movement: str | None = None

    @model_validator(mode="after")
    def _coherent(self) -> Self:
        _refuse_twice(self.gauges)
        if both := set(self.keep) & set(self.leave_out):
            raise Invalid(say("kept-and-left-out", name=min(both)))
        return self

    @property
    def channels(self) -> dict[str, str]:
        """The unit of each channel that is named here."""
        named = {self.tip: "kN", self.tip_movement: "mm"}
        strains = [*(gauge.name for gauge in self.gauges), *self.leave_out, *self.keep]
        return dict.fromkeys(strains, "microstrain") | {n: u for n, u in named.items() if n}


class LateralSettings(Table):
    resistance: str | None = None
    bearing: Names = ()
    vertical: str | None = None
    pin_height_mm: Length | None = Field(default=None, alias="pin_height")
    jack_height_mm: LengthOrZero | None = Field(default=None, alias="jack_height")
    heave: Listed[Placed] = ()

    @model_validator(mode="after")
    def _coherent(self) -> Self:
        _refuse_twice(self.heave)
        if self.resistance and self.bearing:
            raise Invalid(say("lateral-two-resistances"))
        pin_mm, jack_mm = self.pin_height_mm, self.jack_height_mm
        if (pin_mm is None) != (jack_mm is None):
            raise Invalid(say("lateral-heights-together"))
        if pin_mm is not None and jack_mm is not None and jack_mm >= pin_mm:
            raise Invalid(say("lateral-jack-above-pin"))
        return self

    @property
    def channels(self) -> dict[str, str]:
        """The unit of each channel that is named here."""
        forces = [name for name in (self.resistance, self.vertical, *self.bearing) if name]
        return dict.fromkeys(forces, "kN") | {gauge.name: "mm" for gauge in self.heave}
