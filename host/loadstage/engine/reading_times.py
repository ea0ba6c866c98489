"""When readings by hand are due, and whether a typed one looks like a slip."""

import math

from loadstage.engine.events import Reading
from loadstage.engine.hold import Hold
from loadstage.engine.sequencer import Sequencer
from loadstage.messages import Message, say

_USUAL_MIN = (1, 2, 3, 5, 10, 15, 20, 30, 45, 60)
_LATER_S = 1800.0
_LEAST_SLIP_MM, _LEAST_BACK_MM = 0.3, 0.05
_SUDDEN = 4.0


def next_reading_s(hold: Hold) -> float:
    """From the start of the hold: the standard's next time, or an earlier one that a rule needs."""
    rule, last_s = hold.stage.hold, hold.elapsed_s + 1e-6
    lost_s = hold.elapsed_s - hold.held_s
    own = rule.read_at_s or rule.read_every_s
    times_s = rule.reading_times_s(2 * last_s + 86_400) if own else [60.0 * m for m in _USUAL_MIN]
    times_s += [rule.min_s + lost_s, (rule.max_s or 0.0) + lost_s]
    for criterion in hold.criteria:
        times_s += [criterion.from_s, criterion.to_s]
        times_s += [criterion.otherwise.from_s] if criterion.otherwise else []
    for step_s in (rule.every_s or rule.within_s, None if rule.read_every_s else _LATER_S):
        times_s += [(last_s // step_s + 1) * step_s] if step_s else []
    return min(time_s for time_s in times_s if time_s > last_s)


def doubt(engine: Sequencer, before: list[Reading], new: Reading) -> Message | None:
    """Why a reading is worth a second look, if it is. All are as the dials show them."""
    stage = engine.stage
    if not stage.carries(new.load_kN):
        return say("typed-off-band", band_kN=stage.tolerance_kN, load_kN=stage.load_kN)
    if not before:
        return None
    last = before[-1]
    step_kN, moved_mm = new.load_kN - last.load_kN, new.displacement_mm - last.displacement_mm
    compliance = engine.observer.history.compliance_mm_per_kN
    said = {"moved_mm": moved_mm}
    if abs(step_kN) > 2 * stage.tolerance_kN:
        if moved_mm * math.copysign(1, step_kN) < -_LEAST_BACK_MM:
            return say("typed-against-the-load", **said)
        expected_mm = abs(step_kN) * compliance if compliance else math.inf
        sudden = abs(moved_mm) > _SUDDEN * expected_mm + _LEAST_SLIP_MM
        return say("typed-too-far", **said, expected_mm=expected_mm) if sudden else None
    moved_mm -= step_kN * (compliance or 0.0)
    hold = engine.observer.hold
    earlier_mm = 0.0
    if hold and len(hold.readings) > 1:
        earlier_mm = hold.readings.displacements_mm[-1] - hold.readings.displacements_mm[-2]
    if abs(moved_mm) > max(_SUDDEN * abs(earlier_mm), _LEAST_SLIP_MM):
        return say("typed-sudden", **said)
    unloaded = any(stage.load_kN < reading.load_kN - stage.tolerance_kN for reading in before)
    return say("typed-back", **said) if moved_mm < -_LEAST_BACK_MM and not unloaded else None
