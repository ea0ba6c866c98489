"""The ADS1263 as its SPI port shows it. The figures are the data sheet's, not the driver's."""

import math
import random
from collections.abc import Callable

from loadstage.simulator.clock import VirtualClock

# From an input multiplexer byte to the voltage between the two pins; None for floating pins.
Analog = Callable[[int], float | None]

_AFTER_RESET = bytes.fromhex(
    "23 11 05 00 80 04 01 000000 000040 BB 00 00 0000 000000 00 01 0000 0040"
)
_POWER, _INTERFACE, _MODE0, _MODE1, _MODE2, _INPMUX, _REFMUX = 1, 2, 3, 4, 5, 6, 15
_ADC2CFG, _ADC2MUX = 0x15, 0x16
_RESTARTING = frozenset((3, 4, 5, 6, 13, 14, 15))
_INTERNAL_REFERENCE_V = 2.5

# By data rate code, for the sinc1 filter; the noise is at a gain of 32.
_LATENCY_MS = (400.4, 200.4, 100.4, 60.35, 50.35, 20.35, 17.02, 10.35, 2.855, 1.188, 0.771, 0.563)
_NOISE_NV = (8, 12, 18, 24, 26, 42, 45, 58, 116, 197, 270, 361)
# The board's series resistors add this at the fastest rate. At the mains' rates, the sensors' own
# figures include it.
_FASTEST, _RESISTORS_V = 11, 330e-9
_NOISE_AT_GAIN_1 = 14  # about this many times as much
_DELAY_US = (0, 8.7, 17, 35, 69, 139, 278, 555, 1100, 2200, 4400, 8800)
# The second converter, by its rate code: period, first latency, and noise at a gain of 1.
_SECOND = (
    (100_000, 121_000, 7.34),
    (10_000, 31_200, 10.3),
    (2_500, 8_710, 56.8),
    (1_250, 4_970, 299),
)


