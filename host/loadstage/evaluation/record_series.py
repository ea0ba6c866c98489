"""Gathers a record's readings and channels into a `Series`."""

from array import array
from collections import defaultdict
from collections.abc import Mapping, Sequence

import numpy as np

from loadstage.engine.events import Batch, Reading
from loadstage.measuring.mean import dial_name
from loadstage.measuring.series import Column, Floats, Gap, Series
from loadstage.plan.channel import Role
from loadstage.plan.rig import Rig


class Gathering:
    """Keeps only the rows that have a load and a displacement, so nothing is held twice."""

    def __init__(self, rig: Rig | None) -> None:
        self._rig = rig
        self.clear()

    def clear(self) -> None:
        self._readings = tuple(array("d") for _ in Reading._fields)
        # Seven digits are more than any sensor of the logger's has.
        self._channels: dict[str, array[float]] = defaultdict(lambda: array("f"))
        self._dials_mm: list[Sequence[float]] = []
        self._after_gaps: set[int] = set()

    def mark_gap(self) -> None:
        self._after_gaps.add(len(self._readings[0]))

    def add_scans(self, batch: Batch, channels: Mapping[str, Floats]) -> None:
        known = ~np.isnan(batch.loads_kN + batch.displacements_mm)
        self._after_gaps.update((len(self._readings[0]) + np.cumsum(known)[~known]).tolist())
        for kept, column in zip(self._readings, batch.columns, strict=True):
            kept.frombytes(column[known].tobytes())
        for name, column in channels.items():
            self._channels[name].frombytes(column[known].astype(np.float32).tobytes())

    def add_typed(self, reading: Reading, dials_mm: Sequence[float]) -> None:
        for kept, value in zip(self._readings, reading, strict=True):
            kept.append(value)
        self._dials_mm.append(dials_mm)

    def correct(self, reading: Reading, dials_mm: Sequence[float]) -> Reading:
        """Returns the typed reading that it replaces."""
        row = self._readings[0].index(reading.time_s)
        was = Reading(*(kept[row] for kept in self._readings))
        for kept, value in zip(self._readings, reading, strict=True):
            kept[row] = value
        self._dials_mm[row] = dials_mm
        return was

    def series(self) -> Series:
        times_s, loads_kN, displacements_mm, references_mm = map(np.frombuffer, self._readings)
        gaps = (
            Gap(float(times_s[row - 1]), float(times_s[row]))
            for row in sorted(self._after_gaps)
            if 0 < row < len(times_s)
        )
        columns = self._scanned(self._rig) if self._rig else self._typed()
        return Series(times_s, loads_kN, displacements_mm, references_mm, columns, tuple(gaps))

    def _scanned(self, rig: Rig) -> tuple[Column, ...]:
        roles: dict[str, Role] = {channel.name: channel.role for channel in rig.scanned}
        return tuple(
            Column(name, roles.get(name, "other"), unit, np.frombuffer(self._channels[name], "f"))
            for name, unit in rig.units.items()
        )

    def _typed(self) -> tuple[Column, ...]:
        """As the dials showed them, like the displacement, which is their mean."""
        count = max(map(len, self._dials_mm), default=0)
        dials_mm = np.full((count, len(self._dials_mm)), np.nan)
        for row, typed_mm in enumerate(self._dials_mm):
            dials_mm[: len(typed_mm), row] = typed_mm
        return tuple(
            Column(dial_name(number), "displacement", "mm", values)
            for number, values in enumerate(dials_mm, 1)
        )
