"""A result as plain lines of text, for the terminal and the console."""

from collections.abc import Sequence
from typing import Any

from loadstage.analysis.result import Check, Result, StageResult
from loadstage.messages import Reader
from loadstage.messages.figures import decimals_for
from loadstage.plan.kinds import KINDS
from loadstage.report import by_step
from loadstage.report.figures import result_figures

_VERDICTS = {"pass": "PASS", "fail": "FAIL", "incomplete": "INCOMPLETE", "none": "NO VERDICT"}
_MOST_COLUMNS = 8
_MARKS = {True: "passed", False: "FAILED", None: "undecided"}


def verdict_word(result: Result, words: Reader) -> str:
    return words(_VERDICTS[result.verdict])


def verdict_line(result: Result, words: Reader) -> str:
    line = f"{result.id}: {verdict_word(result, words)}"
    return words("{} (simulated)", line) if result.simulated else line


def check_line(check: Check, words: Reader) -> str:
    value = words.quantity(check.value, check.unit, 3, trim=True) or words("not taken")
    if check.estimated is not None:
        estimate = words.estimate(check.estimated, check.interval or 0.0, check.unit, 3)
        value = words("{} (estimated {})", value, estimate)
    limit = words.quantity(check.limit or 0, check.unit, 3, trim=True)
    mark = words(_MARKS[check.passed]).ljust(max(len(words(mark)) for mark in _MARKS.values()))
    return f"{mark} {words('{}: {}, limit {}', words.say(check.message), value, limit)}"


def result_lines(result: Result, words: Reader) -> list[str]:
    paragraphs = [
        [f"{verdict_line(result, words)}. {words.say(*result.reasons)}"],
        [f"{words('WARNING'):9} {words.say(warning.message)}" for warning in result.warnings],
        [check_line(check, words) for check in result.checks],
        _stage_lines(result, words),
        _cycle_lines(result, words),
        transfer_lines(result, words),
        lateral_lines(result, words),
        [f"{name}: {value}" for name, value in result_figures(result, words, every=True)],
        [f"- {words.say(note)}" for note in result.further_notes],
    ]
    return [line for lines in paragraphs if lines for line in ("", *lines)][1:]


def stage_marks(result: Result, stage: StageResult, words: Reader) -> list[str]:
    """What sets a stage apart from those of a test that went to plan."""
    marks = [words("attempt {}", stage.attempt)] if result.stages[-1].attempt > 1 else []
    foreseen = stage.planned or not stage.load_kN or not any(s.planned for s in result.stages)
    return marks if foreseen else [*marks, words("unplanned")]


def _stage_lines(result: Result, words: Reader) -> list[str]:
    head = [words("Stage"), words("Load"), words("Held"), words("Rule met")]
    rows = [[*head, words("Head {}", words.unit("mm")), words.unit("mm/decade")]]
    remarks = [words("Last window, {}", words.unit("mm"))]
    for number, stage in enumerate(result.stages, 1):
        held, met = (
            "-" if at_s is None or stage.start_s is None else words.duration(at_s - stage.start_s)
            for at_s in (stage.end_s, stage.rule_met_s)
        )
        moved = words.number(stage.displacement_mm, "mm", 2)
        creep = words.number(stage.creep_mm_per_decade, "mm", 3) or "-"
        rows.append([str(number), words.load(stage.load_kN, trim=True), held, met, moved, creep])
        marks = "".join(f"  ({mark})" for mark in stage_marks(result, stage, words))
        remarks.append(_last_window(stage, words) + marks)
    lines = _aligned(rows, (5, 11, 13, 13, 10, 11))
    return [f"{line}  {remark}".rstrip() for line, remark in zip(lines, remarks, strict=True)]


def _last_window(stage: StageResult, words: Reader) -> str:
    if (window := stage.movement) is None:
        return ""
    places = decimals_for(window.limit_mm)
    plain = words.number(window.plain_mm, "mm", places)
    estimate = words.estimate(window.estimated_mm, window.interval_mm or 0.0, "mm", places)
    return (
        words("plain {}, estimated {}", plain, estimate) if estimate else words("plain {}", plain)
    )


def _cycle_lines(result: Result, words: Reader) -> list[str]:
    _, _, *shares, _ = by_step.figures(result.cycles, by_step.OF_CYCLES, words)
    head = [words("Cycle"), words("Load"), *(f"{share.name} {share.unit}" for share in shares)]
    rows = [
        [str(n + 1), words.load(cycle.load_kN, trim=True), *(share.cells[n] for share in shares)]
        for n, cycle in enumerate(result.cycles)
    ]
    return _aligned([head, *rows], (5, 11, 12, 12, 14)) if rows else []


def transfer_lines(result: Result, words: Reader) -> list[str]:
    if (found := result.transfer) is None:
        return []
    forces, frictions = by_step.forces(found, words), by_step.frictions(found, words)
    rows = [
        *(row._replace(name=words("Force at {}", row.name)) for row in forces),
        *(row._replace(name=words("Friction {}", row.name)) for row in frictions),
        *by_step.shaft_and_tip(found, words, KINDS[result.kind].has_tendon),
    ]
    return _across(found.steps, rows, words)


def lateral_lines(result: Result, words: Reader) -> list[str]:
    if result.lateral is None:
        return []
    steps = result.lateral.steps
    rows = by_step.figures(steps, by_step.EARTH_RESISTANCE, words)
    for gauge, row in zip(steps[0].heaves, by_step.heaves(steps, words), strict=True):
        distance = words.quantity(gauge.distance_m, "m", 2)
        rows.append(row._replace(name=words("Heave at {}", distance)))
    return _across(steps, rows, words)


def _across(steps: Sequence[Any], rows: list[by_step.Figures], words: Reader) -> list[str]:
    """With a column for each step. Of many it shows some, evenly spread, and always the last."""
    every = -(-len(steps) // _MOST_COLUMNS)
    shown = slice((len(steps) - 1) % every, None, every)
    table = [(words("Stage"), [str(step.stage + 1) for step in steps])]
    rows = [by_step.loads(steps, words), *(row for row in rows if any(row.cells))]
    table += [(f"{row.name}, {row.unit}", row.cells) for row in rows]
    width = max(len(title) for title, _ in table)
    lines = [
        name.ljust(width) + "".join(f" {c or '-':>7}" for c in row[shown]) for name, row in table
    ]
    return lines if len(lines) > 2 else []


def _aligned(rows: Sequence[Sequence[str]], least: Sequence[int]) -> list[str]:
    """A column grows beyond its least width where a text needs more room."""
    widths = [max(w, *(len(row[n]) + 2 * bool(n) for row in rows)) for n, w in enumerate(least)]
    return ["".join(map(str.rjust, row, widths)) for row in rows]
