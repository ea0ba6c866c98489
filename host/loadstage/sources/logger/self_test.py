"""Has a logger test its own board, then reads every input once."""

from typing import Annotated, Any

from pydantic import BaseModel, PlainSerializer, ValidationError

from loadstage.errors import InputError
from loadstage.messages import ENGLISH, Message, Reader, say
from loadstage.plan.channel import Bridge
from loadstage.sources.logger.link.client import Client
from loadstage.sources.logger.link.glance import Glance
from loadstage.sources.logger.link.messages import Hello, Note, Scan, Status, busy
from loadstage.sources.logger.link.port import Port
from loadstage_protocol import scans

CUT_OFF_MS = (100, 130)
_ANSWER_S = 3.0
_PERIOD_MS = 1_500
_SCANNING_S = 14.0  # each absent wire reader takes 1.2 s
_PROBES_V = {
    "supply": (9.0, 30.3),
    "logic": (4.75, 5.35),
    "loops": (22.5, 25.5),
    "readers": (6.0, 8.7),
    "cell": (2.35, 2.65),
    "pots": (2.35, 2.65),
    "armed": (-0.5, 1.0),
    "coils": (3.0, 5.5),
}
_Said = Annotated[Message | str, PlainSerializer(lambda said: _text(said, ENGLISH))]


class Measured(BaseModel):
    probes_mV: dict[str, int | None]
    pulsed_mV: int | None
    cut_off_ms: list[int | None]


class Check(BaseModel):
    name: _Said
    found: _Said
    wanted: _Said
    passed: bool
    advice: _Said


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
    hello = Hello.of(_answered(glance.ask("hello", 0, _ANSWER_S), port))
    reply = _answered(glance.ask("self_test", hello.last_id + 1, _ANSWER_S), port)
    if reply.get("error") == "wrong-state":
        raise busy(port.name)
    if reply.get("error") == "hardware":
        check = _check("converter", say("found-silent"), say("found-answering"), False)
        return Outcome(serial=hello.serial, passed=False, checks=[check], inputs=[])
    try:
        measured = Measured.model_validate(reply)
    except ValidationError:
        raise InputError(say("no-self-test")) from None
    status, inputs = _read_inputs(port, hello)
    checks = _judge(measured, status)
    passed = all(check.passed for check in checks)
    return Outcome(serial=hello.serial, passed=passed, checks=checks, inputs=inputs)


def _answered(reply: Any, port: Port) -> Any:
    if not reply:
        raise InputError(say("logger-gives-no-answer", port=port.name))
    return reply


def _check(part: str, found: Message | str, wanted: Message, passed: bool) -> Check:
    name, advice = say(f"self-test-{part}"), "" if passed else say(f"self-test-{part}-advice")
    return Check(name=name, found=found, wanted=wanted, passed=passed, advice=advice)


def _volts(part: str, mV: int | None, low: float, high: float) -> Check:
    found = say("found-nothing") if mV is None else say("found-volts", volts=max(mV, 0) / 1000)
    wanted = say("wanted-between", low=max(low, 0), high=high, unit="V")
    return _check(part, found, wanted, mV is not None and low <= mV / 1000 <= high)


def _judge(measured: Measured, status: Status) -> list[Check]:
    checks = [_volts(part, measured.probes_mV.get(part), *V) for part, V in _PROBES_V.items()]
    stop = say("found-pressed" if status.stop_button else "found-released")
    checks.append(_check("stop", stop, say("found-released"), not status.stop_button))
    if measured.pulsed_mV is not None and not status.stop_button:
        supply_V = round((measured.probes_mV.get("supply") or 0) / 1000, 1)
        checks.append(_volts("pulsed", measured.pulsed_mV, supply_V - 1.5, supply_V + 0.7))
        times, (least, most) = measured.cut_off_ms, CUT_OFF_MS
        each = [say("found-never") if ms is None else f"{ms} ms" for ms in times]
        wanted = say("wanted-between", low=least, high=most, unit="ms")
        passed = all(least <= (ms or 0) <= most for ms in times)
        checks.append(_check("drop", say("found-times", times=each), wanted, passed))
    sound = status.card in ("ready", "none")
    return [*checks, _check("card", status.card, say("wanted-card"), sound)]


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


def _text(said: Message | str, words: Reader) -> str:
    return said if isinstance(said, str) else words.say(said)


def outcome_lines(outcome: Outcome, words: Reader = ENGLISH) -> list[str]:
    lines = []
    for check in outcome.checks:
        parts = (check.name, check.found, check.wanted, check.advice)
        mark = words("ok" if check.passed else "FAILED")
        lines.append("{:8}{:27}{:16}({}) {}".format(mark, *(_text(part, words) for part in parts)))
    faulty: dict[str, list[str]] = {}
    for each in outcome.inputs:
        if each.fault:
            faulty.setdefault(each.fault, []).append(each.input)
        else:
            ohms = "" if each.ohms is None else f"  {each.ohms:.0f} Ω"
            lines.append(f"        {each.input:14}{each.value:10.4f} {each.unit}{ohms}")
    lines += [f"        {fault}: {' '.join(names)}" for fault, names in faulty.items()]
    verdict = "logger-passes" if outcome.passed else "logger-fails"
    lines.append(words.say(say(verdict, serial=outcome.serial)))
    return [line.rstrip() for line in lines]
