"""When the up valve's coil loses its current, with all parts sound and with one failed."""

from collections.abc import Iterator

from hardware.netlist import Netlist
from hardware.spice.deck import OPEN, SHORT, Deck, Figure
from loadstage.sources.logger.self_test import CUT_OFF_MS as ACCEPTED_MS
from loadstage_firmware.drivers.valves import CUT_OFF_MS

_POWER_S, _FIRST_S, _STALL_S, _END_S = 0.001, 0.15, 0.25, 0.6
_COIL_W, _COIL_S = 30, 0.008  # a large valve's coil, and its L/R
_DROPS_OUT = 0.1  # of the coil's rated current
_FILM, _RESISTOR, _OFFSET_V = 0.08, 0.01, 0.01  # the film's 5 %, and 3 % for cold or heat


class Chain(Deck):
    def __init__(self, logger: Netlist, supply_V: float = 24.0) -> None:
        super().__init__(logger, "9")
        self.supply_V = supply_V
        self._ohms = supply_V**2 / _COIL_W
        for net, volts in (("BATTERY", supply_V), ("+5V", 5), ("+3V3", 3.3)):
            self.drive(net, (0, 0), (_POWER_S, volts), edge_s=0.002)
        coil = logger.named("up").nets
        self.add("R", coil["+"], "copper", self._ohms)
        self.add("L", "copper", coil["-"], self._ohms * _COIL_S)
        self.add("R", "copper", coil["-"], self._ohms * 100)  # its iron's losses

    def part(self, prefix: str, *nets: str) -> str:
        parts = (part for part, _ in self.logger.on(nets[0]) if part.kind.prefix == prefix)
        return next(part.ref for part in parts if set(nets) <= set(part.nets.values()))

    def tolerances(self, sign: int) -> "Chain":
        """Every one on the side that makes the time longer, or with -1 shorter."""
        self.offset_V = sign * _OFFSET_V
        for part, _ in self.logger.on("TIMER") + self.logger.on("THRESHOLD"):
            upper = {"THRESHOLD", "+3V3"} == set(part.nets.values())
            share = _FILM if part.kind.prefix == "C" else -_RESISTOR if upper else _RESISTOR
            self.factors[part.ref] = 1 + sign * share
        return self

    def stalled(self, level: int, net: str = "") -> float:
        """The ms from the last edge until the coil has let go, or else until `net` has fallen.
        The valve's pin stays high, and the pulse's pin at `level`."""
        edges_s = [_STALL_S - 0.01 * n for n in range(9 + (not level))][::-1]
        return self._lasts(edges_s, False, net)

    def stopped(self) -> float:
        """The ms from the press of the button, with the loop still running."""
        return self._lasts([_STALL_S - 0.085 + 0.01 * n for n in range(30)], True)

    def unasked(self) -> float:
        """The most % of its current that a coil gets at power-up, with the Pico's pins open."""
        self._button(False)
        _, top, bottom = self.run(
            f"tran 0.2m {_END_S}", self.logger.named("up").nets["+"], "copper"
        )
        return float(abs(top - bottom).max() / self.supply_V * 100)

    def _lasts(self, edges_s: list[float], pressed: bool, net: str = "") -> float:
        self._button(pressed)
        self.drive("PULSE", (0, 0), *((at, 3.3 * (1 - n % 2)) for n, at in enumerate(edges_s)))
        self.drive("UP", (0, 0), (_FIRST_S, 3.3))
        nets = self.logger.named("up").nets["+"], "copper", net or "PULSING"
        times_s, top, bottom, other = self.run(f"tran 0.2m {_END_S}", *nets)
        live = other > 2 if net else top - bottom > _DROPS_OUT * self.supply_V
        return float(times_s[live].max(initial=0) - _STALL_S) * 1000

    def _button(self, pressed: bool) -> None:
        self.drive("closed", (0, 1), (_STALL_S, 1 - pressed), edge_s=1e-4)
        stop = self.logger.named("stop").nets
        self.switch(stop["OUT"], stop["BACK"], "closed")


def figures(logger: Netlist) -> Iterator[Figure]:
    soonest = min(Chain(logger, 9).tolerances(-1).stalled(level, "ARMED") for level in (0, 1))
    latest = max(Chain(logger, 30).tolerances(1).stalled(level, "ARMED") for level in (0, 1))
    # Sooner than the firmware's own limit, the pump could stop and start again unnoticed.
    limits = ACCEPTED_MS[1], max(ACCEPTED_MS[0], CUT_OFF_MS)
    yield Figure("Last pulse to cut-off, soonest", soonest, "ms", *limits)
    yield Figure("Last pulse to cut-off, typical", Chain(logger).stalled(1, "ARMED"), "ms", *limits)
    yield Figure("Last pulse to cut-off, latest", latest, "ms", *limits)
    dead = Chain(logger, 30).tolerances(1).stalled(1)
    yield Figure("Last pulse to a dead coil, latest", dead, "ms", 150, CUT_OFF_MS)
    yield Figure("Emergency stop to a dead coil", Chain(logger).stopped(), "ms", 25, 1)
    yield Figure(
        "Share of its current that a coil gets at power-up and in reset",
        Chain(logger).unasked(),
        "%",
        2,
    )
    yield from _failures(logger)


def _failures(logger: Netlist) -> Iterator[Figure]:
    for name, prefix, nets, ohms, most_ms in (
        ("the cut-off's transistor shorted", "Q", ("ARMED",), SHORT, 150),
        ("the valve's driver shorted", "Q", ("UP_COIL",), SHORT, 150),
        ("one timing resistor open", "R", ("TIMER", "+3V3"), OPEN, 260),
    ):
        chain = Chain(logger)
        chain.instead[chain.part(prefix, *nets)] = ohms
        yield Figure(f"Last pulse to a dead coil, {name}", chain.stalled(1), "ms", most_ms, 1)
    chain = Chain(logger)
    for net in ("KICK", "ARMED", "UP_COIL"):
        chain.instead[chain.part("Q", net)] = SHORT
    name = "Emergency stop to a dead coil, with timer, cut-off and driver all shorted"
    yield Figure(name, chain.stopped(), "ms", 25, 1)
