"""Finds faulty strain gauges: open, stuck, wild, or far from the others at their level.

Each array has a row for each gauge, from the head down, and a column for each step of load.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from loadstage.analysis.transfer.one_level import Dispute, dispute_among
from loadstage.analysis.transfer.steps import Steps, mean, stage_numbers
from loadstage.measuring.series import Floats
from loadstage.messages import Message, say

# A fault's message still lacks the gauge's name, which the caller adds.
MISFIT, _FAR, _UNDECIDED = say("strain-misfit"), say("strain-far"), say("strain-undecided")

_SAME_LEVEL_MM = 20.0
_STUCK = 0.03  # of what a witness has changed
_CLEAR = 0.03  # of the load, or of its change
_RISE, _ABOVE_LOAD, _UNSTEADY = 0.05, 0.10, 0.05  # of the load
_LEAST_DOUBT = 0.005  # of the highest load
_MOST_STEPS = 40  # at which the force along the element is looked at


@dataclass(frozen=True)
class Layout:
    positions_mm: Floats
    levels: NDArray[np.intp]  # counted from the head
    free_end_mm: float  # where the force must be nil. NaN for an element with a tip

    @staticmethod
    def of(positions_mm: Floats, free_end_mm: float) -> "Layout":
        deeper = np.diff(positions_mm, prepend=positions_mm[0]) > _SAME_LEVEL_MM
        return Layout(positions_mm, np.cumsum(deeper.astype(np.intp)), free_end_mm)

    def by_level(self, values: Floats) -> Floats:
        return np.array([mean(values[self.levels == n]) for n in range(self.levels[-1] + 1)])


def screen(
    forces_kN: Floats,
    scatter_kN: Floats,
    layout: Layout,
    steps: Steps,
    trusted: NDArray[np.bool_],
    rough: NDArray[np.bool_],
) -> tuple[NDArray[np.bool_], dict[int, Message], list[Dispute]]:
    """Which readings to use, what is wrong with each gauge that has others, and the levels whose
    gauges disagree. A gauge's force is `rough` while its stiffness is only guessed."""
    forces_kN, loads_kN, stages = forces_kN.copy(), steps.loads_kN, steps.stages
    faults: dict[int, Message] = {}
    for gauge, row in enumerate(forces_kN):
        missing = [stage for stage, value in zip(stages, row, strict=True) if np.isnan(value)]
        if len(missing) == len(stages):
            faults[gauge] = say("strain-unread")
        elif not trusted[gauge] and np.any(scatter_kN[gauge] > _UNSTEADY * loads_kN.max()):
            row[:], faults[gauge] = np.nan, say("strain-unsteady")
        elif missing:
            faults[gauge] = say("strain-unread-in", stages=stage_numbers(missing))
    for gauge, row in enumerate(forces_kN):
        step = None if trusted[gauge] else _stuck_from(gauge, forces_kN, layout, loads_kN)
        if step is not None:
            fault = say("strain-stuck-from" if step else "strain-stuck", number=stages[step] + 1)
            row[step:], faults[gauge] = np.nan, fault
    disputes = _disputes(forces_kN, layout, loads_kN, trusted, rough)
    for gauge in (gauge for dispute in disputes for gauge in dispute.wrong):
        forces_kN[gauge], faults[gauge] = np.nan, _FAR
    misfits = _misfits(forces_kN, layout, loads_kN, trusted, bool(rough.any()))
    for gauge in misfits:
        forces_kN[gauge], faults[gauge] = np.nan, MISFIT
    disputes = [_settled(dispute, misfits, trusted) for dispute in disputes]
    for dispute in disputes:
        for gauge in dispute.wrong or dispute.gauges:
            if gauge not in misfits and not trusted[gauge]:
                forces_kN[gauge], faults[gauge] = np.nan, _FAR if dispute.wrong else _UNDECIDED
    return np.isfinite(forces_kN), faults, disputes


def _disputes(
    forces_kN: Floats,
    layout: Layout,
    loads_kN: Floats,
    trusted: NDArray[np.bool_],
    rough: NDArray[np.bool_],
) -> list[Dispute]:
    """A rough force is compared only with another."""
    mates: dict[tuple[int, bool], list[int]] = {}
    for gauge in np.flatnonzero(np.isfinite(forces_kN).any(axis=1)).tolist():
        mates.setdefault((layout.levels[gauge], rough[gauge]), []).append(gauge)
    found = (dispute_among(gauges, forces_kN, loads_kN, trusted) for gauges in mates.values())
    return [dispute for dispute in found if dispute]


def _settled(dispute: Dispute, misfits: list[int], trusted: NDArray[np.bool_]) -> Dispute:
    """Where a level cannot tell which gauge is wrong, the other levels or the plan may."""
    rest = [gauge for gauge in dispute.gauges if gauge not in misfits]
    believed = [gauge for gauge in rest if trusted[gauge]] or rest
    wrong = [gauge for gauge in dispute.gauges if gauge not in believed]
    return dispute if dispute.wrong or not believed else Dispute(dispute.gauges, wrong)


