"""A pile test on 32 channels at 1 Hz, far longer than the simulated logger could scan it.

That logger gives the first seconds. The later scans are made up, with noise in every channel.
"""

from pathlib import Path

import numpy as np

from benchmarks.stepped import LoggerSession
from loadstage.engine.events import Decision
from loadstage.measuring.series import Floats
from loadstage.plan.channel import Channel
from loadstage.record.format import SCAN, Entry
from loadstage.record.replay import decision_entry
from loadstage.session.preparing import prepare
from loadstage.simulator import scenarios
from loadstage.simulator.ports import DirectPort
from loadstage.sources.logger.link.port import Port

CHANNELS = 32
STAGES_kN = (*range(40, 401, 40), 300, 200, 100, 40, 200, 400, 200, 40)
SCENARIO = scenarios.find("anchor-pass")

_BRIDGE = """
[[channel]]
name = "bond {0}"
input = "bridge{0}"
role = "strain"
bridge = {{ kind = "quarter", resistance = "350 ohm", gauge_factor = 2.0 }}
"""
_PLAN = """
[test]
kind = "pile"
[element]
max_load = "500 kN"
diameter = "0.4 m"
length = "12 m"
modulus = "30 GPa"
[[stop]]
displacement = "40 mm"
[[stage]]
load = {loads}
hold = {{ min = "{hold_s:f} s", movement = "0.02 mm", within = "5 min" }}
"""
# The noise of the simulated sensors, in each role's unit.
_NOISES = {"load": 0.01, "pressure": 0.003, "displacement": 0.0007, "strain": 0.3, "other": 0.01}
_STEP_SCANS = 300


def connected(folder: Path, hold_s: float, port: Port | None = None) -> LoggerSession:
    """With the logger's first scans taken, and nothing left to say to it."""
    bridges = "".join(map(_BRIDGE.format, range(5, 27)))
    (folder / "rig.toml").write_text(SCENARIO.rig_path.read_text("utf-8") + bridges, "utf-8")
    plan = _PLAN.format(loads=[f"{load_kN} kN" for load_kN in STAGES_kN], hold_s=hold_s)
    (folder / "plan.toml").write_text(plan, "utf-8")
    header = prepare(folder / "plan.toml", folder / "rig.toml")
    port = port or DirectPort(SCENARIO.site(seed=1))
    session = LoggerSession(header, port, folder / "test.loadstage")
    while session.engine.time_s < 10:
        session.step()
    assert len(session.logger.rig.scanned) == CHANNELS
    return session


class Scans:
    """Those that follow a session's latest."""

    def __init__(self, session: LoggerSession) -> None:
        self._converter = converter = session.logger.converter
        assert converter.rows is not None
        self._last = converter.rows[-1:].copy()
        self._channels = session.logger.rig.scanned
        self._unloaded = self._last["counts"][0].astype(float)
        self._per_unit = [self._counts_per_unit(channel) for channel in self._channels]
        self._kN_per_MPa = session.logger.rig.jack.kN_per_MPa
        self._noise = np.random.default_rng(1)
        self._load_kN = self._held_s = self._set_mm = 0.0

    def at(self, load_kN: float, count: int) -> list[bytes]:
        """The load ripples by 0.1 %, and the head creeps in log time."""
        if load_kN != self._load_kN:
            self._set_mm += self._load_kN / 4000 * np.log10(1 + self._held_s)
            self._load_kN, self._held_s = load_kN, 0.0
        steps = np.arange(1, count + 1, dtype=np.uint32)
        held_s = self._held_s + steps
        loads_kN = load_kN * (1 + 0.001 * np.sin(held_s / 11))
        true: dict[str, Floats] = {
            "load": loads_kN,
            "pressure": loads_kN / self._kN_per_MPa,
            "displacement": self._set_mm + loads_kN / 100 + load_kN / 4000 * np.log10(1 + held_s),
            "strain": 2 * loads_kN,
        }
        rows = np.repeat(self._last, count)
        rows["number"] += steps
        rows["ms"] += 1000 * steps
        for place, channel in enumerate(self._channels):
            noise = self._noise.normal(0, _NOISES.get(channel.role, _NOISES["other"]), count)
            value = true.get(channel.role, 0.0) + noise
            rows["counts"][:, place] = self._unloaded[place] + value * self._per_unit[place]
        self._last, self._held_s = rows[-1:], float(held_s[-1])
        return [row.tobytes() for row in rows]

    def _counts_per_unit(self, channel: Channel) -> float:
        counts_for = self._converter.counts_for
        return (counts_for(channel, 20) - counts_for(channel, 10)) / 10


def write_record(folder: Path, hours: float, finished: bool) -> Path:
    """Unless it is `finished`, it breaks off in its last hold."""
    session = connected(folder, hours * 3600 / len(STAGES_kN) - 1)
    scans, engine = Scans(session), session.engine
    end_s = np.inf if finished else 0.995 * hours * 3600
    while engine.phase != "finished" and engine.time_s < end_s:
        assert engine.phase in ("loading", "holding"), engine.question
        entries = [Entry(SCAN, scan) for scan in scans.at(engine.stage.load_kN, _STEP_SCANS)]
        decisions = [out for out in session.replay.take(entries) if isinstance(out, Decision)]
        session.record.commit(entries + [decision_entry(decision) for decision in decisions])
    session.record.close()
    return session.record.path
