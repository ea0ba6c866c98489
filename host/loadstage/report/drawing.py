"""Draws a chart as SVG. Its text stays text, so Typst sets it with the report's fonts."""

import io
import warnings
from typing import Any

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.backends.backend_svg import FigureCanvasSVG
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import FixedLocator, FuncFormatter, LogLocator, MaxNLocator, NullLocator

from loadstage.messages.figures import figure
from loadstage.report.blocks import Axis, Chart, Colour, Style
from loadstage.text import printable

_COLOURS: dict[Colour, str] = {
    "main": "#17497a",
    "second": "#d9730d",
    "third": "#2a8a6b",
    "grey": "#8a929b",
    "red": "#b3261e",
}
_STYLES: dict[Style, dict[str, Any]] = {
    "log": {"lw": 0.8},
    "faint": {"lw": 0.6, "alpha": 0.45},
    "joined": {"lw": 0.9, "marker": "o", "ms": 3},
    "points": {"ls": "", "marker": "o", "ms": 3.6, "zorder": 3},
    "unused": {"ls": "", "marker": "o", "ms": 3.6, "mfc": "white", "mew": 0.7, "zorder": 3},
    "fit": {"lw": 1.1},
    "extrapolated": {"lw": 1.1, "dashes": (3, 2)},
    "guide": {"lw": 0.9},
    "limit": {"lw": 0.9, "dashes": (6, 2)},
    "result": {"ls": "", "marker": "D", "ms": 5, "zorder": 4},
    "result-extrapolated": {"ls": "", "marker": "D", "ms": 5, "mfc": "white", "zorder": 4},
    "event": {"ls": "", "marker": "v", "ms": 4.5, "zorder": 4},
}
_SETTINGS: Any = {
    "font.family": "DejaVu Sans",
    "font.size": 7,
    "svg.fonttype": "none",
    "svg.hashsalt": "loadstage",
    "text.parse_math": False,
    "axes.linewidth": 0.5,
    "axes.edgecolor": "#59626b",
    "axes.grid": True,
    "axes.axisbelow": True,
    "grid.color": "#e1e4e8",
    "grid.linewidth": 0.4,
    "xtick.major.size": 0,
    "ytick.major.size": 0,
}
_INCH_MM = 25.4
_LETTER_MM, _KEY_MM, _LEGEND_ROW_MM = 1.5, 10.5, 3.5
_LEFT_MM, _RIGHT_MM, _TOP_MM, _BOTTOM_MM = 15.0, 3.0, 2.0, 10.0
_LONGEST_NAME, _LONGEST_KEY, _MOST_NAMES = 14, 44, 60


