"""The parts of a result that further channels give: where the load goes, and lateral tests."""

from loadstage.analysis.figures import Figure, Part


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
