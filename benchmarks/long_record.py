"""What a record of 72 h costs: its size, `evaluate`, `resume`, and how these grow with its length.

python -m benchmarks.long_record [--hours H]

Each time is that of a process of its own, start-up included. This needs Linux.
"""

import argparse
import json
import shutil
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path

from benchmarks import long_test
from benchmarks.process import LOADSTAGE, Cost, cost_of
from benchmarks.targets import Targets
from loadstage.record.format import SCAN
from loadstage.record.reader import RecordReader

# All that `resume` does before the logger is live again, here with a simulated one.
_RESUME = """
import sys
from pathlib import Path
from loadstage.cli import driving
from loadstage.record.interrupted import interrupted
from benchmarks.stepped import LoggerSession
from loadstage.simulator import ports, scenarios
path = Path(sys.argv[1])
port = ports.DirectPort(scenarios.find("anchor-pass").site(2))
session = LoggerSession(interrupted(path), port, path)
while not session.logger.ready:
    session.step()
assert session.engine.phase == "holding" and session.engine.index > 15
"""


def _resume(record: Path) -> Cost:
    with tempfile.TemporaryDirectory() as scratch:
        return cost_of([sys.executable, "-c", _RESUME, shutil.copy(record, scratch)])


def measure(hours: float, tries: int) -> tuple[float, dict[str, Cost]]:
    """The bytes for each reading, and the least cost of each job."""
    with tempfile.TemporaryDirectory() as first, tempfile.TemporaryDirectory() as second:
        whole = long_test.write_record(Path(first), hours, finished=True)
        broken_off = long_test.write_record(Path(second), hours, finished=False)
        scans = sum(entry.kind == SCAN for some in RecordReader(whole).batches() for entry in some)
        jobs: dict[str, Callable[[], Cost]] = {
            "evaluate": lambda: cost_of([*LOADSTAGE, "evaluate", "--json", str(whole)]),
            "evaluate, unfinished": lambda: cost_of([*LOADSTAGE, "evaluate", str(broken_off)]),
            "resume": lambda: _resume(broken_off),
        }
        costs = {name: min(job() for _ in range(tries)) for name, job in jobs.items()}
        assert len(json.loads(costs["evaluate"].output)["stages"]) == len(long_test.STAGES_kN)
        costs["verify"] = cost_of([*LOADSTAGE, "verify", str(whole)])
        return whole.stat().st_size / scans / long_test.CHANNELS, costs


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--hours", type=float, default=72)
    hours = parser.parse_args().hours
    targets = Targets()
    size, costs = measure(hours, tries=3)
    targets.at_most(f"A record of {hours:g} h, for each reading", size, 6, "bytes")
    print(f"verify: {costs.pop('verify')}")
    for name, cost in costs.items():
        targets.at_most(f"{name} ({cost.processor_s:.2f} s of processor)", cost.wall_s, 5, "s")
        if name != "resume":
            targets.at_most(f"{name}, memory", cost.memory_MB, 300, "MB")
    _, longer = measure(10 * hours, tries=1)
    for name, cost in costs.items():
        what = f"{name}, ten times the length ({longer[name]})"
        targets.at_most(what, longer[name].wall_s / cost.wall_s, 12, "times as long")
    targets.conclude()


if __name__ == "__main__":
    main()
