"""Finds where a logger's table has readings missing."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from loadstage.measuring.knots import LOGGED_SPACING_S
from loadstage.measuring.series import Floats

_GAP_SPACINGS = 2.5
_NEIGHBOURS = 5


def rows_after_gaps(times_s: Floats) -> NDArray[np.intp]:
    """A long step between short ones is a gap. A logger that slows down for good has none."""
    steps_s = np.diff(times_s)
    if len(steps_s) < 2 * _NEIGHBOURS:
        return np.empty(0, dtype=np.intp)
    padded = np.pad(steps_s, _NEIGHBOURS, mode="reflect")
    usual_s = np.median(sliding_window_view(padded, _NEIGHBOURS), axis=1)
    around_s = np.maximum(usual_s[: len(steps_s)], usual_s[_NEIGHBOURS + 1 :])
    regular = (around_s > 0) & (around_s <= LOGGED_SPACING_S)
    long = np.flatnonzero(regular & (steps_s > _GAP_SPACINGS * around_s))
    # A standard's reading times soon widen. A logger keeps its pace on one side of the gap.
    beside_s = sliding_window_view(padded, _NEIGHBOURS)[np.array([long, long + _NEIGHBOURS + 1])]
    return np.compress((beside_s.max(axis=2) <= LOGGED_SPACING_S).any(axis=0), long + 1)
