"""What a plan can say about ending a hold, accepting a stage and stopping a test."""

from typing import Annotated, Literal, Self

from pydantic import BeforeValidator, Field, StrictBool, model_validator

from loadstage.messages.figures import duration, figure
from loadstage.plan.fields import Length, Load, Share, Stress, Table, Time, TimeOrZero, listed

Sequel = Literal["stop", "advance", "unload"]
_MOST_READINGS = 10_000


class RateBand(Table):
    """The movement allowed in a window while the total displacement is at most `up_to_mm`."""

    up_to_mm: Length | None = Field(default=None, alias="up_to")
    movement_mm: Length | None = Field(default=None, alias="movement")
    share: Share | None = None

    @model_validator(mode="after")
    def _one_limit(self) -> Self:
        if bool(self.movement_mm) == bool(self.share):
            raise ValueError("give either movement, or a share of the total displacement.")
        return self


class HoldRule(Table):
    min_s: TimeOrZero = Field(default=0.0, alias="min")
    max_s: Time | None = Field(default=None, alias="max")
    on_max: Sequel = "stop"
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
    read_at_s: Annotated[tuple[TimeOrZero, ...], BeforeValidator(listed)] = Field(
        default=(), alias="read_at"
    )
    read_every_s: Time | None = Field(default=None, alias="read_every")

    @model_validator(mode="after")
    def _coherent(self) -> Self:
        if self.movement_mm and self.rates:
            raise ValueError("movement and rates both limit the same window. Keep one.")
        if bool(self.movement_mm or self.rates) != bool(self.within_s):
            raise ValueError(
                'a movement and its window go together, such as movement = "0.025 mm", '
                'within = "5 min". Add the one that is missing.'
            )
        if not self.within_s and (self.times > 1 or self.every_s or self.slowing):
            raise ValueError("times, every and slowing need a movement rule. Add one.")
        bounds = [band.up_to_mm or float("inf") for band in self.rates]
        if bounds and (bounds != sorted(set(bounds)) or self.rates[-1].up_to_mm):
            raise ValueError("rates must rise by up_to, and the last must have none. Reorder them.")
        if (self.creep_mm_per_decade or self.steady) and not self.min_s:
            raise ValueError('creep needs time to show. Add a least hold, such as min = "15 min".')
        if self.lock and self.watches_movement:
            raise ValueError("a locked head cannot move. Judge it by load_loss under accept.")
        if self.max_s is not None and self.max_s < self.least_s:
            raise ValueError(
                f"max is {duration(self.max_s)}, but the hold cannot end before "
                f"{duration(self.least_s)}. Raise max, or shorten min or within."
            )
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

    def describe(self) -> list[str]:
        parts = []
        if self.lock:
            parts.append("displacement locked")
        if self.within_s:
            limit = f"{figure(self.movement_mm, 4)} mm" if self.movement_mm else "a banded rate"
            parts.append(
                f"{limit} in {duration(self.within_s)}"
                + (f", {self.times} times running" if self.times > 1 else "")
                + (" and slowing" if self.slowing else "")
            )
        if self.creep_mm_per_decade:
            parts.append(f"creep down to {figure(self.creep_mm_per_decade, 3)} mm per decade")
        if self.steady:
            parts.append(f"creep steady within {figure(self.steady * 100, 1)} %")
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
            raise ValueError("give exactly one of movement, creep, load_loss and displacement.")
        if self.from_s >= self.to_s:
            raise ValueError("from must come before to. Correct one of them.")
        if self.creep_mm_per_decade and not self.from_s:
            raise ValueError('creep per decade cannot start at 0. Add a time: from = "5 min".')
        if self.otherwise and self.otherwise.to_s < self.to_s:
            raise ValueError("otherwise ends before the criterion that it extends. Raise its to.")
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
    def name(self) -> str:
        if self.displacement_mm:
            return f"displacement after {duration(self.to_s)}"
        what = "load loss" if self.load_loss else "movement" if self.movement_mm else "creep"
        return f"{what} from {duration(self.from_s)} to {duration(self.to_s)}"

    def describe(self) -> str:
        text = f"{self.name} at most {figure(self.limit, 3)} {self.unit}"
        return f"{text}, otherwise {self.otherwise.describe()}" if self.otherwise else text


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
            raise ValueError("nothing here could stop the test. Add displacement, jump or creep.")
        if self.creep_mm_per_decade and not self.after_s:
            raise ValueError('creep needs time to show. Add a time, such as after = "5 min".')
        return self

    def describe(self) -> str:
        parts = []
        if self.displacement_mm:
            parts.append(f"the displacement is over {figure(self.displacement_mm, 2)} mm")
        if self.jump:
            parts.append(f"a step moves over {figure(self.jump, 2)} times as far as the one before")
        if self.creep_mm_per_decade:
            parts.append(f"creep is over {figure(self.creep_mm_per_decade, 3)} mm per decade")
        held = f" after {duration(self.after_s)} of a hold" if self.after_s else ""
        return " and ".join(parts) + held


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
