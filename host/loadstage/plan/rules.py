"""What a plan can say about ending a hold, accepting a stage and stopping a test."""

from functools import reduce
from typing import Literal, Self

from pydantic import Field, StrictBool, model_validator

from loadstage.errors import Invalid
from loadstage.messages import Message, Quantity, say
from loadstage.plan.fields import Length, Listed, Load, Share, Stress, Table, Time, TimeOrZero

OnFailure = Literal["stop", "advance", "unload"]
_MOST_READINGS = 10_000


class RateBand(Table):
    """The movement allowed in a window while the total displacement is at most `up_to_mm`."""

    up_to_mm: Length | None = Field(default=None, alias="up_to")
    movement_mm: Length | None = Field(default=None, alias="movement")
    share: Share | None = None

    @model_validator(mode="after")
    def _one_limit(self) -> Self:
        if bool(self.movement_mm) == bool(self.share):
            raise Invalid(say("band-one-limit"))
        return self


class HoldRule(Table):
    min_s: TimeOrZero = Field(default=0.0, alias="min")
    max_s: Time | None = Field(default=None, alias="max")
    on_max: OnFailure = "stop"
    movement_mm: Length | None = Field(default=None, alias="movement")
    rates: tuple[RateBand, ...] = ()
    within_s: Time | None = Field(default=None, alias="within")
    times: int = Field(default=1, ge=1, le=10, strict=True)
    every_s: Time | None = Field(default=None, alias="every")
    slowing: StrictBool = False
    creep_mm_per_decade: Length | None = Field(default=None, alias="creep")
    steady: Share | None = None
    formula: Literal["estimator", "plain"] = "estimator"
    lock: StrictBool = False
    tolerance_kN: Load | None = Field(default=None, alias="tolerance")
    read_at_s: Listed[TimeOrZero] = Field(default=(), alias="read_at")
    read_every_s: Time | None = Field(default=None, alias="read_every")

    @model_validator(mode="after")
    def _coherent(self) -> Self:
        if self.movement_mm and self.rates:
            raise Invalid(say("hold-movement-and-rates"))
        if bool(self.movement_mm or self.rates) != bool(self.within_s):
            raise Invalid(say("hold-needs-window"))
        if not self.within_s and (self.times > 1 or self.every_s or self.slowing):
            raise Invalid(say("hold-needs-movement"))
        bounds = [band.up_to_mm or float("inf") for band in self.rates]
        if bounds and (bounds != sorted(set(bounds)) or self.rates[-1].up_to_mm):
            raise Invalid(say("hold-rates-order"))
        if (self.creep_mm_per_decade or self.steady) and not self.min_s:
            raise Invalid(say("hold-creep-needs-min"))
        if self.lock and self.watches_movement:
            raise Invalid(say("hold-locked-moves"))
        if self.max_s is not None and self.max_s < self.least_s:
            raise Invalid(say("hold-max-too-short", max_s=self.max_s, least_s=self.least_s))
        return self

    @property
    def watches_movement(self) -> bool:
        return bool(self.within_s or self.creep_mm_per_decade or self.steady)

    @property
    def windows_s(self) -> float:
        """From the start of the first of the running windows to the end of the last."""
        within_s = self.within_s or 0.0
        return within_s + (self.times - 1) * (self.every_s or within_s)

    @property
    def least_s(self) -> float:
        return max(self.min_s, self.windows_s)

    def limit_mm(self, total_mm: float) -> float:
        for band in self.rates:
            if band.up_to_mm is None or abs(total_mm) <= band.up_to_mm:
                return band.movement_mm or (band.share or 0.0) * abs(total_mm)
        return self.movement_mm or 0.0

    def reading_times_s(self, until_s: float) -> list[float]:
        times = sorted(time_s for time_s in self.read_at_s if time_s <= until_s)
        if self.read_every_s:
            last_s = max(self.read_at_s, default=0.0)
            count = min(int((until_s - last_s) // self.read_every_s), _MOST_READINGS)
            times += [last_s + self.read_every_s * (k + 1) for k in range(count)]
        return times

    def describe(self) -> list[Message]:
        parts = [say("rule-locked")] if self.lock else []
        if self.within_s:
            rule = say("rule-banded", within_s=self.within_s)
            if self.movement_mm:
                rule = say("rule-movement", limit_mm=self.movement_mm, within_s=self.within_s)
            if self.times > 1:
                rule = say("rule-repeated", rule=rule, times=self.times)
            parts.append(say("rule-slowing", rule=rule) if self.slowing else rule)
        if self.creep_mm_per_decade:
            parts.append(say("rule-creep", limit_mm=self.creep_mm_per_decade))
        if self.steady:
            parts.append(say("rule-steady", within_percent=self.steady * 100))
        return parts


class Criterion(Table):
    """One limit between two set times of a hold. Missing it leads to `otherwise`, or fails."""

    from_s: TimeOrZero = Field(default=0.0, alias="from")
    to_s: Time = Field(alias="to")
    movement_mm: Length | None = Field(default=None, alias="movement")
    creep_mm_per_decade: Length | None = Field(default=None, alias="creep")
    load_loss: Share | None = None
    displacement_mm: Length | None = Field(default=None, alias="displacement")
    otherwise: "Criterion | None" = None

    @model_validator(mode="after")
    def _coherent(self) -> Self:
        limits = (self.movement_mm, self.creep_mm_per_decade, self.load_loss, self.displacement_mm)
        if sum(map(bool, limits)) != 1:
            raise Invalid(say("criterion-one-limit"))
        if self.from_s >= self.to_s:
            raise Invalid(say("criterion-times-order"))
        if self.creep_mm_per_decade and not self.from_s:
            raise Invalid(say("criterion-creep-from-zero"))
        if self.otherwise and self.otherwise.to_s < self.to_s:
            raise Invalid(say("criterion-otherwise-early"))
        return self

    @property
    def limit(self) -> float:
        if self.load_loss:
            return self.load_loss * 100
        return self.movement_mm or self.creep_mm_per_decade or self.displacement_mm or 0.0

    @property
    def unit(self) -> str:
        return "%" if self.load_loss else "mm/decade" if self.creep_mm_per_decade else "mm"

    @property
    def longest_s(self) -> float:
        return self.otherwise.longest_s if self.otherwise else self.to_s

    @property
    def title(self) -> Message:
        if self.displacement_mm:
            return say("criterion-displacement", to_s=self.to_s)
        what = "load-loss" if self.load_loss else "movement" if self.movement_mm else "creep"
        return say(f"criterion-{what}", from_s=self.from_s, to_s=self.to_s)

    def describe(self) -> Message:
        rule = say("criterion-limit", title=self.title, limit=Quantity(self.limit, self.unit, 3))
        if self.otherwise:
            return say("criterion-otherwise", first=rule, second=self.otherwise.describe())
        return rule


class StopRule(Table):
    """Ends the loading once everything that it names is true."""

    displacement_mm: Length | None = Field(default=None, alias="displacement")
    jump: float | None = Field(default=None, gt=1, strict=True)
    creep_mm_per_decade: Length | None = Field(default=None, alias="creep")
    after_s: TimeOrZero = Field(default=0.0, alias="after")
    reload: StrictBool = False  # go on with the plan's later stages that lie below this load

    @model_validator(mode="after")
    def _coherent(self) -> Self:
        if not (self.displacement_mm or self.jump or self.creep_mm_per_decade):
            raise Invalid(say("stop-empty"))
        if self.creep_mm_per_decade and not self.after_s:
            raise Invalid(say("stop-creep-needs-time"))
        return self

    def describe(self) -> Message:
        parts = []
        if self.displacement_mm:
            parts.append(say("stop-displacement", limit_mm=self.displacement_mm))
        if self.jump:
            parts.append(say("stop-jump", times=self.jump))
        if self.creep_mm_per_decade:
            parts.append(say("stop-creep", limit_mm=self.creep_mm_per_decade))
        rule = reduce(lambda a, b: say("stop-and", first=a, second=b), parts)
        return say("stop-after", rule=rule, after_s=self.after_s) if self.after_s else rule


class FreeLengthRule(Table):
    """Bounds on an anchor's apparent free length, as shares of its free and bond lengths."""

    least: Share
    most: Share | None = None
    bond: Share = 0.0
    from_total: StrictBool = False
    less_friction: StrictBool = False


class Acceptance(Table):
    """Criteria on the test as a whole."""

    free_length: FreeLengthRule | None = None
    lift_off: Share | None = None
    ev2_MPa: Stress | None = Field(default=None, alias="ev2")
    ratio: float | None = Field(default=None, ge=1, strict=True)
