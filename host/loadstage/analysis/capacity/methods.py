"""Every capacity that suits the kind of test, and what to tell the reader about them."""

from collections.abc import Sequence

from loadstage.analysis.capacity import creep, fitted, measured
from loadstage.analysis.capacity.finding import Finding
from loadstage.analysis.first_loading import FirstLoading
from loadstage.analysis.result import StageResult
from loadstage.messages import Message, say
from loadstage.plan.model import Plan

NAMES = {
    "davisson": say("method-davisson"),
    "chin": say("method-chin"),
    "decourt": say("method-decourt"),
    "hansen80": say("method-hansen80"),
    "hansen90": say("method-hansen90"),
    "de_beer": say("method-de-beer"),
    "butler_hoy": say("method-butler-hoy"),
    "fuller_hoy": say("method-fuller-hoy"),
    "mazurkiewicz": say("method-mazurkiewicz"),
    "van_der_veen": say("method-van-der-veen"),
    "at_settlement": say("method-at-settlement"),
    "at_creep": say("method-at-creep"),
    "creep_limit": say("method-creep-limit"),
}
FROM_THE_CURVE = {
    "davisson": measured.davisson,
    "chin": fitted.chin,
    "decourt": fitted.decourt,
    "hansen80": fitted.hansen80,
    "hansen90": measured.hansen90,
    "de_beer": measured.de_beer,
    "butler_hoy": measured.butler_hoy,
    "fuller_hoy": measured.fuller_hoy,
    "mazurkiewicz": fitted.mazurkiewicz,
    "van_der_veen": fitted.van_der_veen,
    "at_settlement": measured.at_settlement,
}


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
