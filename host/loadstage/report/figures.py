"""A test's headline figures as names and values, the most telling first."""

from loadstage.analysis.capacity.methods import NAMES
from loadstage.analysis.result import Result
from loadstage.messages.reader import Reader
from loadstage.plan.model import Plan

_Rows = list[tuple[str, str]]
_OWN_NAMES = {
    "at_settlement": "Load at a set settlement",
    "at_creep": "Load at a set creep",
    "creep_limit": "Creep limit",
}
_PREDICTIONS = {
    "undrained": "Predicted from cu",
    "skempton": "Predicted, Skempton",
    "eytelwein": "Predicted, Eytelwein",
}


def element_figures(plan: Plan, words: Reader) -> _Rows:
    element = plan.element

    def length(length_mm: float | None) -> str:
        return words.quantity(length_mm / 1000 if length_mm else None, "m", 2)

    rows = [
        ("Diameter", words.quantity(element.diameter_mm, "mm", 0)),
        ("Length", length(element.length_mm)),
        ("Free length", length(element.free_length_mm)),
        ("Bond length", length(element.bond_length_mm)),
        ("External length", length(element.external_length_mm)),
        ("Cross-section", words.quantity(element.area_mm2, "mm2", 0)),
        (
            "Modulus",
            words.quantity(element.modulus_MPa and element.modulus_MPa / 1000, "GPa", 1, True),
        ),
        ("Tensile strength", words.load(element.tensile_strength_kN)),
        ("Yield strength", words.load(element.yield_strength_kN)),
    ]
    return _labelled(rows, words)


def result_figures(result: Result, words: Reader, MPa_per_kN: float | None = None) -> _Rows:
    """With a plate's `MPa_per_kN`, the loads that it bears are given as pressures too."""

    def borne(load_kN: float | None) -> str:
        if not (load_kN and MPa_per_kN):
            return words.load(load_kN)
        return f"{words.load(load_kN)} ({words.quantity(load_kN * MPa_per_kN, 'MPa', 3)})"

    settles, failed = result.kind in ("pile", "plate"), bool(result.failure_load_kN)
    rows = [
        *([] if failed else _plate(result, words)),
        ("Highest load", borne(result.max_load_kN)),
        (
            "Largest settlement" if settles else "Largest displacement",
            words.quantity(result.max_displacement_mm, "mm", 2),
        ),
        ("Proven load", "" if _is_for_moduli(result) else borne(result.proven_load_kN)),
        ("Failure load", borne(result.failure_load_kN)),
        *((_PREDICTIONS[one.method], borne(one.load_kN)) for one in result.predicted),
    ]
    named = [
        (capacity_name(result, key, words), capacity(result, key, words))
        for key in _headline(result)
    ]
    later = [
        ("Apparent free length", words.quantity(result.apparent_free_length_m, "m", 2)),
        *_anchor(result, words),
        *_carriers(result, words),
        *_top_cycle(result, words),
        ("Elastic limit", words.load(result.elastic_limit_kN)),
        ("Proportional limit", words.load(result.proportional_limit_kN)),
        *(_plate(result, words) if failed else []),
    ]
    return _labelled(rows, words) + [row for row in named if row[1]] + _labelled(later, words)


def capacity_name(result: Result, key: str, words: Reader) -> str:
    line = result.methods[key].line
    if key in ("at_settlement", "at_creep") and line:
        unit = "mm" if key == "at_settlement" else "mm/decade"
        return words("Load at {}", words.quantity(line[1], unit, 2, trim=True))
    return words(_OWN_NAMES[key]) if key in _OWN_NAMES else NAMES[key]


def capacity(result: Result, key: str, words: Reader) -> str:
    method, load = result.methods.get(key), words.load(result.capacity_kN.get(key))
    return words("{} (extrapolated)", load) if load and method and method.extrapolated else load


def prediction_name(method: str, words: Reader) -> str:
    return words(_PREDICTIONS[method])


def _labelled(rows: _Rows, words: Reader) -> _Rows:
    return [(words(name), value) for name, value in rows if value]


def _headline(result: Result) -> list[str]:
    """Of a dozen capacities, those that standards ask for, and one extrapolation."""
    keys = ["davisson", "at_settlement", "at_creep", "creep_limit", "chin"]
    return [] if _is_for_moduli(result) else [key for key in keys if key in result.methods]


def _is_for_moduli(result: Result) -> bool:
    return bool(result.plate and result.plate.ev2_MPa and not result.failure_load_kN)


def _carriers(result: Result, words: Reader) -> _Rows:
    rows = []
    if result.lateral and result.lateral.steps:
        rows.append(("Earth resistance, last stage", result.lateral.steps[-1].resistance_kN))
    if result.transfer and result.transfer.steps and result.kind == "pile":
        last = result.transfer.steps[-1]
        rows += [("Shaft, last stage", last.shaft_kN), ("Tip, last stage", last.tip_kN)]
    return [(name, words.load(load_kN)) for name, load_kN in rows]


def _plate(result: Result, words: Reader) -> _Rows:
    plate = result.plate
    if plate is None:
        return []
    return [
        ("Ev1", words.quantity(plate.ev1_MPa, "MPa", 1)),
        ("Ev2", words.quantity(plate.ev2_MPa, "MPa", 1)),
        ("Ev2/Ev1", words.number(plate.ratio, "", 2)),
        ("Subgrade modulus ks", words.quantity(plate.subgrade_MN_per_m3, "MN/m3", 1)),
        ("Deformation modulus", words.quantity(plate.deformation_MPa, "MPa", 1)),
    ]


def _anchor(result: Result, words: Reader) -> _Rows:
    anchor = result.anchor
    if anchor is None:
        return []
    return [
        ("Lock-off load", words.load(anchor.lock_off_kN)),
        ("Lift-off load", words.load(anchor.lift_off_kN)),
        ("Friction", words.quantity(anchor.friction_kN, "kN", 1)),
    ]


def _top_cycle(result: Result, words: Reader) -> _Rows:
    top = max(reversed(result.cycles), key=lambda cycle: cycle.load_kN, default=None)
    if top is None or result.rebound_mm is None:
        return [("Rebound", words.quantity(result.rebound_mm, "mm", 2))]
    return [
        ("Elastic displacement", words.quantity(top.elastic_mm, "mm", 2)),
        ("Permanent displacement", words.quantity(top.permanent_mm, "mm", 2)),
    ]
