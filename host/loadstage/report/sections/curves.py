"""The test as it was measured: against load, against time, and stage by stage."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from loadstage.measuring.series import Column, Floats
from loadstage.messages.reader import time_unit
from loadstage.report.blocks import Axis, Block, Chart, Charts, Heading, Paragraph, Table, Trace
from loadstage.report.subject import Subject, shaded
from loadstage.report.thinning import broken_at_gaps, rows_to_plot

_YEAR_S = 365.25 * 86_400
_MOST_CHANNELS, _MOST_GAPS = 12, 200
_ROLES = {
    "reference": "Reference beam",
    "reaction": "Movement of the reaction",
    "strain": "",
    "temperature": "Temperature",
    "other": "",
}
_SINCE = {
    ("strain", "microstrain"): "Strain since the first reading",
    ("other", "mm"): "Movement since the first reading",
}
_QUANTITIES = {
    "kN": "Force",
    "mm": "Movement",
    "MPa": "Pressure",
    "microstrain": "Strain",
    "degC": "Temperature",
}


def load_displacement(test: Subject) -> Chart:
    words, series, result = test.words, test.series, test.result
    loads_kN, moved_mm = _thinned(test, series.loads_kN, series.displacements_mm)[1:]
    traces = [
        test.trace(loads_kN, moved_mm - test.datum_mm, "log", words("Readings")),
        test.trace(*test.points(range(len(test.stages))), "points", words("End of a hold")),
    ]
    if len(series.loads_kN) <= len(test.stages):  # a curve with one reading to a stage
        traces = [test.trace(loads_kN, moved_mm - test.datum_mm, "joined", words("Readings"))]
    davisson = result.methods.get("davisson")
    if davisson and davisson.line:
        ends_kN = np.array([0, 2 * (result.max_load_kN or 0)])
        moved_mm = np.polyval(davisson.line, ends_kN)
        traces.append(test.trace(ends_kN, moved_mm, "limit", words("Davisson’s line"), "second"))
        if (load_kN := result.capacity_kN["davisson"]) and davisson.displacement_mm:
            # It is read between the ends of holds, which the readings on the way lie above.
            label = f"{words('Davisson')} {words.load(load_kN)}"
            traces.insert(0, test.trace(*test.curve.path, "extrapolated", "", "grey"))
            at_mm = davisson.displacement_mm
            traces.append(test.trace([load_kN], [at_mm], "result", label, "second"))
    if result.failure_load_kN:
        label = f"{words('Failure load')} {words.load(result.failure_load_kN)}"
        traces.append(test.trace([result.failure_load_kN] * 2, [-1e4, 1e4], "limit", label, "red"))
    caption = "Load and settlement" if test.settles else "Load and displacement"
    return Chart(words(caption), test.load_axis(), test.moved_axis(), traces)


def course(test: Subject) -> list[Block]:
    words, series = test.words, test.series
    blocks: list[Block] = [Heading(words("Course of the test"))]
    if test.evidence.timed and len(series.times_s):
        times_s, loads_kN, moved_mm = _thinned(test, series.loads_kN, series.displacements_mm)
        load = Trace(_times(test, times_s), words.values(loads_kN, "kN"), "log")
        moved = Trace(load.xs, words.values(moved_mm - test.datum_mm, "mm"), "log")
        at_s = np.array([incident.time_s for incident in test.evidence.incidents])
        at_kN = words.values(np.interp(at_s, series.times_s, series.loads_kN), "kN")
        marks = Trace(_times(test, at_s), at_kN, "event", words("Alarm or incident"), "red")
        title = "Settlement against time" if test.settles else "Displacement against time"
        charts = [
            _against_time(test, "Load against time", test.load_axis(), [load, marks]),
            _against_time(test, title, test.moved_axis(), [moved]),
        ]
        blocks.append(Charts(charts, height_mm=50))
    return [*blocks, *_stages(test)]


def channels(test: Subject) -> list[Block]:
    words, groups = test.words, dict[tuple[str, str], list[Column]]()
    for column in test.series.columns:
        own = column.name in ("logger supply", "logger temperature")
        if column.role in _ROLES and not own and not np.isnan(column.values).all():
            groups.setdefault((column.role, column.unit), []).append(column)
    charts = []
    for (role, unit), found in groups.items():
        since = _SINCE.get((role, unit))
        for start in range(0, len(found), _MOST_CHANNELS):
            traces = []
            for column, colour in shaded(found[start : start + _MOST_CHANNELS]):
                times_s, values = _thinned(test, column.values, stretches=150)
                if since:  # how each gauge happened to be set would hide their order
                    values = values - column.values[np.isfinite(column.values).argmax()]
                xs, ys = _times(test, times_s), words.values(values, unit)
                traces.append(Trace(xs, ys, "log", column.name, colour))
            quantity = _QUANTITIES.get(unit, "Value")
            axis = Axis(words.titled(quantity, unit), from_zero=False)
            charts.append(_against_time(test, since or _ROLES[role] or quantity, axis, traces))
    if not (charts and test.evidence.timed):
        return []
    return [Heading(words("Other channels")), Charts(charts, 2, 48)]


def _stages(test: Subject) -> list[Block]:
    words, age_s, per_kN = test.words, test.result.forecast_age_s, test.MPa_per_kN
    load_places = 2 if (test.result.max_load_kN or 0) < 100 else 1
    rows = [
        {
            words("Stage"): str(number),
            words.titled("Load", "kN"): words.number(stage.load_kN, "kN", load_places),
            words.titled("Pressure", "MPa"): words.number(
                per_kN and stage.load_kN * per_kN, "MPa", 3
            ),
            words("Held for"): words.duration(stage.held_s),
            words.titled(test.moved, "mm"): words.number(stage.displacement_mm, "mm", 2),
            words.titled("Creep", "mm/decade"): words.estimate(
                stage.creep_mm_per_decade, stage.creep_interval_mm_per_decade, "mm", 3
            ),
            words.titled("Tilt", "mm"): words.number(stage.tilt_mm, "mm", 2),
            words.titled("Forecast", "mm"): words.number(stage.forecast_mm, "mm", 2),
        }
        for number, stage in enumerate(test.stages, 1)
    ]
    if not rows:
        return [Paragraph(words("No stage was reached."))]
    told = [words("Displacement is at the end of the hold, and counts from the datum.")]
    if any(stage.tilt_mm is not None for stage in test.stages):
        told.append(words("Tilt is the largest difference between the gauges."))
    if age_s:
        age = words("one year") if age_s == _YEAR_S else words.duration(age_s)
        told.append(words("The forecast extrapolates creep in log time to an age of {}.", age))
    table = Table("reeeeeee", [*rows[0]], [[*row.values()] for row in rows]).without_empty_columns()
    return [Heading(words("Stages"), 2), Paragraph(" ".join(told), "quiet"), table]


def _thinned(test: Subject, *columns: NDArray[Any], stretches: int = 600) -> list[Floats]:
    """The times come first."""
    rows = rows_to_plot(columns, stretches)
    times_s = test.series.times_s[rows]
    return broken_at_gaps(times_s, test.series.gaps, times_s, *(each[rows] for each in columns))


def _times(test: Subject, times_s: Floats | Sequence[float]) -> Floats:
    unit_s = time_unit(np.ptp(test.series.times_s))[1]
    return (np.asarray(times_s, dtype=np.float64) - test.start_s) / unit_s


def _against_time(test: Subject, caption: str, axis: Axis, traces: list[Trace]) -> Chart:
    words = test.words
    time = Axis(words.titled("Time", time_unit(np.ptp(test.series.times_s))[0]))
    longest = sorted(test.series.gaps, key=lambda gap: gap.from_s - gap.to_s)[:_MOST_GAPS]
    gaps = [_times(test, [gap.from_s, gap.to_s]) for gap in longest]
    spans = [(float(start), float(end)) for start, end in gaps]
    return Chart(words(caption), time, axis, traces, gaps=spans, gap_label=words("Gap"))
