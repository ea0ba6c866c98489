"""The tests in a file of any kind, each with the plan as the file completes it."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial, reduce
from pathlib import Path

from loadstage.errors import InputError, suggestion
from loadstage.messages import say
from loadstage.plan.model import Plan
from loadstage.plan.readings import ReadingsSettings
from loadstage.tables import table
from loadstage.tables.columns.layout import NoTable
from loadstage.tables.formats import ags, geokon, wide_form
from loadstage.tables.formats.sheet import Sheet
from loadstage.tables.table import Table

_NamedTest = tuple[str, Callable[[], tuple[Plan, Table]]]


def tests_in(path: Path, sheets: list[Sheet], plan: Plan) -> Iterator[tuple[Plan, Table]]:
    if sheets and ags.is_ags(sheets[0]):
        found = ags.tests_in(path, sheets[0].delimiter)
        offers: list[_NamedTest] = [(test.name, partial(_from_ags, test, plan)) for test in found]
    else:
        offers = _from_sheets(path, sheets, plan)
    names, wanted = [name for name, _ in offers], plan.readings.test
    if wanted is not None and any(names) and wanted not in names:
        cause = say(
            "test-unknown", path=path, wanted=wanted, advice=suggestion(wanted, names[:100])
        )
        raise InputError(cause)
    wanted = wanted or (plan.id if plan.id != path.stem else None)
    for name, read in [offer for offer in offers if offer[0] == wanted] or offers:
        completed, test = read()
        unnamed = plan.id == path.stem or len(offers) > 1 or ags.is_ags(sheets[0])
        yield completed.model_copy(update={"id": name if name and unnamed else plan.id}), test


def _from_sheets(path: Path, sheets: list[Sheet], plan: Plan) -> list[_NamedTest]:
    found: list[tuple[Sheet, table.RawTest]] = []
    refusals: list[InputError] = []
    for sheet in [s for s in sheets if s.name and s.name == plan.readings.test] or sheets:
        try:
            plain = wide_form.one_row_a_reading(geokon.with_heading(sheet, plan.readings))
            found += [(sheet, test) for test in table.tests_in(plain, plan)]
        except NoTable as refusal:
            refusals.append(refusal)
        except InputError as refusal:
            if len(sheets) == 1:
                raise
            raise InputError(say("try-another-sheet", cause=refusal.message)) from None
    if not found:
        causes = sorted(refusals, key=lambda refusal: len(str(refusal)), reverse=True)[:3]
        said = [cause.message for cause in causes] or [say("no-sheet", path=path)]
        raise InputError(reduce(lambda a, b: say("two-lines", first=a, second=b), said))
    several = len({sheet.name for sheet, _ in found}) > 1
    offers: list[_NamedTest] = []
    for sheet, test in found:
        notes = [say("sheet-read", name=sheet.name)] * (len(sheets) > 1) + test.notes
        name = " ".join(filter(None, (sheet.name * several, test.name)))
        offers.append((name, partial(_from_table, replace(test, notes=notes), plan)))
    return offers


def _from_table(test: table.RawTest, plan: Plan) -> tuple[Plan, Table]:
    return plan, table.read(test, plan)


def _from_ags(test: ags.AgsTest, plan: Plan) -> tuple[Plan, Table]:
    place = say("place-keys", place=test.sheet.place, keys=f", {test.name}")
    planned_mm = plan.element.diameter_mm
    if plan.kind and test.kind and plan.kind != test.kind:
        raise InputError(say("ags-kind-differs", place=place, kind=test.kind))
    if planned_mm and test.diameter_mm and abs(planned_mm - test.diameter_mm) > 1:
        cause = say(
            "ags-plate-differs", place=place, diameter_mm=test.diameter_mm, planned_mm=planned_mm
        )
        raise InputError(cause)
    element = plan.element.model_copy(
        update={"diameter_mm": planned_mm or test.diameter_mm or None}
    )
    plan = plan.model_copy(update={"kind": plan.kind or test.kind, "element": element})
    bare = plan.model_copy(update={"readings": ReadingsSettings(decimal=".")})
    read = table.read(next(table.tests_in(test.sheet, bare)), bare)
    notes = [say("seating-added", seating_kN=test.seating_kN)] * bool(test.seating_kN)
    return plan, replace(
        read,
        loads_kN=read.loads_kN + test.seating_kN,
        notes=read.notes + notes,
        started=test.date,
        simulated=test.simulated,
    )
