"""The jack, the element and the gauges, in virtual time."""

from benchmarks.verdicts.case import LOGGER, Case, Reading, Step, detour

_RELOADING_CREEP = 0.3
_GAUGE_SPREAD = 0.004


class Site:
    def __init__(self, case: Case) -> None:
        self.time_s = 0.0
        self.held_s = 0.0
        self.step = detour(0.0, 0.0)
        self._case = case
        self._changing = False
        self._jack_kN = self._carried_kN = self._highest_kN = 0.0
        self._locked_kN = self._set_mm = self._creep_share = 0.0
        self._top_s: float | None = None
        self._gains = [1 + case.dice.uniform(-1, 1) * _GAUGE_SPREAD for _ in range(case.gauges)]
        self._noise_mm = 0.001 if case.way == LOGGER else 0.002

    @property
    def head_mm(self) -> float:
        return self._set_mm + self._carried_kN * self._case.element.mm_per_kN

    def pump(self, step: Step, seconds: float, part: float) -> None:
        """Takes the load that part of the rest of its way."""
        if self.step.hold.lock_off and step is not self.step:
            self._locked_kN = self._carried_kN
        if not self._changing:
            rising = step.load_kN > self._jack_kN
            first = step.load_kN > 1.01 * self._highest_kN or step is self._case.top
            usual = 1.0 if first else _RELOADING_CREEP * rising
            self._creep_share = usual if step.creep_share is None else step.creep_share
        self.step, self._changing = step, True
        self.time_s += seconds
        self._load(self._jack_kN + part * (step.load_kN - self._jack_kN))

    def arrive(self) -> None:
        self._changing, self.held_s = False, 0.0
        self._highest_kN = max(self._highest_kN, self.step.load_kN)
        self._creep(0.0, self.step.unread_s)
        self.time_s += self.step.unread_s
        if self.step is self._case.top and self._top_s is None:
            self._top_s = self.time_s

    def hold_until(self, held_s: float) -> None:
        self._creep(self.step.unread_s + self.held_s, self.step.unread_s + held_s)
        self.time_s += held_s - self.held_s
        self.held_s = held_s
        load_kN = self.step.load_kN
        for pumping in self._case.pumping:
            load_kN = pumping(self.step, held_s, load_kN)
        self._load(load_kN)

    def read(self) -> Reading:
        case, head_mm = self._case, self.head_mm
        reading = Reading(
            self.step,
            self.time_s,
            None if self._changing else self.held_s,
            None if self._top_s is None else self.time_s - self._top_s,
            self._jack_kN,
            [head_mm * gain + case.dice.gauss(0, self._noise_mm) for gain in self._gains],
        )
        for change in (*case.gauging, *case.writing):
            change(reading)
        return reading

    def _load(self, jack_kN: float) -> None:
        self._jack_kN = carried_kN = jack_kN
        for carrying in self._case.carrying:
            carried_kN = carrying(carried_kN)
        self._carried_kN = max(carried_kN, self._locked_kN)
        self._set_mm = max(self._set_mm, self._case.element.set_at(self._carried_kN))

    def _creep(self, from_s: float, to_s: float) -> None:
        element = self._case.element
        share = self._carried_kN / element.test_kN
        creep_mm = element.creep_mm(to_s, share) - element.creep_mm(from_s, share)
        self._set_mm += self._creep_share * creep_mm