def _stuck_from(gauge: int, forces_kN: Floats, layout: Layout, loads_kN: Floats) -> int | None:
    """The step from which it stands still to the end, though it must have felt the load.

    The load may truly never reach a deep gauge, so one that stands still needs a witness: a gauge
    at its level or below that goes on, or one above if this one already carried a force.
    """
    from_rest, loads_kN = np.pad(forces_kN, ((0, 0), (1, 0))), np.pad(loads_kN, (1, 0))
    levels, own_kN = layout.levels, from_rest[gauge]
    live = np.isfinite(forces_kN).any(axis=1) & (np.arange(len(levels)) != gauge)
    beyond_kN = from_rest[live & (levels >= levels[gauge])]
    upper = np.unique(levels[live & (levels < levels[gauge])])[-2:]
    above_kN = [loads_kN, *(mean(from_rest[live & (levels == level)]) for level in upper)][-2:]
    above_mm = [0.0, *(layout.positions_mm[levels == level][0] for level in upper)][-2:]
    expected_kN = _expected_kN(above_mm, above_kN, layout.positions_mm[gauge], layout.free_end_mm)
    for step in range(max(1, len(loads_kN) - 2)):
        moved_kN, most_kN = np.ptp(own_kN[step:]), loads_kN[-1] - loads_kN[step]
        if not moved_kN < _STUCK * 2 * most_kN:
            continue
        witnesses_kN = list(beyond_kN)
        if abs(own_kN[step]) > _CLEAR * loads_kN[step] or not len(upper):
            witnesses_kN.append(above_kN[-1])
        elif not len(beyond_kN) or moved_kN == 0:
            witnesses_kN.append(expected_kN)
        changes_kN = np.array([abs(row[-1] - row[step]) for row in witnesses_kN])
        # A wild witness must not make a sound gauge seem stuck.
        change_kN = np.max(changes_kN[changes_kN <= 2 * most_kN], initial=0.0)
        if change_kN > _CLEAR * most_kN and moved_kN < _STUCK * change_kN:
            return step
    return None


def _expected_kN(
    above_mm: list[float], above_kN: list[Floats], at_mm: float, free_end_mm: float
) -> Floats:
    """What the friction above would leave, but no more than falls evenly to a free end."""
    last_mm, last_kN = above_mm[-1], above_kN[-1]
    further_mm = at_mm - last_mm
    shed_kN = (above_kN[0] - last_kN) * further_mm / max(last_mm - above_mm[0], _SAME_LEVEL_MM)
    if free_end_mm > last_mm:
        shed_kN = np.maximum(shed_kN, last_kN * further_mm / (free_end_mm - last_mm))
    return np.maximum(last_kN - shed_kN, 0.0)


def _misfits(
    forces_kN: Floats, layout: Layout, loads_kN: Floats, trusted: NDArray[np.bool_], rough: bool
) -> list[int]:
    """Takes out one gauge after another, each time the one that mends most."""
    some = np.unique(np.linspace(0, len(loads_kN) - 1, _MOST_STEPS).round().astype(np.intp))
    forces_kN, loads_kN = forces_kN[:, some], loads_kN[some]
    ceiling_kN = loads_kN * (2 if rough else 1 + _ABOVE_LOAD - _RISE)

    def faultiness(without: list[int]) -> tuple[float, float]:
        rest_kN = forces_kN.copy()
        rest_kN[without] = np.nan
        return _faultiness(layout.by_level(rest_kN), loads_kN, ceiling_kN)

    suspects = np.flatnonzero(np.isfinite(forces_kN).any(axis=1) & ~trusted).tolist()
    # What the trusted gauges disagree by is no fault of the others.
    allowed_kN = faultiness(suspects)[0]
    found: list[int] = []
    while faultiness(found)[0] > allowed_kN + 1e-9:
        found.append(min(suspects, key=lambda gauge: faultiness([*found, gauge])))
        suspects.remove(found[-1])
    return found


def _faultiness(at_levels_kN: Floats, loads_kN: Floats, ceiling_kN: Floats) -> tuple[float, float]:
    """On first loading the force can only fall along the element, from the load to nothing. This
    is how far it rises instead, and then how jagged it is."""
    risen_kN = jagged_kN = 0.0
    for step, load_kN in enumerate(loads_kN):
        there = np.flatnonzero(np.isfinite(at_levels_kN[:, step]))
        along_kN = at_levels_kN[there, step]
        doubt_kN = _RISE * load_kN + _LEAST_DOUBT * loads_kN.max()
        rises_kN = np.diff([ceiling_kN[step], *along_kN, 0.0]) - doubt_kN
        risen_kN += float(rises_kN[rises_kN > 0].sum())
        slopes = np.diff([load_kN, *along_kN]) / np.diff([-1, *there])
        jagged_kN += float(np.abs(np.diff(slopes)).sum())
    return risen_kN, jagged_kN
