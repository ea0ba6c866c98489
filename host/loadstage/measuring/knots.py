"""Many readings as a few points that no single reading can move, and how noisy they were."""

from itertools import pairwise

import numpy as np

from loadstage.measuring.series import Floats

LOGGED_SPACING_S = 30.0  # readings further apart count as taken by hand
FEW = 40  # readings that are each worth looking at
_BINS = 24
_SIGMAS_PER_BEND = 0.605  # of normal noise, for the median second difference


def is_logged(times_s: Floats) -> bool:
    """Rows that share a time are a field sheet's, and say nothing about a logger's pace."""
    steps_s = np.diff(times_s)
    return bool(steps_s.any() and np.median(steps_s[steps_s > 0]) <= LOGGED_SPACING_S)


def knots(*columns: Floats, bins: int = _BINS) -> list[Floats]:
    """The medians of equal runs of rows, between the first row and the last as they are."""
    count = len(columns[0])
    if count <= max(FEW, bins + 2):
        return list(columns)
    edges = np.linspace(1, count - 1, min(bins, (count - 2) // 3) + 1).astype(int).tolist()
    table = np.stack(columns)
    middles = [np.median(table[:, first:end], axis=1) for first, end in pairwise(edges)]
    return list(np.column_stack([table[:, 0], *middles, table[:, -1]]))


def noise_mm(moved_mm: Floats, apart: int = 1) -> float:
    """One standard deviation. Few readings cannot tell noise from movement, and give zero.
    Noise with a memory shows only between readings that are further `apart`."""
    if len(moved_mm) <= FEW:
        return 0.0
    latest_mm = moved_mm[-2000:]
    bends_mm = latest_mm[2 * apart :] - 2 * latest_mm[apart:-apart] + latest_mm[: -2 * apart]
    return _SIGMAS_PER_BEND * float(np.median(np.abs(bends_mm)))
