"""Whether a hold's own readings can show the elastic response to the load.

They can where a pump is at work. A load that only drifts, as with the pump off, has the shape of
the creep that sheds it, and a fit would explain that creep away as an elastic response.
"""

import math

import numpy as np

from loadstage.engine.creep.fit import orthogonal
from loadstage.engine.creep.screening import MAD_TO_DEVIATION, middle
from loadstage.engine.curve import EPSILON
from loadstage.measuring.series import Floats

_PUMPED = 25.0  # the load's unevenness, as a multiple of the variance that noise would give
_TURNED = 8.0  # standard deviations
_DRIFTED = 2.5


def load_noise_kN(loads_kN: Floats) -> float:
    """Of one reading. For a load too quiet for its last digit, half of that digit."""
    bends_kN = np.abs(np.diff(loads_kN[-600:], 2))
    noise_kN = MAD_TO_DEVIATION * middle(bends_kN) / math.sqrt(6)
    if noise_kN < 1e-9 and (digits_kN := bends_kN[bends_kN > 1e-9]).size > 6:
        noise_kN = digits_kN.min() / 2
    return max(noise_kN, 1e-7)


def largest_rise_kN(loads_kN: Floats) -> float:
    """From any reading to any later one."""
    return float((loads_kN - np.minimum.accumulate(loads_kN)).max())


def only_drifts(loads_kN: Floats, noise_kN: float, smooth: Floats, others: Floats) -> bool:
    """`smooth` has slow shapes, and `others` whatever else the fit may explain a change by."""
    count, fixed = len(loads_kN), 1 + others.shape[1]
    basis = orthogonal(np.column_stack([np.ones(count), others, smooth]))[0]
    parts_kN = basis.T @ loads_kN
    uneven = ((loads_kN - basis @ parts_kN) ** 2).sum() / (count - basis.shape[1])
    rise_kN, fall_kN = largest_rise_kN(loads_kN), largest_rise_kN(-loads_kN)
    # A load that is read to few digits can lie exactly on either threshold.
    turned = min(rise_kN, fall_kN) > _TURNED * noise_kN + EPSILON
    stepped_up = np.diff(loads_kN).max() > 0.3 * (rise_kN + fall_kN) + EPSILON
    if uneven > _PUMPED * noise_kN**2 and (turned or stepped_up):
        return False
    scatter = max(uneven if turned else 0.0, noise_kN**2)
    return bool((parts_kN[fixed : fixed + 2] ** 2).sum() > _DRIFTED**2 * scatter)
