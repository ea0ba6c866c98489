"""What a result is worked out from, and what a report shows beside it."""

from collections.abc import Sequence
from dataclasses import dataclass

from loadstage.analysis.result import Caution
from loadstage.engine.events import Decision
from loadstage.measuring.screening import Screened
from loadstage.measuring.series import Series
from loadstage.messages import Message
from loadstage.plan.rig import Rig


@dataclass(frozen=True)
class Incident:
    """An alarm of the logger's, a restart, a resume or a correction."""

    time_s: float
    message: Message


@dataclass(frozen=True)
class Evidence:
    decisions: Sequence[Decision]
    series: Series  # without its wild readings
    notes: Sequence[Message]
    datum_mm: float = 0.0  # until a stage sets another
    finished: bool = True
    timed: bool = True
    simulated: bool = False
    rig: Rig | None = None
    incidents: Sequence[Incident] = ()
    started: str = ""  # ISO 8601, with a zone where that is known
    digest: str = ""  # SHA-256 of the record's entries, or of the table's file
    screened: Screened | None = None  # how `series` came about
    warnings: Sequence[Caution] = ()

    @property
    def every_reading(self) -> Series:
        return self.screened.as_read if self.screened else self.series

    @property
    def dropped(self) -> list[tuple[float, Message]]:
        return self.screened.dropped_at if self.screened else []

    @property
    def origin_mm(self) -> float:
        """Where displacements count from: the datum stage's reading, or else `datum_mm`."""
        stated = (d.figures["datum_mm"] for d in self.decisions if d.kind == "datum")
        return float(next(stated, self.datum_mm))
