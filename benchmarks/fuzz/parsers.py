"""Each function gives one parser one damaged sample, and takes what it reads as far as a user's
command would. A refusal is an `InputError` or a `Fault`; anything else raised is a finding."""

import math
from collections.abc import Callable
from pathlib import Path
from random import Random

from benchmarks.fuzz import damage, samples
from benchmarks.stepped import LoggerSession
from loadstage import evaluation
from loadstage.errors import InputError
from loadstage.plan import units
from loadstage.record import card as cards
from loadstage.record import recovery
from loadstage.session.preparing import prepare
from loadstage.simulator.ports import DirectPort
from loadstage.sources.logger.link.decoding import Decoder
from loadstage.sources.logger.link.wire import Wire, command_line
from loadstage_protocol import frames, sectors


def _line(line: bytes, dice: Random) -> bytes:
    """As a bad cable would damage it, or a faulty program, whose checksum is right."""
    frame = frames.decode(line.rstrip(b"\n"))
    if frame is None or dice.random() < 0.2:
        return damage.of_bytes(line, dice)
    return frames.encode(frame[0], _body(*frame, dice))


def _body(kind: bytes, body: bytes, dice: Random) -> bytes:
    whole = kind != frames.SCAN and body[:1] + body[-1:] == b"{}"
    return (damage.of_json if whole and dice.random() < 0.8 else damage.of_bytes)(body, dice)


def _lines(data: bytes, kind: bytes, share: float, dice: Random) -> bytes:
    lines = data.splitlines(keepends=True)
    return b"".join(_line(x, dice) if x[:1] == kind and dice.random() < share else x for x in lines)


class _Playback:
    name, openings = "the playback", 0

    def __init__(self, reads: list[tuple[float, bytes]]) -> None:
        self.reads, self._now_s = reads[::-1], 0.0

    def now_s(self) -> float:
        return self._now_s

    def utc_s(self) -> float:
        return 1.8e9 + self._now_s

    def read(self, patience_s: float) -> bytes:
        self._now_s, data = self.reads.pop() if self.reads else (self._now_s + patience_s, b"")
        return data

    def write(self, data: bytes) -> None: ...

    def close(self) -> None: ...


def wire_to_host(folder: Path, dice: Random) -> None:
    captured = samples.captured()
    kind = dice.choice((frames.EVENT, frames.EVENT, frames.REPLY, frames.STATUS, frames.SCAN))
    reads = [(time_s, _lines(data, kind, 0.15, dice)) for time_s, data in captured.reads]
    decoder = Decoder()
    for frame in Wire().frames_in(b"".join(data for _, data in reads)):
        decoder.text(*frame)
    port, record = _Playback(reads), folder / "test.loadstage"
    session = LoggerSession(captured.header, port, record, arm_at_start=True)
    try:
        while port.reads:
            session.step()
    finally:
        session.close()
    evaluation.evaluate(record)


def wire_to_logger(folder: Path, dice: Random) -> None:
    site = samples.SCENARIO.site(seed=1)
    lines = samples.captured().written.splitlines(keepends=True)
    commands = [x for x in lines if x[:1] == frames.COMMAND and b'"note"' not in x]
    for line in [*commands, *dice.sample(lines, 5)]:
        site.cable.to_logger += _line(line, dice) if dice.random() < 0.4 else line
        site.run(0.1)
    wire, port = Wire(), DirectPort(site)
    while port.now_s() < 10:
        port.write(
            wire.acknowledgement(port.now_s(), {}) + command_line({"id": 987654, "op": "hello"})
        )
        if any(b'"id":987654' in body for _, body in wire.frames_in(port.read(0.25))):
            return
    raise AssertionError("the logger no longer answers")


def card(folder: Path, dice: Random) -> None:
    data = bytearray(samples.captured().card)
    index = dice.randrange(len(data) // sectors.SIZE)
    place = slice(index * sectors.SIZE, (index + 1) * sectors.SIZE)
    sector = sectors.unpack(data[place], index)
    if sector and dice.random() < 0.7:
        at = dice.randrange(len(sector.entries))
        kind, body = sector.entries[at]
        sector.entries[at] = (kind, _body(kind, body, dice)[: len(body)])
        sector.pack_into(packed := bytearray(sectors.SIZE))
        data[place] = packed
    else:
        data = bytearray(damage.of_bytes(bytes(data), dice))
    (folder / "LOG00001.LSC").write_bytes(data)
    files = cards.log_files([folder])
    for test in recovery.tests_on(files)[:1]:
        recovery.recover(files, test, folder / "test.loadstage")
        evaluation.evaluate(folder / "test.loadstage")


def table(folder: Path, dice: Random) -> None:
    name, data = dice.choice(list(samples.captured().tables.items()))
    if name.endswith(".xlsx") or dice.random() < 0.2:
        data = damage.of_bytes(data, dice)
    else:
        data = damage.of_text(data.decode(), dice).encode()
    (folder / name).write_bytes(data)
    (folder / "plan.toml").write_text(samples.PLAN, "utf-8")
    evaluation.evaluate(folder / name, dice.choice((None, folder / "plan.toml"))).model_dump_json()


def quantity(folder: Path, dice: Random) -> None:
    text = damage.of_text(dice.choice(samples.QUANTITIES), dice)
    try:
        dimension = units.dimension_of(text, (*units.MEASURED, units.TIME, units.AREA, units.SHARE))
        assert math.isfinite(units.convert(text, dimension)), text
    except ValueError as refusal:  # the file's reader adds the place
        raise InputError(str(refusal)) from None


def plan_and_rig(folder: Path, dice: Random) -> None:
    paths = [folder / "plan.toml", folder / "rig.toml"]
    chosen = dice.choice(paths)
    for path, texts in zip(paths, samples.toml_files(), strict=True):
        text = dice.choice(texts)
        path.write_text(damage.of_text(text, dice) if path == chosen else text, "utf-8")
    prepare(*paths).entry()  # type: ignore[arg-type]


PARSERS: dict[str, Callable[[Path, Random], None]] = {
    parser.__name__.replace("_", "-"): parser
    for parser in (wire_to_host, wire_to_logger, card, table, quantity, plan_and_rig)
}
