"""Each case is clean as the product stands, and is caught once its safeguard is taken away.

Without faults, the second hold is from 17 to 41 s, and the proof load's from 51 to 85 s.
"""

import dataclasses

import pytest

from benchmarks.campaign.faults import Mishap
from benchmarks.campaign.run import run
from benchmarks.campaign.setting import Setting, ground_that_creeps
from loadstage.engine.criteria import cross_check
from loadstage.engine.hold import Hold
from loadstage.measuring.stuck_load import StuckLoad
from loadstage.session import session
from loadstage.sources.logger.link.client import Client
from loadstage.sources.logger.link.order import Order
from loadstage.sources.logger.source import LoggerSource
from loadstage_firmware import pump
from loadstage_firmware.headroom import Headroom

SOUND = Setting(ground_that_creeps(0.1))
FAILING = Setting(ground_that_creeps(0.36))  # for a limit of 0.2 mm
TIGHT = dataclasses.replace(SOUND, limit_kN=206.0)


def wrap(patch, owner, name, wrapper):
    original = getattr(owner, name)
    patch.setattr(owner, name, lambda *arguments: wrapper(original, *arguments))


def acknowledge_ahead(patch):
    def stored(original, client):
        original(client)
        client._stored += 5

    wrap(patch, Client, "stored", stored)


def keep_twice(patch):
    def receive(original, client, data, now_s):
        messages = original(client, data, now_s)
        return messages + messages[-1:] * (30 < now_s < 32)

    wrap(patch, Client, "receive", receive)


def never_fetch(patch):
    def fetch_missing(client, now_s):
        if client.live and (hole := client.live.hole()):
            client.live.lose(*hole)

    patch.setattr(Client, "_fetch_missing", fetch_missing)


def hide_gaps(patch):
    def lose(original, order, first, last):
        original(order, first, last)
        order.released = [m for m in order.released if getattr(m, "kind", "") != "gap"]

    wrap(patch, Order, "lose", lose)


def trip_only_at_the_limit(patch):
    patch.setattr(Headroom, "danger", lambda *_: None)
    patch.setattr(Headroom, "awaits_scan", lambda *_: False)
    patch.setattr(Headroom, "take_scan", lambda *_: False)


def pump_without_a_host(patch):
    patch.setattr(pump, "HOST_SILENCE_MS", 60_000)


def arm_unasked(patch):
    def report(original, logger, entry):
        original(logger, entry)
        logger.pump.arm_when_ready |= entry.kind == "boot"

    wrap(patch, LoggerSource, "_report", report)
    patch.setattr("benchmarks.campaign.crew._GLANCE_S", 30.0)


def fill_in_missing_readings(patch):
    def add(original, hold, reading):
        if len(hold.readings) and reading.displacement_mm != reading.displacement_mm:
            reading = reading._replace(displacement_mm=hold.readings.displacements_mm[-1])
        return original(hold, reading)

    wrap(patch, Hold, "add", add)


def trust_the_mean(patch):
    patch.setattr(cross_check, "doubt", lambda *_: "")


def trust_the_load_cell(patch):
    patch.setattr(StuckLoad, "believed_kN", lambda self, loads_kN, *_: loads_kN)
    trust_the_mean(patch)  # or the head that goes back would give the lost load away


def record_another_decision(patch):
    def entry(original, decision):
        late = decision.kind == "rule-met"
        return original(dataclasses.replace(decision, time_s=decision.time_s + late))

    wrap(patch, session, "decision_entry", entry)


BOTH_OPEN = [Mishap("gauge open", 62, 20, gauge) for gauge in ("pot1", "pot2")]
NO_CARD = Mishap("card pulled", 1, 1000)
CASES = [
    (acknowledge_ahead, SOUND, [Mishap("host killed", 30, 5)], "record", "was acknowledged"),
    (keep_twice, SOUND, [], "record", "more than once"),
    (never_fetch, SOUND, [Mishap("cable out", 20, 10)], "record", "is on the card"),
    (hide_gaps, SOUND, [NO_CARD, Mishap("cable out", 20, 1200)], "record", "no gap is marked"),
    (trip_only_at_the_limit, TIGHT, [Mishap("load sensor stuck", 50, 20)], "load", "the limit"),
    (pump_without_a_host, SOUND, [Mishap("cable out", 42, 20)], "load", "with no host"),
    (arm_unasked, SOUND, [Mishap("logger rebooted", 12)], "load", "nobody had just asked"),
    (fill_in_missing_readings, SOUND, BOTH_OPEN, "holds", "sound scans"),
    (trust_the_mean, FAILING, [Mishap("gauge stuck", 55, 60)], "holds", "an element passed"),
    (trust_the_mean, FAILING, [Mishap("gauge slipping", 70, size=0.6)], "holds", "element passed"),
    (
        trust_the_load_cell,
        FAILING,
        [Mishap("load sensor stuck", 56, 60), Mishap("hose burst", 62, 1)],
        "holds",
        "sound scans",
    ),
    (record_another_decision, SOUND, [], "verify", "rule"),
]


@pytest.mark.parametrize(("sabotage", "setting", "mishaps", "guarantee", "finding"), CASES)
def test_the_campaign_notices(
    tmp_path_factory, monkeypatch, sabotage, setting, mishaps, guarantee, finding
):
    assert run(setting, mishaps, 1, tmp_path_factory.mktemp("sound")).broken == []
    sabotage(monkeypatch)
    broken = run(setting, mishaps, 1, tmp_path_factory.mktemp("broken")).broken
    assert any(name == guarantee and finding in how for name, how in broken), broken


@pytest.mark.parametrize(("setting", "verdict"), [(SOUND, "pass"), (FAILING, "fail")])
def test_without_faults_the_verdict_is_the_true_one(tmp_path, setting, verdict):
    outcome = run(setting, [], 1, tmp_path)
    assert (outcome.verdict, outcome.broken) == (verdict, [])
