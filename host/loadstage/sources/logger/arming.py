"""Limits and loads as the counts that the logger works in."""

import math
from typing import Any

from loadstage.engine.events import Aim
from loadstage.measuring.conversion import Converter
from loadstage.record.replay import Header
from loadstage_protocol.scans import FULL_SCALE

_BAND = 0.004  # of the load: the logger tops up at half of this
_LEAST_BAND, _RELEASED_BAND = 0.0002, 0.002  # of the overload trip
_STILL_BAND_MM = 0.01


def arming(header: Header, converter: Converter) -> dict[str, Any]:
    rig = converter.rig
    limits = rig.interlocks

    def sensor(place: int) -> dict[str, Any]:
        zero, limit = (_counts(converter, kN, place) for kN in (0.0, header.trip_kN))
        return {"channel": rig.load_sensors[place].input, "zero": zero, "limit": limit}

    channels = {channel.name: channel for channel in rig.scanned}

    def within(name: str, inside: float, limit: float) -> list[Any]:
        """The counts on the same side of `limit` as `inside`."""
        sound, edge = (converter.counts_for(channels[name], value) for value in (inside, limit))
        return [channels[name].input, *sorted((edge, FULL_SCALE if sound > edge else -FULL_SCALE))]

    head, reaction = converter.gauges["displacement"], converter.gauges["reaction"]
    gauges, lifts = [], []
    for name in head.live:
        zero, further = (
            converter.counts_for(channels[name], head.zeros_mm[name] + mm) for mm in (0, 1)
        )
        gauges.append([channels[name].input, zero, round((further - zero) / 1000) or 1])
    for name in reaction.live if limits.lift_mm else ():
        ends_mm = (reaction.zeros_mm[name] + sign * limits.lift_mm for sign in (-1, 1))
        ends = sorted(converter.counts_for(channels[name], end_mm) for end_mm in ends_mm)
        lifts.append([channels[name].input, *ends])
    supply = next(channel for channel in rig.scanned if channel.family == "supply")
    arguments = {
        "control": sensor(0),
        "watch": sensor(-1),
        "gauges": gauges,
        "reaction_lift_ranges": lifts,
        "overpressure_ranges": [
            within(c.name, 0.0, c.max_pressure_MPa * abs(c.scale))
            for c in rig.channels
            if c.max_pressure_MPa
        ],
        "low_supply_ranges": [within(supply.name, math.inf, limits.supply_V)],
        "stroke_um": round((rig.jack.stroke_mm or 0) * 1000),
        "plunge_um": round(limits.plunge_mm * 1000),
        "tilt_um": round(limits.tilt_mm * 1000),
        "mismatch_per_mille": round(limits.mismatch * 1000) * (len(rig.load_sensors) > 1),
        "no_rise_ms": round(limits.no_rise_s * 1000),
    }
    if rig.jack.max_pressure_MPa:
        arguments["overpressure"] = converter.counts_for(
            rig.load_sensors[-1], rig.jack.max_pressure_MPa
        )
    return arguments


def aiming(header: Header, converter: Converter, aim: Aim) -> dict[str, Any]:
    trip_kN, unattended = header.trip_kN, header.plan.unattended
    per_kN = abs(_counts(converter, trip_kN) - _counts(converter, 0.0)) / trip_kN
    band_kN = max(_BAND * aim.load_kN, (_LEAST_BAND if aim.load_kN else _RELEASED_BAND) * trip_kN)
    arguments = {}
    if aim.still_mm_per_kN:
        band_kN = min(band_kN, max(_STILL_BAND_MM / aim.still_mm_per_kN, _LEAST_BAND * trip_kN))
        arguments["stiffness"] = min(round(per_kN / aim.still_mm_per_kN), 2 * FULL_SCALE - 1)
    if unattended:
        arguments["unattended_s"] = round(unattended.time_s)
        arguments["unattended_um"] = round(unattended.stroke_mm * 1000)
    return {
        "target": _counts(converter, aim.load_kN),
        "band": max(1, round(band_kN * per_kN)),
        "rate": min(max(1, round(header.plan.rate_kN_per_s * per_kN)), FULL_SCALE),
        **arguments,
    }


def _counts(converter: Converter, load_kN: float, place: int = 0) -> int:
    sensor = converter.rig.load_sensors[place]
    return converter.counts_for(sensor, load_kN / converter.rig.kN_per_unit(sensor))
