"""A test's readings as arrays, whether they come from a record or from a table."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from loadstage.messages import Message, say
from loadstage.plan.channel import Role

Floats = NDArray[np.float64]


@dataclass(frozen=True)
class Column:
    """One channel beside the load and the head's displacement. NaN where it had no reading.

    A movement counts from before the test, and is positive in the direction of the jack.
    """

    name: str
    role: Role
    unit: str  # the one that loadstage works in: kN, mm, MPa, microstrain, degC
    values: NDArray[np.floating[Any]]


@dataclass(frozen=True)
class Gap:
    from_s: float
    to_s: float


@dataclass(frozen=True)
class Series:
    """The readings that have both a load and a displacement, which is as the gauges read it."""

    times_s: Floats
    loads_kN: Floats
    displacements_mm: Floats
    references_mm: Floats  # the beam's own movement, which is already taken off
    columns: tuple[Column, ...] = ()
    gaps: tuple[Gap, ...] = ()
    lines: NDArray[np.integer[Any]] | None = None  # where each row stands in its table

    @staticmethod
    def usable(
        times_s: Floats,
        loads_kN: Floats,
        displacements_mm: Floats,
        references_mm: Floats,
        columns: tuple[Column, ...] = (),
        lines: NDArray[np.integer[Any]] | None = None,
    ) -> "Series":
        """Leaves out the rows that lack either, and marks each run of them as a gap."""
        known = ~np.isnan(loads_kN + displacements_mm)
        every = Series(times_s, loads_kN, displacements_mm, references_mm, columns, (), lines)
        if known.all():
            return every
        rows = np.flatnonzero(known)
        before = np.flatnonzero(np.diff(rows) > 1)
        gaps = tuple(Gap(float(times_s[rows[n]]), float(times_s[rows[n + 1]])) for n in before)
        return replace(every.without(np.flatnonzero(~known)), gaps=gaps)

    def without(self, rows: NDArray[np.intp]) -> "Series":
        if not len(rows):
            return self
        figures = (self.times_s, self.loads_kN, self.displacements_mm, self.references_mm)
        times_s, loads_kN, moved_mm, references_mm = (np.delete(each, rows) for each in figures)
        columns = tuple(replace(c, values=np.delete(c.values, rows)) for c in self.columns)
        lines = None if self.lines is None else np.delete(self.lines, rows)
        return Series(times_s, loads_kN, moved_mm, references_mm, columns, self.gaps, lines)

    def place(self, row: int) -> Message:
        """How its reader finds a row: by its line in a table, or else by its time."""
        if self.lines is not None:
            return say("line", line=int(self.lines[row]))
        return say("reading-at", time_s=float(self.times_s[row]))

    def column(self, name: str) -> Column | None:
        return next((column for column in self.columns if column.name == name), None)

    def rows(self, from_s: float, to_s: float) -> slice:
        """Of the readings between two times, both included."""
        first = int(np.searchsorted(self.times_s, from_s - 1e-6))
        return slice(first, int(np.searchsorted(self.times_s, to_s + 1e-6)))

    def held(self, from_s: float, to_s: float, load_kN: float) -> slice:
        """Of a hold's readings. On a field sheet, the holds around it may share its times."""
        rows = self.rows(from_s, to_s)
        if rows.start == rows.stop:
            return rows

        def nearest(row: int) -> list[int]:
            twins = self.rows(self.times_s[row], self.times_s[row])
            off_kN = np.abs(self.loads_kN[twins] - load_kN)
            near = np.flatnonzero(off_kN <= off_kN.min() + 0.005 * abs(load_kN))
            return [twins.start + int(n) for n in near]

        first, end = nearest(rows.start)[0], nearest(rows.stop - 1)[-1] + 1
        # A hold that began before its first reading may begin at the last one of the hold before.
        later = self.rows(from_s, from_s).stop
        if first < later < end:
            off_kN = np.abs(self.loads_kN[[first, later]] - load_kN)
            first = later if off_kN[0] > off_kN[1] + 0.04 * abs(load_kN) else first
        return slice(first, end)
