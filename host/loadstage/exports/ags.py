"""A test's holds in AGS 4.1.1: plates in its own groups, piles and anchors in declared ones."""

import csv
import datetime
import unicodedata
from collections.abc import Iterator, Sequence
from itertools import pairwise
from pathlib import Path

import numpy as np

from loadstage.errors import InputError
from loadstage.evaluation import Evaluated
from loadstage.exports import ags_groups, held
from loadstage.exports.ags_groups import Field, Filled
from loadstage.measuring.series import Floats
from loadstage.messages import say
from loadstage.tables.formats.ags import SIMULATED
from loadstage.version import VERSION

_SPELLED = str.maketrans(
    {"ä": "ae", "ö": "oe", "ü": "ue", "Ä": "Ae", "Ö": "Oe", "Ü": "Ue", "ß": "ss", "–": "-"}
)
_NOT_STATED = "Not stated"
_SAME_LOAD = 0.02


def write(test: Evaluated, path: Path) -> None:
    if not test.result.stages:
        raise InputError(say("export-no-holds", path=test.path))
    name, report = _ascii(test.plan.id) or _NOT_STATED, test.plan.report
    project = _ascii(report.project)
    remark = SIMULATED * test.evidence.simulated
    groups = _plate(test, name) if test.plan.traits.is_plate else _element(test, name)
    maker = _ascii(report.company) or _NOT_STATED
    sent = ["1", datetime.date.today(), maker, "Draft", f"Written by loadstage {VERSION}", "4.1.1"]
    groups = [
        (ags_groups.PROJ, [[project or _NOT_STATED, project]]),
        (ags_groups.TRAN, [[*sent, _NOT_STATED, "|", "+", remark]]),
        *ags_groups.declarations([group for group, _ in groups]),
        (ags_groups.LOCA, [[name]]),
        *groups,
    ]
    groups[2:2] = ags_groups.definitions([group for group, _ in groups])
    with path.open("w", encoding="ascii", newline="") as file:
        writer = csv.writer(file, quoting=csv.QUOTE_ALL)
        for group, rows in groups:
            writer.writerow(["GROUP", group.name])
            for word, part in (("HEADING", "heading"), ("UNIT", "unit"), ("TYPE", "type")):
                writer.writerow([word, *(getattr(field, part) for field in group.fields)])
            writer.writerows(["DATA", *map(_cell, group.fields, row)] for row in rows)
            file.write("\r\n")


def _cell(field: Field, value: object) -> str:
    if value is None or value != value:
        return ""
    return f"{value:z.{field.type[:-2]}f}" if field.type.endswith("DP") else str(value)


def _ascii(text: str) -> str:
    """AGS4 allows nothing else, and no line break."""
    parted = unicodedata.normalize("NFKD", unicodedata.normalize("NFC", text).translate(_SPELLED))
    letters = (c for c in " ".join(parted.split()) if not unicodedata.combining(c))
    return "".join(c if " " <= c <= "~" else "?" for c in letters)


def _remark(test: Evaluated) -> str:
    told = [f"{SIMULATED}."] * test.evidence.simulated
    return _ascii(" ".join([*told, f"Verdict: {test.result.verdict}.", test.result.reason]))


def _cycles(test: Evaluated) -> list[int]:
    """The load cycle of each stage. A new one begins where the load rises after it fell."""
    cycles, fell = [1], False
    for before, stage in pairwise(test.result.stages):
        step_kN = stage.load_kN - before.load_kN
        if abs(step_kN) <= _SAME_LOAD * (test.result.max_load_kN or 0.0):
            cycles.append(cycles[-1])
        else:
            cycles.append(cycles[-1] + (fell and step_kN > 0))
            fell = step_kN < 0
    return cycles


def _readings(test: Evaluated, columns: Sequence[Floats]) -> Iterator[list[object]]:
    """Cycle, stage, minutes into the hold, load, and the columns. The first three are a key."""
    series, holds = test.evidence.every_reading, held.holds(test.evidence)
    for number, ((hold, rows), cycle) in enumerate(zip(holds, _cycles(test), strict=True), 1):
        minutes = np.round((series.times_s[rows] - hold.start_s) / 60, ags_groups.TIME_DECIMALS)
        minutes *= 1 if test.evidence.timed else np.nan
        figures = [minutes, *(column[rows] for column in (series.loads_kN, *columns))]
        last_at_its_time = np.append(np.diff(minutes) > 0, True)[: len(minutes)]
        for row in np.column_stack(figures)[last_at_its_time]:
            yield [cycle, number, *row.tolist()]


def _element(test: Evaluated, name: str) -> Filled:
    plan, result, evidence = test.plan, test.result, test.evidence
    about = [name, "1", plan.kind, evidence.started[:10], _ascii(plan.procedure or "")]
    about += [result.verdict]
    figures = [plan.test_load_kN, result.max_load_kN, result.max_displacement_mm, result.rebound_mm]
    general = [*about, *figures, result.apparent_free_length_m, _remark(test)]
    moved_mm = evidence.every_reading.displacements_mm - evidence.origin_mm
    readings = ([name, "1", *row] for row in _readings(test, [moved_mm]))
    return [(ags_groups.SLTG, [general]), (ags_groups.SLTT, readings)]


def _plate(test: Evaluated, name: str) -> Filled:
    plan, plate = test.plan, test.result.plate
    moduli: dict[int, list[float | None]] = {}
    if plate:
        first, second = (fit or [None] * 3 for fit in (plate.first_fit, plate.second_fit))
        moduli[1] = [*first, plate.ev1_MPa, None, plate.subgrade_MN_per_m3, plate.deformation_MPa]
        moduli[2] = [*second, plate.ev2_MPa, plate.ev2_MPa, None, plate.reloading_deformation_MPa]
    about = [test.evidence.started[:10], _remark(test), _ascii(plan.procedure or "")]
    general = [
        [name, None, "1", cycle, plan.element.diameter_mm, *moduli.get(cycle, [None] * 7), *about]
        for cycle in sorted(set(_cycles(test)))
    ]
    gauges = _settlements_mm(test)
    unused = [None] * (4 - len(gauges))
    readings = ([name, None, "1", *row, *unused] for row in _readings(test, gauges))
    return [(ags_groups.PLTG, general), (ags_groups.PLTT, readings)]


def _settlements_mm(test: Evaluated) -> list[Floats]:
    """Each gauge, where up to four give the settlement as their mean. Otherwise that alone."""
    series = test.evidence.every_reading
    datum_mm = test.evidence.origin_mm
    moved_mm = series.displacements_mm - datum_mm
    _, first_hold = held.holds(test.evidence)[0]
    at_datum = int(np.argmin(np.abs(moved_mm[: first_hold.stop + 1])))
    gauges = [c.values - series.references_mm for c in series.columns if c.role == "displacement"]
    gauges = [gauge - gauge[at_datum] + moved_mm[at_datum] for gauge in gauges]
    whole = 1 < len(gauges) <= 4 and np.allclose(np.mean(gauges, axis=0), moved_mm, 0, 1e-4)
    return gauges if whole else [moved_mm]
