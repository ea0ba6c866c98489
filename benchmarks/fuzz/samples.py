"""Sound input of each kind, for the fuzzer to start from."""

import tempfile
from dataclasses import dataclass
from functools import cache
from pathlib import Path

from benchmarks.stepped import LoggerSession
from loadstage import evaluation, exports
from loadstage.record.replay import Header
from loadstage.session.preparing import prepare
from loadstage.simulator import scenarios
from loadstage.simulator.ports import DirectPort

SCENARIO = scenarios.find("anchor-pass")
PLAN = """\
[test]
kind = "anchor"
test_load = "200 kN"
rate = "20 kN/s"

[element]
max_load = "300 kN"

[[stage]]
load = "10 %"
hold = { min = "3 s" }
datum = true

[[stage]]
load = "100 %"
accept = { from = "2 s", to = "6 s", movement = "0.5 mm" }
"""
QUANTITIES = ("400 kN", "1,5 mm", "8.04 cm²", "2 h 30 min", "195 N/mm2", "1 250.5 kip", "12 %")
_HOLDS = [(kN, minute) for kN in (20, 100, 200, 20) for minute in (0, 1, 2, 5)]
_ROWS = [(n, kN, minute, kN / 40 + minute / 100) for n, (kN, minute) in enumerate(_HOLDS)]
_TABLES = {
    "time_s,load_kN,displacement_mm": "{0}0,{1},{3:.2f}",
    "Pile 7\nDatum;Uhrzeit;Last;Uhr 1;Uhr 2\n;;kN;mm;mm": "17.03.2026;9:{0:02};{1};{3:.2f};{3:.1f}",
    "Stage\tTime (min)\tLoad (t)\tSettlement (1/100 mm)\tSG1 (µε)": "{1}\t{2}\t{1}\t{3:.0f}\t{1}",
    '"TOA5","P7"\n"TIMESTAMP","Load","Disp(1)"\n"TS","kN","mm"\n"","Smp","Smp"': (
        '"2026-03-17 09:{0:02}:00",{1},{3:.2f}'
    ),
    "Load (kN),0 min,1 min,5 min\n,mm,mm,mm": "1{0}0,{0}.1,{0}.2,{0}.3",
}


@dataclass(frozen=True)
class Captured:
    """One short simulated test, as each parser meets it."""

    header: Header
    reads: list[tuple[float, bytes]]  # the time and the bytes of each that the host made
    written: bytes
    card: bytes
    tables: dict[str, bytes]


class _Tap(DirectPort):
    reads: list[tuple[float, bytes]]
    written = b""

    def read(self, patience_s: float) -> bytes:
        data = super().read(patience_s)
        self.reads.append((self.now_s(), data))
        return data

    def write(self, data: bytes) -> None:
        self.written += data
        super().write(data)


@cache
def captured() -> Captured:
    tables = {
        f"{n}.csv": "\n".join([heading, *(line.format(*row) for row in _ROWS), ""]).encode()
        for n, (heading, line) in enumerate(_TABLES.items())
    }
    site = SCENARIO.site(seed=1)
    port = _Tap(site)
    port.reads = []
    with tempfile.TemporaryDirectory() as scratch:
        plan, record = Path(scratch, "plan.toml"), Path(scratch, "test.loadstage")
        plan.write_text(PLAN, "utf-8")
        header = prepare(plan, SCENARIO.rig_path)
        session = LoggerSession(header, port, record, arm_at_start=True)
        while session.engine.phase != "finished":
            session.step()
        session.close()
        for name in ("export.csv", "export.xlsx", "export.ags"):
            exports.write(evaluation.one_test(record, None), Path(scratch, name))
            tables[name] = Path(scratch, name).read_bytes()
    site.run(2)
    (card,) = site.circuit.card.log_files().values()
    return Captured(header, port.reads, port.written, card.rstrip(b"\0\xff") + bytes(512), tables)


@cache
def toml_files() -> tuple[list[str], list[str]]:
    """Plans and rig files."""
    files = sorted(SCENARIO.plan_path.parent.glob("*.toml"))
    texts = [file.read_text("utf-8") for file in files]
    rigs = [text for text in texts if "[logger]" in text]
    return [PLAN, *(text for text in texts if text not in rigs)], rigs
