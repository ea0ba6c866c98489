"""Fits creep under many assumptions at once, and weighs each by how well it explains the readings.

An assumption is a family of shapes, how much of that family is allowed, and how long the noise
remembers. Each is a ridge regression with a known marginal likelihood. An estimate is their
weighted mean, and its variance includes their disagreement.
"""

import math
from functools import cache

import numpy as np

from loadstage.engine.creep.shapes import FAMILY_WEIGHTS, GATHERING_PACE, MEMBERS, PACE
from loadstage.engine.curve import Estimate
from loadstage.measuring.series import Floats

MOST_POINTS = 64

# The share of the noise that has a memory, its correlation from point to point, and a prior weight.
_NOISES = (
    (0.0, 0.0, 4.0),
    (1.0, 0.25, 1.0),
    (1.0, 0.5, 1.0),
    (0.9, 0.7, 0.7),
    (0.9, 0.87, 0.5),
    (0.5, 0.8, 0.3),
)
# The prior variance of a family's shapes, in units of the noise's.
_ALLOWANCES = 10.0 ** np.arange(-2, 12)
_LEAST_NOISE_MM = 1e-5
_RIDGE = 1e-5
_SAME_FLAW = 1e-4  # as a share of what it explains: far above rounding, and far below noise


@cache
def _whiteners() -> Floats:
    """Inverse Cholesky factors. The top left corner of each serves for fewer points."""
    apart = np.abs(np.subtract.outer(np.arange(MOST_POINTS), np.arange(MOST_POINTS)))
    covariances = [
        share * memory**apart + (1 - share) * np.eye(MOST_POINTS) for share, memory, _ in _NOISES
    ]
    return np.asarray(np.linalg.inv(np.linalg.cholesky(np.array(covariances))), dtype=float)


def orthogonal(columns: Floats) -> tuple[Floats, Floats]:
    """The QR factors of a matrix, or of a stack of them, under a slight ridge.

    Two slips close together give the same column twice. With the ridge the second adds nothing to
    the basis; without it, it would add a direction that only rounding has chosen.
    """
    *stack, count, size = columns.shape
    ridged = np.empty((*stack, count + size, size))
    ridged[..., :count, :], ridged[..., count:, :] = columns, _RIDGE * np.eye(size)
    basis, triangle = np.linalg.qr(ridged)
    return basis[..., :count, :], triangle


