"""Which of a test's readings belong to which hold."""

from loadstage.analysis.evidence import Evidence
from loadstage.analysis.holds import HeldStage, gather


def holds(evidence: Evidence) -> list[tuple[HeldStage, slice]]:
    """Each stage in the result, with its readings."""
    found, end = [], 0
    for hold in gather(evidence.decisions):
        rows = hold.rows(evidence.every_reading)
        first = max(rows.start, end)
        end = max(first, rows.stop)
        found.append((hold, slice(first, end)))
    return found
