"""Separates creep from the elastic response to load, using only the readings so far.

The readings are averaged into blocks, which are screened for knocks and slips, and the blocks
into points, which are fitted. Neither count grows with the hold.
"""

import math
from dataclasses import dataclass

import numpy as np

from loadstage.engine.creep.blocks import blocks_of, mean_times_s, means
from loadstage.engine.creep.elastic import largest_rise_kN, load_noise_kN, only_drifts
from loadstage.engine.creep.fit import MOST_POINTS, Fit
from loadstage.engine.creep.screening import Disturbance, hidden_stroke_mm, screen
from loadstage.engine.creep.shapes import SMOOTH, shapes
from loadstage.engine.curve import EPSILON, Estimate
from loadstage.measuring.series import Floats
from loadstage.messages import Message, say

VERSION = 2  # raise it with any change to the engine that could alter a decision
LEAST_READINGS = 20

_LEAST_POINTS = 15  # besides one for each step
_FLAW_DEVIATIONS = 4.8
_PLAIN_SLIP_DEVIATIONS = 7.0  # a smaller one is allowed for without a word
_MOST_SMALL_FLAWS = 3
_FOLLOWING_POINTS = 2
# A load step's compliance includes plastic movement, sometimes much. That overstates the creep
# under a falling load, which is safe, and understates it under a rising one, which is not.
_ELASTIC_SHARE, _DOUBT_FALLING, _DOUBT_RISING = 0.9, 0.11, 0.3
_PLASTIC_SHARE = 0.6  # the most that is taken for plastic, where a top-up falls short of it
_GAUGE_MISMATCH = 0.01  # of the beam's movement, which no two gauges see quite alike


@dataclass(frozen=True)
class PriorStiffness:
    """What earlier stages have shown about the element and its gauges."""

    compliance_mm_per_kN: float | None = None
    resolution_mm: float = 0.001


@dataclass(frozen=True)
class _Points:
    times_s: Floats
    displacements_mm: Floats
    loads_kN: Floats
    shapes: Floats
    load_noise_kN: float


class _Solution:
    """A fit with given steps, and with the elastic response taken out in the way that is safe."""

    def __init__(self, points: _Points, steps: Floats, prior: PriorStiffness) -> None:
        self.steps = steps
        self.doubt: Message | None = None
        self.compliance = prior.compliance_mm_per_kN
        # The amount of each smooth shape by which a wrong compliance would mislead.
        self.compliance_bias = np.zeros(len(SMOOTH))
        moved_mm, loads_kN = points.displacements_mm, points.loads_kN
        smooth = points.shapes[:, SMOOTH]
        others = np.column_stack([steps, loads_kN[:, 1]])
        # A first stroke of the pump shows nothing until the gauge has followed it.
        self.drifts = drifts = any(
            only_drifts(loads_kN[:end, 0], points.load_noise_kN, smooth[:end], others[:end])
            for end in (None, -_FOLLOWING_POINTS)
        )
        if drifts and self.compliance is None:
            self.doubt = say("hold-load-drifts")
        elif drifts and self.compliance is not None:
            self.compliance *= _ELASTIC_SHARE
            elastic_mm = self.compliance * loads_kN[:, 0]
            falling = loads_kN[-1, 0] < loads_kN[0, 0] - EPSILON
            doubt = _DOUBT_FALLING if falling else _DOUBT_RISING
            moved_mm, loads_kN = moved_mm - elastic_mm, loads_kN[:, :0]
            design = np.column_stack([smooth, np.ones(len(smooth))])
            self.compliance_bias = np.linalg.lstsq(design, doubt * elastic_mm, rcond=None)[0][:-1]
        spreads_kN = loads_kN.std(axis=0)
        varying = spreads_kN > 1e-9
        nuisances = np.column_stack([steps, loads_kN[:, varying] / spreads_kN[varying]])
        self.fit = Fit(points.shapes, nuisances, moved_mm)
        if varying[:1].any():
            self.compliance = float(self.fit.nuisances[steps.shape[1]] / spreads_kN[0])


@dataclass(frozen=True)
class Creep:
    """A fitted `Curve`."""

    from_s: float
    to_s: float
    disturbances: list[Disturbance]
    jerks: list[Disturbance]  # slips that count as movement
    doubt: Message | None  # why no hold may end on this fit, if none may
    _solution: _Solution
    _first_point_s: float
    _rounding_mm: float
    _beam: tuple[Floats, Floats]  # times, and what the reference gauge read

    @property
    def compliance_mm_per_kN(self) -> float | None:
        return self._solution.compliance

    def movement(self, from_s: float, to_s: float) -> Estimate:
        from_s = max(from_s, self.from_s)
        times_s = np.array([from_s, to_s, self._first_point_s])
        start, end, first_point = shapes(times_s, self.from_s, self.to_s)
        value, deviation = self._solution.fit.creep(end - start)
        value += sum(jerk.size_mm for jerk in self.jerks if from_s < jerk.time_s <= to_s)
        rounding_mm = self._rounding_mm * (to_s - from_s) / (self.to_s - self.from_s)
        elastic_mm = float((end - start)[SMOOTH] @ self._solution.compliance_bias)
        # Creep is fastest at the start, where the fit has to reach back past its first point.
        unseen = from_s < self._first_point_s
        unseen_mm = self._solution.fit.creep(first_point - start).value if unseen else 0.0
        first, last = np.searchsorted(self._beam[0], (from_s, to_s))
        beam_mm = self._beam[1][first : last + 1]
        mismatch_mm = _GAUGE_MISMATCH * float(beam_mm.max() - beam_mm.min()) if len(beam_mm) else 0
        return Estimate(
            value, math.hypot(deviation, rounding_mm, elastic_mm, unseen_mm, mismatch_mm)
        )

    def decade_start_s(self, to_s: float) -> float | None:
        return max(to_s / 3, self.from_s)


