"""An anchor or pile as a hand formula: a spring, a permanent set, and creep in log time."""

import math
from dataclasses import dataclass

_RUNS_FROM = 0.97  # of the test load
_LONGEST_RUN_MM = 40.0


@dataclass(frozen=True)
class Element:
    test_kN: float
    elastic_mm: float  # at the test load, as are the set and the creep
    set_mm: float
    creep_mm_per_decade: float
    creep_power: float  # of the load
    creep_onset_s: float
    described: dict[str, str]  # the plan's [element]
    # A bond or base that gives way moves `run_mm` in the `run_s` that follow `run_after_s`.
    run_mm: float = 0.0
    run_after_s: float = 0.0
    run_s: float = 1.0
    run_power: float = 1.0
    # Of an anchor. The tendon stretches as if `stretching_m` of it were free.
    free_m: float = 0.0
    bond_m: float = 0.0
    stretching_m: float = 0.0

    @property
    def mm_per_kN(self) -> float:
        return self.elastic_mm / self.test_kN

    def set_at(self, load_kN: float) -> float:
        """On first reaching that load. It takes in the creep of the holds before."""
        return self.set_mm * (load_kN / self.test_kN) ** 2

    def creep_mm(self, held_s: float, share: float = 1.0) -> float:
        """Since that share of the test load came on."""
        decades = math.log10(1 + held_s / self.creep_onset_s)
        creep_mm = self.creep_mm_per_decade * math.pow(share, self.creep_power) * decades
        if share < _RUNS_FROM or held_s <= self.run_after_s:
            return creep_mm
        run_mm = self.run_mm * math.pow((held_s - self.run_after_s) / self.run_s, self.run_power)
        return creep_mm + min(run_mm, _LONGEST_RUN_MM)

    def moved_mm(self, from_s: float, to_s: float) -> float:
        return self.creep_mm(to_s) - self.creep_mm(from_s)

    def settled_mm(self, held_s: float) -> float:
        return self.elastic_mm + self.set_mm + self.creep_mm(held_s)
