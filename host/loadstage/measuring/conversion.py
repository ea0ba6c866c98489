"""From a record's raw counts to what the channels measured."""

from collections import deque
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from loadstage.measuring.gauges import GaugeSet
from loadstage.measuring.series import Floats
from loadstage.measuring.stuck_load import StuckLoad
from loadstage.plan.channel import Channel
from loadstage.plan.rig import Rig
from loadstage_protocol.scans import FULL_SCALE, fault_name, is_fault

GAP_PERIODS = 2.5  # scans further apart have a gap between them

Rows = NDArray[np.void]


class Converter:
    """Follows a record through its boots, its configurations and the crew's work on the gauges."""

    def __init__(self, rig: Rig) -> None:
        self.period_s = rig.logger.scan_period_s
        self.gauges = {
            role: GaugeSet(channel.name for channel in rig.with_role(role))
            for role in ("displacement", "reference", "reaction")
        }
        self.zeros: dict[str, float] = {}  # taken off, by channel
        self.rows: Rows | None = None  # the scans that were converted last
        self.recent: deque[Rows] = deque(maxlen=10)  # the last of each of the latest batches
        self.gauged: dict[str, tuple[Floats, Floats]] = {}  # `GaugeSet.apart` of the head's rows
        self.rig = rig
        cell = rig.load_sensors[0].calibration
        compared = len(rig.load_sensors) > 1 and rig.interlocks.mismatch and rig.with_role("load")
        self._stuck_load = StuckLoad(cell.highest) if cell and compared else None
        self._channels = {channel.name: channel for channel in rig.scanned}
        self._scales: dict[str, tuple[float, float]] = {}
        self._places: dict[str, int] = {}
        self._offsets_s: dict[str, float] = {}
        self._layout: np.dtype[np.void] | None = None

    def boot(self, inputs: list[dict[str, Any]]) -> None:
        self._scales = {f["name"]: (f["full_scale"] / FULL_SCALE, f["offset"]) for f in inputs}

    def configure(self, event: dict[str, Any]) -> None:
        names = event["channels"]
        self.period_s = event["period_ms"] / 1000
        self.rows = None
        self.recent.clear()
        self._places = {name: place for place, name in enumerate(names)}
        self._offsets_s = dict(zip(names, np.array(event["offsets_us"]) / 1e6, strict=True))
        head = [("boot", "<u4"), ("number", "<u4"), ("ms", "<u8")]
        self._layout = np.dtype([*head, ("counts", "<i4", (len(names),))])

    def use_gauge(self, name: str, used: bool) -> None:
        for gauges in self.gauges.values():
            (gauges.include if used else gauges.exclude)(name)

    def zero(self, zeros: dict[str, float]) -> None:
        self.zeros = zeros
        self.restart_gauges()

    def restart_gauges(self) -> None:
        """Movement counts from the next scan."""
        for role, gauges in self.gauges.items():
            self.gauges[role] = GaugeSet(gauges.names)
            for name in gauges.excluded:
                self.gauges[role].exclude(name)

    def convert(self, packed: Sequence[bytes]) -> tuple[Floats, ...]:
        """The fields of a `Reading`, on the logger's clock and all at the instant of the load."""
        layout = self._layout
        whole = b"".join(scan for scan in packed if layout and len(scan) == layout.itemsize)
        if not whole:
            return (np.empty(0),) * 4
        new = np.frombuffer(whole, dtype=layout)
        rows = np.concatenate([new[:1] if self.rows is None else self.rows[-1:], new])
        self.rows = new
        self.recent.append(new[-1:])
        times_s = rows["ms"] / 1000
        steps_s = np.diff(times_s)
        joined = (steps_s > 0) & (steps_s <= GAP_PERIODS * self.period_s)
        per_step = 1 / np.where(joined, steps_s, np.inf)
        sensor = self.rig.load_sensors[0]

        def at_the_load(name: str) -> Floats:
            channel = self._channels[name]
            values = self._values(channel, rows)
            late_s = self._offsets_s.get(channel.input, 0) - self._offsets_s.get(sensor.input, 0)
            # A dial gauge's age varies, so moving its reading in time would only add noise.
            back = np.diff(values) * late_s * per_step * (channel.family != "dial")
            return values[1:] - np.where(np.isnan(back), 0.0, back)

        read_mm = {name: at_the_load(name) for each in self.gauges.values() for name in each.names}
        moved_mm = {role: each.movement_mm(read_mm, len(new)) for role, each in self.gauges.items()}
        self.gauged = self.gauges["displacement"].apart(read_mm, moved_mm["displacement"])
        loads_kN = self._values(sensor, new) * self.rig.kN_per_unit(sensor)
        if self._stuck_load:
            other = self.rig.load_sensors[-1]
            others_kN = self._values(other, new) * self.rig.kN_per_unit(other)
            loads_kN = self._stuck_load.believed_kN(loads_kN, others_kN, moved_mm["displacement"])
        references_mm = moved_mm["reference"]
        return times_s[1:], loads_kN, moved_mm["displacement"] - references_mm, references_mm

    def values(self, rows: Rows) -> dict[str, Floats]:
        """Of every channel by name, the computed ones too. A gauge counts from before the test."""
        found = {name: self._values(channel, rows) for name, channel in self._channels.items()}
        for gauges in self.gauges.values():
            for name in gauges.names:
                known = name in gauges.live and name in gauges.zeros_mm
                found[name] = found[name] - (gauges.zeros_mm[name] if known else np.nan)
        for computed in self.rig.computed:
            found[computed.name] = np.sum([found[n] * share for n, share in computed.terms], axis=0)
        return found

    def latest_counts(self, channel: Channel) -> int | None:
        known = self.rows is not None and channel.input in self._places
        return int(self.rows["counts"][-1, self._places[channel.input]]) if known else None  # type: ignore[index]

    def fault(self, channel: Channel) -> str:
        """What was wrong with a channel in the latest scan, if anything."""
        counts = self.latest_counts(channel)
        return fault_name(counts) if counts is not None and is_fault(counts) else ""

    def signal(self, channel: Channel, counts: Any) -> Floats:
        """In the logger's unit. NaN for a fault."""
        per_count, offset = self._scales[channel.family]
        return np.where(counts < -FULL_SCALE, np.nan, counts * per_count + offset)

    def stroke_left_mm(self, channel: Channel) -> float | None:
        """In the direction of the jack, to the end of the calibration, if it has one."""
        counts, calibration = self.latest_counts(channel), channel.calibration
        if counts is None or is_fault(counts) or calibration is None:
            return None
        ends_mm = calibration.value(np.array(calibration.signals)) * channel.scale
        return float(ends_mm.max() - channel.sensed(self.signal(channel, counts)) * channel.scale)

    def counts_for(self, channel: Channel, value: float) -> int:
        """What the logger would read at this value and the present temperature."""
        assert self.rows is not None
        low, high = -float(FULL_SCALE), float(FULL_SCALE)
        for _ in range(4):
            grid = np.linspace(low, high, 257)
            values = self._corrected(channel, grid, self.rows[-1:], blind_is_nan=False)
            sign = 1 if values[-1] > values[0] else -1
            place = min(max(int(np.searchsorted(sign * values, sign * value)), 1), 256)
            low, high = grid[place - 1], grid[place]
        return round((low + high) / 2)

    def _values(self, channel: Channel, rows: Rows) -> Floats:
        if channel.input not in self._places:
            return np.full(len(rows), np.nan)
        return self._corrected(channel, rows["counts"][:, self._places[channel.input]], rows)

    def _corrected(
        self, channel: Channel, counts: Any, rows: Rows, blind_is_nan: bool = True
    ) -> Floats:
        values = channel.sensed(self.signal(channel, counts))
        if correction := channel.temperature:
            warmer = (
                self._values(self._channels[correction.channel], rows) - correction.reference_degC
            )
            values = values - correction.per_degree * (
                warmer if blind_is_nan else np.nan_to_num(warmer)
            )
        return values * channel.scale - self.zeros.get(channel.name, 0.0)
