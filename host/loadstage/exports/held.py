"""Which of a test's readings belong to which hold."""

from dataclasses import dataclass

from loadstage.analysis.evidence import Evidence
from loadstage.analysis.holds import gather


@dataclass(frozen=True)
class Held:
    rows: slice
    start_s: float
    index: int | None  # among the plan's stages


def holds(evidence: Evidence) -> list[Held]:
    """The readings of each stage in the result."""
    found = list[Held]()
    for hold in gather(evidence.decisions):
        rows = hold.rows(evidence.every_reading)
        first = max(rows.start, found[-1].rows.stop if found else 0)
        found.append(Held(slice(first, max(first, rows.stop)), hold.start_s, hold.index))
    return found
