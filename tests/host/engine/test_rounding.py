"""Processors round differently in the last bit. No decision may hang on that."""

import numpy as np
import pytest

from loadstage.engine.creep.estimator import PriorStiffness, estimate
from loadstage.engine.events import Batch
from tests.host.engine.holding import COMPLIANCE, RULE, Holding

TIMES_S = np.arange(900.0)
CREEP_MM = 0.1 * np.log10(np.maximum(TIMES_S, 1))


def slipping(random):
    return CREEP_MM + sum(
        random.normal(0, 0.02) * (random.uniform(50, 400) < TIMES_S) for _ in range(4)
    )


def giving_way(random):
    return np.where(random.uniform(610, 660) < TIMES_S, TIMES_S / 100, CREEP_MM)


def creeping_fast(random):
    return random.uniform(5, 30) * CREEP_MM


def readings(ground, seed):
    """A pumped hold, and the same with every reading changed in its last bit."""
    random = np.random.default_rng(seed)
    loads_kN = 300 + 0.9 * np.sin(TIMES_S / 9)
    moved_mm = COMPLIANCE * loads_kN + ground(random) + random.normal(0, 0.0007, len(TIMES_S))
    read = np.array([loads_kN + random.normal(0, 0.01, len(TIMES_S)), moved_mm.round(3)])
    nudged = np.nextafter(read, random.choice([-np.inf, np.inf], read.shape))
    return [Batch(TIMES_S, *each, 0 * TIMES_S) for each in (read, nudged)]


@pytest.mark.parametrize("ground", [slipping, giving_way])
def test_the_last_bit_of_the_readings_changes_no_decision(ground):
    def decided(batch):
        engine = Holding(RULE.replace("{", '{ min = "10 min",')).engine
        return [(d.time_s, d.reason) for d in engine.handle_all(batch) if hasattr(d, "reason")]

    for seed in range(8):
        read, nudged = readings(ground, seed)
        assert decided(read) == decided(nudged), seed


@pytest.mark.parametrize("ground", [slipping, giving_way, creeping_fast])
def test_the_last_bit_moves_an_estimate_by_less_than_a_thousandth_of_its_uncertainty(ground):
    for seed in range(12):
        for count in (60, 200, 450, 690):
            fits = [
                estimate(*b[:count].columns, PriorStiffness(COMPLIANCE))
                for b in readings(ground, seed)
            ]
            read, nudged = (fit.movement(count / 2, count - 1) for fit in fits)
            assert nudged == pytest.approx(read, abs=read.deviation / 1000), (seed, count)
