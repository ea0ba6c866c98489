"""Tests of one kind side by side. `why` says for each why it is weak, or is empty."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

from loadstage.analysis.headlines import CREEP, FAILURE, MOVED, PROVEN
from loadstage.analysis.result import Result
from loadstage.kinds.plate import EV2, SUBGRADE
from loadstage.kinds.table import additions_of
from loadstage.messages import Reader
from loadstage.report.blocks import Axis, Bars, Cell, Chart, Table, Trace
from loadstage.report.site import weak
from loadstage.report.subject import Subject, known, shaded

_MOST_NAMED = 8


@dataclass(frozen=True)
class Entry:
    """What the summary keeps of a test."""

    result: Result
    kind: str
    verdict: Cell
    curve: Trace
    settles: bool
    file: str
    digest: str

    @staticmethod
    def of(test: Subject) -> "Entry":
        curve = test.trace(*test.curve.path, "log")
        file, digest = test.path.name, test.evidence.digest
        return Entry(test.result, test.kind, test.verdict, curve, test.settles, file, digest)


def table(group: Sequence[Entry], why: Sequence[str], words: Reader) -> Table:
    figures = (PROVEN, FAILURE, MOVED, *additions_of(group[0].result.kind).compared)
    head = [words("Test"), words("Verdict"), words("Simulated")]
    head += [words.titled(figure.label, figure.unit) for figure in figures]
    rows: list[list[str | Cell]] = [
        [
            Cell(f"{entry.result.id} ▼", "bad") if reason else entry.result.id,
            entry.verdict if any(e.result.verdict != "none" for e in group) else "",
            words("yes") * (entry.result.simulated and not all(e.result.simulated for e in group)),
            *(words.number(f.of(entry.result), f.unit, f.places) for f in figures),
        ]
        for entry, reason in zip(group, why, strict=True)
    ]
    return Table("lll" + "e" * len(figures), head, rows).without_empty_columns()


def bars(group: Sequence[Entry], why: Sequence[str], words: Reader) -> Chart:
    """A bar chart of the figure in which these tests differ most usefully."""
    results = [entry.result for entry in group]
    fails = any(result.failure_load_kN for result in results)
    # Tests that all reached one proof load differ only in how they moved.
    loads_kN = [result.proven_load_kN or 0.0 for result in results]
    alike = not fails and max(loads_kN) <= 1.05 * min(loads_kN)
    wanted = [*[EV2, SUBGRADE] * (not fails), *[CREEP, MOVED] * alike, PROVEN]
    chosen = next((f for f in wanted if any(f.of(result) for result in results)), PROVEN)
    name, unit, places, of, _ = chosen
    heights = words.values(known([of(result) for result in results]), unit)
    pairs = list(zip(heights, why, strict=True))
    traces = []
    if chosen is PROVEN and fails:
        failures = words.values(known([result.failure_load_kN for result in results]), "kN")
        traces.append(Trace(range(len(group)), failures, "event", words("Failure load"), "second"))
    if (usual := weak.median(results, of)) is not None:
        label = f"{words('Median')} {words.quantity(usual, unit, places)}"
        level = words.values([usual] * 2, unit)
        traces.append(Trace([-1, len(group)], level, "limit", label, "grey"))
    sound = Bars([math.nan if reason else height for height, reason in pairs], words(name), "main")
    bad = Bars([height if reason else math.nan for height, reason in pairs], words("Weak"), "red")
    x, y = Axis("", names=[result.id for result in results]), Axis(words.titled(name, unit))
    return Chart(words("{}, test by test", words(name)), x, y, traces, [sound, bad])


def curves(group: Sequence[Entry], why: Sequence[str], words: Reader) -> Chart:
    pairs = list(zip(group, why, strict=True))
    traces = [replace(e.curve, label=words("Others"), colour="grey") for e, bad in pairs if not bad]
    flagged = [entry for entry, reason in pairs if reason]
    traces += [
        replace(entry.curve, style="fit", label=entry.result.id, colour=colour)
        if len(flagged) <= _MOST_NAMED
        else replace(entry.curve, label=words("Weak"), colour="red")
        for entry, colour in shaded(flagged)
    ]
    settles = group[0].settles
    moved = Axis(words.titled("Settlement" if settles else "Displacement", "mm"), down=settles)
    return Chart(words("Curves of first loading"), Axis(words.titled("Load", "kN")), moved, traces)
