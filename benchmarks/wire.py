"""From the wire to the durable record, beside a `readline` loop that commits each scan.

python -m benchmarks.wire

Another process writes scans of 32 channels to a pseudo-terminal, as fast as they are read. Both
sides read it with pyserial, and give SQLite the same settings. This needs Linux.
"""

import contextlib
import multiprocessing
import os
import pty
import sqlite3
import statistics
import tempfile
import threading
import time
import tty
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import serial

from benchmarks import long_test
from benchmarks.targets import Targets
from loadstage.record.format import SCAN, Entry
from loadstage.record.verification import verify
from loadstage.record.writer import SETTINGS
from loadstage.sources.logger.link.port import SerialPort
from loadstage_protocol import frames, scans

_SCANS, _SCANS_BY_LINE, _SLOW_SCANS = 100_000, 3000, 30
_ROUNDS = 5
_AT_ONCE = 20


def _send(master: int, pieces: list[bytes], pause_s: float, sent_s: Any) -> None:
    def discard() -> None:
        while os.read(master, 4096):
            pass

    threading.Thread(target=discard, daemon=True).start()
    with open(master, "wb", closefd=False) as wire:
        for number, piece in enumerate(pieces):
            sent_s[number] = time.monotonic()
            wire.write(piece)
            wire.flush()
            if pause_s:
                time.sleep(pause_s)
    time.sleep(600)


@contextlib.contextmanager
def _wire(packed: list[bytes], pause_s: float) -> Iterator[tuple[str, Callable[[], Any]]]:
    """The port's name, and a call that starts the sending and gives each scan's time of it."""
    lines = [frames.encode(frames.SCAN, scans.to_body(scan)) for scan in packed]
    size = 1 if pause_s else _AT_ONCE
    pieces = [b"".join(lines[first : first + size]) for first in range(0, len(lines), size)]
    master, slave = pty.openpty()
    tty.setraw(slave)
    forking = multiprocessing.get_context("fork")
    sent_s = forking.RawArray("d", len(pieces))
    sender = forking.Process(target=_send, args=(master, pieces, pause_s, sent_s), daemon=True)

    def start() -> Callable[[int], float]:
        sender.start()
        return lambda scan: float(sent_s[scan // size])

    try:
        yield os.ttyname(slave), start
    finally:
        if sender.pid:
            sender.kill()
            sender.join()
        os.close(master)
        os.close(slave)


def by_loadstage(folder: Path, count: int, pause_s: float = 0.0) -> tuple[float, float, float]:
    """Scans a second, the same by processor time, and the longest that one was uncommitted."""
    session = long_test.connected(folder, hold_s=1e6)
    packed = long_test.Scans(session).at(long_test.STAGES_kN[0], count)
    commit, ages_s, done = session.record.commit, [], 0

    def timed_commit(entries: Sequence[Entry]) -> None:
        nonlocal done
        commit(entries)
        if new := sum(entry.kind == SCAN for entry in entries):
            ages_s.append(time.monotonic() - sent_s(done))
            done += new

    session.record.commit = timed_commit  # type: ignore[method-assign]
    with _wire(packed, pause_s) as (name, start):
        session.logger.port = session.logger.connection.port = SerialPort(name)
        sent_s, before_s = start(), time.process_time()
        while done < count:
            session.step()
        wall_s, processor_s = time.monotonic() - sent_s(0), time.process_time() - before_s
        session.logger.port.close()
    session.record.close()
    assert session.engine.phase == "holding"
    assert verify(session.record.path).scans > count
    return count / wall_s, count / processor_s, max(ages_s)


def by_line(folder: Path) -> tuple[float, float]:
    counts = np.random.default_rng(1).integers(0, 1 << 28, (_SCANS_BY_LINE, long_test.CHANNELS))
    packed = [scans.pack(1, n, 1000 * n, row) for n, row in enumerate(counts.tolist())]
    database = sqlite3.connect(folder / "by-line.sqlite")
    database.executescript(f"{SETTINGS} PRAGMA journal_mode = WAL; CREATE TABLE scan (body)")
    with _wire(packed, 0.0) as (name, start), serial.Serial(name, timeout=1) as port:
        sent_s, before_s = start(), time.process_time()
        for _ in packed:
            frame = frames.decode(port.readline()[:-1])
            assert frame is not None
            with database:
                database.execute("INSERT INTO scan VALUES (?)", (scans.from_body(frame[1]),))
        wall_s, processor_s = time.monotonic() - sent_s(0), time.process_time() - before_s
    database.close()
    return len(packed) / wall_s, len(packed) / processor_s


def main() -> None:
    ours, theirs = [], []
    for _ in range(_ROUNDS):
        with tempfile.TemporaryDirectory() as scratch:
            ours.append(by_loadstage(Path(scratch), _SCANS))
            theirs.append(by_line(Path(scratch)))
    with tempfile.TemporaryDirectory() as scratch:
        *_, slow_age_s = by_loadstage(Path(scratch), _SLOW_SCANS, pause_s=0.1)
    rate, processor_rate, _ = map(statistics.median, zip(*ours, strict=True))
    line_rate, line_processor_rate = map(statistics.median, zip(*theirs, strict=True))
    print(f"loadstage: {rate:.0f} scans a second, {1e6 / processor_rate:.1f} µs of processor each")
    print(f"By line: {line_rate:.0f} a second, {1e6 / line_processor_rate:.0f} µs each")
    targets = Targets()
    targets.at_least("Wire to record", rate / line_rate, 30, "times as fast")
    targets.at_most("Uncommitted, at full speed", max(age_s for *_, age_s in ours), 1, "s")
    targets.at_most("Uncommitted, at 10 scans a second", slow_age_s, 1, "s")
    targets.conclude()


if __name__ == "__main__":
    main()
