"""Readings that come many at a time lead to just what they would lead to one by one."""

import math
import random
from collections import Counter

import numpy as np
import pytest

from loadstage.engine.events import (
    Attended,
    Batch,
    CrewChose,
    Decision,
    PumpChanged,
    Reading,
    Rebooted,
)
from loadstage.engine.observer import Observer
from loadstage.engine.sequencer import Sequencer
from tests.host.engine.holding import plan_of

HOLDS = (
    'hold = { min = "2 min" }',
    'hold = { movement = "0.02 mm", within = "1 min", max = "5 min" }',
    'hold = { movement = "0.02 mm", within = "1 min", formula = "plain" }',
    'hold = { min = "1 min", lock = true }',
    'accept = { from = "30 s", to = "3 min", movement = "0.1 mm" }',
)
STOPS = (
    "",
    '[[stop]]\ndisplacement = "4.1 mm"',
    '[[stop]]\njump = 1.05\nafter = "40 s"',
    '[[stop]]\ncreep = "0.15 mm"\nafter = "2 min"',
)
SEEDS = range(20)


def made_up(seed):
    """A plan, and a ramp and a hold for each stage, with gaps, knocks and spells off the load."""
    chance, noise = random.Random(seed), np.random.default_rng(seed)
    stages = [f'[[stage]]\nload = "{kN} kN"\n{chance.choice(HOLDS)}' for kN in (100, 200, 300)]
    stages[0] += "\ndatum = true" * (seed % 5 == 0)
    plan = plan_of("\n".join([STOPS[seed % 4], *stages]))
    period_s, now_s, parts = chance.choice((0.1, 0.1, 0.25, 1, 45)), 0.0, []
    for stage in plan.stages:
        ramp, hold = chance.randrange(2, 400), chance.randrange(30, 2500)
        times_s = now_s + period_s * np.arange(1, ramp + hold + 1)
        loads_kN = stage.load_kN - 100 * np.maximum(1 - np.arange(1, ramp + hold + 1) / ramp, 0)
        held_s = np.maximum(times_s - times_s[ramp - 1], 0)
        read_mm = 0.02 * loads_kN + stage.load_kN / 1000 * np.log10(1 + held_s)
        read_mm = (read_mm + noise.normal(0, 0.001, len(read_mm))).round(chance.choice((2, 3)))
        for column, flaw in ((loads_kN, np.nan), (read_mm, np.nan), (loads_kN, 30), (read_mm, 1)):
            for _ in range(chance.randrange(3)):
                first = chance.randrange(len(column))
                rows = np.arange(first, min(first + chance.choice((1, 2, 5, 60)), len(column)))
                column[rows[rows != ramp - 1]] += flaw
        batch = Batch(times_s, loads_kN, read_mm, np.zeros(len(times_s)))
        parts.append((stage, batch[:ramp], batch[ramp:]))
        now_s = times_s[-1]
    return plan, parts


def one_by_one(observer, batch, stage, index, stop_rules):
    decisions = []
    for reading in batch:
        decisions += observer.take(reading)
        decisions += observer.check_stop_rules(stage, index) if stop_rules else []
    return decisions


def judged(seed, take, hindsight_before_s=-math.inf):
    plan, parts = made_up(seed)
    observer, decisions, states = Observer(plan, 0.0 if seed % 2 else None), [], []
    observer.hindsight_before_s = hindsight_before_s
    for index, (stage, ramp, hold) in enumerate(parts):
        decisions += take(observer, ramp, stage, index, seed % 7 > 0)
        decisions += observer.begin_hold(stage, index)
        cut = random.Random(seed).randrange(len(hold))
        for piece in (hold[:cut], hold[cut:]):
            decisions += take(observer, piece, stage, index, seed % 7 > 0)
            states += [observer.latest, observer.history.prior, observer.hold.waiting_for()]
            states += [observer.hold.held_s, observer.hold.readings.times_s.tobytes()]
        decisions += observer.end_hold("table")
    return decisions, repr([*states, observer.load_curve.points])  # as text, NaN equals NaN


def test_the_observer_decides_the_same_to_the_last_bit():
    kinds = Counter()
    for seed in SEEDS:
        expected = judged(seed, one_by_one)
        assert judged(seed, Observer.take_all) == expected, seed
        kinds.update(decision.kind for decision in expected[0])
    assert min(kinds[kind] for kind in ("rule-met", "criterion", "stop-rule", "warning")) >= 5


