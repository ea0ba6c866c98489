"""A whole test's readings without the wild ones. Records, tables and typed readings pass here."""

from dataclasses import dataclass, replace

import numpy as np

from loadstage.measuring import wild
from loadstage.measuring.series import Floats, Series
from loadstage.messages import Message, say
from loadstage.plan.model import Plan

_MOST_NAMED = 5


@dataclass(frozen=True)
class Screened:
    as_read: Series
    series: Series
    loads_kN: Floats  # row for row with the series as it came
    dropped: wild.Rows
    dropped_at: list[tuple[float, Message]]  # the time of each, and what is said about it
    notes: list[Message]
    warnings: list[Message]


def screen(series: Series, plan: Plan) -> Screened:
    """A wild load gives way to its neighbour's. A row with a wild displacement is left out."""
    loads_kN, moved_mm = series.loads_kN, series.displacements_mm
    compliance = wild.compliance_mm_per_kN(loads_kN, moved_mm)
    free = _rows_before_lock_off(loads_kN, plan)
    mended = wild.wild_loads(loads_kN, moved_mm, compliance)
    top_kN = loads_kN[:free].max(initial=0.0)
    mended = {row: kN for row, kN in mended.items() if row < free or loads_kN[row] > top_kN}
    if mended:
        loads_kN = loads_kN.copy()
        loads_kN[list(mended)] = list(mended.values())
    dropped = wild.wild_displacements(loads_kN[:free], moved_mm[:free], compliance)
    notes, warnings = list[Message](), list[Message]()
    for row in sorted(mended, key=lambda row: -series.loads_kN[row])[:_MOST_NAMED]:
        told = say(
            "wild-load", row=series.place(row), read_kN=series.loads_kN[row], taken_kN=mended[row]
        )
        # If it was real after all, the element has been loaded further than the result says.
        (warnings if series.loads_kN[row] > 1.05 * loads_kN.max() else notes).append(told)
    dropped_at = [
        (
            float(series.times_s[row]),
            say("wild-displacement", row=series.place(row), by_mm=_jump_mm(moved_mm, row)),
        )
        for row in dropped.tolist()
    ]
    notes += [said for _, said in dropped_at[:_MOST_NAMED]]
    if more := max(len(mended) - _MOST_NAMED, 0) + max(len(dropped) - _MOST_NAMED, 0):
        warnings.append(say("many-wild-readings", count=more))
    kept = replace(series, loads_kN=loads_kN).without(dropped)
    return Screened(series, kept, loads_kN, dropped, dropped_at, notes, warnings)


def _rows_before_lock_off(loads_kN: Floats, plan: Plan) -> int:
    """A head that is locked off does not follow the jack. That comes after the highest load."""
    if not (len(loads_kN) > 1 and any(stage.action for stage in plan.stages)):
        return len(loads_kN)
    held_kN = wild.without_peaks(loads_kN)
    return int(np.flatnonzero(held_kN >= held_kN.max() - 0.02 * abs(held_kN.max()))[-1]) + 2


def _jump_mm(moved_mm: Floats, row: int) -> float:
    return float(np.abs(moved_mm[[row - 1, row + 1]] - moved_mm[row]).min())
