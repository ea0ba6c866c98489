"""Has a logger test its own board, then reads every input once."""

from typing import Any

from pydantic import BaseModel, ValidationError

from loadstage.errors import InputError
from loadstage.plan.channel import Bridge
from loadstage.sources.logger.link.client import Client
from loadstage.sources.logger.link.glance import Glance
from loadstage.sources.logger.link.messages import Hello, Note, Scan, Status, busy, checked_hello
from loadstage.sources.logger.link.port import Port
from loadstage_protocol import scans

CUT_OFF_MS = (100, 130)
_ANSWER_S = 3.0
_PERIOD_MS = 1_500
_SCANNING_S = 14.0  # each absent wire reader takes 1.2 s
# By the probe's name: what to call it, its limits in volts, and where to look.
_PROBES = {
    "supply": ("supply", 9.0, 30.3, "Check the battery."),
    "logic": ("5 V supply", 4.75, 5.35, "Check U101, and look for a shorted excitation."),
    "loops": ("loop supply", 22.5, 25.5, "Check U104."),
    "readers": ("wire readers' supply", 6.0, 8.7, "Look for a short on their cable. Check U102."),
    "cell": ("load cell's excitation", 2.35, 2.65, "Look for a short from its E+ to E-."),
    "pots": ("potentiometers' excitation", 2.35, 2.65, "Look for a short from an E+ to E-."),
    "armed": ("cut-off at rest", -0.5, 1.0, "It conducts without pulses. Do not use the pump."),
    "coils": (
        "coil drivers at rest",
        3.0,
        5.5,
        "A driver or a coil's wire is shorted, or the cut-off conducts. Do not use the pump.",
    ),
}
_CARD_ADVICE = "Put in an empty card with FAT32."


class Measured(BaseModel):
    probes_mV: dict[str, int | None]
    pulsed_mV: int | None
    cut_off_ms: list[int | None]


class Check(BaseModel):
    name: str
    found: str
    wanted: str
    passed: bool
    advice: str


class Reading(BaseModel):
    input: str
    value: float | None
    unit: str
    fault: str | None
    ohms: float | None  # of a bridge's arm and its leads, by the shunt


class Outcome(BaseModel):
    serial: str
    passed: bool
    checks: list[Check]
    inputs: list[Reading]


def self_test(port: Port) -> Outcome:
    glance = Glance(port)
    hello = checked_hello(_answered(glance.ask("hello", 0, _ANSWER_S), port))
    reply = _answered(glance.ask("self_test", hello.last_id + 1, _ANSWER_S), port)
    if reply.get("error") == "wrong-state":
        raise busy(port.name)
    if reply.get("error") == "hardware":
        advice = "Connect the battery, since USB does not feed it. Check AVDD and U301."
        check = _check("converter", "silent", "answering", False, advice)
        return Outcome(serial=hello.serial, passed=False, checks=[check], inputs=[])
    try:
        measured = Measured.model_validate(reply)
    except ValidationError:
        raise InputError("This firmware has no self-test. Run `loadstage deploy`.") from None
    status, inputs = _read_inputs(port, hello)
    checks = _judge(measured, status)
    passed = all(check.passed for check in checks)
    return Outcome(serial=hello.serial, passed=passed, checks=checks, inputs=inputs)


def _answered(reply: Any, port: Port) -> Any:
    if not reply:
        raise InputError(f"No logger answers on {port.name}. Check its cable and power.")
    return reply


def _check(name: str, found: str, wanted: str, passed: bool, advice: str) -> Check:
    return Check(name=name, found=found, wanted=wanted, passed=passed, advice=advice * (not passed))


def _volts(name: str, mV: int | None, low: float, high: float, advice: str) -> Check:
    found = "no reading" if mV is None else f"{max(mV, 0) / 1000:.2f} V"
    passed = mV is not None and low <= mV / 1000 <= high
    return _check(name, found, f"{max(low, 0):.4g} to {high:.4g} V", passed, advice)


