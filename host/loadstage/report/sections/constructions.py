"""Each capacity's construction, drawn on its method's own axes from the result's own lines."""

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from loadstage.analysis.capacity.fitted import at_equal_steps_kN
from loadstage.measuring.series import Floats
from loadstage.report.blocks import Axis, Chart, Colour, Style, Trace
from loadstage.report.figures import capacity, capacity_name
from loadstage.report.subject import Subject

_Drawn = tuple[Axis, Axis, list[Trace]]
_ZOOM = 3.0


class _Construction:
    def __init__(self, test: Subject, key: str) -> None:
        self.test = test
        self.method, self.load_kN = test.result.methods[key], test.result.capacity_kN.get(key)
        self.line = self.method.line or (0.0, 0.0)
        self.mark: Style = "result-extrapolated" if self.method.extrapolated else "result"
        self.units = test.words.unit("kN"), test.words.unit("mm")
        # Of a kN and a mm, in the report's units.
        self.sizes = 1 / test.words.size("kN"), 1 / test.words.size("mm")

    def fitted(
        self, axes: Callable[[Floats, Floats], tuple[Floats, Floats]], x_size: float, y_size: float
    ) -> list[Trace]:
        """The points on the method's axes, then its line over those that it rests on."""
        words, used = self.test.words, self.method.stages
        unused = [place for place in self.test.curve.moved().places if place not in used]
        with np.errstate(all="ignore"):
            (xs, ys), (out_xs, out_ys) = (axes(*self.test.points(n)) for n in (used, unused))
        ends = np.array([xs.min(), xs.max()])
        return [
            Trace(xs * x_size, ys * y_size, "points", words("Fitted")),
            Trace(out_xs * x_size, out_ys * y_size, "unused", words("Left out"), "grey"),
            Trace(ends * x_size, np.polyval(self.line, ends) * y_size, "fit", "", "second"),
        ]


def construction(test: Subject, key: str) -> Chart | None:
    """Davisson's line is drawn even where the curve stays short of it, since that is a finding."""
    case = _Construction(test, key)
    if key not in _DRAWN or not (case.load_kN or (key == "davisson" and case.method.line)):
        return None
    found = capacity(test.result, key, test.words) or test.words("not reached")
    name = capacity_name(test.result, key, test.words)
    return Chart(f"{name}: {found}", *_DRAWN[key](case))


def _on_the_curve(case: _Construction, label: str, first_label: str = "") -> _Drawn:
    test, method, words = case.test, case.method, case.test.words
    loads_kN, moved_mm = test.curve.path
    traces = [test.trace(loads_kN, moved_mm, "joined", words("Measured"))]
    ends_kN = np.array([0, 2 * loads_kN[-1]])
    for line, name in ((method.line, label), (method.first_line, first_label)):
        if line:
            colour: Colour = "second" if line is method.line else "third"
            along_mm = np.polyval(line, ends_kN)
            traces.append(test.trace(ends_kN, along_mm, "guide", words(name), colour))
    if case.load_kN and method.displacement_mm is not None:
        traces.append(test.trace([case.load_kN], [method.displacement_mm], case.mark, "", "red"))
    most_mm = None
    if case.load_kN is None:
        most_mm = max(moved_mm[-1], float(np.polyval(case.line, loads_kN[-1])))
    elif method.displacement_mm and moved_mm[-1] > 2 * _ZOOM * method.displacement_mm:
        most_mm = max(_ZOOM * method.displacement_mm, moved_mm[-1] / 10)  # a plunge would hide it
    return test.load_axis(), test.moved_axis(most_mm), traces


def _hansen90(case: _Construction) -> _Drawn:
    x, y, traces = _on_the_curve(case, "")
    load_kN, moved_mm = case.load_kN or 0.0, case.method.displacement_mm or 0.0
    label = case.test.words("0.9 Q at half of s")
    traces.append(case.test.trace([0.9 * load_kN], [moved_mm / 2], "result", label, "second"))
    return x, y, traces


def _chin(case: _Construction) -> _Drawn:
    (force, length), (kN, mm) = case.units, case.sizes
    traces = case.fitted(lambda q, s: (s, s / q), mm, 1000 * mm / kN)
    return Axis(f"s [{length}]"), Axis(f"1000 s/Q [{length}/{force}]"), traces


