"""Finds where a logger's table has readings missing."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from loadstage.measuring.knots import LOGGED_SPACING_S
from loadstage.measuring.series import Floats

_GAP_SPACINGS = 2.5
_NEIGHBOURS = 5
_UNEVEN = 1.4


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
    # A standard's reading times widen step by step. A logger keeps its pace up to the gap.
    before_s, after_s = padded[long + _NEIGHBOURS - 1], padded[long + _NEIGHBOURS + 1]
    widening = (before_s > _UNEVEN * padded[long + _NEIGHBOURS - 2]) & (before_s > LOGGED_SPACING_S)
    widening |= (after_s > _UNEVEN * steps_s[long]) & (steps_s[long] > LOGGED_SPACING_S)
    return long[~widening] + 1
