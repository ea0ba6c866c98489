"""The verdict on an anchor so far, before it is locked off and can no longer be tested."""

import numpy as np

from loadstage.analysis.evidence import Evidence
from loadstage.engine.observer import Observer
from loadstage.kinds.summary import summarise
from loadstage.measuring.screening import screen
from loadstage.measuring.series import Series
from loadstage.messages import Message, say


def before_lock_off(observer: Observer) -> tuple[bool, Message] | None:
    """Whether it has failed, and why it is no pass. None if nothing speaks against it."""
    plan = observer.history.plan
    end = next(n for n, stage in enumerate(plan.stages) if stage.action == "lock-off")
    plan = plan.model_copy(update={"stages": plan.stages[:end]})
    if not (observer.held and plan.has_criteria):
        return None
    series = screen(Series(*np.array(observer.held).T), plan).series
    evidence = Evidence(observer.decisions, series, [], datum_mm=observer.held[0].displacement_mm)
    result, rule = summarise(plan, evidence), plan.accept.free_length
    if rule and rule.less_friction and result.anchor and result.anchor.friction_kN is None:
        # The friction may yet be found from the ramp, which only the record keeps.
        accept = plan.accept.model_copy(update={"free_length": None})
        result = summarise(plan.model_copy(update={"accept": accept}), evidence)
    if result.verdict in ("pass", "none"):
        return None
    why, *more = result.reasons
    for reason in more:
        why = say("both", first=why, second=reason)
    return result.verdict == "fail", why
