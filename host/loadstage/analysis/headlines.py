"""The figures that sum a test up. Those of one kind of test are listed with that kind."""

from collections.abc import Callable
from typing import NamedTuple

from loadstage.analysis.result import Result


class Headline(NamedTuple):
    label: str  # in English, by which a catalogue knows it
    unit: str
    places: int
    of: Callable[[Result], float | None]
    minor: bool = False  # left out where there is room for only a few figures


def of_part(part: str, key: str) -> Callable[[Result], float | None]:
    """A figure in a part that a result may lack, such as `anchor`."""
    return lambda result: getattr(getattr(result, part), key, None)


def of_last_step(part: str, key: str) -> Callable[[Result], float | None]:
    return lambda result: getattr(result, part) and getattr(getattr(result, part).steps[-1], key)


def _creep_at_proven_load(result: Result) -> float | None:
    """In the longest hold at that load. Creep at the failure load would say nothing new."""
    proven_kN = result.proven_load_kN or 0.0
    there = [stage for stage in result.stages if abs(stage.load_kN - proven_kN) <= 0.01 * proven_kN]
    longest = max(there, key=lambda stage: stage.held_s or 0, default=None)
    return longest.creep_mm_per_decade if longest else None


PROVEN = Headline("Proven load", "kN", 1, lambda result: result.proven_load_kN)
FAILURE = Headline("Failure load", "kN", 1, lambda result: result.failure_load_kN)
ELASTIC = Headline("Elastic limit", "kN", 1, lambda result: result.elastic_limit_kN)
PROPORTIONAL = Headline("Proportional limit", "kN", 1, lambda result: result.proportional_limit_kN)
MOVED = Headline("Largest displacement", "mm", 2, lambda result: result.max_displacement_mm)
CREEP = Headline("Creep at proven load", "mm/decade", 2, _creep_at_proven_load)
DAVISSON = Headline("Davisson", "kN", 1, lambda result: result.capacity_kN.get("davisson"))
