"""Averages a hold's readings into a bounded number of rows."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from loadstage.engine.creep.screening import middle
from loadstage.measuring.series import Floats

_MOST_BLOCKS = 256
_GAP_SPACINGS = 5


@dataclass(frozen=True)
class Blocks:
    times_s: Floats
    displacements_mm: Floats
    loads_kN: Floats  # two columns: the load, and its change since the reading before
    joined: NDArray[np.bool_]  # for each pair of neighbours, whether no gap parts them
    gaps_s: Floats  # when each gap ended


def blocks_of(times_s: Floats, loads_kN: Floats, displacements_mm: Floats) -> Blocks:
    intervals_s = np.diff(times_s)
    gaps_s = times_s[1:][intervals_s > _GAP_SPACINGS * max(middle(intervals_s[-256:]), 1.0)]
    rows = np.zeros((len(times_s), 4))
    rows[:, 0] = times_s
    rows[:, 1] = displacements_mm - displacements_mm[-1]
    rows[:, 2] = loads_kN - loads_kN[-1]
    rows[1:, 3] = np.diff(loads_kN)  # takes care of a gauge that lags a scan
    size = -(-len(rows) // _MOST_BLOCKS)
    blocks = means(rows, size)
    stretches = np.zeros(len(blocks))
    if len(gaps_s):
        stretch_of = np.searchsorted(gaps_s, times_s[len(rows) % size :], "right")
        whole = stretch_of[::size] == stretch_of[size - 1 :: size]
        blocks, stretches = blocks[whole], stretch_of[::size][whole]
    joined = np.diff(stretches) == 0
    return Blocks(mean_times_s(blocks), blocks[:, 1], blocks[:, 2:], joined, gaps_s)


def mean_times_s(averaged: Floats) -> Floats:
    """The first column, to the microsecond. A jump often lies on the very edge of a window, and
    the last bit of a mean must not say on which side."""
    return averaged[:, 0].round(6)


def means(rows: Floats, size: int) -> Floats:
    """Means of `size` rows each. The oldest rows are dropped to make them come out even."""
    count = len(rows) // size
    grouped = rows[len(rows) - count * size :].reshape(count, size, rows.shape[1])
    return np.asarray(np.full(size, 1 / size) @ grouped)