def _judge(measured: Measured, status: Status) -> list[Check]:
    checks = [
        _volts(name, measured.probes_mV.get(probe), low, high, advice)
        for probe, (name, low, high, advice) in _PROBES.items()
    ]
    stop = "pressed" if status.stop_button else "released"
    advice = "Release it, or check its wires and the fuse F901."
    checks.append(_check("emergency stop", stop, "released", not status.stop_button, advice))
    if measured.pulsed_mV is not None and not status.stop_button:
        supply_V = round((measured.probes_mV.get("supply") or 0) / 1000, 1)
        limits = (supply_V - 1.5, supply_V + 0.7)
        checks.append(_volts("cut-off, pulsed", measured.pulsed_mV, *limits, "Check sheet 9."))
        times, (least, most) = measured.cut_off_ms, CUT_OFF_MS
        found = ", ".join("never" if ms is None else f"{ms} ms" for ms in times)
        passed = all(least <= (ms or 0) <= most for ms in times)
        advice = "Check the timer on sheet 9. Do not use the pump."
        checks.append(_check("cut-off drops after", found, f"{least} to {most} ms", passed, advice))
    sound = status.card in ("ready", "none")
    return [*checks, _check("card", status.card, "ready or none", sound, _CARD_ADVICE)]


def _read_inputs(port: Port, hello: Hello) -> tuple[Status, list[Reading]]:
    inputs = [(f"{kind.name}{n + 1}", kind) for kind in hello.inputs for n in range(kind.count)]
    wanted = {"channels": [name for name, _ in inputs], "period_ms": _PERIOD_MS, "mains_hz": 50}
    client = Client(lambda: wanted, lambda _: None)
    counts: list[int] = []
    shunts: dict[str, int | None] = {}

    def exchange() -> None:
        port.write(client.outgoing(port.now_s()))
        for message in client.receive(port.read(0.1), port.now_s()):
            if isinstance(message, Scan):
                if not counts:
                    client.command("shunt")
                counts[:] = scans.unpack(message.packed)[3]
            elif isinstance(message, Note) and message.body.get("event") == "shunt":
                shunts.update(message.body["changes"])

    end_s = port.now_s() + _SCANNING_S
    try:
        while port.now_s() < end_s:
            exchange()
    finally:
        if client.live:
            client.command("finish")
            end_s = port.now_s() + _ANSWER_S
            while not client.idle and port.now_s() < end_s:
                exchange()
    readings = []
    for (name, kind), count in zip(inputs, _answered(counts, port), strict=True):
        fault = scans.fault_name(count) if scans.is_fault(count) else None
        scale, change, ohms = kind.full_scale / scans.FULL_SCALE, shunts.get(name), None
        if change is not None:
            any_bridge = Bridge(kind="full", resistance=350)
            ohms = any_bridge.shunt_check(change * scale)[0]
        value = None if fault else count * scale + kind.offset
        readings.append(Reading(input=name, value=value, unit=kind.unit, fault=fault, ohms=ohms))
    return _answered(client.status, port), readings


def outcome_lines(outcome: Outcome) -> list[str]:
    lines = []
    for check in outcome.checks:
        mark = "ok    " if check.passed else "FAILED"
        lines.append(f"{mark}  {check.name:27}{check.found:16}({check.wanted}) {check.advice}")
    faulty: dict[str, list[str]] = {}
    for each in outcome.inputs:
        if each.fault:
            faulty.setdefault(each.fault, []).append(each.input)
        else:
            ohms = "" if each.ohms is None else f"  {each.ohms:.0f} Ω"
            lines.append(f"        {each.input:14}{each.value:10.4f} {each.unit}{ohms}")
    lines += [f"        {fault}: {' '.join(names)}" for fault, names in faulty.items()]
    lines.append(
        f"Logger {outcome.serial} {'passes' if outcome.passed else 'FAILS'} its self-test."
    )
    return [line.rstrip() for line in lines]
