"""Every capacity that suits the kind of test, and what to tell the reader about them."""

from collections.abc import Callable, Sequence
from functools import partial

from loadstage.analysis.capacity import creep, fitted, measured
from loadstage.analysis.capacity.finding import Finding
from loadstage.analysis.first_loading import FirstLoading
from loadstage.analysis.result import StageResult
from loadstage.messages import Message, say
from loadstage.plan.model import Plan

FROM_THE_CURVE: dict[str, Callable[[FirstLoading, Plan], Finding]] = {
    "davisson": measured.davisson,
    "chin": partial(fitted.capacity, fitted.chin),
    "decourt": partial(fitted.capacity, fitted.decourt),
    "hansen80": fitted.hansen80,
    "hansen90": measured.hansen90,
    "de_beer": measured.de_beer,
    "butler_hoy": measured.butler_hoy,
    "fuller_hoy": measured.fuller_hoy,
    "mazurkiewicz": partial(fitted.capacity, fitted.mazurkiewicz),
    "van_der_veen": partial(fitted.capacity, fitted.van_der_veen, choose=FirstLoading.bedded_in),
    "at_settlement": measured.at_settlement,
}
_KEYS = (*FROM_THE_CURVE, "at_creep", "creep_limit")
NAMES = {key: say(f"method-{key.replace('_', '-')}") for key in _KEYS}


def findings(
    plan: Plan, stages: Sequence[StageResult], curve: FirstLoading, wanted: Sequence[str]
) -> dict[str, Finding]:
    keys = [*wanted]
    keys += ["at_settlement"] if plan.evaluation.settlement_mm else []
    return {
        **{key: FROM_THE_CURVE[key](curve, plan) for key in keys},
        "at_creep": creep.at_creep(stages, curve, plan.evaluation.creep_mm_per_decade),
        "creep_limit": creep.creep_limit(stages, curve),
    }


def notes(plan: Plan, found: dict[str, Finding]) -> list[Message]:
    told = []
    if beyond := [NAMES[key] for key, finding in found.items() if finding.method.extrapolated]:
        told.append(say("capacities-extrapolated", names=beyond))
    if "davisson" in found and found["davisson"].method.line and not plan.element.area_mm2:
        told.append(say("davisson-solid"))
    by_reason: dict[str, tuple[Message, list[Message]]] = {}
    for key, finding in found.items():
        if why := finding.method.message:
            by_reason.setdefault(why.id, (why, []))[1].append(NAMES[key])
    told += [say("capacities-missing", names=names, why=why) for why, names in by_reason.values()]
    if len(found) < len(NAMES):
        told.append(say("capacities-for-piles"))
    return told
