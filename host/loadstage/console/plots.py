"""The live plots."""

import math
from abc import abstractmethod
from collections.abc import Sequence

from textual_plot import AxisFormatter, HiResMode, PlotWidget

from loadstage.console.curves import Line
from loadstage.console.display import Units
from loadstage.console.view import View
from loadstage.messages.figures import duration

_TICKS_S = (10, 60, 300, 1800, 10_800, 86_400, 604_800)
_NO_LINE: Line = ((), ())


class _LogTime(AxisFormatter):
    def get_ticks(self, min_: float, max_: float, max_ticks: int = 8) -> list[float]:
        return [math.log10(time_s) for time_s in _TICKS_S if min_ <= math.log10(time_s) <= max_]

    def get_labels_for_ticks(self, ticks: Sequence[float]) -> list[str]:
        return [duration(10**tick) for tick in ticks]


class Plot(PlotWidget, can_focus=False):
    def __init__(self, id: str) -> None:
        super().__init__(allow_pan_and_zoom=False, id=id)
        self._drawn: object = None

    def on_mount(self) -> None:
        self.margin_top, self.margin_bottom, self.margin_left = 0, 1, 8

    def show(self, view: View, units: Units, colour: str) -> None:
        title, curve, limit, marked = self.content(view, units)
        if (title, curve, limit, colour) == self._drawn:
            return
        self._drawn = (title, curve, limit, colour)
        self.border_title = title
        self.border_subtitle = (
            "line of x: the limit" if limit[0] else "" if curve[0] else "nothing yet"
        )
        self.clear()
        xs, ys = curve[0] + limit[0], curve[1] + limit[1]
        self.set_xlimits(*self.x_range(xs))
        self.set_ylimits(*_range((0.0, *ys), 0.001 if ys else 1))
        if curve[0]:
            self.plot(curve[0], curve[1], colour, HiResMode.BRAILLE)
        if curve[0] and marked:
            self.scatter(curve[0], curve[1], marker="o", marker_style=f"bold {colour}")
        if limit[0]:
            shares = [step / 30 for step in range(31)]
            across, up = ([a + share * (b - a) for share in shares] for a, b in limit)
            self.scatter(
                across, up, marker="x", marker_style=f"bold {colour.replace('cyan', 'yellow')}"
            )

    @abstractmethod
    def content(self, view: View, units: Units) -> tuple[str, Line, Line, bool]:
        """Its title, its curve, its limit, and whether the curve's points are marked."""

    def x_range(self, xs: Sequence[float]) -> tuple[float, float]:
        return _range((0.0, *xs), 0.001 if xs else 1)


def _range(values: Sequence[float], least: float) -> tuple[float, float]:
    low, span = min(values), max(max(values) - min(values), least)
    return low, low + 1.05 * span


class CreepPlot(Plot):
    """The hold may end when its curve is flatter than the limit. It stays until the next."""

    _kept = (_NO_LINE, _NO_LINE)

    def on_mount(self) -> None:
        self.set_x_formatter(_LogTime())

    def content(self, view: View, units: Units) -> tuple[str, Line, Line, bool]:
        self._kept = (view.curve, view.limit) if view.curve[0] else self._kept
        curve, limit = (
            (tuple(map(math.log10, times_s)), tuple(map(units.moved, moved_mm)))
            for times_s, moved_mm in self._kept
        )
        return f"1 Movement {units.length} against log time", curve, limit, bool(view.typed)

    def x_range(self, xs: Sequence[float]) -> tuple[float, float]:
        return min(xs, default=0.7), max((1.8, *xs)) + 0.08


class LoadPlot(Plot):
    def content(self, view: View, units: Units) -> tuple[str, Line, Line, bool]:
        moved_mm, loads_kN = view.load_curve
        curve = tuple(map(units.moved, moved_mm)), tuple(map(units.load, loads_kN))
        return f"2 Load {units.force} against displacement {units.length}", curve, _NO_LINE, False


class CreepByLoadPlot(Plot):
    def content(self, view: View, units: Units) -> tuple[str, Line, Line, bool]:
        loads_kN, creeps_mm = view.creep_by_load
        curve = tuple(map(units.load, loads_kN)), tuple(map(units.moved, creeps_mm))
        return f"3 Creep {units.length}/decade against load {units.force}", curve, _NO_LINE, True


class StationPlot(Plot):
    def content(self, view: View, units: Units) -> tuple[str, Line, Line, bool]:
        (places_m, values), forces = view.stations
        feet = units.length == "inch"
        places = tuple(place / 0.3048 if feet else place for place in places_m)
        shown = tuple(round(units.load(value) if forces else value, 1) for value in values)
        what = f"Force {units.force}" if forces else "Strain µε"
        return (
            f"4 {what} along the stations, {'ft' if feet else 'm'}",
            (places, shown),
            _NO_LINE,
            True,
        )

    def x_range(self, xs: Sequence[float]) -> tuple[float, float]:
        return min(xs, default=0) - 0.2, max(xs, default=1) + 0.2
