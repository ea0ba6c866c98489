"""A result as plain lines of text."""

from collections.abc import Iterator

from loadstage.analysis.capacity.methods import NAMES
from loadstage.analysis.result import Check, Result, StageResult
from loadstage.analysis.transfer.wording import lateral_lines, transfer_lines
from loadstage.messages.figures import decimals_for, duration, figure, force

_MARKS = {True: "passed   ", False: "FAILED   ", None: "undecided"}


def check_line(check: Check) -> str:
    value = "not taken" if check.value is None else f"{figure(check.value, 3)} {check.unit}"
    if check.estimated is not None:
        value += f" (estimated {check.estimated:z.3f} ± {max(check.interval or 0, 0.001):.3f})"
    return f"{_MARKS[check.passed]} {check.name}: {value}, limit {figure(check.limit or 0, 3)}"


def verdict_word(result: Result) -> str:
    return "NO VERDICT" if result.verdict == "none" else result.verdict.upper()


def result_lines(result: Result) -> list[str]:
    simulated = " (simulated)" if result.simulated else ""
    lines = [f"{result.id}: {verdict_word(result)}{simulated}. {result.reason}", ""]
    lines += [*(f"WARNING   {warning.text}" for warning in result.warnings), ""] * bool(
        result.warnings
    )
    lines += [*map(check_line, result.checks), ""] if result.checks else []
    lines.append("Stage       Load         Held     Rule met   Head mm  mm/decade  Last window, mm")
    lines += [_stage_line(result, number, stage) for number, stage in enumerate(result.stages, 1)]
    if result.cycles:
        lines += ["", "Cycle       Load    Total mm  Elastic mm  Permanent mm"]
        lines += [
            f"{number:>5}{force(cycle.load_kN):>11}{cycle.total_mm:>z12.2f}"
            f"{cycle.elastic_mm:>z12.2f}{cycle.permanent_mm:>z14.2f}"
            for number, cycle in enumerate(result.cycles, 1)
        ]
    lines += [*transfer_lines(result.transfer), *lateral_lines(result.lateral), ""]
    lines += [
        f"{name}: {figure(value, 1 if unit.startswith(('kN', 'MPa', 'kPa')) and value > 10 else 2)}"
        f" {unit}".rstrip()
        for name, value, unit in _figures(result)
        if value is not None
    ]
    return [*lines, "", *(f"- {note.text}" for note in result.further_notes)]


def _figures(result: Result) -> Iterator[tuple[str, float | None, str]]:
    yield "Highest load", result.max_load_kN, "kN"
    yield "Largest displacement", result.max_displacement_mm, "mm"
    yield "Rebound", result.rebound_mm, "mm"
    yield "Proven load", result.proven_load_kN, "kN"
    yield "Failure load", result.failure_load_kN, "kN"
    yield "Elastic limit", result.elastic_limit_kN, "kN"
    yield "Proportional limit", result.proportional_limit_kN, "kN"
    yield "Apparent free length", result.apparent_free_length_m, "m"
    if anchor := result.anchor:
        yield "Friction", anchor.friction_kN, "kN"
        yield "Lock-off", anchor.lock_off_kN, "kN"
        yield "Lift-off", anchor.lift_off_kN, "kN"
    if plate := result.plate:
        yield "Ev1", plate.ev1_MPa, "MPa"
        yield "Ev2", plate.ev2_MPa, "MPa"
        yield "Ev2/Ev1", plate.ratio, ""
        yield "Pressure at 1.25 mm", plate.pressure_at_1_25_mm_kPa, "kPa"
        yield "Subgrade modulus", plate.subgrade_MN_per_m3, "MN/m3"
        yield "Deformation modulus", plate.deformation_MPa, "MPa"
        yield "Deformation modulus, reloading", plate.reloading_deformation_MPa, "MPa"
    for key, method in result.methods.items():
        name = NAMES[key].removeprefix("the ")
        unit = "kN (extrapolated)" if method.extrapolated else "kN"
        yield name[0].upper() + name[1:], result.capacity_kN[key], unit
    for prediction in result.predicted:
        yield f"Predicted ({prediction.method.capitalize()})", prediction.load_kN, "kN"


def stage_marks(result: Result, stage: StageResult) -> list[str]:
    """What sets a stage apart from those of a test that went to plan."""
    marks = [f"attempt {stage.attempt}"] * (result.stages[-1].attempt > 1)
    foreseen = stage.planned or not stage.load_kN or not any(s.planned for s in result.stages)
    return marks if foreseen else [*marks, "unplanned"]


def _stage_line(result: Result, number: int, stage: StageResult) -> str:
    def after(time_s: float | None) -> str:
        return "-" if time_s is None or stage.start_s is None else duration(time_s - stage.start_s)

    creep = "-" if stage.creep_mm_per_decade is None else f"{stage.creep_mm_per_decade:z.3f}"
    window = ""
    if movement := stage.movement:
        places = decimals_for(movement.limit_mm)
        window = f"plain {movement.plain_mm:z.{places}f}"
        if movement.estimated_mm is not None:
            window += f", estimated {movement.estimated_mm:z.{places}f}"
            window += f" ± {max(movement.interval_mm or 0, 10**-places):.{places}f}"
    return (
        f"{number:>5}{force(stage.load_kN):>11}{after(stage.end_s):>13}{after(stage.rule_met_s):>13}"
        f"{stage.displacement_mm:>z10.2f}{creep:>11}  {window}"
        + "".join(f"  ({mark})" for mark in stage_marks(result, stage))
    ).rstrip()
