"""The tests in a file of any kind, each with the plan as the file completes it."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from pathlib import Path

from loadstage.errors import InputError, suggestion
from loadstage.messages.figures import figure, force
from loadstage.plan.model import Plan
from loadstage.plan.readings import ReadingsSettings
from loadstage.tables import table
from loadstage.tables.columns.layout import NoTable
from loadstage.tables.formats import ags, geokon, wide_form
from loadstage.tables.formats.sheet import Sheet
from loadstage.tables.table import Table

_Offer = tuple[str, Callable[[], tuple[Plan, Table]]]


def tests_in(path: Path, sheets: list[Sheet], plan: Plan) -> Iterator[tuple[Plan, Table]]:
    if sheets and ags.is_ags(sheets[0]):
        found = ags.tests_in(path, sheets[0].delimiter)
        offers: list[_Offer] = [(test.name, partial(_from_ags, test, plan)) for test in found]
    else:
        offers = _from_sheets(path, sheets, plan)
    names, wanted = [name for name, _ in offers], plan.readings.test
    if wanted is not None and any(names) and wanted not in names:
        raise InputError(f'{path} holds no test "{wanted}". {suggestion(wanted, names[:100])}')
    wanted = wanted or (plan.id if plan.id != path.stem else None)
    for name, read in [offer for offer in offers if offer[0] == wanted] or offers:
        completed, test = read()
        unnamed = plan.id == path.stem or len(offers) > 1 or ags.is_ags(sheets[0])
        yield completed.model_copy(update={"id": name if name and unnamed else plan.id}), test


def _from_sheets(path: Path, sheets: list[Sheet], plan: Plan) -> list[_Offer]:
    found: list[tuple[Sheet, table.Unread]] = []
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
            raise InputError(
                f'{refusal}\nIf the readings are on another sheet, name it with sheet = "…" under '
                "[readings] in a plan."
            ) from None
    if not found:
        said = sorted(map(str, refusals), key=len, reverse=True)[:3]
        raise InputError("\n".join(said) or f"{path} has no sheet to read. Add the readings.")
    several = len({sheet.name for sheet, _ in found}) > 1
    offers: list[_Offer] = []
    for sheet, test in found:
        notes = [f'The sheet "{sheet.name}" was read.'] * (len(sheets) > 1) + test.notes
        name = " ".join(filter(None, (sheet.name * several, test.name)))
        offers.append((name, partial(_from_table, replace(test, notes=notes), plan)))
    return offers


def _from_table(test: table.Unread, plan: Plan) -> tuple[Plan, Table]:
    return plan, table.read(test, plan)


def _from_ags(test: ags.AgsTest, plan: Plan) -> tuple[Plan, Table]:
    place, planned_mm = f"{test.sheet.place}, {test.name}", plan.element.diameter_mm
    if plan.kind and test.kind and plan.kind != test.kind:
        raise InputError(f'{place} is of the kind "{test.kind}". Correct kind in the plan.')
    if planned_mm and test.diameter_mm and abs(planned_mm - test.diameter_mm) > 1:
        raise InputError(
            f"{place} has a plate of {figure(test.diameter_mm, 0)} mm, and the plan one of "
            f"{figure(planned_mm, 0)} mm. Correct the plan's diameter, or leave it out."
        )
    element = plan.element.model_copy(
        update={"diameter_mm": planned_mm or test.diameter_mm or None}
    )
    plan = plan.model_copy(update={"kind": plan.kind or test.kind, "element": element})
    bare = plan.model_copy(update={"readings": ReadingsSettings(decimal=".")})
    read = table.read(next(table.tests_in(test.sheet, bare)), bare)
    notes = [f"The seating load of {force(test.seating_kN)} was added."] * bool(test.seating_kN)
    return plan, replace(
        read,
        loads_kN=read.loads_kN + test.seating_kN,
        notes=read.notes + notes,
        started=test.date,
        simulated=test.simulated,
    )
