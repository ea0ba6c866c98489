"""What a plan can say about evaluating a test, and about what was expected of it."""

from typing import Self

from pydantic import Field, model_validator

from loadstage.errors import Invalid
from loadstage.messages import say
from loadstage.plan.fields import Length, LengthOrZero, Load, LoadOrZero, Stress, Table, Time

YEAR_S = 365.25 * 86_400


class EvaluationSettings(Table):
    fit_from_kN: LoadOrZero | None = Field(default=None, alias="fit_from")
    fit_to_kN: Load | None = Field(default=None, alias="fit_to")
    settlement_mm: Length | None = Field(default=None, alias="settlement")
    creep_mm_per_decade: Length = Field(default=2.0, alias="creep")
    permanent_mm: Length = Field(default=0.1, alias="permanent")
    age_s: Time = Field(default=YEAR_S, alias="age")
    poisson: float = Field(default=0.3, ge=0, le=0.5, strict=True)

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        if self.fit_to_kN and self.fit_to_kN <= (self.fit_from_kN or 0):
            raise Invalid(say("fit-order"))
        return self


class Soil(Table):
    """Undrained shear strength, for a predicted capacity."""

    cu_tip_MPa: Stress | None = Field(default=None, alias="cu_tip")
    cu_shaft_MPa: Stress | None = Field(default=None, alias="cu_shaft")
    alpha: float = Field(default=0.6, gt=0, le=2, strict=True)
    shaft_length_mm: Length | None = Field(default=None, alias="shaft_length")
    depth_mm: LengthOrZero = Field(default=0.0, alias="depth")

    @model_validator(mode="after")
    def _has_a_strength(self) -> Self:
        if not (self.cu_tip_MPa or self.cu_shaft_MPa):
            raise Invalid(say("soil-needs-strength"))
        return self


class Driving(Table):
    """The last blows on a driven pile."""

    ram_kN: Load = Field(alias="ram")
    drop_mm: Length = Field(alias="drop")
    pile_kN: Load = Field(alias="pile")
    set_mm: Length = Field(alias="set")