def _decourt(case: _Construction) -> _Drawn:
    (force, length), (kN, mm) = case.units, case.sizes
    traces = case.fitted(lambda q, s: (q, q / s), kN, kN / mm)
    ends_kN = np.array([case.test.points(case.method.stages)[0].max(), case.load_kN])
    traces += _extrapolation(case, ends_kN * kN, np.polyval(case.line, ends_kN) * kN / mm)
    return Axis(f"Q [{force}]"), Axis(f"Q/s [{force}/{length}]"), traces


def _hansen80(case: _Construction) -> _Drawn:
    (force, length), (kN, mm) = case.units, case.sizes
    size = 1000 * mm**0.5 / kN
    traces = case.fitted(lambda q, s: (s, np.sqrt(s) / q), mm, size)
    peak_mm = case.method.displacement_mm or 0.0
    ends_mm = np.array([min(case.test.points(case.method.stages)[1].max(), peak_mm), peak_mm])
    traces += _extrapolation(case, ends_mm * mm, np.polyval(case.line, ends_mm) * size)
    return Axis(f"s [{length}]"), Axis(f"1000 √s/Q [√{length}/{force}]"), traces


def _van_der_veen(case: _Construction) -> _Drawn:
    limit_kN = case.load_kN or np.inf
    traces = case.fitted(lambda q, s: (s, -np.log1p(-q / limit_kN)), case.sizes[1], 1.0)
    return Axis(f"s [{case.units[1]}]"), Axis("−ln(1 − Q/Qu)"), traces


def _mazurkiewicz(case: _Construction) -> _Drawn:
    words, force, kN = case.test.words, case.units[0], case.sizes[0]
    steps_kN = at_equal_steps_kN(*case.test.points(case.method.stages))
    fitted_kN, on_kN = steps_kN[[0, -2]], np.array([steps_kN[-2], case.load_kN])
    diagonal = [0, 3 * on_kN[1] * kN]
    traces = [
        Trace(steps_kN[:-1] * kN, steps_kN[1:] * kN, "points", words("At equal steps of s")),
        Trace(diagonal, diagonal, "guide", "Q(i+1) = Q(i)", "grey"),
        Trace(fitted_kN * kN, np.polyval(case.line, fitted_kN) * kN, "fit", "", "second"),
        *_extrapolation(case, on_kN * kN, np.polyval(case.line, on_kN) * kN),
    ]
    x, y = (Axis(f"{name} [{force}]", from_zero=False) for name in ("Q(i)", "Q(i+1)"))
    return x, y, traces


def _de_beer(case: _Construction) -> _Drawn:
    test, method, (force, length) = case.test, case.method, case.units
    loads_kN, moved_mm = test.points(method.stages)
    kink_kN = case.load_kN or 1.0
    traces = [test.trace(loads_kN, moved_mm, "points", test.words("Fitted"))]
    for line, ends_kN in (
        (method.first_line or case.line, [loads_kN[0], 1.15 * kink_kN]),
        (case.line, [kink_kN / 1.08, loads_kN[-1]]),
    ):
        along_mm = 10 ** np.polyval(line, np.log10(ends_kN))
        traces.append(test.trace(ends_kN, along_mm, "fit", "", "second"))
    traces.append(test.trace([kink_kN], [method.displacement_mm or np.nan], case.mark, "", "red"))
    return Axis(f"Q [{force}]", log=True), Axis(f"s [{length}]", True, test.settles), traces


def _extrapolation(case: _Construction, xs: ArrayLike, ys: ArrayLike) -> list[Trace]:
    """From the last fitted point to the limit."""
    end = np.asarray(xs)[-1:], np.asarray(ys)[-1:]
    return [Trace(xs, ys, "extrapolated", "", "second"), Trace(*end, case.mark, "", "red")]


_DRAWN: dict[str, Callable[[_Construction], _Drawn]] = {
    "davisson": lambda case: _on_the_curve(case, "Davisson’s line"),
    "chin": _chin,
    "decourt": _decourt,
    "hansen80": _hansen80,
    "hansen90": _hansen90,
    "de_beer": _de_beer,
    "butler_hoy": lambda case: _on_the_curve(case, "Set slope", "First tangent"),
    "fuller_hoy": lambda case: _on_the_curve(case, "Set slope"),
    "mazurkiewicz": _mazurkiewicz,
    "van_der_veen": _van_der_veen,
    "at_settlement": lambda case: _on_the_curve(case, "Set settlement"),
}