def svg(chart: Chart, width_mm: float, height_mm: float, point: str) -> bytes:
    """`height_mm` leaves out the legend. `point` is the decimal mark."""
    with matplotlib.rc_context(), warnings.catch_warnings():
        # Neither a user's own settings nor a glyph that only Typst has a font for matters here.
        matplotlib.rcdefaults()
        matplotlib.rcParams.update(_SETTINGS)
        warnings.simplefilter("ignore")
        drawn = Figure()
        axes = drawn.add_axes((0, 0, 1, 1))
        keys = _plot(axes, chart)
        _scale(axes, "x", chart.x, min(width_mm / 11, 11), point)
        _scale(axes, "y", chart.y, min(height_mm / 8, 10), point)

        widest_mm = max(map(len, keys), default=0) * _LETTER_MM + _KEY_MM
        columns = max(1, min(len(keys), int(width_mm / widest_mm)))
        legend_mm = -(-len(keys) // columns) * _LEGEND_ROW_MM
        below_mm = _BOTTOM_MM + legend_mm + _names(axes, chart.x, width_mm)
        whole_mm = height_mm + legend_mm
        drawn.set_size_inches(width_mm / _INCH_MM, whole_mm / _INCH_MM)
        across, up = width_mm - _LEFT_MM - _RIGHT_MM, whole_mm - below_mm - _TOP_MM
        axes.set_position(
            (_LEFT_MM / width_mm, below_mm / whole_mm, across / width_mm, up / whole_mm)
        )
        axes.yaxis.set_label_coords((3.5 - _LEFT_MM) / across, 0.5)
        axes.xaxis.set_label_coords(0.5, (legend_mm + 4.6 - below_mm) / up)
        if keys:
            legend = drawn.legend(
                keys.values(),
                ["-"] * len(keys),
                loc="lower center",
                ncols=columns,
                frameon=False,
                borderpad=0,
                borderaxespad=0.1,
                labelspacing=0.35,
                columnspacing=1.4,
            )
            for text, label in zip(legend.get_texts(), keys, strict=True):
                text.set_text(label)  # given at once, one that begins with "_" would be dropped
        out = io.BytesIO()
        FigureCanvasSVG(drawn).print_svg(out, metadata={"Date": None})  # type: ignore[no-untyped-call]
    return out.getvalue()


def _plot(axes: Axes, chart: Chart) -> dict[str, Any]:
    """Returns the legend's keys by their labels."""
    keys: dict[str, Any] = {}
    for bars in chart.bars:
        places = np.arange(len(bars.heights))
        if not np.isnan(bars.heights).all():
            keys[bars.label] = axes.bar(places, bars.heights, 0.7, color=_COLOURS[bars.colour])
    for trace in chart.traces:
        colour = (
            _COLOURS[trace.colour]
            if isinstance(trace.colour, str)
            else matplotlib.colormaps["viridis"](0.85 * (1 - trace.colour))
        )
        line = Line2D(trace.xs, trace.ys, color=colour, **_STYLES[trace.style])
        line.set_clip_on(bool(line.get_linestyle() != "None" or chart.y.most))
        (axes.add_artist if trace.style in ("guide", "limit") else axes.add_line)(line)
        if trace.label and np.size(trace.xs):
            keys[_shortened(trace.label, _LONGEST_KEY)] = line
    for start, end in chart.gaps:
        keys[chart.gap_label] = axes.axvspan(start, end, color="#f3c9c5", lw=0.5, zorder=0)
    return keys


def _scale(axes: Axes, name: str, axis: Axis, ticks: float, point: str) -> None:
    scale = getattr(axes, f"{name}axis")
    scale.set_label_text(_one_line(axis.label))
    low, high = getattr(axes.dataLim, f"interval{name}")
    if not np.isfinite(low + high):
        low, high = 0.0, 1.0
    high = high if axis.most is None else axis.most
    if axis.log:
        axes.set(**{f"{name}scale": "log"})
        low = low if low > 0 else getattr(axes.dataLim, f"minpos{name}")
        low, high = (low / 1.15, high * 1.15) if 0 < low <= high else (1, 10)
        steps = (1, 2, 5) if np.log10(high / low) * 2.2 < ticks else (1,)
        scale.set_major_locator(LogLocator(subs=steps, numticks=12))
        scale.set_minor_locator(NullLocator())
    else:
        if axis.from_zero:  # noise just below zero does not earn a margin
            low, high = (low if low < -0.004 * abs(high) else 0), max(high, 0)
        margin = 0.05 * (high - low if high - low > 1e-9 * abs(high) else abs(high) or 1)
        low, high = low - margin * (low != 0 or not axis.from_zero), high + margin
        scale.set_major_locator(MaxNLocator(max(int(ticks), 3), steps=(1, 2, 5, 10)))
    minus = "" if axis.unsigned else "−"
    scale.set_major_formatter(
        FuncFormatter(lambda value, _: figure(value, 9).replace(".", point).replace("-", minus))
    )
    axes.set(**{f"{name}lim": (high, low) if axis.down else (low, high)})


def _names(axes: Axes, axis: Axis, width_mm: float) -> float:
    """Returns the further room that they take below the plot."""
    if not axis.names:
        return 0.0
    places = range(0, len(axis.names), -(-len(axis.names) // _MOST_NAMES))
    names = [_shortened(axis.names[place], _LONGEST_NAME) for place in places]
    longest_mm = max(map(len, names)) * _LETTER_MM + 1
    upright = longest_mm * len(names) > width_mm - _LEFT_MM
    axes.set_xlim(-0.7, len(axis.names) - 0.3)
    axes.xaxis.set_major_locator(FixedLocator(places))
    axes.set_xticklabels(names, rotation=90 * upright)
    axes.grid(False, axis="x")
    return (longest_mm - 3) * upright


def _shortened(name: str, most: int) -> str:
    """In the middle, since the names of a site tend to differ at one end."""
    name = _one_line(name)
    return name if len(name) <= most else f"{name[: most // 2 - 1]}…{name[-most // 2 :]}"


def _one_line(text: str) -> str:
    return printable(text).replace("\n", " ")
