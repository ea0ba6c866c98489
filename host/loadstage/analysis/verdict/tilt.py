"""How unevenly the head moved, from its separate gauges."""

from collections.abc import Sequence

import numpy as np

from loadstage.analysis.holds import HeldStage
from loadstage.analysis.result import Caution, StageResult
from loadstage.measuring.series import Series
from loadstage.messages import say

_LEAST_MM, _LEAST_SHARE = 0.5, 0.25


def tilts_mm(series: Series, holds: Sequence[HeldStage], datum_s: float) -> dict[int, float]:
    """By place: the gauge that has moved most since the datum, less the one that moved least."""
    gauges = [column.values for column in series.columns if column.role == "displacement"]
    if len(gauges) < 2 or not len(series.times_s):
        return {}

    def read_mm(hold: HeldStage | None) -> np.ndarray:
        row = max(hold.rows(series).stop - 1, 0) if hold else 0
        return np.array([gauge[row] for gauge in gauges], dtype=float)

    found, datums_mm = {}, read_mm(next((hold for hold in holds if hold.end_s == datum_s), None))
    for place, hold in enumerate(holds):
        moved_mm = read_mm(hold) - datums_mm
        moved_mm = moved_mm[~np.isnan(moved_mm)]
        if len(moved_mm) > 1:
            found[place] = float(np.ptp(moved_mm))
    return found


def warnings(stages: Sequence[StageResult]) -> list[Caution]:
    tilt_mm, place = max(((s.tilt_mm or 0.0, n) for n, s in enumerate(stages)), default=(0, 0))
    furthest_mm = max((stage.displacement_mm for stage in stages), default=0.0)
    if tilt_mm < max(_LEAST_MM, _LEAST_SHARE * furthest_mm):
        return []
    return [Caution.saying(say("tilt", tilt_mm=tilt_mm, number=place + 1), place)]
