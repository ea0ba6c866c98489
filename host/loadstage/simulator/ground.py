"""How an element in the ground responds to a load.

The head's displacement has three parts. The elastic part follows the load. The plastic part
follows the highest load so far. Creep is straight against the logarithm of the time since that
highest load last rose; its slope grows in proportion to load, and steepens toward failure.
"""

import math
from dataclasses import dataclass

_CREEP_START_S = 5.0
_RENEWING_STEP = 0.015  # a rise of the highest load by this share divides the creep's age by e
_RELOADING_POWER = 8  # creep dies away this fast below the highest load
_STEEPENING_POWER = 12
_FLOW_MM_PER_S = 2.0  # for each whole failure load above failure
_CHAIR_SHARE = 0.05  # a locked head moves this share of the tendon's compliance


@dataclass(frozen=True)
class Ground:
    compliance_mm_per_kN: float
    failure_kN: float
    plastic_mm: float  # at the failure load
    creep_mm_per_decade: float  # at the failure load, if it had stayed in proportion
    steepening: float = 0.0  # how many times more the creep at the failure load really is
    plastic_power: float = 3.0
    creep_limit_kN: float = math.inf  # where creep against load leaves its straight line
    creep_bend: float = 0.0  # above that load, the slope is greater by this share

    def element(self) -> "Element":
        return Element(self)

    def creep_at(self, load_kN: float) -> float:
        """In mm per decade, on first loading."""
        share = min(load_kN / self.failure_kN, 1.0)
        bent = self.creep_bend * max(0.0, share - self.creep_limit_kN / self.failure_kN)
        straight = self.creep_mm_per_decade * share
        steepened = straight * (1 + self.steepening * share**_STEEPENING_POWER)
        return steepened + self.creep_mm_per_decade * bent

    def plastic_at(self, load_kN: float) -> float:
        return self.plastic_mm * math.pow(load_kN / self.failure_kN, self.plastic_power)


class Element:
    """The state of one pile, plate or anchor. Its attributes are the simulation's hidden truth."""

    def __init__(self, ground: Ground) -> None:
        self.ground = ground
        self.load_kN = 0.0
        self.highest_kN = 0.0
        self.creep_mm = 0.0
        self.locked_kN = 0.0  # what the anchor head keeps in the tendon when the jack lets go
        self._age_s = 0.0

    @property
    def tendon_kN(self) -> float:
        return max(self.load_kN, self.locked_kN)

    @property
    def displacement_mm(self) -> float:
        ground = self.ground
        on_chair_kN = self.tendon_kN - self.load_kN
        elastic_mm = ground.compliance_mm_per_kN * (self.tendon_kN - _CHAIR_SHARE * on_chair_kN)
        return elastic_mm + ground.plastic_at(self.highest_kN) + self.creep_mm

    def compliance_mm_per_kN(self, rising: bool) -> float:
        ground = self.ground
        if self.load_kN < self.locked_kN:
            return ground.compliance_mm_per_kN * _CHAIR_SHARE
        if rising and self.load_kN >= self.highest_kN > 0:
            plastic = ground.plastic_power * ground.plastic_at(self.load_kN) / self.load_kN
            return ground.compliance_mm_per_kN + plastic
        return ground.compliance_mm_per_kN

    def carry(self, load_kN: float) -> None:
        self.load_kN = load_kN
        if load_kN > self.highest_kN:
            self._age_s *= math.exp((self.highest_kN / load_kN - 1) / _RENEWING_STEP)
            self.highest_kN = load_kN

    def wait(self, duration_s: float) -> float:
        """Let time pass at the present load, and return the creep."""
        load_kN = self.tendon_kN
        if not load_kN:
            return 0.0
        decades = math.log10(1 + duration_s / (self._age_s + _CREEP_START_S))
        self._age_s += duration_s
        reloading = (load_kN / self.highest_kN) ** _RELOADING_POWER
        excess = max(0.0, load_kN / self.ground.failure_kN - 1)
        crept_mm = self.ground.creep_at(load_kN) * reloading * decades
        crept_mm += _FLOW_MM_PER_S * excess * duration_s
        self.creep_mm += crept_mm
        return crept_mm
