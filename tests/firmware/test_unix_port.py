"""The firmware in the real MicroPython interpreter, driven by `loadstage run` through pyserial."""

import json
import os
import subprocess
import sys
import threading
from pathlib import Path

import pytest

from loadstage.record.verification import verify
from loadstage.simulator import scenarios
from loadstage.simulator.circuit import SERIAL, Circuit
from loadstage.simulator.clock import VirtualClock
from loadstage.simulator.ground import Element
from loadstage.simulator.hydraulics import Jack
from loadstage.simulator.sensors import Instruments
from tests.firmware.bench import line
from tests.host.running import SHORT_PLAN

ROOT = Path(__file__).parents[2]


def play_the_circuit(requests, answers, circuit, clock):
    with open(requests, "rb") as source, open(answers, "wb", buffering=0) as sink:
        while head := source.read(3):
            letter, payload = head[:1], source.read(int.from_bytes(head[1:], "little"))
            if letter == b"P":
                circuit.drive(*payload)
            elif letter == b"T":
                clock.sleep_us(int.from_bytes(payload, "little"))
            elif letter == b"U":
                sink.write(bytes.fromhex(SERIAL))
            elif letter == b"X":
                sink.write(circuit.transfer(payload[0], payload[1:]))
            else:
                circuit.transfer(payload[0], payload[1:])


def test_a_whole_test_runs_on_micropython_with_a_180_kB_heap(
    micropython, compiled, tmp_path, write
):
    import pty
    import tty

    scenario, clock = scenarios.find("anchor-pass"), VirtualClock()
    element = Element(scenario.ground)
    circuit = Circuit(clock, Jack(scenario.hydraulics, element), Instruments(), seed=1)
    pipes = [tmp_path / "requests", tmp_path / "answers"]
    for pipe in pipes:
        os.mkfifo(pipe)
    threading.Thread(target=play_the_circuit, args=(*pipes, circuit, clock), daemon=True).start()
    board_end, host_end = pty.openpty()
    tty.setraw(host_end)
    board = subprocess.Popen(
        [
            micropython,
            "-X",
            "heapsize=180K",
            ROOT / "tests/firmware/unix_port/boot_main.py",
            *pipes,
        ],
        stdin=board_end,
        stdout=board_end,
        stderr=subprocess.PIPE,
        env={**os.environ, "MICROPYPATH": str(compiled)},
    )
    try:
        record = tmp_path / "test.loadstage"
        options = ["--rig", scenario.rig_path, "--port", os.ttyname(host_end), "--out", record]
        command = ["run", write("plan.toml", SHORT_PLAN), *options, "--headless", "--arm", "--json"]
        ran = subprocess.run(
            [sys.executable, "-m", "loadstage", *command],
            capture_output=True,
            text=True,
            timeout=300,
        )
        assert ran.returncode == 0, (ran.stderr, board.poll() and board.stderr.read())
        for read in range(0, 5000, 500):
            os.write(host_end, line("C", {"id": 9999, "op": "exit"}) + line("A", {"read": read}))
        heap = board.communicate(timeout=120)[1].split()
    finally:
        board.kill()
        os.close(board_end)
        os.close(host_end)

    result = json.loads(ran.stdout)
    assert result["verdict"] == "pass"
    assert [s["load_kN"] for s in result["stages"]] == pytest.approx([20, 100, 200, 20], rel=0.01)
    assert element.highest_kN == pytest.approx(200, rel=0.01)
    assert b'"runtime":"micropython 1.' in record.read_bytes()
    verified = verify(record)
    assert (verified.reproduced, verified.notes) == (verified.decisions, [])
    assert heap[0] == b"heap"
    assert 170_000 < int(heap[1]) <= 180 * 1024


def test_100_000_scans_across_a_wrap_of_the_ticks_leave_the_heap_level(micropython, compiled):
    ran = subprocess.run(
        [micropython, "-X", "heapsize=180K", ROOT / "tests/firmware/unix_port/many_scans.py"],
        capture_output=True,
        text=True,
        env={**os.environ, "MICROPYPATH": str(compiled)},
    )
    assert ran.returncode == 0, ran.stdout
    pump, card, sectors, time_ms = ran.stderr.split()
    assert (pump, card, int(sectors) > 10_000) == ("armed", "ready", True)
    assert int(time_ms) == pytest.approx(5_000_000, abs=200)
    free, largest = zip(*(map(int, line.split()) for line in ran.stdout.splitlines()), strict=True)
    assert len(free) == 10
    assert max(free) - min(free) < 3_000
    assert min(largest) > 2_048  # the longest line
