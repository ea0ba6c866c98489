"""A rig's channels: what is on each input, and what is computed from them."""

import re
from typing import Any, Literal, Self

import numpy as np
from numpy.typing import NDArray
from pydantic import Field, StrictBool, ValidationInfo, field_validator, model_validator

from loadstage.errors import Invalid
from loadstage.messages import say
from loadstage.plan import units
from loadstage.plan.calibration import Calibration, from_file
from loadstage.plan.fields import Area, LengthOrZero, Load, Names, Resistance, Scope, Stress, Table

Role = Literal[
    "load", "pressure", "displacement", "reference", "reaction", "strain", "temperature", "other"
]

# In scanning order, so that load and displacement are read at nearly the same time.
DIMENSIONS: dict[Role, units.Dimension | None] = {
    "load": units.FORCE,
    "displacement": units.LENGTH,
    "reference": units.LENGTH,
    "pressure": units.STRESS,
    "reaction": units.LENGTH,
    "strain": units.STRAIN,
    "temperature": units.TEMPERATURE,
    "other": None,
}
# The logger's inputs: how many of each kind, and the unit of their signal.
INPUTS = {
    "bridge": (32, "mV/V"),
    "cell": (1, "mV/V"),
    "pot": (8, "V/V"),
    "loop": (3, "mA"),
    "dial": (4, "mm"),
    "wire": (8, "Hz"),
    "thermistor": (8, "degC"),
    "board": (1, "degC"),
    "supply": (1, "V"),
}
_SHUNT_OHMS = 100_000.0
_SHUNT_TOLERANCE = 0.05
_ARMS = {"quarter": 1.0, "half": 2.0, "full": 4.0}


class Bridge(Table):
    kind: Literal["quarter", "half", "full"]
    ohms: Resistance = Field(alias="resistance", gt=0)
    lead_ohms: Resistance = Field(default=0.0, alias="lead")
    gauge_factor: float | None = Field(default=None, gt=0, strict=True)
    arms: float | None = Field(default=None, gt=0, le=4, strict=True)

    @property
    def lead_factor(self) -> float:
        return 1 + self.lead_ohms / self.ohms * (2 if self.kind == "full" else 1)

    def microstrain(self, mV_per_V: NDArray[np.float64]) -> NDArray[np.float64]:
        arms, ratio = self.arms or _ARMS[self.kind], mV_per_V / 1000
        if arms == 1:
            ratio = ratio / (1 - 2 * ratio)  # one active arm is not quite linear
        return 4e6 * ratio / arms / (self.gauge_factor or np.nan) * self.lead_factor

    def shunt_check(self, change_mV_per_V: float) -> tuple[float, bool]:
        """The resistance of an arm as the logger's shunt finds it, and whether that is right."""
        share = min(max(change_mV_per_V / 500, 0.0), 0.5)
        leads_ohms = self.lead_ohms * (2 if self.kind == "full" else 3)
        ohms = 2 * _SHUNT_OHMS * share / (1 - share) - leads_ohms
        return ohms, abs(ohms / self.ohms - 1) <= _SHUNT_TOLERANCE


class Compensation(Table):
    """Takes off what a change of temperature alone makes a channel show."""

    channel: str
    per_degree: float
    reference_degC: float = Field(default=20.0, alias="reference")