def sequenced(seed, handle_all):
    """The load goes on to each stage in its own time, so the crew makes the engine follow."""
    plan, parts = made_up(seed)
    chance = random.Random(seed)
    engine = Sequencer(plan, chance.choice(("automatic", "confirmed")))
    events = (Attended(False), Attended(True), CrewChose("prolong", seconds=60), Rebooted())
    outputs, states = [], []
    for index, (_, ramp, hold) in enumerate(parts):
        outputs += engine.handle(CrewChose("advance")) if engine.index < index else []
        outputs += engine.handle(PumpChanged("armed", "command"))
        cut = chance.randrange(len(hold))
        for piece in (ramp, hold[:cut], hold[cut:]):
            outputs += handle_all(engine, piece)
            states.append({key: value for key, value in vars(engine).items() if key != "observer"})
            outputs += engine.handle(chance.choice(events)) if chance.random() < 0.4 else []
    return outputs, states


def test_the_sequencer_acts_and_decides_the_same():
    kinds = Counter()
    for seed in SEEDS:
        expected = sequenced(seed, lambda engine, all: [o for r in all for o in engine.handle(r)])
        assert sequenced(seed, Sequencer.handle_all) == expected, seed
        kinds.update(output.kind for output in expected[0] if isinstance(output, Decision))
    assert min(kinds[kind] for kind in ("hold-ended", "ready", "asking", "stop-rule")) >= 2


def test_hindsight_changes_nothing_but_warnings():
    for seed in SEEDS[:12]:
        live, later = (judged(seed, Observer.take_all, s)[0] for s in (-math.inf, math.inf))
        assert [d for d in later if d.kind != "warning"] == [d for d in live if d.kind != "warning"]


@pytest.mark.parametrize("mm_per_decade", [0.05, 0.6])
def test_hindsight_ends_a_long_least_hold_as_it_ended_live(mm_per_decade):
    rule = 'hold = { min = "1 h", movement = "0.01 mm", within = "5 min" }'
    plan, times_s = plan_of(f'[[stage]]\nload = "100 kN"\n{rule}'), np.arange(1.0, 10_000)
    noise_mm = np.random.default_rng(1).normal(0, 0.001, len(times_s))
    batch = Batch(
        times_s, 100 + 0 * times_s, mm_per_decade * np.log10(times_s) + noise_mm, 0 * times_s
    )
    found = []
    for before_s in (-math.inf, math.inf):
        observer = Observer(plan, 0.0)
        observer.hindsight_before_s = before_s
        observer.take(Reading(0, 100, 0))
        observer.begin_hold(plan.stages[0], 0)
        decisions = observer.take_all(batch, plan.stages[0], 0) + observer.end_hold("table")
        found.append([decision for decision in decisions if decision.kind != "warning"])
    assert found[0] == found[1]
    ideal_s = max(3600, 300 / (1 - 10 ** (-0.01 / mm_per_decade)))
    assert (found[1][0].kind, found[1][0].time_s) == ("rule-met", pytest.approx(ideal_s, rel=0.05))


@pytest.mark.parametrize("slip_s", [100, 1500, 5000, 11_000, 11_900])
def test_hindsight_still_finds_a_slip_anywhere_in_a_hold(slip_s):
    plan = plan_of('[[stage]]\nload = "100 kN"\nhold = { min = "5 min" }')
    observer, times_s = Observer(plan, 0.0), np.arange(1.0, 12_000)
    observer.hindsight_before_s = math.inf
    read_mm = 0.05 * (times_s > slip_s) + np.random.default_rng(1).normal(0, 0.001, len(times_s))
    observer.take(Reading(0, 100, 0))
    observer.begin_hold(plan.stages[0], 0)
    batch = Batch(times_s, 100 + 0 * times_s, read_mm, 0 * times_s)
    decisions = observer.take_all(batch, plan.stages[0], 0) + observer.end_hold("table")
    assert "slip" in [decision.figures.get("topic") for decision in decisions]


def test_a_hold_may_have_begun_before_its_first_reading():
    plan = plan_of('[[stage]]\nload = "100 kN"\nhold = { min = "5 min" }')
    observer = Observer(plan, 0.0)
    observer.take(Reading(660, 100, 1.0))
    decisions = observer.begin_hold(plan.stages[0], 0, start_s=600)
    for time_s in (720, 840, 900, 960):
        decisions += observer.take(Reading(time_s, 100, 1.1))
    assert [(d.kind, d.time_s) for d in decisions] == [("hold-started", 600), ("rule-met", 900)]
    assert observer.hold.held_s == pytest.approx(360)
