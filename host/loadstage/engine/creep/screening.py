"""Finds knocks and slips: sudden movement that neither the load nor smooth creep explains."""

import math
from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from loadstage.engine.curve import EPSILON
from loadstage.measuring.series import Floats

_SUDDEN = 5.0  # standard deviations
_LASTING = 3.5
_ONE_EPISODE = 3  # blocks between sudden changes that belong together
_LEVEL_BLOCKS = 4
_ROUNDS = 4
_STROKE = 4.0  # standard deviations of the load's noise
_PLAIN_KNOCK = 7.0  # a smaller one is dropped without a word
_FEW = 20
_LOG_ORIGINS = np.array([0.005, 0.05, 0.3])
MAD_TO_DEVIATION = 1.4826


@dataclass(frozen=True)
class Disturbance:
    kind: Literal["knock", "slip"]
    time_s: float
    size_mm: float


@dataclass(frozen=True)
class Screened:
    kept: NDArray[np.bool_]
    disturbances: list[Disturbance]
    settled: bool  # false while the newest readings are still part of a disturbance


def middle(values: Floats) -> float:
    """The median, or the upper of two: much quicker than numpy's on short arrays."""
    half = len(values) // 2
    return float(np.partition(values, half)[half])


def screen(
    times_s: Floats,
    displacements_mm: Floats,
    loads: Floats,
    joined: NDArray[np.bool_],
    least_mm: float,
    compliance_mm_per_kN: float,
) -> Screened:
    """Works on the changes from block to block. `joined` is false where a gap parts two blocks.

    The compliance is that of the last load step, or zero.
    """
    changes_mm, misfit_mm, strokes_mm, fitted = _unexplained(
        times_s, displacements_mm, loads, joined
    )
    count = len(times_s)
    # Few changes, and a dozen coefficients fitted to them, understate the noise.
    noise_mm = _deviation(changes_mm) * (1 + _FEW / count)
    sudden = np.flatnonzero(
        np.abs(changes_mm) > np.hypot(max(_SUDDEN * noise_mm, least_mm), misfit_mm)
    )
    kept = np.ones(count, dtype=bool)
    if not len(sudden):
        return Screened(kept, [], True)

    level_mm = np.concatenate(([0.0], np.cumsum(changes_mm)))
    less_elastic_mm = displacements_mm - fitted * loads[:, 0]
    disturbances = []
    settled = True
    for episode in np.split(sudden, np.flatnonzero(np.diff(sudden) > _ONE_EPISODE) + 1):
        # A change of index i lies between blocks i and i + 1, and may have begun in block i.
        first, last = int(episode[0]), int(episode[-1]) + 1
        peak_mm = _largest(changes_mm[episode])
        # A knock may die away slowly: its tail lasts while the level keeps running back.
        while last < count - 1 and changes_mm[last] * np.sign(peak_mm) < -noise_mm - EPSILON:
            last += 1
        kept[first : last + 1] = False
        before, after = _beside(level_mm, first, last)
        settled = settled and len(after) > 0
        if not (len(before) and len(after)):
            continue
        # Load and gauge are never read at quite the same instant, so a stroke of the pump leaves
        # a passing misfit. That is dropped like a knock, but it is none.
        stroke_mm = strokes_mm[max(0, first - 1) : last + 1].sum()
        shift_mm, time_s = _rise(level_mm, first, last), float(times_s[first + 1])
        hidden_mm = hidden_stroke_mm(loads[:, 0], first, last, compliance_mm_per_kN - fitted)
        # The shift is measured from the fall between strokes; the load's rise is net of that fall.
        net_mm = _rise(less_elastic_mm, first, last)
        pumped = hidden_mm > EPSILON and min(shift_mm, net_mm) < hidden_mm
        if pumped and abs(peak_mm) < 4 * shift_mm:
            continue
        if abs(shift_mm) > max(_LASTING * noise_mm, least_mm, abs(peak_mm) / 4, stroke_mm / 3):
            disturbances.append(Disturbance("slip", time_s, shift_mm))
        elif abs(peak_mm) > max(stroke_mm, _PLAIN_KNOCK * noise_mm):
            size_mm = _largest(level_mm[first : last + 1] - before.mean())
            disturbances.append(Disturbance("knock", time_s, size_mm))
    return Screened(kept, disturbances, settled)


