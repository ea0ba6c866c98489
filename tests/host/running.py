"""Short tests on the whole simulated site, stepped by hand."""

from dataclasses import replace

from benchmarks.stepped import LoggerSession
from loadstage.session.preparing import prepare
from loadstage.simulator import scenarios
from loadstage.simulator.ports import DirectPort
from loadstage.simulator.site import RestingSite

SCENARIO = replace(scenarios.find("anchor-pass"), kind=RestingSite)
RIG = SCENARIO.rig_path.read_text(encoding="utf-8")
SHORT_PLAN = """
[test]
id = "S1"
kind = "anchor"
test_load = "200 kN"
rate = "8 kN/s"

[element]
max_load = "300 kN"

[[stage]]
load = "10 %"
hold = { min = "5 s" }
datum = true

[[stage]]
load = "50 %"
hold = { movement = "0.01 mm", within = "30 s", max = "5 min" }

[[stage]]
load = "100 %"
accept = { from = "10 s", to = "30 s", movement = "0.2 mm" }

[[stage]]
load = "10 %"
hold = { min = "5 s" }
"""


class Running:
    def __init__(self, folder, plan=SHORT_PLAN, arm=True, port=DirectPort, rig=RIG, site=None):
        (folder / "plan.toml").write_text(plan, encoding="utf-8")
        (folder / "rig.toml").write_text(rig, encoding="utf-8")
        self.site = site or SCENARIO.site(seed=1)
        self.path = folder / "test.loadstage"
        header = prepare(folder / "plan.toml", folder / "rig.toml")
        self.session = LoggerSession(header, port(self.site), self.path, arm_at_start=arm)
        self.engine = self.session.engine
        self.told = []
        self.session.listen(lambda time_s, kind, text: self.told.append(text))

    @property
    def true_load_kN(self):
        return self.site.element.load_kN

    def until(self, condition, most_s=1500):
        end_s = self.site.clock.now_s + most_s
        while not condition():
            assert self.site.clock.now_s < end_s, self.told
            self.session.step()

    def run(self, seconds):
        end_s = self.site.clock.now_s + seconds
        self.until(lambda: self.site.clock.now_s >= end_s, seconds + 1)

    def until_holding(self, stage):
        self.until(lambda: (self.engine.index, self.engine.phase) == (stage, "holding"))

    def finish(self):
        self.until(lambda: self.engine.phase == "finished")
        self.session.close()
        return self.path
