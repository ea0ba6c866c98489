"""The head's movement from its gauges, which may start anywhere and count either way."""

from dataclasses import dataclass, replace

import numpy as np

from loadstage.errors import InputError, Place
from loadstage.measuring import mean, wild
from loadstage.measuring.series import Floats
from loadstage.messages import Message, say
from loadstage.tables.body import Body
from loadstage.tables.columns import resets
from loadstage.tables.columns.headings import DIAL, Heading
from loadstage.tables.columns.loads import first, scaled

_FEW_ROWS = 5  # in which a single load may well be the highest stage
_NO_LOAD = 0.005  # of the highest
_NOISE = 0.01  # of a gauge's range
_CLEAR_MM = 0.1  # a gauge that stands still while another moves this far is stuck
_ODD_START = 4.0  # times the movement that the first load would cause


@dataclass(frozen=True)
class Gauge:
    heading: Heading
    moved_mm: Floats
    zeroed: bool = False
    turned: bool = False


def read(
    body: Body,
    headings: list[Heading],
    loads_kN: Floats,
    times_s: Floats | None,
    notes: list[Message],
    raw: bool = False,
) -> list[Gauge]:
    """`raw` says that the columns are readings of dials, whatever they are called."""
    values = {
        h: resets.joined(body, h, scaled(body, h), loads_kN, times_s, notes) for h in headings
    }
    spans = {h: _span(v) for h, v in values.items()}
    moving = any(span > _CLEAR_MM for span in spans.values())
    dead = [heading for heading, span in spans.items() if np.isnan(span) or (moving and not span)]
    if dead and len(dead) < len(headings):
        notes.append(say("gauges-still", names=_names(dead)))
    values = {heading: column for heading, column in values.items() if heading not in dead}
    if not values:
        return []
    trends = {heading: _trend_mm(heading, column, loads_kN) for heading, column in values.items()}
    _check_directions(trends, body.sheet.place)
    starts = [abs(first(column)) for column in values.values()]
    apart = np.ptp(starts) > 0.2 * max(spans[heading] for heading in values)
    gauges = []
    for heading, column in values.items():
        turned = trends[heading] < 0 and not (heading.source and heading.source.factor)
        column = 0.0 - column if turned else column
        zeroed = not (heading.source and heading.source.zero is not None) and bool(first(column))
        zeroed = zeroed and (raw or apart or heading.says(DIAL) or _is_offset(column, loads_kN))
        moved_mm = np.round(column - first(column), 9) if zeroed else column
        gauges.append(Gauge(heading, moved_mm, zeroed, turned))
    gauges = _with_late_ones_joined(gauges, notes)
    if turned_ones := [gauge.heading for gauge in gauges if gauge.turned]:
        notes.append(say("gauges-turned", names=_names(turned_ones)))
    if zeroed_ones := [gauge.heading for gauge in gauges if gauge.zeroed]:
        notes.append(say("gauges-zeroed", names=_names(zeroed_ones)))
    elif not headings[0].source and _starts_oddly(gauges[0].moved_mm, loads_kN):
        odd, start_mm = gauges[0].heading, first(gauges[0].moved_mm)
        notes.append(say("gauge-starts-oddly", heading=odd.text, start_mm=start_mm, name=odd.name))
    return gauges


def _with_late_ones_joined(gauges: list[Gauge], notes: list[Message]) -> list[Gauge]:
    """A dial that lacks its zero reading starts from where the others have got to by then."""
    firsts = [int(np.argmax(~np.isnan(gauge.moved_mm))) for gauge in gauges]
    early = [g.moved_mm for g, row in zip(gauges, firsts, strict=True) if row == min(firsts)]
    joined, late = [], []
    for gauge, row in zip(gauges, firsts, strict=True):
        if gauge.zeroed and row > min(firsts):
            by_then_mm = float(np.mean([first(moved_mm[row::-1]) for moved_mm in early]))
            gauge = replace(gauge, moved_mm=np.round(gauge.moved_mm + by_then_mm, 9))
            late.append(gauge.heading)
        joined.append(gauge)
    if late:
        notes.append(say("gauges-late", names=_names(late)))
    return joined


