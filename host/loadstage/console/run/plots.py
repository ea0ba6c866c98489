"""The live plots."""

import math
from abc import abstractmethod
from collections.abc import Sequence

from textual_plot import AxisFormatter, HiResMode, NumericAxisFormatter, PlotWidget

from loadstage.messages import Reader
from loadstage.messages.figures import duration
from loadstage.session.status import Status
from loadstage.sources.state import NO_LINE, Line

_TICKS_S = (10, 60, 300, 1800, 10_800, 86_400, 604_800)


class _Numbers(NumericAxisFormatter):
    point = "."

    def get_labels_for_ticks(self, ticks: Sequence[float]) -> list[str]:
        return [label.replace(".", self.point) for label in super().get_labels_for_ticks(ticks)]


class _LogTime(AxisFormatter):
    def get_ticks(self, min_: float, max_: float, max_ticks: int = 8) -> list[float]:
        return [math.log10(time_s) for time_s in _TICKS_S if min_ <= math.log10(time_s) <= max_]

    def get_labels_for_ticks(self, ticks: Sequence[float]) -> list[str]:
        return [duration(10**tick) for tick in ticks]


class Plot(PlotWidget, can_focus=False):
    LOG_TIME = False

    def __init__(self, id: str) -> None:
        super().__init__(allow_pan_and_zoom=False, id=id)
        self._drawn: object = None
        self._numbers = _Numbers()

    def on_mount(self) -> None:
        self.margin_top, self.margin_bottom, self.margin_left = 0, 1, 8
        self.set_y_formatter(self._numbers)
        self.set_x_formatter(_LogTime() if self.LOG_TIME else self._numbers)

    def show(self, status: Status, words: Reader, colour: str) -> None:
        title, curve, limit, marked = self.content(status, words)
        if (title, curve, limit, colour) == self._drawn:
            return
        self._drawn = (title, curve, limit, colour)
        self.border_title, self._numbers.point = title, words.point
        below = "line of x: the limit" if limit[0] else "" if curve[0] else "nothing yet"
        self.border_subtitle = below and words(below)
        self.clear()
        xs, ys = curve[0] + limit[0], curve[1] + limit[1]
        self.set_xlimits(*self.x_range(xs))
        self.set_ylimits(*_range((0.0, *ys), 0.001 if ys else 1))
        if curve[0]:
            self.plot(*curve, colour, HiResMode.BRAILLE)
            if marked:
                self.scatter(*curve, marker="o", marker_style=f"bold {colour}")
        if limit[0]:
            shares = [step / 30 for step in range(31)]
            across, up = ([a + share * (b - a) for share in shares] for a, b in limit)
            style = f"bold {colour.replace('cyan', 'yellow')}"
            self.scatter(across, up, marker="x", marker_style=style)

    @abstractmethod
    def content(self, status: Status, words: Reader) -> tuple[str, Line, Line, bool]:
        """Its title, its curve, its limit, and whether the curve's points are marked."""

    def x_range(self, xs: Sequence[float]) -> tuple[float, float]:
        return _range((0.0, *xs), 0.001 if xs else 1)


def _converted(line: Line, words: Reader, across: str, up: str) -> Line:
    return tuple(words.values(line[0], across).tolist()), tuple(words.values(line[1], up).tolist())


def _range(values: Sequence[float], least: float) -> tuple[float, float]:
    low, span = min(values), max(max(values) - min(values), least)
    return low, low + 1.05 * span


class CreepPlot(Plot):
    """The hold may end when its curve is flatter than the limit. It stays until the next."""

    LOG_TIME = True
    _kept = (NO_LINE, NO_LINE)

    def content(self, status: Status, words: Reader) -> tuple[str, Line, Line, bool]:
        curves = status.curves
        self._kept = (curves.creep, curves.creep_limit) if curves.creep[0] else self._kept
        curve, limit = (
            _converted((tuple(map(math.log10, times_s)), moved_mm), words, "", "mm")
            for times_s, moved_mm in self._kept
        )
        title = words("1 Movement {} against log time", words.unit("mm"))
        return title, curve, limit, bool(status.panel.typed)

    def x_range(self, xs: Sequence[float]) -> tuple[float, float]:
        return min(xs, default=0.7), max((1.8, *xs)) + 0.08


class LoadPlot(Plot):
    def content(self, status: Status, words: Reader) -> tuple[str, Line, Line, bool]:
        title = words("2 Load {} against displacement {}", words.unit("kN"), words.unit("mm"))
        return title, _converted(status.curves.load, words, "mm", "kN"), NO_LINE, False


class CreepByLoadPlot(Plot):
    def content(self, status: Status, words: Reader) -> tuple[str, Line, Line, bool]:
        title = words("3 Creep {} against load {}", words.unit("mm/decade"), words.unit("kN"))
        return title, _converted(status.curves.creep_by_load, words, "kN", "mm"), NO_LINE, True


class StationPlot(Plot):
    def content(self, status: Status, words: Reader) -> tuple[str, Line, Line, bool]:
        unit = status.panel.stations_unit
        places, values = _converted(status.panel.stations, words, "m", unit)
        title = "4 Strain {} along the stations, {}"
        if unit == "kN":
            title = "4 Force {} along the stations, {}"
        curve = places, tuple(round(value, 1) for value in values)
        return words(title, words.unit(unit), words.unit("m")), curve, NO_LINE, True

    def x_range(self, xs: Sequence[float]) -> tuple[float, float]:
        return min(xs, default=0) - 0.2, max(xs, default=1) + 0.2
