"""When a hold began, on a sheet whose first reading of it comes a minute or so later."""

import numpy as np

from loadstage.measuring.series import Floats
from loadstage.plan.model import Stage

_USUAL_FIRST_S = (30.0, 60.0)
_LATEST_FIRST_S = 300.0
_MOST_BY_HAND = 500


def start_s(times_s: Floats, stage: Stage, since_s: float) -> float:
    """The start from which most of the readings fall on the plan's own times. It is the first
    reading, unless another fits better. `since_s` is the time of the row before."""
    after_s = times_s - times_s[0]
    if not 1 < len(after_s) <= _MOST_BY_HAND or after_s[1] < _USUAL_FIRST_S[0] / 2:
        return float(times_s[0])
    wanted = {stage.hold.min_s, *stage.hold.reading_times_s(after_s[-1] + _LATEST_FIRST_S)}
    for criterion in stage.accept:
        for each in (criterion, criterion.otherwise or criterion):
            wanted |= {each.from_s, each.to_s}
    wanted_s = np.array(sorted(wanted))
    firsts_s = sorted({0.0, *_USUAL_FIRST_S, *wanted_s[wanted_s <= _LATEST_FIRST_S].tolist()})

    def hits(first_s: float) -> int:
        off_s = np.abs(after_s[1:, None] + first_s - wanted_s).min(axis=1)
        return int(np.count_nonzero(off_s <= 3.0))

    first_s = max((s for s in firsts_s if s <= times_s[0] - since_s + 1e-6), key=hits)
    return float(times_s[0] - first_s)
