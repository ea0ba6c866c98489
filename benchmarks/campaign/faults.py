"""Each fault, as what it does to the site or the laptop, and how it ends."""

import dataclasses
import random
from collections.abc import Callable, Iterator
from dataclasses import dataclass

from benchmarks.campaign.laptop import Laptop
from benchmarks.campaign.setting import GAUGES
from loadstage.simulator.chips.sd_card import PARTITION_START, SECTOR

HOUR_S = 3600.0
_BUSY_S = 105.0  # about as long as a test without faults


@dataclass(frozen=True)
class Mishap:
    name: str
    at_s: float
    for_s: float = 10.0
    gauge: str = "pot1"
    load_sensor: str = "cell1"
    size: float = 0.5  # from 0 to 1


# A fault begins, yields, and is over when it is taken up again.
TestHistory = Iterator[None]


def _garbled(flaw: str) -> Callable[[Laptop, Mishap], TestHistory]:
    def garbled(laptop: Laptop, mishap: Mishap) -> TestHistory:
        flawed = (flaw, 0.02 + 0.4 * mishap.size)
        laptop.site.cable.flaws.append(flawed)
        yield
        laptop.site.cable.flaws.remove(flawed)

    return garbled


def _cable_out(laptop: Laptop, mishap: Mishap) -> TestHistory:
    cable = laptop.site.cable
    cable.plugged = False
    cable.to_host.clear()
    yield
    cable.plugged = True
    laptop.openings += mishap.size < 0.5  # USB comes back as a new port, the long cable does not


def _asleep(laptop: Laptop, mishap: Mishap) -> TestHistory:
    laptop.sleep(mishap.for_s)
    yield


def _clock_changed(laptop: Laptop, mishap: Mishap) -> TestHistory:
    laptop.clock_error_s += (-400 * 86_400, -HOUR_S, -20, 20, HOUR_S, 86_400)[int(mishap.size * 6)]
    yield


def _killed(laptop: Laptop, mishap: Mishap) -> TestHistory:
    laptop.kill(mishap.for_s)
    yield


def _disk_full(laptop: Laptop, mishap: Mishap) -> TestHistory:
    laptop.fill_disk(mishap.for_s + 30)
    yield


def _rebooted(laptop: Laptop, mishap: Mishap) -> TestHistory:
    laptop.site.reboot()
    laptop.openings += mishap.size < 0.5
    yield


def _stalled(laptop: Laptop, mishap: Mishap) -> TestHistory:
    laptop.site.hang(3 * mishap.size)
    yield


def _card_pulled(laptop: Laptop, mishap: Mishap) -> TestHistory:
    card = laptop.site.circuit.card
    card.pull()
    yield
    card.inserted = True