def mean_mm(gauges: list[Gauge], notes: list[Message]) -> Floats:
    if len(gauges) == 1:
        return gauges[0].moved_mm
    every = np.array([gauge.moved_mm for gauge in gauges])
    unread = np.isnan(every)
    if (partial := unread.any(axis=0) & ~unread.all(axis=0)).any():
        out = [g.heading for g, rows in zip(gauges, unread, strict=True) if rows[partial].any()]
        notes.append(say("gauges-partly-read", rows=int(partial.sum()), names=_names(out)))
    return np.round(mean.mean_mm(every), 9)


def _names(headings: list[Heading]) -> list[str]:
    return [heading.text for heading in headings]


def _span(values: Floats) -> float:
    return float(np.fmax.reduce(values) - np.fmin.reduce(values))


def _loading_ends(values: Floats, loads_kN: Floats) -> tuple[float, float, float, float] | None:
    """The load and the reading at the start, and the same under the highest load."""
    known = ~np.isnan(values + loads_kN)
    if not known.any():
        return None
    values, loads_kN = values[known], loads_kN[known]
    if np.ptp(believed_kN := wild.without_peaks(loads_kN)) > 0 and len(loads_kN) > _FEW_ROWS:
        loads_kN = believed_kN
    peak = int(np.argmax(loads_kN))
    low_kN, high_kN = loads_kN[: peak + 1].min(), loads_kN[peak]
    if high_kN - low_kN <= 0.1 * high_kN or high_kN == low_kN:
        return None
    margin_kN = 0.05 * (high_kN - low_kN)
    low = values[: peak + 1][loads_kN[: peak + 1] <= low_kN + margin_kN]
    high = values[loads_kN >= high_kN - margin_kN]
    return float(low_kN), float(np.median(low[:100])), float(high_kN), float(np.median(high))


def _trend_mm(heading: Heading, values: Floats, loads_kN: Floats) -> float:
    if heading.source and heading.source.factor:
        return 0.0
    if rise := _loading_ends(values, loads_kN):
        return rise[3] - rise[1]
    # One hold, or an unloading: only a dial or a negative figure can be the wrong way round.
    known = values[~np.isnan(values)]
    if not (heading.says(DIAL) or known.max() <= 0):
        return 0.0
    unloaded = np.nanmin(loads_kN) < 0.9 * np.nanmax(loads_kN)
    return float(known[-1] - known[0]) * (-1 if unloaded else 1)


def _check_directions(trends: dict[Heading, float], place: Place) -> None:
    """Refuses a gauge that moves a little the other way: it may show tilt, or count down."""
    largest = max(trends.values(), key=abs)
    for heading, trend in trends.items():
        if trend * largest < 0 and abs(trend) < 0.5 * abs(largest):
            raise InputError(
                say("gauge-against-others", place=place, heading=heading.text, name=heading.name)
            )


def _is_offset(values: Floats, loads_kN: Floats) -> bool:
    """Whether the first reading is a dial's setting: it is negative, or not zero without load."""
    row = int(np.argmax(~np.isnan(values)))
    start_mm, noise_mm = values[row], _NOISE * _span(values)
    unloaded = not loads_kN[row] > _NO_LOAD * np.nanmax(wild.without_peaks(loads_kN))
    return bool(start_mm < -10 * noise_mm or (unloaded and abs(start_mm) > noise_mm))


def _starts_oddly(values: Floats, loads_kN: Floats) -> bool:
    if (rise := _loading_ends(values, loads_kN)) is None:
        return False
    low_kN, low_mm, high_kN, high_mm = rise
    expected_mm = (high_mm - low_mm) * low_kN / (high_kN - low_kN)
    return first(values) > max(_ODD_START * expected_mm, 0.1 * (high_mm - low_mm))
