"""Stages from a logged load alone."""

import numpy as np
import pytest

LOADS_KN = (100, 200, 300, 100, 300, 400, 500, 250, 50)
PILE = '[test]\nkind = "pile"'


def hand_pumped(seed):
    """Each stroke adds about 8 kN. The load leaks away, and is topped up at 1.5 % below."""
    dice, loads_kN, starts_s = np.random.default_rng(seed), [0.0] * 30, []
    for target_kN in LOADS_KN:
        while abs(off_kN := target_kN - loads_kN[-1]) > 0.004 * target_kN:
            stroke_kN = np.sign(off_kN) * min(abs(off_kN), dice.uniform(5, 11))
            loads_kN += [loads_kN[-1] + stroke_kN] * int(dice.integers(1, 4))
        starts_s.append(len(loads_kN))
        for _ in range(int(dice.integers(300, 600))):
            low = loads_kN[-1] < 0.985 * target_kN
            loads_kN.append(target_kN * dice.uniform(1, 1.01) if low else loads_kN[-1] * 0.9999)
    read_kN = np.array(loads_kN) + dice.normal(0, 0.3, len(loads_kN))
    rows = (f"{s},{kN:.2f},{loads_kN[s] / 80:.3f}\n" for s, kN in enumerate(read_kN))
    return "time_s,load_kN,displacement_mm\n" + "".join(rows), starts_s


@pytest.mark.parametrize("seed", range(12))
def test_a_noisy_hand_pumped_load_with_a_cycle_gives_its_stages_without_a_plan(read, seed):
    content, starts_s = hand_pumped(seed)
    stages = read(content, plan=PILE).stages
    assert [stage.load_kN for stage in stages] == pytest.approx(LOADS_KN, rel=0.015)
    assert [stage.start_s for stage in stages] == pytest.approx(starts_s, abs=10)