class Fit:
    """Arrays run over noise, family, allowance and shape, in that order."""

    def __init__(self, shapes: Floats, nuisances: Floats, displacements_mm: Floats) -> None:
        """`nuisances` are fitted freely but are no creep: the load, and the steps at slips."""
        count, size = len(displacements_mm), 1 + nuisances.shape[1]
        self._whitener = whitener = _whiteners()[:, :count, :count]
        columns = whitener @ np.column_stack([nuisances, np.ones(count), shapes, displacements_mm])
        self._free, triangle = orthogonal(columns[:, :, :size])
        along_free = self._free.transpose(0, 2, 1) @ columns[:, :, size:]
        self._on_free = np.linalg.inv(triangle) @ along_free
        rest = columns[:, :, size:] - self._free @ along_free
        self._left = rest[:, :, -1]
        families = MEMBERS @ rest[:, None, :, :-1].transpose(0, 1, 3, 2)
        strengths, axes = np.linalg.eigh(families @ families.transpose(0, 1, 3, 2))
        self._axes = axes.transpose(0, 1, 3, 2) @ MEMBERS
        self._directions = axes.transpose(0, 1, 3, 2) @ families
        along = (self._directions @ self._left[:, None, :, None])[:, :, None, :, 0]
        growth = 1 + _ALLOWANCES[:, None] * np.maximum(strengths, 1e-13)[:, :, None, :]
        self._shrink = _ALLOWANCES[:, None] / growth
        self._amounts = self._shrink * along
        freedom = count - size
        squares = (self._left**2).sum(axis=1)[:, None, None] - (self._amounts * along).sum(axis=3)
        squares = np.maximum(squares, freedom * _LEAST_NOISE_MM**2)
        self._variance = squares / (freedom - 2)
        of_noise = (
            np.log([weight for *_, weight in _NOISES])
            + np.log(np.einsum("kii->ki", whitener)).sum(axis=1)
            - np.log(np.abs(np.einsum("kii->ki", triangle))).sum(axis=1)
        )
        evidence = (
            of_noise[:, None, None]
            + np.log(FAMILY_WEIGHTS)[:, None]
            - np.log(growth.prod(axis=3)) / 2
            - freedom * np.log(squares) / 2
        )
        # Ground may give way suddenly, but it does not stop suddenly: that would be a flaw in the
        # readings. So that family counts by the chance that its pace is rising.
        pace = (self._axes[:, GATHERING_PACE] @ PACE)[:, None, :]
        mean = (self._amounts[:, GATHERING_PACE] * pace).sum(axis=2)
        spread = (self._shrink[:, GATHERING_PACE] * pace**2).sum(axis=2)
        deviation = np.sqrt(self._variance[:, GATHERING_PACE] * spread)
        evidence[:, GATHERING_PACE] += _log_normal_cdf(mean / deviation)
        weights = np.exp(evidence - evidence.max())
        self._weights = weights / weights.sum()
        self._pool()

    def _pool(self) -> None:
        """One mean and covariance for the shapes' coefficients, over all assumptions."""
        weighted = self._weights[..., None] * self._amounts
        by_noise = (weighted.sum(axis=2)[:, :, None, :] @ self._axes).sum(axis=(1, 2))
        self._mean = by_noise.sum(axis=0)
        # Measured from the pooled mean, since creep can be a million times its own uncertainty.
        likely = np.nonzero(self._weights > 1e-7)
        axes, weights = self._axes[likely[:2]], self._weights[likely]
        apart = ((self._amounts[likely][:, None, :] @ axes)[:, 0] - self._mean) * weights[
            :, None
        ] ** 0.5
        spread = ((self._weights * self._variance)[..., None] * self._shrink).sum(axis=2)
        within = (np.sqrt(spread)[..., None] * self._axes).reshape(-1, len(self._mean))
        self._root = np.vstack([apart, within])  # its Gram matrix is the covariance
        left = self._on_free[:, :, :-1] @ by_noise[:, :, None]
        share = self._weights.sum(axis=(1, 2))
        self.nuisances: Floats = share @ self._on_free[:, :, -1] - left[:, :, 0].sum(axis=0)

    def creep(self, change: Floats) -> Estimate:
        """The movement that goes with this change in each shape."""
        errors = self._root @ change
        return Estimate(float(self._mean @ change), math.sqrt(errors @ errors))

    def likeliest_flaw(self) -> tuple[int, bool, float]:
        """The point at which a step or an outlier would explain most, whether it is a step, and
        by how many standard deviations."""
        best = np.unravel_index(np.argmax(self._weights), self._weights.shape)
        noise, family, _ = best
        outliers = self._whitener[noise]
        flaws = np.hstack([outliers, np.cumsum(outliers[:, ::-1], axis=1)[:, ::-1]])
        free = self._free[noise]
        flaws = flaws - free @ (free.T @ flaws)
        directions = self._directions[noise, family]
        left = self._left[noise] - self._amounts[best] @ directions
        room = (flaws**2).sum(axis=0) - self._shrink[best] @ (directions @ flaws) ** 2
        explained = (left @ flaws) ** 2 / np.maximum(room, 1e-6)
        # Several flaws may be one and the same, such as an outlier at the first point and a step
        # just after it. An outlier takes less out of the creep, and a later one is less settled.
        equal = np.flatnonzero(explained >= (1 - _SAME_FLAW) * explained.max())
        place = int(max(equal, key=lambda each: (each < len(left), each)))
        freedom = len(left) - free.shape[1] - 2
        variance = max(self._variance[best] - explained[place] / freedom, _LEAST_NOISE_MM**2)
        return place % len(left), place >= len(left), float(np.sqrt(explained[place] / variance))


def _log_normal_cdf(z: Floats) -> Floats:
    """Roughly: logistic near the middle, and falling as a Gaussian does in the lower tail."""
    return np.asarray(-np.logaddexp(0, -1.6 * z + np.minimum(z, 0) ** 2 / 2))