def _card_full(laptop: Laptop, mishap: Mishap) -> TestHistory:
    """Every free cluster is taken, and the file that is being written ends here."""
    site = laptop.site
    sectors = site.circuit.card.sectors
    table = int.from_bytes(sectors[PARTITION_START][36:40], "little")
    for number in range(PARTITION_START + 32, PARTITION_START + 32 + table):
        sectors.setdefault(number, b"\xf7\xff\xff\x0f" * (SECTOR // 4))
    archive = site.logger.archive
    if archive._log:
        archive._log.sectors = archive._index + 2
    yield


def _card_cut(laptop: Laptop, mishap: Mishap) -> TestHistory:
    """The power fails, or the card is pulled, while a sector is being programmed."""
    site, card = laptop.site, laptop.site.circuit.card
    writes, end_s = card.writes, site.now_s + 3

    def when_writing() -> None:
        if card.writes == writes and site.now_s < end_s:
            site.at(site.now_s + 0.0005, when_writing)
        elif mishap.size < 0.5:
            site.reboot()
        else:
            card.pull()
            site.at(site.now_s + mishap.for_s, lambda: setattr(card, "inserted", True))

    when_writing()
    yield


def _open(laptop: Laptop, mishap: Mishap, name: str) -> TestHistory:
    sensors = laptop.site.circuit.sensors
    flawed = sensors.broken if mishap.size < 0.75 else sensors.shorted
    flawed.add(name)
    yield
    flawed.discard(name)


def _stuck(laptop: Laptop, name: str) -> TestHistory:
    """It goes on giving a plausible reading, with the converter's noise on it."""
    site = laptop.site
    sensors = site.circuit.sensors
    site.stuck_V.setdefault(name, sensors.volts(name, site.now_s))
    site.sensed &= name in GAUGES
    yield
    site.stuck_V.pop(name, None)


def _slipped(laptop: Laptop, mishap: Mishap) -> TestHistory:
    moved_mm = laptop.site.circuit.sensors.moved_mm
    moved_mm[mishap.gauge] = moved_mm.get(mishap.gauge, 0.0) + 3 * mishap.size - 2.2
    yield


def _burst(laptop: Laptop, mishap: Mishap) -> TestHistory:
    laptop.site.jack.burst = True
    yield
    laptop.site.jack.burst = False


def _valve_stuck(laptop: Laptop, mishap: Mishap) -> TestHistory:
    site = laptop.site
    site.circuit.settle()
    site.jack.stuck = (1, 1, 0, -1)[int(mishap.size * 4)]
    yield
    site.circuit.settle()
    site.jack.stuck = None


def _ground_fails(laptop: Laptop, mishap: Mishap) -> TestHistory:
    """It carries only part of its present load from now on. What has moved stays moved."""
    element = laptop.site.element
    before = element.ground
    failure_kN = max(element.load_kN, 100.0) * (0.6 + 0.35 * mishap.size)
    plastic_mm = before.plastic_at(failure_kN)
    element.ground = dataclasses.replace(before, failure_kN=failure_kN, plastic_mm=plastic_mm)
    yield


FAULTS: dict[str, Callable[[Laptop, Mishap], TestHistory]] = {
    "bytes lost": _garbled("lost"),
    "bytes flipped": _garbled("flipped"),
    "bytes repeated": _garbled("repeated"),
    "cable out": _cable_out,
    "laptop asleep": _asleep,
    "clock changed": _clock_changed,
    "host killed": _killed,
    "disk full": _disk_full,
    "logger rebooted": _rebooted,
    "logger stalled": _stalled,
    "card pulled": _card_pulled,
    "card full": _card_full,
    "card cut mid-write": _card_cut,
    "gauge open": lambda laptop, mishap: _open(laptop, mishap, mishap.gauge),
    "gauge stuck": lambda laptop, mishap: _stuck(laptop, mishap.gauge),
    "gauge slipping": _slipped,
    "load sensor open": lambda laptop, mishap: _open(laptop, mishap, mishap.load_sensor),
    "load sensor stuck": lambda laptop, mishap: _stuck(laptop, mishap.load_sensor),
    "hose burst": _burst,
    "valve stuck": _valve_stuck,
    "ground fails": _ground_fails,
}
_ABSENCES = ("cable out", "laptop asleep", "host killed")


def draw_mishaps(dice: random.Random) -> list[Mishap]:
    """Half of them follow hard on another, since it is recovery that goes wrong."""
    sensors = dice.choice(list(GAUGES)), dice.choice(("cell1", "loop1"))
    mishaps: list[Mishap] = []
    if dice.random() < 0.08:
        name = dice.choice(("cable out", *_ABSENCES))
        mishaps.append(Mishap(name, dice.uniform(0, _BUSY_S), HOUR_S, *sensors, dice.random()))
        if dice.random() < 0.5:  # for longer than the logger's memory lasts
            at_s, for_s = dice.uniform(0, 2 * _BUSY_S), dice.choice((1200.0, 2400.0, HOUR_S))
            mishaps.append(Mishap("card pulled", at_s, for_s))
    for _ in range(dice.randint(2, 6)):
        name = dice.choice([*FAULTS, *_ABSENCES, "host killed", "logger rebooted"])
        at_s = dice.uniform(0, _BUSY_S)
        if mishaps and dice.random() < 0.5:
            other = dice.choice(mishaps)
            at_s = (
                other.at_s + other.for_s * dice.choice((0, dice.random(), 1)) + dice.expovariate(1)
            )
        for_s = dice.choice((dice.uniform(0.2, 4), dice.uniform(4, 20), dice.uniform(20, 60)))
        mishaps.append(Mishap(name, at_s, for_s, *sensors, dice.random()))
    return sorted(mishaps, key=lambda mishap: mishap.at_s)


def schedule(laptop: Laptop, mishap: Mishap) -> None:
    site, course = laptop.site, FAULTS[mishap.name](laptop, mishap)

    def begin() -> None:
        site.tell(f"FAULT {mishap}")
        site.struck.append(mishap.name)
        next(course)

    site.at(mishap.at_s, begin)
    site.at(mishap.at_s + mishap.for_s, lambda: next(course, None))
