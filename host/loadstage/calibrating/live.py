"""Reads one channel's signal from a logger, for as long as a point takes."""

import numpy as np

from loadstage.errors import InputError
from loadstage.messages import say
from loadstage.plan.channel import Channel
from loadstage.plan.rig import LoggerSettings
from loadstage.sources.logger.link.client import Client
from loadstage.sources.logger.link.messages import Hello, Scan, busy
from loadstage.sources.logger.link.port import Port
from loadstage_protocol import scans

_PERIOD_MS = 200
_SCANS = 15
_PATIENCE_S = 10.0


def read_signal(port: Port, settings: LoggerSettings, channel: Channel) -> tuple[float, float]:
    """The signal's mean and standard deviation over a few seconds. The pump stays off."""

    def accept(hello: Hello) -> None:
        if hello.configured is not None:
            raise busy(port.name)

    wanted = {
        "channels": [channel.input],
        "period_ms": _PERIOD_MS,
        "mains_hz": round(settings.mains_Hz),
    }
    client = Client(lambda: wanted, accept)
    counts: list[int] = []
    end_s = port.now_s() + _PATIENCE_S

    def exchange() -> None:
        port.write(client.outgoing(port.now_s()))
        messages = client.receive(port.read(0.1), port.now_s())
        counts.extend(scans.unpack(m.packed)[3][0] for m in messages if isinstance(m, Scan))

    try:
        while sum(n != scans.STALE for n in counts) < _SCANS and port.now_s() < end_s:
            exchange()
    finally:
        if client.live:
            client.command("finish")
            while not client.idle and port.now_s() < end_s + 2:
                exchange()
    family = client.hello.family_of(channel.input) if client.hello else None
    if family is None or not counts:
        raise InputError(say("calibrate-no-logger", port=port.name))
    if faults := [n for n in counts[-_SCANS:] if scans.is_fault(n)]:
        raise InputError(
            say("calibrate-input-faulty", input=channel.input, fault=scans.fault_name(faults[0]))
        )
    signals = np.array(counts[-_SCANS:]) / scans.FULL_SCALE * family.full_scale + family.offset
    signals *= channel.bridge.lead_factor if channel.bridge else 1
    return float(signals.mean()), float(signals.std())
