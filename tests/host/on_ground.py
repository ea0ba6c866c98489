"""Feeds the engine straight from the simulated ground, through a perfect pump."""

import random
from dataclasses import dataclass

import numpy as np

from loadstage.analysis.evidence import Evidence
from loadstage.engine.events import Aim, Decision, PumpChanged, Reading, ShutIn, StopPump
from loadstage.engine.sequencer import Sequencer
from loadstage.kinds.summary import summarise
from loadstage.measuring.series import Series
from loadstage.simulator.ground import Element, Ground


def ground(creep_at_400_kN, compliance=0.004, **more):
    """Creep per decade is in proportion to the load."""
    settings = {"failure_kN": 1000, "plastic_mm": 5, "creep_mm_per_decade": creep_at_400_kN * 2.5}
    return Ground(compliance, **settings | more)


@dataclass
class OnGround:
    plan: object
    ground: Ground
    period_s: float = 5.0
    locks_at: float = 1.0  # the share of the jack's load that the anchor head keeps

    def __post_init__(self):
        self.engine, self.element = Sequencer(self.plan), Element(self.ground)
        self.decisions, self.readings, self.actions = [], [], []
        self.target_kN, self.shut_in, self.time_s = None, False, 0.0
        self._noise = random.Random(1)
        self.arm()

    def arm(self):
        self.handle(PumpChanged("armed", "command"))

    def handle(self, event):
        for output in self.engine.handle(event):
            (self.decisions if isinstance(output, Decision) else self.actions).append(output)
            if isinstance(output, Aim | ShutIn | StopPump):
                self.target_kN = output.load_kN if isinstance(output, Aim) else None
                self.shut_in = isinstance(output, Aim) and bool(output.still_mm_per_kN)
                self.target_kN = None if self.shut_in else self.target_kN
            if isinstance(output, StopPump):
                self.handle(PumpChanged("off", "command"))

    def step(self):
        element = self.element
        if self.target_kN is not None:
            most_kN = self.plan.rate_kN_per_s * self.period_s
            change_kN = max(-most_kN, min(self.target_kN - element.load_kN, most_kN))
            element.carry(element.load_kN + change_kN)
        load_kN = round(self._noise.gauss(element.load_kN, 0.01), 3)
        moved_mm = round(self._noise.gauss(element.displacement_mm, 0.0005), 4)
        self.readings.append(Reading(self.time_s, load_kN, moved_mm))
        self.handle(self.readings[-1])
        crept_mm = element.wait(self.period_s)
        if self.shut_in:
            element.carry(element.load_kN - crept_mm / self.ground.compliance_mm_per_kN)
        self.time_s += self.period_s

    def run(self):
        """Until the end, or a question. It locks the anchor off when told to."""
        while self.engine.phase not in ("finished", "asking"):
            assert self.time_s < 4e6
            if self.engine.phase == "at-the-jack":
                self.element.locked_kN = self.element.load_kN * self.locks_at
                self.arm()
            self.step()
        return self

    def kinds(self):
        return [decision.kind for decision in self.decisions]

    def result(self):
        series = Series(*np.array(self.readings).T)
        first_mm = self.readings[0].displacement_mm
        return summarise(self.plan, Evidence(self.decisions, series, [], first_mm))

    def table(self):
        rows = (
            f"{time_s},{load_kN},{moved_mm}\n" for time_s, load_kN, moved_mm, _ in self.readings
        )
        return "time_s,load_kN,displacement_mm\n" + "".join(rows)
