"""The result of a test, as `--json` prints it. docs/results.md explains each key."""

from typing import Annotated, Any, Literal

from pydantic import AfterValidator, BaseModel, ConfigDict, Field, SkipValidation

from loadstage.messages import Message, say, sentence
from loadstage.plan.kinds import Kind

Verdict = Literal["pass", "fail", "incomplete", "none"]
# Far finer than any gauge, and it keeps 5.699999999999989 out of reports.
Figure = Annotated[float, AfterValidator(lambda value: round(value, 6) + 0.0)]


class Part(BaseModel):
    model_config = ConfigDict(frozen=True, allow_inf_nan=False)


def _from(key: str) -> Any:
    """JSON has only the English, so a result that is read back from it says that."""
    return Field(default_factory=lambda fields: sentence(fields[key]), exclude=True)


class Check(Part):
    name: str
    value: Figure | None
    limit: Figure | None
    unit: str
    passed: bool | None
    stage: int | None = None
    estimated: Figure | None = None
    interval: Figure | None = None
    at_least: bool = Field(default=False, exclude=True)  # otherwise the limit is an upper one
    message: SkipValidation[Message] = _from("name")  # for any reader

    @staticmethod
    def of(title: Message, **figures: Any) -> "Check":
        return Check(name=title.text, message=title, **figures)

    @staticmethod
    def bound(
        what: Message, value: float | None, limit: float, unit: str, *, at_least: bool
    ) -> "Check":
        met = None if value is None else (value - limit) * (1 if at_least else -1) >= -1e-9
        title = say("check-at-least" if at_least else "check-at-most", what=what)
        return Check.of(title, value=value, limit=limit, unit=unit, passed=met, at_least=at_least)

    def renamed(self, title: Message) -> "Check":
        return self.model_copy(update={"name": title.text, "message": title})


class Caution(Part):
    """One of the result's warnings."""

    code: str
    text: str
    stage: int | None = None
    message: SkipValidation[Message] = _from("text")  # for any reader

    @staticmethod
    def of(code: str, said: Message, stage: int | None = None) -> "Caution":
        return Caution(code=code, text=said.text, stage=stage, message=said)

    @staticmethod
    def saying(said: Message, stage: int | None = None) -> "Caution":
        """With the message's id as its code."""
        return Caution.of(said.id, said, stage)


class Movement(Part):
    within_s: Figure
    limit_mm: Figure
    plain_mm: Figure
    estimated_mm: Figure | None
    interval_mm: Figure | None
    decided_by: Literal["estimator", "plain"]


class SetReading(Part):
    after_s: Figure
    load_kN: Figure
    displacement_mm: Figure


class StageResult(Part):
    load_kN: Figure
    planned: bool = False
    attempt: int = 1
    start_s: Figure | None = None
    end_s: Figure | None = None
    displacement_mm: Figure
    creep_mm_per_decade: Figure | None = None
    creep_interval_mm_per_decade: Figure | None = None
    rule_met_s: Figure | None = None
    movement: Movement | None = None
    readings: list[SetReading] = []
    tilt_mm: Figure | None = None
    forecast_mm: Figure | None = None

    @property
    def held_s(self) -> float | None:
        return None if self.end_s is None or self.start_s is None else self.end_s - self.start_s


class Cycle(Part):
    """From a peak to the end of the unloading after it. Total is elastic plus permanent."""

    stage: int
    load_kN: Figure
    unloaded_kN: Figure
    total_mm: Figure
    elastic_mm: Figure
    permanent_mm: Figure
    apparent_free_length_m: Figure | None = None


class Method(Part):
    """How one entry of `capacity_kN` came about, or in `reason` why it is empty."""

    stages: list[int] = []  # the points that it rests on, as places in the result's stages
    extrapolated: bool = False
    displacement_mm: Figure | None = None
    line: tuple[float, float] | None = None  # slope and intercept, on the method's own axes
    first_line: tuple[float, float] | None = None  # where two lines cross at the limit
    reason: str = ""
    message: SkipValidation[Message | None] = Field(default=None, exclude=True)  # the reason


class Anchor(Part):
    friction_kN: Figure | None
    free_length_less_friction_m: Figure | None
    lock_off_kN: Figure | None
    lift_off_kN: Figure | None


