"""The firmware in the emulated RP2040's own time: scan rates, free heap and the overload trip.

PICO_UF2=RPI_PICO-….uf2 python -m benchmarks.board
"""

import sys
import tempfile
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from benchmarks.emulated_board import EmulatedBoard, image
from benchmarks.stepped import LoggerSession
from loadstage.record.format import SCAN
from loadstage.record.reader import RecordReader
from loadstage.session.preparing import prepare
from loadstage.simulator import circuit, scenarios
from loadstage.sources.logger import deploy
from loadstage.sources.logger.link.glance import Glance
from loadstage_protocol import scans

_SCENARIO = scenarios.find("anchor-pass")
_FILTER_MS = 9  # the second converter settles within this
_PLAN = """
[test]
kind = "anchor"
rate = "10 kN/s"
[element]
max_load = "100 kN"
[[stage]]
load = "90 kN"
hold.min = "1 h"
"""
BRIDGE = """
[[channel]]
name = "bond {0}"
input = "bridge{0}"
role = "strain"
bridge = {{ kind = "quarter", resistance = "350 ohm", gauge_factor = 2.0 }}
"""


@dataclass(frozen=True)
class Figures:
    channels: int
    scans: int
    longest_step_ms: int
    mean_step_ms: float
    faults: int
    behind: int
    card: str
    trip_ms: float
    longest_unwatched_ms: float  # between two looks at the jack pressure
    heap_free: int


def measure(period_s: float, mains_Hz: int) -> Figures:
    """While it ramps, logs to its card and streams. Then the load surges past the trip."""
    uf2 = image()
    assert uf2 is not None
    board = EmulatedBoard(uf2, _SCENARIO)
    rig = _SCENARIO.rig_path.read_text("utf-8").replace('"1 s"', f'"{period_s} s"')
    rig = rig.replace('"50 Hz"', f'"{mains_Hz} Hz"') + '[interlocks]\nmismatch = "0 %"\n'
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        board.preload(folder, deploy.build(folder))
        hello = Glance(board).ask("hello", 0, 5)
        assert hello is not None
        rig += "".join(BRIDGE.format(number) for number in range(5, 33))
        (folder / "rig.toml").write_text(rig.replace(circuit.SERIAL, hello["serial"]), "utf-8")
        (folder / "plan.toml").write_text(_PLAN, "utf-8")
        header = prepare(folder / "plan.toml", folder / "rig.toml")
        session = LoggerSession(header, board, folder / "test.loadstage", arm_at_start=True)
        while board.element.load_kN < 0.7 * header.trip_kN:
            assert board.now_s() < 60
            session.step()
        assert not session.pump_news, session.pump_news
        board.element.carry(1.05 * header.trip_kN)
        surge_s = board.now_s()
        while session.engine.pump != "tripped":
            assert board.now_s() < 60
            session.step()
        assert "Overload" in session.pump_news, session.pump_news
        closed_s = max(board.changes_s[pin][-1] for pin in (circuit.UP, circuit.MOTOR))
        assert closed_s > surge_s
        status, heap = session.logger.client.status, Glance(board).ask("hello", 0, 2)
        assert status is not None
        assert heap is not None
        session.close()
        entries = [
            entry for batch in RecordReader(session.record.path).batches() for entry in batch
        ]
    armed = next(n for n, e in enumerate(entries) if e.body and e.body.get("state") == "armed")
    rows = [scans.unpack(entry.packed) for entry in entries[armed:] if entry.kind == SCAN]
    steps_ms = np.diff([row[2] for row in rows])
    return Figures(
        channels=len(rows[0][3]),
        scans=len(rows),
        longest_step_ms=int(steps_ms.max()),
        mean_step_ms=float(steps_ms.mean()),
        faults=sum(scans.is_fault(n) for row in rows for n in row[3]),
        behind=max(0, status.next - rows[-1][1] - 1),
        card=status.card,
        trip_ms=1000 * (closed_s - surge_s),
        longest_unwatched_ms=1000 * float(np.diff(board.changes_s[circuit.PULSE][1:]).max()),
        heap_free=heap["heap_free"],
    )


def main() -> None:
    if image() is None:
        sys.exit("Set PICO_UF2 to a MicroPython image for the Pico, from micropython.org.")
    modes = ((0.1, 0), (1.0, 50))
    with ProcessPoolExecutor() as pool:
        measured = list(pool.map(measure, *zip(*modes, strict=True)))
    met = True
    for (period_s, mains_Hz), found in zip(modes, measured, strict=True):
        print(f"Every {period_s} s, rejecting {mains_Hz} Hz: {found}")
        met &= found.mean_step_ms < 1005 * period_s and found.longest_step_ms < 1500 * period_s
        met &= max(found.trip_ms, found.longest_unwatched_ms + _FILTER_MS) <= 50
        met &= found.heap_free >= 60_000 and not found.faults + found.behind
    print("The targets are met." if met else "A target is missed.")
    sys.exit(not met)


if __name__ == "__main__":
    main()
