"""The real main.py on stock MicroPython, on an emulated RP2040.

It takes about ten minutes, and needs a core to itself, since mpremote keeps to real time.
"""

import socket
import threading

import pytest

import loadstage
from benchmarks.emulated_board import EmulatedBoard, image
from benchmarks.stepped import LoggerSession
from loadstage.record.verification import verify
from loadstage.session.preparing import prepare
from loadstage.simulator.circuit import SERIAL
from loadstage.sources.logger import deploy
from tests.host.running import RIG, SCENARIO

PLAN = """
[test]
kind = "anchor"
rate = "10 kN/s"
[element]
max_load = "300 kN"
[[stage]]
load = "30 kN"
accept = { from = "1 s", to = "4 s", movement = "0.2 mm" }
[[stage]]
load = "15 kN"
hold = { min = "2 s" }
"""
DIGITAL = """
[[channel]]
name = "dial"
input = "dial4"
role = "displacement"
[[channel]]
name = "wire"
input = "wire2"
role = "other"
"""


def deployed(board):
    """mpremote comes through a socket. loadstage's own waits are in the board's slow time."""
    leave = threading.Event()

    def open_port():
        with board.serving:  # until mpremote's last visit has ended
            return board

    with socket.create_server(("127.0.0.1", 0)) as listener:
        board.name = f"socket://127.0.0.1:{listener.getsockname()[1]}"
        serving = threading.Thread(target=board.serve, args=(listener, leave), daemon=True)
        serving.start()
        try:
            return deploy.deploy(open_port, True, print, patience_s=20)
        finally:
            leave.set()
            serving.join()


@pytest.mark.skipif(image() is None, reason="PICO_UF2 does not name a MicroPython image")
def test_a_blank_board_is_deployed_to_and_runs_a_test(tmp_path, write):
    board = EmulatedBoard(image(), SCENARIO)
    board.run(1)
    hello = deployed(board)
    assert (hello.board, hello.abilities) == ("pico", ["scan", "pump", "card"])
    assert hello.heap_free > 60_000

    rig = write("rig.toml", RIG.replace(SERIAL, hello.serial) + DIGITAL)
    path = tmp_path / "test.loadstage"
    session = LoggerSession(prepare(write("plan.toml", PLAN), rig), board, path, arm_at_start=True)
    end_s = board.now_s() + 60
    while session.engine.phase != "finished":
        assert (board.now_s() < end_s, session.pump_news) == (True, "")
        assert session.engine.phase != "asking", session.engine.question
        session.step()
    converter = session.logger.converter
    found = {name: column[-1] for name, column in converter.values(converter.rows).items()}
    assert found["dial"] == pytest.approx(0.99 * board.element.displacement_mm, abs=0.02)
    assert found["wire"] == pytest.approx(board.circuit.sensors.wire(2, board.now_s())[0], abs=8)
    assert [check.passed for check in session.logger.shunts.values()] == [True] * 4
    session.close()

    result = loadstage.evaluate(path)
    assert result.verdict == "pass"
    assert [stage.load_kN for stage in result.stages] == pytest.approx([30, 15], rel=0.02)
    assert board.element.highest_kN == pytest.approx(30, rel=0.01)
    assert verify(path).notes == []
    assert list(board.circuit.card.log_files()) == ["LOG00001.LSC"]
    assert deployed(board).configured is None  # again, over the running firmware