def hidden_stroke_mm(loads_kN: Floats, first: int, last: int, missed_mm_per_kN: float) -> float:
    """The largest jump forward in these rows that may be the pump's work, and so no slip.

    Noise in the load makes a fit miss part of the compliance, and the gauge then shows a stroke
    more plainly than the load does. Taking that out as a slip would hide creep.
    """
    before_kN, after_kN = _beside(loads_kN, first, last)
    noise_kN = _deviation(np.diff(loads_kN, 2)) / math.sqrt(6)
    doubt_kN = _STROKE * noise_kN * math.sqrt(1 / len(before_kN) + 1 / len(after_kN))
    return max(0.0, missed_mm_per_kN) * (_rise(loads_kN, first, last) + doubt_kN)


def _largest(values: Floats) -> float:
    """By size. Of two that are equal, as a knock and its return may be, the first."""
    sizes = np.abs(values)
    return float(values[np.argmax(sizes >= sizes.max() - EPSILON)])


def _beside(values: Floats, first: int, last: int) -> tuple[Floats, Floats]:
    return values[max(0, first - _LEVEL_BLOCKS) : first], values[last + 1 :][:_LEVEL_BLOCKS]


def _rise(values: Floats, first: int, last: int) -> float:
    before, after = _beside(values, first, last)
    return float(after.mean() - before.mean())


def _deviation(values: Floats) -> float:
    """From the upper quartile of their sizes: rounded readings often have a median of zero."""
    quartile = 3 * len(values) // 4
    return float(np.partition(np.abs(values), quartile)[quartile]) / 1.15


def _unexplained(
    times_s: Floats, displacements_mm: Floats, loads: Floats, joined: NDArray[np.bool_]
) -> tuple[Floats, Floats, Floats, float]:
    """The changes that load and creep leave, how much of each may be misfit, the pump's part, and
    the compliance between its strokes.

    Pump strokes get coefficients of their own, or noise in the load would water theirs down. The
    weights are Huber's, which never reach zero: a stroke is as rare and as large as a knock.
    """
    along = (times_s - times_s[0]) / (times_s[-1] - times_s[0])
    shapes = np.column_stack([along, along**2, along**4, np.log(along[:, None] + _LOG_ORIGINS)])
    steps = np.diff(loads, axis=0)
    usual_kN = middle(steps[:, 0])
    load_noise_kN = MAD_TO_DEVIATION * middle(np.abs(steps[:, 0] - usual_kN))
    uneven_kN = steps[:, 0] - usual_kN
    # Summed changes have no more noise than one, so a slow stroke shows in the sum.
    size_kN = np.maximum(np.abs(uneven_kN), np.abs(np.convolve(uneven_kN, np.ones(5), "same")))
    stroke = _widened(size_kN > _STROKE * load_noise_kN + 1e-9)
    design = np.column_stack(
        [np.diff(shapes, axis=0), steps, (steps - [usual_kN, 0]) * stroke[:, None]]
    )
    design *= joined[:, None]
    scales = np.sqrt((design**2).sum(axis=0))
    scales[scales < EPSILON] = np.inf  # a load that stands still leaves only rounding to fit
    design /= scales
    changes_mm = np.diff(displacements_mm) * joined
    ridge = 1e-9 * np.eye(design.shape[1])
    weighted = design
    for _ in range(_ROUNDS):
        fit = np.linalg.solve(weighted.T @ design + ridge, weighted.T @ changes_mm)
        left_mm = changes_mm - design @ fit
        sizes_mm = np.abs(left_mm)
        usual_mm = 2 * middle(sizes_mm) + 1e-9
        weighted = design * (usual_mm / np.maximum(sizes_mm, usual_mm))[:, None]
    creep = shapes.shape[1]
    compliance = abs(fit[creep] / scales[creep] + fit[creep + 2] / scales[creep + 2])
    misfit_mm = (
        np.abs(design[:, :creep] @ fit[:creep]) + compliance * stroke * _SUDDEN * load_noise_kN
    )
    strokes_mm = compliance * stroke * np.abs(steps[:, 0])
    return left_mm, misfit_mm, strokes_mm, max(0.0, float(fit[creep] / scales[creep]))


def _widened(values: NDArray[np.bool_]) -> NDArray[np.bool_]:
    """True also beside each value that is."""
    widened = values.copy()
    widened[1:] |= values[:-1]
    widened[:-1] |= values[1:]
    return widened
