"""A crew in a hurry. It resets every trip, arms again at once, and goes on whenever it may."""

import random

from benchmarks.campaign.setting import GAUGES
from benchmarks.campaign.truth import WatchedSite
from benchmarks.stepped import LoggerSession
from loadstage.engine.events import CrewChose
from loadstage.session.commands import Wish

_GLANCE_S = 2.0


class Crew:
    def __init__(self, site: WatchedSite, dice: random.Random) -> None:
        self.armed_s: list[float] = []  # when it asked for that
        self.gave_up = False
        self._site = site
        self._dice = dice
        self._next_s = 0.0
        self._excludes = dice.random() < 0.5  # a broken gauge, instead of waiting for its repair

    def attend(self, session: LoggerSession, give_up: bool) -> None:
        site = self._site
        if site.now_s < self._next_s or not session.logger.ready:
            return
        self._next_s = site.now_s + _GLANCE_S
        self.gave_up |= give_up
        if request := CrewChose("end", "gave up") if give_up else self._choice(session):
            site.tell(f"the crew asks for {request}")
            if request == "arm":
                self.armed_s.append(site.now_s)
            session.request(request)

    def _choice(self, session: LoggerSession) -> Wish | None:
        engine, sensors = session.engine, self._site.circuit.sensors
        excluded = session.logger.converter.gauges["displacement"].excluded
        for pot, name in GAUGES.items():
            broken = pot in sensors.broken | sensors.shorted
            if self._excludes and broken != (name in excluded):
                return CrewChose("exclude" if broken else "include", "its cable", name)
        if session.status().health.mismatch:
            return "same-element"
        if engine.phase == "asking":
            return CrewChose(engine.choices[0])
        if engine.pump == "tripped":
            over = self._site.element.load_kN > 0.98 * session.header.trip_kN
            return "lower" if over and self._dice.random() < 0.7 else "reset"
        return "arm" if engine.pump == "off" else None
