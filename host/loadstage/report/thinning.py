"""Fewer readings for a plot, with every peak and trough kept."""

from collections.abc import Sequence
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

from loadstage.measuring.series import Floats, Gap

_STRETCHES = 600  # about three to a millimetre of the page


def rows_to_plot(
    columns: Sequence[NDArray[np.floating[Any]]], stretches: int = _STRETCHES, log: bool = False
) -> NDArray[np.intp]:
    """Of each stretch of rows: the first, and where any column is lowest and highest.

    With `log` the stretches grow, as they do on a logarithmic axis.
    """
    count = len(columns[0])
    if count <= 2 * stretches:
        return np.arange(count)
    spaced = np.geomspace if log else np.linspace
    edges = np.unique(spaced(1, count + 1, stretches + 1).round().astype(int) - 1).tolist()
    rows = {*edges[:-1], count - 1}
    for column in columns:
        missing = np.isnan(column)
        lows, highs = np.where(missing, np.inf, column), np.where(missing, -np.inf, column)
        for start, stop in pairwise(edges):
            rows |= {
                start + int(lows[start:stop].argmin()),
                start + int(highs[start:stop].argmax()),
            }
    return np.array(sorted(rows))


def broken_at_gaps(times_s: Floats, gaps: Sequence[Gap], *columns: Floats) -> list[Floats]:
    """With a NaN in each gap, so that no line is drawn where nothing was read.

    A gap too short to see would only turn the line into dots, and is left closed.
    """
    least_s = np.ptp(times_s) / _STRETCHES if len(times_s) else 0.0
    middles_s = [(gap.from_s + gap.to_s) / 2 for gap in gaps if gap.to_s - gap.from_s > least_s]
    places = np.searchsorted(times_s, middles_s)
    return [np.insert(column, places, np.nan) for column in columns]
