"""Each capacity with how it came about, and what was predicted."""

from loadstage.analysis.headlines import ELASTIC, PROPORTIONAL
from loadstage.report.blocks import Block, Cell, Charts, Heading, Paragraph, Table
from loadstage.report.figures import PREDICTIONS, capacity_name
from loadstage.report.sections.constructions import construction
from loadstage.report.subject import Subject

_AGAINST_PREDICTED = {True: "failure load / predicted = {}", False: "proven load / predicted = {}"}


def capacity(test: Subject) -> list[Block]:
    words, result = test.words, test.result
    head = [
        words("Method"),
        words.titled("Load", "kN"),
        words.titled("Pressure", "MPa"),
        words.titled(test.moved, "mm"),
        words("Stages used"),
        words("Remark"),
    ]

    def row(name: str, load_kN: float | None, *rest: str | Cell) -> list[str | Cell]:
        pressure_MPa = load_kN and test.MPa_per_kN and load_kN * test.MPa_per_kN
        load = words.number(load_kN, "kN", 1)
        pressure = words.number(pressure_MPa, "MPa", 3)
        return [name, Cell(load, "strong") if load else "", pressure, *rest]

    rows, within = [], words("within the measured range")
    if result.failure_load_kN:
        rows.append(row(words("Failure load"), result.failure_load_kN, "", "", words("measured")))
    for one in result.predicted:
        shares = (("tip {}", one.tip_kN), ("shaft {}", one.shaft_kN))
        told = [words(name, words.load(kN)) for name, kN in shares if kN]
        if one.load_kN and (measured_kN := result.failure_load_kN or result.proven_load_kN):
            share = words.number(measured_kN / one.load_kN, "", 2)
            told.append(words(_AGAINST_PREDICTED[bool(result.failure_load_kN)], share))
        rows.append(row(words(PREDICTIONS[one.method]), one.load_kN, "", "", ", ".join(told)))
    for key, method in result.methods.items():
        load_kN = result.capacity_kN.get(key)
        remark: str | Cell = within
        if method.message:
            remark = Cell(words("no figure: {}", words.say(method.message)), "quiet")
        elif method.extrapolated:
            remark = Cell(words("extrapolated"), "doubt")
        moved = words.number(load_kN and method.displacement_mm, "mm", 2)
        used = runs([place + 1 for place in method.stages]) if load_kN else ""
        rows.append(row(capacity_name(result, key, words), load_kN, moved, used, remark))
    for limit in (PROPORTIONAL, ELASTIC):
        if load_kN := limit.of(result):
            rows.append(row(words(limit.label), load_kN, "", "", within))
    if not rows:
        return []
    table = Table("lrrrrw", head, rows).without_empty_columns()
    blocks: list[Block] = [Heading(words("Capacity")), table]
    charts = [chart for key in result.methods if (chart := construction(test, key))]
    if charts:
        told_once = words(
            "Q is the load and s the displacement, at the end of each stage of first loading. "
            "Open circles are left out of the fit. An open diamond is an extrapolation."
        )
        blocks += [Heading(words("Constructions"), 2), Paragraph(told_once, "quiet")]
        blocks.append(Charts(charts, columns=2, height_mm=50))
    return blocks


def runs(numbers: list[int]) -> str:
    """Such as "2, 5–9"."""
    found: list[list[int]] = []
    for number in numbers:
        if found and number == found[-1][-1] + 1:
            found[-1][1:] = [number]
        else:
            found.append([number])
    return ", ".join("–".join(map(str, run)) for run in found)