class Channel(Table):
    name: str = Field(min_length=1)
    input: str
    role: Role
    calibration: Calibration | None = None
    bridge: Bridge | None = None
    temperature: Compensation | None = None
    reversed: StrictBool = False
    position_mm: LengthOrZero | None = Field(default=None, alias="position")
    stiffness_kN: Load | None = Field(default=None, alias="stiffness")
    area_mm2: Area | None = Field(default=None, alias="area")
    max_pressure_MPa: Stress | None = Field(default=None, alias="max_pressure")

    @field_validator("input")
    @classmethod
    def _known_input(cls, name: str) -> str:
        match = re.fullmatch(r"([a-z]+)([1-9]\d?)", name)
        if not match or int(match[2]) > INPUTS.get(match[1], (0,))[0]:
            offered = (f"{kind}1" + f"…{kind}{n}" * (n > 1) for kind, (n, _) in INPUTS.items())
            raise Invalid(say("input-unknown", name=name, inputs=", ".join(offered)))
        return name

    @field_validator("calibration", mode="before")
    @classmethod
    def _calibration(cls, table: object, info: ValidationInfo) -> object:
        if isinstance(info.context, Scope) and "role" in info.data:
            return from_file(table, DIMENSIONS[info.data["role"]])
        return table

    @field_validator("temperature", mode="before")
    @classmethod
    def _temperature(cls, table: object, info: ValidationInfo) -> object:
        if not (isinstance(info.context, Scope) and isinstance(table, dict)):
            return table
        calibration = info.data.get("calibration")
        own = DIMENSIONS[info.data.get("role", "other")]
        fitting = [d for d in units.MEASURED if not calibration or d.unit == calibration.value_unit]
        among = [own] if own else fitting
        converted: dict[str, Any] = dict(table)
        if "per_degree" in table:
            dimension = units.dimension_of(table["per_degree"], among)
            converted["per_degree"] = units.convert(table["per_degree"], dimension)
        if "reference" in table:
            converted["reference"] = units.convert(table["reference"], units.TEMPERATURE)
        return converted

    @model_validator(mode="after")
    def _coherent(self) -> Self:
        signal, calibration, dimension = self.signal_unit, self.calibration, DIMENSIONS[self.role]
        if calibration and calibration.signal_unit.replace("digits", "Hz") != signal:
            cause = say(
                "channel-signal-differs",
                input=self.input,
                signal=signal,
                calibrated=calibration.signal_unit,
            )
            raise Invalid(cause)
        if self.bridge and signal != "mV/V":
            raise Invalid(say("channel-no-bridge", input=self.input))
        if self.bridge and self.bridge.gauge_factor and calibration:
            raise Invalid(say("channel-two-scales"))
        if dimension and self._sensor_unit != dimension.unit:
            id = "strain-uncalibrated" if self.role == "strain" else "channel-uncalibrated"
            raise Invalid(say(id, input=self.input, signal=signal))
        if self.role in ("load", "pressure") and self.family not in ("cell", "loop"):
            raise Invalid(say("channel-load-input"))
        if dimension is units.LENGTH and self.family == "wire":
            raise Invalid(say("channel-wire-too-slow"))
        further_pressure = self.role == "other" and self._sensor_unit == "MPa"
        if (self.area_mm2 or self.max_pressure_MPa) and not further_pressure:
            raise Invalid(say("channel-further-pressure"))
        return self

    @property
    def family(self) -> str:
        return self.input.rstrip("0123456789")

    @property
    def signal_unit(self) -> str:
        return INPUTS[self.family][1]

    @property
    def unit(self) -> str:
        return "kN" if self.area_mm2 else self._sensor_unit

    @property
    def scale(self) -> float:
        """The factor from what the sensor measures to the channel's value."""
        return (-1 if self.reversed else 1) * (self.area_mm2 / 1000 if self.area_mm2 else 1.0)

    @property
    def _sensor_unit(self) -> str:
        if self.calibration:
            return self.calibration.value_unit
        return "microstrain" if self.bridge and self.bridge.gauge_factor else self.signal_unit

    def sensed(self, signal: NDArray[np.float64]) -> NDArray[np.float64]:
        if self.calibration:
            return self.calibration.value(signal * (self.bridge.lead_factor if self.bridge else 1))
        if self.bridge and self.bridge.gauge_factor:
            return self.bridge.microstrain(signal)
        return signal


class Computed(Table):
    """The mean of some channels, plus others, less others, each of which may have a weight."""

    name: str = Field(min_length=1)
    mean: Names = ()
    sum: Names = ()
    less: Names = ()
    weights: dict[str, float] = {}

    @model_validator(mode="after")
    def _coherent(self) -> Self:
        if not (self.mean or self.sum):
            raise Invalid(say("computed-empty"))
        if unused := self.weights.keys() - {*self.mean, *self.sum, *self.less}:
            raise Invalid(say("computed-unused-weight", name=min(unused)))
        return self

    @property
    def terms(self) -> list[tuple[str, float]]:
        shares = [(name, 1 / len(self.mean)) for name in self.mean]
        shares += [(name, 1.0) for name in self.sum] + [(name, -1.0) for name in self.less]
        return [(name, share * self.weights.get(name, 1.0)) for name, share in shares]
