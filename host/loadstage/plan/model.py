"""A plan with its procedure and cycles expanded, in kN, mm and s. A record stores this form."""

import math
from typing import Annotated, Literal

from pydantic import Field

from loadstage.messages import Message, say
from loadstage.plan.evaluation import Driving, EvaluationSettings, Soil
from loadstage.plan.fields import Area, Length, LengthOrZero, Load, Stress, Table, Time, at_most
from loadstage.plan.kinds import KINDS, Kind, TestKind
from loadstage.plan.readings import ReadingsSettings
from loadstage.plan.report import ReportSettings
from loadstage.plan.rules import Acceptance, Criterion, HoldRule, OnFailure, StopRule
from loadstage.plan.transfer import LateralSettings, TransferSettings

Action = Literal["lock-off", "lift-off"]
LET_DOWN = 0.6  # of a load: below this its hold is over, and a rise is a further attempt
# How a record lists default settings among a plan's assumptions. It is part of the stored format.
DEFAULTS_TAKEN = "The plan leaves these settings at the procedure's defaults: "


class Element(Table):
    free_length_mm: Length | None = Field(default=None, alias="free_length")
    bond_length_mm: Length | None = Field(default=None, alias="bond_length")
    external_length_mm: LengthOrZero = Field(default=0.0, alias="external_length")
    area_mm2: Area | None = Field(default=None, alias="area")
    modulus_MPa: Stress | None = Field(default=None, alias="modulus")
    diameter_mm: Length | None = Field(default=None, alias="diameter")
    length_mm: Length | None = Field(default=None, alias="length")
    max_load_kN: Load | None = Field(default=None, alias="max_load")
    tensile_strength_kN: Load | None = Field(default=None, alias="tensile_strength")
    yield_strength_kN: Load | None = Field(default=None, alias="yield_strength")
    perimeter_mm: Length | None = Field(default=None, alias="perimeter")
    tip_area_mm2: Area | None = Field(default=None, alias="tip_area")
    installation: Literal["driven", "bored"] | None = None

    @property
    def girth_mm(self) -> float | None:
        return self.perimeter_mm or (self.diameter_mm and math.pi * self.diameter_mm)

    @property
    def base_mm2(self) -> float | None:
        return self.tip_area_mm2 or (self.diameter_mm and math.pi / 4 * self.diameter_mm**2)


class Reaction(Table):
    max_load_kN: Load | None = Field(default=None, alias="max_load")


class Unattended(Table):
    """How long, and over how much movement, the logger may top up a load without the laptop."""

    time_s: Annotated[Time, at_most(90 * 86_400, "90 d")] = Field(alias="time")
    stroke_mm: Annotated[Length, at_most(1000, "1000 mm")] = Field(alias="stroke")


class Stage(Table):
    load_kN: float
    tolerance_kN: float
    hold: HoldRule
    accept: tuple[Criterion, ...] = ()
    datum: bool = False
    action: Action | None = None

    @property
    def min_hold_s(self) -> float:
        return max([self.hold.least_s, *(criterion.to_s for criterion in self.accept)])

    @property
    def max_hold_s(self) -> float | None:
        """None where only the ground decides how long the hold lasts."""
        if self.hold.watches_movement:
            return self.hold.max_s
        return max([self.hold.min_s, *(criterion.longest_s for criterion in self.accept)])

    @property
    def entry_kN(self) -> float:
        """How near the load must come for the hold to begin. Locked holds are never topped up."""
        return self.tolerance_kN / 4 if self.hold.lock else self.tolerance_kN

    def carries(self, load_kN: float) -> bool:
        return abs(load_kN - self.load_kN) <= self.tolerance_kN

    def accepted_range_kN(self, highest_kN: float) -> tuple[float, float]:
        """The least and greatest load that still count as this stage, for a crew that pumps by hand
        to a mark on its gauge. A stage with a criterion never counts below its own load."""
        if self.accept or self.action:
            below_kN, above_kN = 0.0, 0.05 * self.load_kN
        else:
            below_kN = above_kN = min(0.03 * highest_kN, 0.35 * self.load_kN or highest_kN)
        return (
            self.load_kN - max(below_kN, self.tolerance_kN),
            self.load_kN + max(above_kN, self.tolerance_kN),
        )

    def as_held(self, load_kN: float) -> "Stage":
        """The stage at the load that was really held, if that is outside the plan's tolerance."""
        return self if self.carries(load_kN) else self.model_copy(update={"load_kN": load_kN})

    def describe(self) -> Message:
        parts = [say("stage-datum")] if self.datum else []
        parts += [say(f"stage-{self.action}")] if self.action else []
        parts += self.hold.describe()
        if self.hold.watches_movement and self.hold.max_s:
            parts.append(say(f"at-longest-hold-{self.hold.on_max}"))
        return say("semicolons", parts=parts + [criterion.describe() for criterion in self.accept])


class Plan(Table):
    id: str
    kind: Kind | None = None
    procedure: str | None = None
    test_load_kN: float | None = None
    rate_kN_per_s: float = 0.0
    on_fail: OnFailure = "stop"
    unattended: Unattended | None = None
    element: Element = Element()
    reaction: Reaction = Reaction()
    stages: tuple[Stage, ...] = ()
    stop: tuple[StopRule, ...] = ()
    accept: Acceptance = Acceptance()
    evaluation: EvaluationSettings = EvaluationSettings()
    soil: Soil | None = None
    driving: Driving | None = None
    readings: ReadingsSettings = ReadingsSettings()
    transfer: TransferSettings = TransferSettings()
    lateral: LateralSettings = LateralSettings()
    report: ReportSettings = ReportSettings()
    unconfirmed: tuple[str, ...] = ()
    assumptions: tuple[str, ...] = ()

    @property
    def traits(self) -> TestKind:
        return KINDS[self.kind]

    @property
    def highest_kN(self) -> float:
        return max((stage.load_kN for stage in self.stages), default=0.0)

    @property
    def has_criteria(self) -> bool:
        lift_off = self.accept.lift_off and any(s.action == "lift-off" for s in self.stages)
        overall = self.accept.free_length or self.accept.ev2_MPa or self.accept.ratio
        return bool(overall or lift_off or any(stage.accept for stage in self.stages))

    @property
    def stops_are_failures(self) -> bool:
        """A stop after which the plan goes on to reload is part of the method."""
        return not all(rule.reload for rule in self.stop)

    @property
    def notes(self) -> list[Message]:
        assumed = [
            say("plan-defaults", settings=text[len(DEFAULTS_TAKEN) : -1])
            if text.startswith(DEFAULTS_TAKEN)
            else say("label", text=text)
            for text in self.assumptions
        ]
        return assumed + [say("plan-unconfirmed", text=text) for text in self.unconfirmed]


def default_tolerance_kN(load_kN: float, highest_kN: float) -> float:
    # A released jack keeps some load from friction, and a sensor's zero is never exact.
    return max(0.02 * load_kN, 0.005 * highest_kN) if load_kN else 0.01 * highest_kN
