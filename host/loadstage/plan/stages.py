"""Expands the [[stage]] tables of a plan or procedure into one stage for each hold."""

import math
from collections.abc import Iterator
from typing import Any, Literal, Self

from pydantic import Field, StrictBool, model_validator

from loadstage.errors import InputError, Invalid, Place
from loadstage.messages import say
from loadstage.plan.document import validated
from loadstage.plan.fields import Listed, Load, LoadOrZero, Scope, Table, TimeOrZero
from loadstage.plan.model import Action, Stage, default_tolerance_kN
from loadstage.plan.rules import Criterion, HoldRule

_MOST_STAGES = 2_000
_LEAST_STEP = 0.3


class _Entry(Table):
    loads_kN: Listed[LoadOrZero] = Field(alias="load", min_length=1, max_length=200)
    step_kN: Load | None = Field(default=None, alias="step")
    hold: HoldRule = HoldRule()
    accept: Listed[Criterion] = ()
    datum: StrictBool = False
    action: Action | None = None
    cycle: Literal["direct", "up", "up-and-down"] | None = None
    passing_s: TimeOrZero = Field(default=60.0, alias="passing")

    @model_validator(mode="after")
    def _coherent(self) -> Self:
        for criterion in self.accept:
            if self.hold.max_s and criterion.longest_s > self.hold.max_s:
                raise Invalid(
                    say("stage-max-too-short", longest_s=criterion.longest_s, max_s=self.hold.max_s)
                )
            if bool(criterion.load_loss) != self.hold.lock:
                raise Invalid(say("stage-lock-and-loss"))
        return self


def expand(
    tables: list[dict[str, Any]], defaults: dict[str, Any], place: Place, scope: Scope
) -> tuple[Stage, ...]:
    entries = []
    for number, table in enumerate(tables, 1):
        at_stage = say("place-stage", place=place, number=number)
        entries.append(validated(_Entry, _with_defaults(table, defaults), at_stage, scope))
    highest_kN = max((max(entry.loads_kN) for entry in entries), default=0.0)
    if entries and not highest_kN:
        raise InputError(say("stages-all-zero", place=place))
    datum_kN = next((entry.loads_kN[0] for entry in entries if entry.datum), 0.0)

    def stage(load_kN: float, hold: HoldRule, **more: Any) -> Stage:
        tolerance_kN = hold.tolerance_kN or default_tolerance_kN(load_kN, highest_kN)
        return Stage(load_kN=load_kN, tolerance_kN=tolerance_kN, hold=hold, **more)

    stages: list[Stage] = []
    peaks_kN: list[float] = []
    for entry in entries:
        passing = HoldRule.model_validate(
            {"min": entry.passing_s, "tolerance": entry.hold.tolerance_kN}
        )
        own = {"accept": entry.accept, "datum": entry.datum, "action": entry.action}
        for load_kN in _stepped(entry, max((s.load_kN for s in stages), default=0.0)):
            earlier_kN = sorted({peak for peak in peaks_kN if peak < load_kN})
            if entry.cycle in ("up", "up-and-down"):
                stages += [stage(peak_kN, passing) for peak_kN in earlier_kN]
            stages.append(stage(load_kN, entry.hold, **own))
            if entry.cycle == "up-and-down":
                stages += [stage(peak_kN, passing) for peak_kN in reversed(earlier_kN)]
            if entry.cycle:
                stages.append(stage(datum_kN, passing))
                peaks_kN.append(load_kN)
            if len(stages) > _MOST_STAGES:
                raise InputError(say("stages-too-many", place=place, most=_MOST_STAGES))
    _check_order(stages, place)
    return tuple(stages)


def _stepped(entry: _Entry, highest_kN: float) -> Iterator[float]:
    """With a step: each multiple of it above the highest load so far, on the way to the load."""
    for load_kN in entry.loads_kN:
        if step_kN := entry.step_kN:
            # A multiple close to either end would be a stage too small to tell from its neighbour.
            multiple = math.floor(highest_kN / step_kN + _LEAST_STEP) + 1
            while (multiple + _LEAST_STEP) * step_kN < load_kN:
                yield round(multiple * step_kN, 9)
                multiple += 1
        highest_kN = max(highest_kN, load_kN)
        yield load_kN


def _with_defaults(table: dict[str, Any], defaults: dict[str, Any]) -> dict[str, Any]:
    hold = table.get("hold", {})
    return {**table, "hold": {**defaults, **hold}} if isinstance(hold, dict) else table


def _check_order(stages: list[Stage], place: Place) -> None:
    locked = False
    for number, stage in enumerate(stages, 1):
        if stage.datum and any(earlier.datum for earlier in stages[: number - 1]):
            raise InputError(say("stage-second-datum", place=place, number=number))
        locked = locked or stage.action == "lock-off"
        if stage.action == "lift-off" and not locked:
            raise InputError(say("stage-lift-off-first", place=place, number=number))
