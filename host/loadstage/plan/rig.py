"""The rig file: one logger, its jack, its interlocks and its channels."""

import datetime
from functools import cached_property
from pathlib import Path
from typing import Annotated, Self

from pydantic import Field, field_validator, model_validator

from loadstage.errors import Invalid, suggestion
from loadstage.messages import Message, say
from loadstage.plan.channel import DIMENSIONS, Channel, Computed
from loadstage.plan.document import read_toml, validated
from loadstage.plan.fields import (
    Area,
    Frequency,
    Length,
    LengthOrZero,
    Load,
    Share,
    Stress,
    Table,
    Time,
    TimeOrZero,
    Voltage,
    at_most,
)
from loadstage.plan.model import Plan, Reaction

SIMULATED_SERIAL = "51a10ad57a6e0001"
_ALWAYS_SCANNED = (
    Channel(name="logger supply", input="supply1", role="other"),
    Channel(name="logger temperature", input="board1", role="temperature"),
)
_DUE_SOON = datetime.timedelta(days=14)


class LoggerSettings(Table):
    serial: str
    scan_period_s: Time = Field(default=1.0, alias="scan_period")
    mains_Hz: Frequency = Field(default=50.0, alias="mains")

    @field_validator("mains_Hz")
    @classmethod
    def _known_mains(cls, mains_Hz: float) -> float:
        if mains_Hz not in (0, 50, 60):
            raise Invalid(say("rig-mains"))
        return mains_Hz


class Jack(Table):
    max_load_kN: Load = Field(alias="max_load")
    area_mm2: Area | None = Field(default=None, alias="area")
    friction: Annotated[Share, at_most(0.25, "25 %")] = 0.0
    stroke_mm: Length | None = Field(default=None, alias="stroke")
    max_pressure_MPa: Stress | None = Field(default=None, alias="max_pressure")
    relief_MPa: Stress | None = Field(default=None, alias="relief")

    @property
    def kN_per_MPa(self) -> float:
        return (self.area_mm2 or 0.0) / 1000 * (1 - self.friction)


class Interlocks(Table):
    """A zero switches one off."""

    plunge_mm: LengthOrZero = Field(default=3.0, alias="plunge")
    tilt_mm: LengthOrZero = Field(default=10.0, alias="tilt")
    lift_mm: LengthOrZero = Field(default=10.0, alias="lift")
    mismatch: Share = 0.1
    no_rise_s: TimeOrZero = Field(default=20.0, alias="no_rise")
    supply_V: Voltage = Field(default=9.5, alias="supply")


class Rig(Table):
    logger: LoggerSettings
    jack: Jack
    reaction: Reaction = Reaction()
    interlocks: Interlocks = Interlocks()
    channels: tuple[Channel, ...] = Field(alias="channel")
    computed: tuple[Computed, ...] = ()

    @model_validator(mode="after")
    def _complete(self) -> Self:
        names = [c.name for c in self.scanned] + [c.name for c in self.computed]
        for key, values in (("name", names), ("input", [c.input for c in self.channels])):
            if twice := next((value for value in values if values.count(value) > 1), None):
                raise Invalid(say("rig-twice", key=key, twice=twice))
        for role in ("load", "pressure"):
            if len(self.with_role(role)) > 1:
                raise Invalid(say("rig-role-twice", role=role))
        if not self.load_sensors:
            raise Invalid(say("rig-no-load"))
        if not self.with_role("displacement"):
            raise Invalid(say("rig-no-movement"))
        if self.with_role("pressure") and self.jack.area_mm2 is None:
            raise Invalid(say("rig-no-ram-area"))
        if self.jack.max_pressure_MPa and not self.with_role("pressure"):
            raise Invalid(say("rig-pressure-unwatched"))
        thermometers = [c.name for c in self.scanned if c.unit == "degC" and not c.temperature]
        for channel in self.channels:
            if channel.temperature and channel.temperature.channel not in thermometers:
                wanted = channel.temperature.channel
                advice = suggestion(wanted, thermometers)
                cause = say("rig-no-thermometer", name=channel.name, wanted=wanted, advice=advice)
                raise Invalid(cause)
        _ = self.units
        return self

    @cached_property
    def scanned(self) -> list[Channel]:
        """The channels in scanning order, always with the logger's own supply and temperature."""
        inputs = {channel.input for channel in self.channels}
        every = [*self.channels, *(c for c in _ALWAYS_SCANNED if c.input not in inputs)]
        first = self.load_sensors[:1]
        return first + [
            c for role in DIMENSIONS for c in every if c.role == role and c not in first
        ]

    @cached_property
    def units(self) -> dict[str, str]:
        """The unit of each channel by its name, including the computed channels."""
        found = {channel.name: channel.unit for channel in self.scanned}
        for computed in self.computed:
            for name, _ in computed.terms:
                if name not in found:
                    advice = suggestion(name, found)
                    cause = say(
                        "rig-unknown-term", computed=computed.name, name=name, advice=advice
                    )
                    raise Invalid(cause)
            mixed = sorted({found[name] for name, _ in computed.terms})
            if len(mixed) > 1:
                raise Invalid(say("rig-mixed-units", name=computed.name, units=mixed))
            found[computed.name] = mixed[0]
        return found

    def with_role(self, role: str) -> list[Channel]:
        return [channel for channel in self.channels if channel.role == role]

    @property
    def load_sensors(self) -> list[Channel]:
        """The first gives the load. The last is the one that the logger watches between scans."""
        return self.with_role("load") + self.with_role("pressure")

    def kN_per_unit(self, sensor: Channel) -> float:
        return self.jack.kN_per_MPa if sensor.role == "pressure" else 1.0

    def channel_warnings(self, plan: Plan) -> list[Message]:
        """Warns of each channel that the plan wants to evaluate and this rig does not have."""
        found = []
        for name, unit in (plan.transfer.channels | plan.lateral.channels).items():
            if self.units.get(name) != unit:
                fitting = [other for other, its in self.units.items() if its == unit]
                way_out = suggestion(name, fitting, say("add-to-rig"))
                found.append(say("rig-lacks-channel", name=name, unit=unit, way_out=way_out))
        return found

    def calibration_warnings(self, today: datetime.date) -> list[Message]:
        dues = [(c.name, c.calibration.due) for c in self.channels if c.calibration]
        return [
            say(f"calibration-{'ran' if due < today else 'runs'}-out", name=name, date=str(due))
            for name, due in dues
            if due and due < today + _DUE_SOON
        ]


def read_rig(path: Path) -> Rig:
    return validated(Rig, read_toml(path), str(path))
