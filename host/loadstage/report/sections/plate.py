"""A plate's two parabolas, as DIN 18134 draws them, and its moduli."""

import numpy as np
from numpy.polynomial import polynomial
from numpy.typing import ArrayLike

from loadstage.analysis.cycles import unloadings
from loadstage.kinds.plate import ADDITIONS, EV1, EV2, reloading
from loadstage.report.blocks import Axis, Block, Chart, Colour, Facts, Heading, Style, Table, Trace
from loadstage.report.subject import Subject

_SIGMA = "\N{GREEK SMALL LETTER SIGMA}"


def fitted_chart(test: Subject) -> Chart | None:
    """None without a reloading: a plate taken to failure is better shown by its readings."""
    words, plate, MPa_per_kN = test.words, test.result.plate, test.MPa_per_kN
    if not (plate and plate.first_fit and plate.second_fit and MPa_per_kN):
        return None

    def trace(
        loads_kN: ArrayLike, moved_mm: ArrayLike, style: Style, label: str, colour: Colour
    ) -> Trace:
        pressures = words.values(np.multiply(loads_kN, MPa_per_kN), "MPa")
        return Trace(pressures, words.values(moved_mm, "mm"), style, label, colour)

    unloading = unloadings(test.plan, test.stages)[0]
    first = [place for place in test.curve.moved().places if place <= unloading.peak]
    count = len(reloading(test.stages, unloading, (plate.max_pressure_MPa or 0) / MPa_per_kN))
    second = list(range(unloading.end, unloading.end + count))
    rest = [place for place in range(len(test.stages)) if place not in (*first, *second)]
    down = range(unloading.peak, unloading.end + 1)
    traces = [trace(*test.points(down), "log", words("Unloading"), "grey")]
    loadings: tuple[tuple[str, str, list[int], tuple[float, ...], Colour], ...] = (
        ("First loading", "Ev1", first, plate.first_fit, "main"),
        ("Reloading", "Ev2", second, plate.second_fit, "second"),
    )
    for name, modulus, places, fit, colour in loadings:
        loads_kN, moved_mm = test.points(places)
        along_kN = np.linspace(loads_kN[0], loads_kN[-1], 40)
        fitted_mm = polynomial.polyval(along_kN * MPa_per_kN, fit)
        traces.append(trace(loads_kN, moved_mm, "points", words(name), colour))
        traces.append(trace(along_kN, fitted_mm, "fit", words("Parabola for {}", modulus), colour))
    traces.append(trace(*test.points(rest), "unused", words("Left out"), "grey"))
    pressure = Axis(words.titled("Pressure", "MPa"))
    return Chart(words("Pressure and settlement"), pressure, test.moved_axis(), traces)


def moduli(test: Subject) -> list[Block]:
    words, plate = test.words, test.result.plate
    if "moduli" not in test.plots or plate is None or plate.max_pressure_MPa is None:
        return []
    mm, MPa = (float(words.values(1, unit)) for unit in ("mm", "MPa"))
    length, stress = words.unit("mm"), words.unit("MPa")
    per = f"({stress})" if "/" in stress else stress
    head = [
        f"s = a0 + a1·{_SIGMA} + a2·{_SIGMA}²",
        f"{_SIGMA} max [{stress}]",
        f"a0 [{length}]",
        f"a1 [{length}/{per}]",
        f"a2 [{length}/{per}²]",
        f"Ev [{stress}]",
    ]
    rows = [
        [
            words(name),
            words.number(plate.max_pressure_MPa, "MPa", 3),
            *(words.significant(a * mm / MPa**power) for power, a in enumerate(fit)),
            words.number(modulus_MPa, "MPa", 1) or "–",
        ]
        for name, fit, modulus_MPa in (
            ("First loading", plate.first_fit, plate.ev1_MPa),
            ("Reloading", plate.second_fit, plate.ev2_MPa),
        )
        if fit
    ]
    facts = [
        (words(figure.label), words.quantity(value, figure.unit, figure.places))
        for figure in ADDITIONS.figures
        if figure not in (EV1, EV2) and (value := figure.of(test.result))
    ]
    blocks: list[Block] = [Heading(words("Moduli"))]
    blocks += [Table("leeeee", head, rows)] if rows else []
    return [*blocks, Facts(words("Further figures"), facts)] if facts else blocks
