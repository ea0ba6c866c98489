"""The shapes that creep may take over the stretch of a hold that is fitted.

They come in families, each a view of how ground behaves. The fit lets the readings decide
between the families, and how much of a family's shapes to allow.
"""

import numpy as np

from loadstage.measuring.series import Floats

_LOG_START_S = 5.0
# Time constants and places, as shares of the stretch.
_DYING = np.array([0.01, 0.025, 0.06, 0.12, 0.22, 0.4, 0.7, 1.2])
_GROWING = np.array([0.06, 0.12, 0.22, 0.4, 0.8])
_BENDS = np.array([0.0, 0.15, 0.3, 0.45, 0.6, 0.75])

# The columns of `shapes`.
_LOG, _STEADY, _LATE, _LATER = range(4)
_DIES = range(4, 4 + len(_DYING))
_GROWS = range(_DIES.stop, _DIES.stop + len(_GROWING))
_BENT = range(_GROWS.stop, _GROWS.stop + len(_BENDS))
SMOOTH = [_LOG, _STEADY, _DIES[2], _DIES[5]]

_MAIN = {_LOG: 30.0, _STEADY: 30.0}
# Each family's prior weight, and the relative size of each of its shapes.
_FAMILIES: tuple[tuple[float, dict[int, float]], ...] = (
    (1.0, {_LOG: 1.0, _LATE: 0.3, _LATER: 0.1}),  # straight against log time
    (0.5, {_STEADY: 1.0}),
    (1.0, {_LOG: 1.0, _STEADY: 1.0} | dict.fromkeys(_DIES, 1.0)),  # consolidating
    (1.0, _MAIN | {_LATE: 3.0, _DIES[2]: 1.0, _DIES[4]: 1.0} | dict.fromkeys(_GROWS, 1.0)),
    (0.5, _MAIN | {_LATE: 3.0, _DIES[2]: 1.0} | dict.fromkeys(_BENT, 1.0)),  # for no known reason
)
GATHERING_PACE = 3  # the family whose growing shapes may only add to the rate

FAMILY_WEIGHTS = np.array([weight for weight, _ in _FAMILIES])
# For each family, the matrix that picks and scales its shapes.
MEMBERS = np.zeros((len(_FAMILIES), max(len(sizes) for _, sizes in _FAMILIES), _BENT.stop))
for _family, (_, _sizes) in enumerate(_FAMILIES):
    MEMBERS[_family, range(len(_sizes)), list(_sizes)] = list(_sizes.values())
# How much the growing shapes speed up at the end of the stretch.
PACE = np.zeros(_BENT.stop)
PACE[_GROWS] = (1 - np.exp(-0.2 / _GROWING)) / _GROWING


def shapes(times_s: Floats, from_s: float, to_s: float) -> Floats:
    """One row for each time."""
    along = ((times_s - from_s) / (to_s - from_s))[:, None]
    origin = (from_s + _LOG_START_S) / (to_s - from_s)
    # A wrong origin of log time leaves over a curve in 1/t, and a little in 1/t².
    late = origin / (along + origin)
    return np.hstack(
        [
            np.log1p(along / origin) / np.log1p(1 / origin),
            along,
            late,
            late**2,
            np.exp(-along / _DYING),
            np.exp((along - 1) / _GROWING),
            np.maximum(along - _BENDS, 0) ** 2,
        ]
    )