def estimate(
    times_s: Floats,
    loads_kN: Floats,
    displacements_mm: Floats,
    references_mm: Floats,
    prior: PriorStiffness,
) -> Creep | None:
    """Times are from the start of the hold. None where the readings are too few to fit."""
    if len(times_s) < LEAST_READINGS or times_s[-1] <= times_s[0]:
        return None
    from_s, to_s = float(times_s[0]), float(times_s[-1])
    blocks = blocks_of(times_s, loads_kN, displacements_mm)
    if len(blocks.times_s) < LEAST_READINGS:
        return None
    least_mm, compliance = 2.2 * prior.resolution_mm, prior.compliance_mm_per_kN or 0.0
    screened = screen(
        blocks.times_s,
        blocks.displacements_mm,
        blocks.loads_kN,
        blocks.joined,
        least_mm,
        compliance,
    )
    disturbances = list(screened.disturbances)
    breaks_s = [*blocks.gaps_s, *(found.time_s for found in disturbances if found.kind == "slip")]
    rows = np.column_stack([blocks.times_s, blocks.displacements_mm, blocks.loads_kN])[
        screened.kept
    ]
    group = max(1, -(-len(rows) // MOST_POINTS))
    if len(rows) // group < _LEAST_POINTS + len(breaks_s):
        return None
    averaged = means(rows, group)
    points = _Points(
        mean_times_s(averaged),
        averaged[:, 1],
        averaged[:, 2:],
        means(shapes(rows[:, 0], from_s, to_s), group),
        load_noise_kN(loads_kN) * math.sqrt(len(blocks.times_s) / group / len(times_s)),
    )
    solution = _Solution(points, means((rows[:, :1] >= breaks_s).astype(float), group), prior)
    undithered = _undithered(displacements_mm)
    settled = screened.settled
    count = len(points.times_s)
    for _ in range(_MOST_SMALL_FLAWS):
        # A flaw too small to stand out between two blocks may still show against the whole fit.
        index, is_step, deviations = solution.fit.likeliest_flaw()
        if deviations < _FLAW_DEVIATIONS or count < _LEAST_POINTS + solution.steps.shape[1] + 3:
            break
        mended, size_mm = _refit_with_flaw(points, solution, prior, index, is_step)
        # Noise in the load makes any fit look better without the strokes of the pump.
        if (mended.drifts and not solution.drifts) or (undithered and abs(size_mm) < least_mm):
            break
        missed = compliance - (mended.compliance or 0.0)
        inner = is_step and 1 < index < count - 1
        if inner and 0 < size_mm < hidden_stroke_mm(averaged[:, 2], index - 1, index, missed):
            break
        solution = mended
        settled = settled and index < count - 1 - is_step
        plain = is_step and deviations > _PLAIN_SLIP_DEVIATIONS and abs(size_mm) > least_mm
        if plain and 2 < index < count - 2 and not _stiffer(points, index, size_mm, compliance):
            disturbances.append(Disturbance("slip", float(points.times_s[index]), size_mm))

    # One slip is the gauge. Several the same way may be the ground, moving in jerks.
    forward = [found for found in disturbances if found.kind == "slip" and found.size_mm > 0]
    return Creep(
        from_s,
        to_s,
        disturbances,
        forward if len(forward) > 1 else [],
        solution.doubt or (None if settled else say("hold-just-disturbed")),
        solution,
        float(points.times_s[0]),
        prior.resolution_mm / math.sqrt(6) if undithered else 0.0,
        (times_s, references_mm),
    )


def _refit_with_flaw(
    points: _Points, solution: _Solution, prior: PriorStiffness, index: int, is_step: bool
) -> tuple[_Solution, float]:
    """The solution with one more flaw allowed for, and that flaw's size."""
    numbers = np.arange(len(points.times_s))[:, None]
    # A step may lie inside either neighbouring point, so each of them gets a level of its own.
    places = [place for place in (index - 1, index, index + 1) if 0 < place < len(numbers)]
    columns = numbers >= places if is_step else numbers == index
    mended = _Solution(points, np.column_stack([columns, solution.steps]), prior)
    return mended, float(mended.fit.nuisances[: columns.shape[1]].sum())


def _stiffer(points: _Points, index: int, size_mm: float, compliance: float) -> bool:
    """Whether a step back only says that a top-up moved the head less than first loading did."""
    rise_kN = largest_rise_kN(points.loads_kN[index - 2 : index + 2, 0])
    return 0 < -size_mm < _PLASTIC_SHARE * compliance * rise_kN


def _undithered(displacements_mm: Floats) -> bool:
    """Whether the gauge is too quiet for its last digit, so that averaging gains nothing."""
    latest_mm = displacements_mm[-600:]
    return bool(np.count_nonzero(np.abs(np.diff(latest_mm)) > 1e-9) < len(latest_mm) / 8)