class Plate(Part):
    ev1_MPa: Figure | None = None
    ev2_MPa: Figure | None = None
    ratio: Figure | None = None
    first_fit: tuple[Figure, Figure, Figure] | None = None  # mm = a0 + a1 × MPa + a2 × MPa²
    second_fit: tuple[Figure, Figure, Figure] | None = None
    max_pressure_MPa: Figure | None = None
    pressure_at_1_25_mm_kPa: Figure | None = None
    subgrade_MN_per_m3: Figure | None = None
    elastic_subgrade_MN_per_m3: Figure | None = None
    deformation_MPa: Figure | None = None
    reloading_deformation_MPa: Figure | None = None


class Prediction(Part):
    method: Literal["undrained", "skempton", "eytelwein"]
    load_kN: Figure
    tip_kN: Figure | None = None
    shaft_kN: Figure | None = None
    pressure_MPa: Figure | None = None


class Station(Part):
    names: list[str]  # the gauges at this level
    position_m: Figure


class TransferStep(Part):
    """At the end of one stage of first loading."""

    stage: int
    load_kN: Figure
    forces_kN: list[Figure | None]  # at each station
    frictions_kPa: list[Figure | None]  # between each station and the next
    slips_mm: list[Figure | None]  # the element's movement there
    tip_kN: Figure | None
    shaft_kN: Figure | None  # of an anchor, what reaches its bond length
    tip_share: Figure | None
    shaft_share: Figure | None = None
    tip_kPa: Figure | None = None
    shaft_kPa: Figure | None = None  # the mean over the shaft
    head_mm: Figure | None = None  # from before the first load, as the slips are
    tip_mm: Figure | None = None


class Tangent(Part):
    """Load step over strain step is `initial_kN` + `slope_kN` × microstrain."""

    initial_kN: Figure
    slope_kN: Figure
    stages: list[int]  # those whose steps are fitted


class Disagreement(Part):
    """The gauges at one level differ by more than bending explains."""

    position_m: Figure
    names: list[str]  # those that were compared
    wrong: list[str]  # empty where it cannot be told, and then all are left out


class Transfer(Part):
    stations: list[Station]
    left_out: list[str]
    steps: list[TransferStep]
    tangent: Tangent | None = None
    disagreements: list[Disagreement] = []


class Heave(Part):
    name: str
    distance_m: Figure | None
    heave_mm: Figure | None


class LateralStep(Part):
    stage: int
    load_kN: Figure
    resistance_kN: Figure | None
    heaves: list[Heave]
    depth_m: Figure | None = None  # at which the resistance acts
    vertical_kN: Figure | None = None


class Lateral(Part):
    steps: list[LateralStep]


class Result(Part):
    id: str
    kind: Kind | None = None
    simulated: bool
    verdict: Verdict
    reason: str
    warnings: list[Caution] = []
    checks: list[Check]
    stages: list[StageResult]
    max_load_kN: Figure | None
    max_displacement_mm: Figure | None
    rebound_mm: Figure | None
    apparent_free_length_m: Figure | None = None
    capacity_kN: dict[str, Figure | None]
    methods: dict[str, Method] = {}
    predicted: list[Prediction] = []
    cycles: list[Cycle] = []
    proven_load_kN: Figure | None = None  # the highest at which a rule or criterion was met
    failure_load_kN: Figure | None = None
    elastic_limit_kN: Figure | None = None
    proportional_limit_kN: Figure | None = None
    forecast_age_s: Figure | None = None
    anchor: Anchor | None = None
    plate: Plate | None = None
    transfer: Transfer | None = None
    lateral: Lateral | None = None
    notes: list[str]
    # What `reason` and `notes` say, for readers with another language or other units.
    reasons: SkipValidation[list[Message]] = Field(default=[], exclude=True)
    remarks: SkipValidation[list[Message]] = Field(default=[], exclude=True)

    @property
    def further_notes(self) -> list[Message]:
        """Those that neither the reason nor a warning has said already."""
        said = {self.reason, *(warning.text for warning in self.warnings)}
        return [remark for remark in self.remarks if remark.text not in said]
