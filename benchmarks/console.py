"""What the console costs with 32 bridges at 10 Hz, and how quickly its stop key reaches the wire.

python -m benchmarks.console [--hours H]

The real console runs on a pseudo-terminal of 140 by 40, against a simulated logger in this process.
Its engine and its log are first given so many hours of a hold. This needs Linux.
"""

import argparse
import contextlib
import fcntl
import os
import pty
import random
import socket
import struct
import subprocess
import sys
import tempfile
import termios
import threading
import time
from pathlib import Path

import numpy as np

from benchmarks.board import BRIDGE
from benchmarks.stepped import LoggerSession
from loadstage.cli.driving import open_console
from loadstage.engine.events import Reading
from loadstage.session.preparing import prepare
from loadstage.simulator import scenarios
from loadstage.simulator.ports import DirectPort
from loadstage.sources.logger.link.port import SerialPort

_SCENARIO = scenarios.find("anchor-pass")
_PLAN = """
[test]
kind = "anchor"
[element]
max_load = "500 kN"
[[stage]]
load = "300 kN"
hold = { movement = "0.002 mm", within = "5 min" }
"""
_MEASURED_S = 40


def console(folder: Path, url: str, hours: float) -> None:
    """The child process."""
    header = prepare(folder / "plan.toml", folder / "rig.toml")
    session = LoggerSession(header, SerialPort(url), folder / "test.loadstage")
    noise, count = random.Random(1), round(hours * 36_000)
    for n in range(count):
        moved_mm = (n - count) * 1e-6 + noise.gauss(0, 0.0007)  # 0.003 mm in 5 min
        session.engine.handle(Reading((n - count) / 10, 300 + noise.gauss(0, 0.01), moved_mm))
    open_console(session)


def _logger(listener: socket.socket, stops_s: list[float]) -> None:
    site = _SCENARIO.site(seed=1)
    site.element.carry(300)
    site.element.wait(1e6)
    connection, _ = listener.accept()
    connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    port, inbox, heard_s = DirectPort(site, 1), bytearray(), [time.monotonic()]

    def listen() -> None:
        with contextlib.suppress(ConnectionError):  # the console has ended
            while data := connection.recv(4096):
                heard_s[0] = time.monotonic()
                stops_s.extend(heard_s * (b'"op":"stop"' in data))
                inbox.extend(data)

    threading.Thread(target=listen, daemon=True).start()
    while True:
        if time.monotonic() - heard_s[0] > 1:  # it waits while the hours are being made up
            time.sleep(0.05)
            continue
        taken = bytes(inbox)
        del inbox[: len(taken)]
        port.write(taken)
        try:
            connection.sendall(port.read(0.005))
        except OSError:
            return


def _processor_s(pid: int) -> float:
    fields = Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()
    return (int(fields[11]) + int(fields[12])) / os.sysconf("SC_CLK_TCK")


def measure(hours: float) -> tuple[float, list[float]]:
    """The share of one core in per cent, and each delay from key to wire in ms."""
    stops_s: list[float] = []
    shown = bytearray()
    with (
        tempfile.TemporaryDirectory() as scratch,
        socket.create_server(("127.0.0.1", 0)) as listener,
    ):
        rig = (
            _SCENARIO.rig_path.read_text("utf-8")
            .replace('"1 s"', '"0.1 s"')
            .replace("50 Hz", "0 Hz")
        )
        Path(scratch, "rig.toml").write_text(
            rig + "".join(map(BRIDGE.format, range(5, 33))), "utf-8"
        )
        Path(scratch, "plan.toml").write_text(_PLAN, "utf-8")
        threading.Thread(target=_logger, args=(listener, stops_s), daemon=True).start()
        ours, theirs = pty.openpty()
        fcntl.ioctl(theirs, termios.TIOCSWINSZ, struct.pack("HHHH", 40, 140, 0, 0))
        url = f"socket://127.0.0.1:{listener.getsockname()[1]}"
        command = [
            sys.executable,
            "-m",
            __spec__.name,
            "--hours",
            str(hours),
            "--child",
            scratch,
            url,
        ]
        environment = {**os.environ, "TERM": "xterm-256color", "XDG_CONFIG_HOME": scratch}
        child = subprocess.Popen(
            command, stdin=theirs, stdout=theirs, stderr=theirs, env=environment
        )

        def drain() -> None:
            while True:
                shown.extend(os.read(ours, 65_536))

        threading.Thread(target=drain, daemon=True).start()
        try:
            while b"Holding" not in shown:
                assert child.poll() is None, shown.decode(errors="replace")
                time.sleep(0.5)
            time.sleep(5)
            before_s = _processor_s(child.pid)
            time.sleep(_MEASURED_S)
            share = 100 * (_processor_s(child.pid) - before_s) / _MEASURED_S
            delays_ms = []
            for turn in range(40):
                stops_s.clear()
                pressed_s = time.monotonic()
                os.write(ours, b"\x1b" if turn % 2 else b" ")
                time.sleep(0.4 + 0.0137 * (turn % 7))
                delays_ms.append(1000 * (stops_s[0] - pressed_s))
        finally:
            child.kill()
            child.wait()
    return share, delays_ms


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--hours", type=float, nargs="+", default=[1 / 60, 72])
    parser.add_argument("--child", nargs=2, help=argparse.SUPPRESS)
    options = parser.parse_args()
    if options.child:
        console(Path(options.child[0]), options.child[1], options.hours[0])
        return
    met = True
    for hours in options.hours:
        share, delays_ms = measure(hours)
        median_ms, most_ms = np.percentile(delays_ms, (50, 100))
        print(
            f"After {hours:.3g} h: {share:.1f} % of a core; "
            f"stop in {median_ms:.0f} ms, at most {most_ms:.0f} ms"
        )
        met = met and share < 15 and most_ms <= 100
    print("The targets are met." if met else "A target is missed.")
    sys.exit(not met)


if __name__ == "__main__":
    main()
