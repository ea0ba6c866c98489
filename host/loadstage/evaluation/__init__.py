"""Results from a record or from a table of readings."""

import os
from dataclasses import dataclass, replace
from pathlib import Path

from loadstage.analysis.evidence import Evidence
from loadstage.analysis.result import Result
from loadstage.errors import InputError
from loadstage.evaluation import of_record, of_table
from loadstage.kinds.summary import summarise
from loadstage.messages import say
from loadstage.plan.model import Plan
from loadstage.plan.plan_file import read_plan
from loadstage.record.reader import is_database

_AMENDABLE = ("evaluation", "soil", "driving", "transfer", "lateral", "report")


@dataclass(frozen=True)
class Evaluated:
    path: Path
    plan: Plan
    evidence: Evidence
    result: Result


def evaluate(path: str | os.PathLike[str], plan: str | os.PathLike[str] | None = None) -> Result:
    """Evaluate a record, or a table of readings with the plan that it followed.

    Raises `InputError`, with a message for the user, where a file cannot be used.
    """
    return one_test(Path(path), Path(plan) if plan else None).result


def one_test(path: Path, plan_path: Path | None) -> Evaluated:
    tests = all_tests(path, plan_path)
    if len(tests) > 1:
        names = [test.plan.id for test in tests]
        raise InputError(
            say("several-tests", path=path, count=len(names), names=names, first=names[0])
        )
    return tests[0]


def all_tests(path: Path, plan_path: Path | None) -> list[Evaluated]:
    given = read_plan(plan_path).plan if plan_path else None
    if is_database(path):
        plan, evidence = of_record.read_record(path)
        found = [_amended(plan, evidence, given, path) if given else (plan, evidence)]
    else:
        found = of_table.read_tests(path, given or Plan(id=path.stem))
    return [Evaluated(path, plan, evidence, summarise(plan, evidence)) for plan, evidence in found]


def _amended(ran: Plan, evidence: Evidence, given: Plan, path: Path) -> tuple[Plan, Evidence]:
    """A later plan may say how a record is evaluated and shown, but not how it is judged."""
    known = ran.element.model_dump(exclude_none=True)
    element = given.element.model_copy(update=known)
    stated = given.element.model_dump(exclude_defaults=True)
    differing = {
        "kind": given.kind not in (None, ran.kind),
        "stages": given.stages not in ((), ran.stages),
        "criteria": given.has_criteria and given.accept != ran.accept,
        "element": any(known.get(key, value) != value for key, value in stated.items()),
    }
    if names := [say(f"plan-part-{name}") for name, differs in differing.items() if differs]:
        tables = [f"[{key}]" for key in _AMENDABLE]
        raise InputError(say("plan-differs", path=path, parts=names, tables=tables))
    empty = Plan(id="")
    changes = {k: getattr(given, k) for k in _AMENDABLE if getattr(given, k) != getattr(empty, k)}
    plan = ran.model_copy(update={**changes, "element": element})
    if plan == ran.model_copy(update={"report": plan.report}):
        return plan, evidence
    return plan, replace(evidence, notes=[*evidence.notes, say("plan-amended")])