class Ads1263Chip:
    def __init__(
        self, clock: VirtualClock, analog: Analog, noise: random.Random, excitation_V: float
    ) -> None:
        self.powered = True
        self.excitation_V = excitation_V
        self.garble_next = 0  # how many of the coming data frames get a bit flipped
        self._clock = clock
        self._analog = analog
        self._gauss = noise.gauss
        self.reset()

    def reset(self) -> None:
        self.registers = bytearray(_AFTER_RESET)
        self._new = 0
        self._alarms = 0
        self._codes = [0, 0]
        self._ready_us: int | None = None
        self._volts_at_start: float | None = None
        self._second_ready_us: int | None = None
        self._second_before: float | None = None

    def transfer(self, sent: bytes | bytearray) -> bytes:
        """One command, from chip select falling to its rising."""
        if not self.powered:
            return bytes(len(sent))
        opcode = sent[0]
        answer = b""
        if opcode & 0xFE == 0x14:
            answer = self._read_second()
            if len(answer) == len(sent) - 1:  # as it is a hundred times a second
                return b"\0" + answer
        elif opcode & 0xFE == 0x12:
            answer = self._read_main()
        elif opcode & 0xE0 == 0x40:
            self._write(opcode & 0x1F, sent[2 : 3 + sent[1]])
        elif opcode & 0xE0 == 0x20:
            answer = b"\0" + self.registers[opcode & 0x1F :][: sent[1] + 1]
        elif opcode & 0xFE == 0x08:
            self._start_main()
        elif opcode & 0xFE == 0x0A:
            self._ready_us = None
        elif opcode & 0xFE == 0x0C:
            self._start_second()
        elif opcode & 0xFE == 0x0E:
            self._second_ready_us = None
        elif opcode & 0xFE == 0x06:
            self.reset()
        return (b"\0" + answer).ljust(len(sent), b"\0")[: len(sent)]

    def _write(self, first: int, data: bytes | bytearray) -> None:
        self.registers[first : first + len(data)] = data
        if not _RESTARTING.isdisjoint(range(first, first + len(data))):
            self._codes[0] = 0
            self._new &= ~0x40
            if self._ready_us is not None:
                self._start_main()
        if first >= _ADC2CFG and self._second_ready_us is not None:
            self._start_second()

    def _start_main(self) -> None:
        registers = self.registers
        order = min(registers[_MODE1] >> 5, 3) + 1
        latency_us = _LATENCY_MS[registers[_MODE2] & 0x0F] * 1000 * order
        self._ready_us = self._clock.now_us + int(latency_us + _DELAY_US[registers[_MODE0] & 0x0F])
        self._volts_at_start = self._analog(registers[_INPMUX])
        self._new &= ~0x40

    def _start_second(self) -> None:
        self._second_ready_us = self._clock.now_us + _SECOND[self.registers[_ADC2CFG] >> 6][1]
        self._second_before = None
        self._new &= ~0x80

    def _read_main(self) -> bytes:
        if self._ready_us is not None and self._clock.now_us >= self._ready_us:
            self._ready_us = None
            self._convert_main()
            if not self.registers[_MODE0] & 0x40:
                self._start_main()
            self._new |= 0x40
        return self._frame(self._codes[0], 0x40)

    def _convert_main(self) -> None:
        mode = self.registers[_MODE2]
        bypassed = mode & 0x80
        gain = 1 if bypassed else 1 << (mode >> 4 & 7)
        reference_V = self._reference_V(self.registers[_REFMUX] >> 3 & 7)
        start_V, end_V = self._volts_at_start, self._analog(self.registers[_INPMUX])
        self._alarms = 0x10 if reference_V < 0.4 else 0
        if start_V is None or end_V is None:
            # Floating pins drift to a rail, which the amplifier's monitor reports.
            self._alarms |= 0 if bypassed else 0x04
            self._codes[0] = _code(1.0)
            return
        noise_V = _NOISE_NV[mode & 0x0F] * 1e-9 * max(1.0, _NOISE_AT_GAIN_1 / gain)
        noise_V = math.hypot(noise_V, _RESISTORS_V * (mode & 0x0F == _FASTEST))
        # The filter averages over the conversion, so an input switched meanwhile is blended.
        share = self._gauss((start_V + end_V) / 2, noise_V) * gain / max(reference_V, 1e-3)
        if not bypassed:
            # A bridge's signal swings around half the excitation, which is nearer the lower rail.
            lowest_V = (self.excitation_V - abs(share) * reference_V) / 2
            self._alarms |= 0x02 * (abs(share) > 1.05) | 0x08 * (lowest_V < 0.2)
        self._codes[0] = _code(share)

    def _read_second(self) -> bytes:
        ready_us, now_us = self._second_ready_us, self._clock.now_us
        if ready_us is not None and now_us >= ready_us:
            settings = self.registers[_ADC2CFG]
            period_us, _, noise_uV = _SECOND[settings >> 6]
            self._second_ready_us = now_us + period_us - (now_us - ready_us) % period_us
            # Its filter lags by more than a period: the result is the input of the last one.
            lagging_V = self._second_before
            self._second_before = self._analog(self.registers[_ADC2MUX])
            volts = self._second_before if lagging_V is None else lagging_V
            gain = 1 << (settings & 7)
            if volts is None:
                self._codes[1] = _code(1.0) & ~0xFF
            else:
                share = self._gauss(volts, noise_uV * 1e-6 / (gain if gain < 16 else 16)) * gain
                reference_V = self._reference_V(settings >> 3 & 7) or 1e-3
                self._codes[1] = _code(share / reference_V) & ~0xFF
            self._new |= 0x80
        return self._frame(self._codes[1], 0x80)

    def _reference_V(self, choice: int) -> float:
        if choice == 0:
            return _INTERNAL_REFERENCE_V if self.registers[_POWER] & 1 else 0.0
        return self.excitation_V if choice == 1 else 0.0

    def _frame(self, code: int, new_bit: int) -> bytes:
        status = self._new | self._alarms | self.registers[_POWER] >> 4 & 1
        self._new &= ~new_bit
        data = code.to_bytes(4, "big", signed=True)
        check = (sum(data) + 0x9B) & 0xFF
        if self.garble_next:
            self.garble_next -= 1
            data = bytes((data[0] ^ 0x10,)) + data[1:]
        interface = self.registers[_INTERFACE]
        if interface & 5 == 5:
            return b"%c%b%c" % (status, data, check)
        return bytes((status,))[: interface >> 2 & 1] + data + bytes((check,))[: interface & 1]


def _code(share: float) -> int:
    code = round(share * (1 << 31))
    return code if -(1 << 31) <= code < 1 << 31 else (1 << 31) - 1 if code > 0 else -(1 << 31)
