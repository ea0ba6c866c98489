"""A test's headline figures, the most telling first, for the terminal, console and report."""

from loadstage.analysis.capacity.methods import NAMES
from loadstage.analysis.headlines import ELASTIC, FAILURE, MOVED, PROPORTIONAL, PROVEN
from loadstage.analysis.result import Result
from loadstage.kinds.table import additions_of
from loadstage.messages import Reader
from loadstage.plan.kinds import KINDS
from loadstage.plan.model import Plan

_Rows = list[tuple[str, str]]
_OWN_NAMES = {
    "at_settlement": "Load at a set settlement",
    "at_creep": "Load at a set creep",
    "creep_limit": "Creep limit",
}
_MAIN_CAPACITIES = ("davisson", "at_settlement", "at_creep", "creep_limit", "chin")
PREDICTIONS = {
    "undrained": "Predicted from cu",
    "skempton": "Predicted, Skempton",
    "eytelwein": "Predicted, Eytelwein",
}


def element_figures(plan: Plan, words: Reader) -> _Rows:
    element = plan.element
    modulus_GPa = element.modulus_MPa and element.modulus_MPa / 1000

    def length(length_mm: float | None) -> str:
        return words.quantity(length_mm / 1000 if length_mm else None, "m", 2)

    rows = [
        ("Diameter", words.quantity(element.diameter_mm, "mm", 0)),
        ("Length", length(element.length_mm)),
        ("Free length", length(element.free_length_mm)),
        ("Bond length", length(element.bond_length_mm)),
        ("External length", length(element.external_length_mm)),
        ("Cross-section", words.quantity(element.area_mm2, "mm2", 0)),
        ("Modulus", words.quantity(modulus_GPa, "GPa", 1, trim=True)),
        ("Tensile strength", words.load(element.tensile_strength_kN)),
        ("Yield strength", words.load(element.yield_strength_kN)),
    ]
    return _labelled(rows, words)


def result_figures(
    result: Result, words: Reader, MPa_per_kN: float | None = None, every: bool = False
) -> _Rows:
    """With a plate's `MPa_per_kN`, the loads that it bears are given as pressures too.
    Without `every`, minor figures and most of the dozen capacities are left out."""

    def borne(load_kN: float | None) -> str:
        if not (load_kN and MPa_per_kN):
            return words.load(load_kN)
        return f"{words.load(load_kN)} ({words.quantity(load_kN * MPa_per_kN, 'MPa', 3)})"

    kind, failed = additions_of(result.kind), bool(result.failure_load_kN)
    own = [
        (figure.label, words.quantity(figure.of(result), figure.unit, figure.places))
        for figure in kind.figures
        if every or not figure.minor
    ]
    leading = kind.figures_first and not failed
    only_moduli = bool(result.plate and result.plate.ev2_MPa) and not (failed or every)
    moved = "Largest settlement" if KINDS[result.kind].settles else MOVED.label
    first = [
        *(own if leading else []),
        ("Highest load", borne(result.max_load_kN)),
        (moved, words.quantity(result.max_displacement_mm, "mm", 2)),
        (PROVEN.label, "" if only_moduli else borne(result.proven_load_kN)),
        (FAILURE.label, borne(result.failure_load_kN)),
        *((PREDICTIONS[one.method], borne(one.load_kN)) for one in result.predicted),
    ]
    capacities = [
        (capacity_name(result, key, words), load)
        for key in (result.methods if every else () if only_moduli else _MAIN_CAPACITIES)
        if (load := capacity(result, key, words))
    ]
    later = [
        *([] if kind.figures_first else own),
        *_top_cycle(result, words, every),
        *((limit.label, words.load(limit.of(result))) for limit in (ELASTIC, PROPORTIONAL)),
        *(own if kind.figures_first and failed else []),
    ]
    return _labelled(first, words) + capacities + _labelled(later, words)


def capacity_name(result: Result, key: str, words: Reader) -> str:
    line = result.methods[key].line
    if key in ("at_settlement", "at_creep") and line:
        unit = "mm" if key == "at_settlement" else "mm/decade"
        return words("Load at {}", words.quantity(line[1], unit, 2, trim=True))
    return words(_OWN_NAMES[key]) if key in _OWN_NAMES else words.say(NAMES[key])


def capacity(result: Result, key: str, words: Reader) -> str:
    method, load = result.methods.get(key), words.load(result.capacity_kN.get(key))
    return words("{} (extrapolated)", load) if load and method and method.extrapolated else load


def _labelled(rows: _Rows, words: Reader) -> _Rows:
    return [(words(name), value) for name, value in rows if value]


def _top_cycle(result: Result, words: Reader, every: bool) -> _Rows:
    """The complete list follows a table of cycles, so it gives the rebound instead."""
    top = max(reversed(result.cycles), key=lambda cycle: cycle.load_kN, default=None)
    if every or top is None or result.rebound_mm is None:
        return [("Rebound", words.quantity(result.rebound_mm, "mm", 2))]
    return [
        ("Elastic displacement", words.quantity(top.elastic_mm, "mm", 2)),
        ("Permanent displacement", words.quantity(top.permanent_mm, "mm", 2)),
    ]
