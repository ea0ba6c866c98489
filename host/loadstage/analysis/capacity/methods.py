"""Every capacity that suits the kind of test, and what to tell the reader about them."""

from collections.abc import Sequence

from loadstage.analysis.capacity import creep, fitted, measured
from loadstage.analysis.capacity.finding import Finding
from loadstage.analysis.first_loading import FirstLoading
from loadstage.analysis.result import StageResult
from loadstage.plan.model import Plan

NAMES = {
    "davisson": "Davisson",
    "chin": "Chin",
    "decourt": "Decourt",
    "hansen80": "Hansen 80 %",
    "hansen90": "Hansen 90 %",
    "de_beer": "De Beer",
    "butler_hoy": "Butler-Hoy",
    "fuller_hoy": "Fuller-Hoy",
    "mazurkiewicz": "Mazurkiewicz",
    "van_der_veen": "van der Veen",
    "at_settlement": "the load at the set settlement",
    "at_creep": "the load at the set creep",
    "creep_limit": "the creep limit",
}
_FROM_THE_CURVE = {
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
_FOR_KIND = {
    "anchor": (),
    "lateral": ("chin", "van_der_veen", "at_settlement"),
    "plate": ("chin", "van_der_veen", "at_settlement"),
}


def findings(plan: Plan, stages: Sequence[StageResult], curve: FirstLoading) -> dict[str, Finding]:
    keys = [*_FOR_KIND.get(plan.kind or "", _FROM_THE_CURVE)]
    keys += ["at_settlement"] if plan.evaluation.settlement_mm else []
    return {
        **{key: _FROM_THE_CURVE[key](curve, plan) for key in keys},
        "at_creep": creep.at_creep(stages, curve, plan.evaluation.creep_mm_per_decade),
        "creep_limit": creep.creep_limit(stages, curve),
    }


def notes(plan: Plan, found: dict[str, Finding]) -> list[str]:
    told = []
    if beyond := [NAMES[key] for key, finding in found.items() if finding.method.extrapolated]:
        told.append(f"Extrapolated beyond what was measured: {', '.join(beyond)}.")
    if "davisson" in found and found["davisson"].method.line and not plan.element.area_mm2:
        told.append("Davisson takes the element as solid, since the plan gives no area.")
    by_reason: dict[str, list[str]] = {}
    for key, finding in found.items():
        if finding.load_kN is None:
            by_reason.setdefault(finding.method.reason, []).append(NAMES[key])
    told += [f"No figure for {', '.join(names)}: {why}." for why, names in by_reason.items()]
    if len(found) < len(NAMES):
        told.append("The other capacities are for axial tests on piles.")
    return told
