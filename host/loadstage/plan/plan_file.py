"""Reads a plan file, with the procedure that it names."""

from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any

from pydantic import BeforeValidator, ConfigDict

from loadstage.errors import InputError, Place
from loadstage.messages import say
from loadstage.plan import procedure, stages, units
from loadstage.plan.document import read_toml, validated
from loadstage.plan.fields import Load, Rate, Scope, Table, listed
from loadstage.plan.kinds import Kind
from loadstage.plan.limits import plan_limits, refuse_overload
from loadstage.plan.model import Element, Plan, Unattended
from loadstage.plan.report import report_table
from loadstage.plan.rules import OnFailure

_DEFAULT_RAMP_S = 100  # from no load to the highest
_Tables = Annotated[list[dict[str, Any]], BeforeValidator(listed)]


class _Test(Table):
    model_config = ConfigDict(coerce_numbers_to_str=True)

    id: str | None = None
    kind: Kind | None = None
    test_load: Any = None
    procedure: str | None = None
    rig: str | None = None
    rate: Any = None
    on_fail: OnFailure | None = None
    unattended: Any = None


class _File(Table):
    test: _Test = _Test()
    element: dict[str, Any] = {}
    reaction: dict[str, Any] = {}
    settings: dict[str, str] = {}
    hold: dict[str, Any] = {}
    stage: _Tables = []
    stop: _Tables = []
    accept: dict[str, Any] = {}
    evaluation: dict[str, Any] = {}
    soil: dict[str, Any] | None = None
    driving: dict[str, Any] | None = None
    readings: dict[str, Any] = {}
    transfer: dict[str, Any] = {}
    lateral: dict[str, Any] = {}
    report: dict[str, Any] = {}


class _Loads(Table):
    test_load: Load | None = None
    rate: Rate | None = None
    unattended: Unattended | None = None


@dataclass(frozen=True)
class PlanFile:
    plan: Plan
    rig_path: Path | None


def read_plan(path: Path) -> PlanFile:
    return from_tables(read_toml(path), path)


def from_tables(tables: dict[str, Any], path: Path) -> PlanFile:
    place = str(path)
    if not tables:
        raise InputError(say("plan-empty", place=place))
    file = validated(_File, tables, place)
    file = file.model_copy(update={"report": report_table(tables)})
    element = _element(file.element, f"{place}, element")
    file, extras = _with_procedure(file, path)
    test = file.test
    given = test.model_dump(include=set(_Loads.model_fields), exclude_none=True)
    named = {"test_load": test.test_load} if test.test_load is not None else {}
    scope = Scope({**file.settings, **named}, element.diameter_mm)
    loads = validated(_Loads, given, f"{place}, test", scope)
    in_procedure = say("place-procedure", place=place, procedure=str(test.procedure))
    stage_place: Place = in_procedure if test.procedure else place
    expanded = stages.expand(file.stage, file.hold, stage_place, scope)
    highest_kN = max((stage.load_kN for stage in expanded), default=0.0)
    settled = {
        "id": test.id or path.stem,
        "kind": test.kind,
        "procedure": test.procedure,
        "test_load_kN": loads.test_load,
        "rate_kN_per_s": loads.rate or highest_kN / _DEFAULT_RAMP_S,
        "on_fail": test.on_fail or "stop",
        "unattended": loads.unattended,
        "element": element,
        "stages": expanded,
    }
    as_written = file.model_dump(include=set(Plan.model_fields))
    plan = validated(Plan, as_written | settled | extras, place, scope)
    top_kN = loads.test_load or highest_kN
    if test.procedure and highest_kN > top_kN * 1.001:
        cause = say("plan-above-test-load", place=place, highest_kN=highest_kN, test_load_kN=top_kN)
        raise InputError(cause)
    _check_free_length(plan, place)
    if (plan.accept.ev2_MPa or plan.accept.ratio) and not plan.traits.is_plate:
        raise InputError(say("plan-plate-criteria", place=place))
    refuse_overload(plan, plan_limits(plan), place)
    return PlanFile(plan, path.parent / test.rig if test.rig else None)


def _element(table: dict[str, Any], place: str) -> Element:
    """A tendon's strength may be a force, or a stress on its area."""
    table = dict(table)
    for key in ("tensile_strength", "yield_strength"):
        try:
            stress_MPa = units.convert(table.get(key), units.STRESS)
        except ValueError:
            continue
        try:
            table[key] = f"{stress_MPa * units.convert(table.get('area'), units.AREA):f} N"
        except ValueError:
            raise InputError(say("plan-strength-needs-area", place=place, key=key)) from None
    return validated(Element, table, place)


def _with_procedure(file: _File, path: Path) -> tuple[_File, dict[str, Any]]:
    """The plan as if its author had written the procedure out, and what to tell them about it."""
    test, place = file.test, str(path)
    if test.procedure is None:
        if test.kind is None and file.stage:
            raise InputError(say("plan-kind-missing", place=place))
        return file, {}
    if file.stage:
        raise InputError(say("plan-procedure-and-stages", place=place))
    source = procedure.read(procedure.find(test.procedure, path.parent, f"{place}, test"))
    about = source.procedure
    if test.kind not in (None, about.kind):
        cause = say(
            "plan-kind-differs",
            place=place,
            procedure=test.procedure,
            kind=about.kind,
            given=str(test.kind),
        )
        raise InputError(cause)
    filled, assumptions = procedure.fill(source, file.settings, set(file.element), place)
    filled["hold"] |= file.hold
    filled["stop"] += file.stop
    filled["accept"] |= file.accept
    defaults = about.model_dump(include={"kind", "on_fail", "test_load"})
    filled["test"] = defaults | test.model_dump(exclude_none=True)
    extras = {"unconfirmed": about.unconfirmed, "assumptions": tuple(assumptions)}
    return validated(_File, file.model_dump() | filled, place), extras


def _check_free_length(plan: Plan, place: str) -> None:
    rule, element = plan.accept.free_length, plan.element
    if rule is None:
        return
    needed = {
        "free_length": element.free_length_mm,
        "area": element.area_mm2,
        "modulus": element.modulus_MPa,
        "bond_length": element.bond_length_mm or not rule.bond,
    }
    if missing := [key for key, value in needed.items() if not value]:
        raise InputError(say("plan-free-length-needs", place=place, keys=missing))
