"""The simulated tests that `demo` and `simulate` offer. Each has a ground, a plan and a rig."""

from dataclasses import dataclass, field
from pathlib import Path

from loadstage.errors import InputError, suggestion
from loadstage.messages import say
from loadstage.simulator import field_tests as shaped
from loadstage.simulator.ground import Ground
from loadstage.simulator.hydraulics import Hydraulics
from loadstage.simulator.lapse import LapseSite
from loadstage.simulator.sensors import Instruments
from loadstage.simulator.site import RestingSite, Site

_FILES = Path(__file__).with_name("files")
# A 32 mm bar of 8.04 cm² and 195 GPa, free over 8 m, with 0.6 m in the jack and 0.7 m of the bond.
_ANCHOR_MM_PER_KN = 9_300 / (804 * 195)
_FIRMWARE_SPEED = 2_000.0  # about the most that a laptop gets out of the firmware's loop
_JACK = Hydraulics(relief_MPa=55)


@dataclass(frozen=True)
class Scenario:
    """Its description is the message "scenario-" and its name."""

    ground: Ground
    hydraulics: Hydraulics = field(default_factory=lambda: Hydraulics(relief_MPa=35))
    plan_path: Path = _FILES / "anchor.toml"
    rig_path: Path = _FILES / "rig.toml"
    instruments: Instruments | None = None
    speed: float = 30.0  # at which the console shows it in a few minutes
    kind: type[Site] = Site

    def site(self, seed: int, speed: float | None = 1.0) -> Site:
        """A test of weeks skips time only at a speed that the firmware could not keep."""
        lapse = self.speed > _FIRMWARE_SPEED and (speed is None or speed > _FIRMWARE_SPEED)
        kind = LapseSite if lapse else self.kind
        return kind(self.ground, self.hydraulics, seed, instruments=self.instruments)


_PLATE_JACK = Hydraulics(
    ram_area_mm2=2_000, flow_l_per_min=0.12, lowering_l_per_min=0.2, hose_mm_per_kN=0.05
)
_CUSHION = Hydraulics(
    shaped.CUSHION_MM2, flow_l_per_min=15, lowering_l_per_min=30, relief_MPa=0.5, friction=0
)
_LARGE_JACK = Hydraulics(ram_area_mm2=30_000, flow_l_per_min=1.2, hose_mm_per_kN=0.005)
_FIELD_TESTS = (  # name, ground, sensors, jack and speed
    ("frankfurt-anchor", shaped.ANCHOR, shaped.ANCHOR_SENSORS, _JACK, 100),
    ("frankfurt-pile", shaped.PILE, shaped.PILE_SENSORS, _JACK, 100),
    ("frankfurt-plate", shaped.PLATE, shaped.PLATE_SENSORS, _PLATE_JACK, 100),
    ("frankfurt-lateral", shaped.LATERAL, shaped.LATERAL_SENSORS, _JACK, 200),
    ("frankfurt-cushion", shaped.CUSHION, shaped.CUSHION_SENSORS, _CUSHION, 10_000),
    ("tension-pile", shaped.TENSION_PILE, shaped.TENSION_SENSORS, _LARGE_JACK, 60),
)
DEFAULT = "anchor-pass"
SCENARIOS = {
    "anchor-pass": Scenario(
        Ground(_ANCHOR_MM_PER_KN, 640, plastic_mm=8, creep_mm_per_decade=0.16, steepening=10),
    ),
    "anchor-creep-failure": Scenario(
        Ground(_ANCHOR_MM_PER_KN, 410, plastic_mm=8, creep_mm_per_decade=0.12, steepening=30),
    ),
}
for name, ground, sensors, jack, speed in _FIELD_TESTS:
    plan, rig = _FILES / f"{name}.toml", _FILES / f"{name}-rig.toml"
    SCENARIOS[name] = Scenario(ground, jack, plan, rig, sensors, speed, RestingSite)


def find(name: str) -> Scenario:
    if name not in SCENARIOS:
        raise InputError(say("scenario-unknown", name=name, advice=suggestion(name, SCENARIOS)))
    return SCENARIOS[name]
