"""The circuit around the Pico, from its pins outward.

The wiring is stated here apart from the firmware's pin map, so a wrong pin there fails a test.
"""

import random
from functools import partial

from loadstage.plan.rig import SIMULATED_SERIAL
from loadstage.simulator.chips.ads1263 import Ads1263Chip
from loadstage.simulator.chips.digimatic import DialGauge
from loadstage.simulator.chips.sd_card import Card
from loadstage.simulator.chips.vm501 import WireReaders
from loadstage.simulator.clock import VirtualClock
from loadstage.simulator.hydraulics import Jack
from loadstage.simulator.sensors import EXCITATION_V, Instruments, Sensors

SERIAL = SIMULATED_SERIAL

UP, DOWN, PULSE, MOTOR, STOP_BUTTON = 14, 15, 22, 28, 21
ADC_SELECT, CARD_SELECT, LATCH = 17, 13, 20
DIAL_DATA = (2, 6, 8, 26)
SPI_PINS = {0: (18, 19, 16), 1: (10, 11, 12)}
UART_PINS = {0: (0, 1), 1: (4, 5)}

CUT_OFF_US = 114_000
_SWITCHING = frozenset((UP, DOWN, MOTOR, PULSE))
_DIODE_V, _TRICKLE_V = 0.4, 4.3
_DIRECT = {0x45: "cell1", 0x7A: "loop1", 0x8A: "loop2", 0x9A: "loop3"}
_BRIDGE_BUS, _POT_BUS, _DIE_TEMPERATURE = 0x23, 0x6A, 0xBB
_BRIDGE_GROUPS = {1: 0, 2: 8, 4: 16, 8: 24}
_POTS, _SUPPLY, _SHUNT, _FIRST_REQUEST, _CARD_POWER = 7, 8, 9, 10, 14


class Circuit:
    def __init__(
        self, clock: VirtualClock, jack: Jack, instruments: Instruments, seed: int
    ) -> None:
        noise = random.Random(seed)
        sensors = self.sensors = Sensors(instruments, jack, noise)
        self.adc = Ads1263Chip(clock, self._analog, noise, EXCITATION_V)
        self.card = Card(clock, random.Random(seed))
        self.wires = WireReaders(lambda address: sensors.wire(address, clock.now_s))
        self.dials = [DialGauge(partial(self._dial_mm, f"dial{n + 1}"), noise) for n in range(4)]
        self.levels = [0] * 30
        self.stop_wire_cut = False  # only the sensing wire, so the firmware must act
        self.cut_off_shorted = False
        self.shorted_driver: int | None = None  # its pin
        self.bridge_groups = 4
        self.rails_V = [5.03, 24.0, 8.1, EXCITATION_V, EXCITATION_V]  # in the order of the probes
        self._clock = clock
        self._jack = jack
        self._stop_pressed = False
        self._shifted = self._latched = 0
        self._driven = (0, False)
        self._pulsed_us = -CUT_OFF_US

    @property
    def beacon(self) -> bool:
        """Whether the valves and the motor have a supply."""
        pulsing = self._clock.now_us - self._pulsed_us < CUT_OFF_US
        return (pulsing or self.cut_off_shorted) and not self._stop_pressed

    def press_stop(self, pressed: bool = True) -> None:
        self.settle()
        self._stop_pressed = pressed
        self._energise(self._clock.now_s)

    def sense(self, pin: int) -> int:
        return int(self._stop_pressed or self.stop_wire_cut) if pin == STOP_BUTTON else 1

    def drive(self, pin: int, level: int) -> None:
        levels = self.levels
        if pin == ADC_SELECT:
            levels[pin] = level
        elif level == levels[pin]:
            return
        elif pin in _SWITCHING:
            self._cut_off()
            levels[pin] = level
            if pin == PULSE:
                self._pulsed_us = self._clock.now_us
            self._energise(self._clock.now_s)
        else:
            levels[pin] = level
            if pin == LATCH and level:
                self._latch(self._shifted)

    def transfer(self, port: int, sent: bytes) -> bytes:
        """On port 0, this is one whole command to the converter."""
        if port == 1:
            return b"\xff" * len(sent) if self.levels[CARD_SELECT] else self.card.exchange(sent)
        self._shifted = (sent[-2] if len(sent) > 1 else self._shifted & 0xFF) << 8 | sent[-1]
        return bytes(len(sent)) if self.levels[ADC_SELECT] else self.adc.transfer(sent)

    def release_pins(self, power_lost: bool) -> None:
        """A reset leaves every pin to its pull-down."""
        for pin in (UP, DOWN, MOTOR):
            self.drive(pin, 0)
        if power_lost:
            self._latch(0)
            self.adc.reset()

    def settle(self) -> None:
        """Bring the valves and the load up to the present."""
        self._cut_off()
        self._jack.advance(self._clock.now_s)

    def _latch(self, word: int) -> None:
        risen, self._latched = word & ~self._latched, word
        self.card.power(bool(word >> _CARD_POWER & 1))
        for number, dial in enumerate(self.dials):
            if risen >> _FIRST_REQUEST + number & 1:
                dial.request(self._clock.now_us)

    def _dial_mm(self, name: str) -> float | None:
        self._cut_off()
        return self.sensors.dial_mm(name, self._clock.now_s)

    def _cut_off(self) -> None:
        if self._clock.now_us - self._pulsed_us >= CUT_OFF_US and self._driven != (0, False):
            self._energise((self._pulsed_us + CUT_OFF_US) / 1e6)

    def _energise(self, time_s: float) -> None:
        driven, levels = (0, False), self.levels
        if self._clock.now_us - self._pulsed_us < CUT_OFF_US and not self._stop_pressed:
            if self.shorted_driver is not None:
                levels = [level or pin == self.shorted_driver for pin, level in enumerate(levels)]
            driven = (levels[UP] - levels[DOWN], bool(levels[MOTOR]))
        if driven != self._driven:
            self._driven = driven
            self._jack.command(*driven, time_s)

    def _probed_V(self, address: int) -> float:
        supply_V = self.sensors.supply_V
        armed_V = (supply_V - _DIODE_V) * self.beacon
        trickled_V = _TRICKLE_V * (self.shorted_driver is None)
        return (supply_V, *self.rails_V, armed_V, max(armed_V - _DIODE_V, trickled_V))[address]

    def _analog(self, pins: int) -> float | None:
        self._cut_off()
        name, word = _DIRECT.get(pins), self._latched
        if name:
            return self.sensors.volts(name, self._clock.now_us / 1e6)
        if pins == _BRIDGE_BUS and word >> 3 & 15 in _BRIDGE_GROUPS:
            first = _BRIDGE_GROUPS[word >> 3 & 15]
            if first >= 8 * self.bridge_groups:
                return EXCITATION_V / 2  # with no group to answer, the bus is driven apart
            name = f"bridge{first + (word & 7) + 1}"
        elif pins == _POT_BUS and word >> _POTS & 3 == 1:
            name = f"pot{(word & 7) + 1}"
        elif pins == _POT_BUS and word >> _POTS & 3 == 1 << _SUPPLY - _POTS:
            return self._probed_V(word & 7) / 16
        elif pins == _DIE_TEMPERATURE:
            return 0.1224 + 420e-6 * (self.sensors.degrees - 25)
        if name is None:
            return None
        return self.sensors.volts(name, self._clock.now_s, bool(word >> _SHUNT & 1))
