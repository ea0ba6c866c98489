"""Several strain gauges around a pile at one level, of which one may be wrong."""

import numpy as np
import pytest

from tests.host.analysis.test_transfer import (  # noqa: F401
    PILE,
    STIFF,
    even,
    of_columns,
    of_strains,
    told,
)

pytestmark = pytest.mark.filterwarnings("error")


@pytest.fixture
def at_8_m(of_strains):  # noqa: F811
    """G1 is at the head and G2 at 4 m. The rest are at 8 m, where 360 kN arrive at the end."""

    def result(shares, **options):
        depths_m = (0, 4, *[8] * len(shares))
        return of_strains(even(depths_m) * np.array([1, 1, *shares])[:, None], depths_m, **options)

    return result


def disagreements(result):
    return [(d.position_m, d.names, d.wrong) for d in result.transfer.disagreements]


@pytest.mark.parametrize("element", [PILE + STIFF, PILE], ids=["known", "tangent"])
@pytest.mark.parametrize(
    ("count", "share"), [(3, 0.3), (3, 2), (3, -1), (4, 0.5), (4, 1.5), (6, 0.5), (6, 1.5)]
)
def test_a_gauge_far_from_its_mates_is_named_and_left_out(at_8_m, count, share, element):
    result = at_8_m([share, *[1] * (count - 1)], element=element)
    assert disagreements(result) == [(8, [f"G{n + 3}" for n in range(count)], ["G3"])]
    assert result.transfer.left_out == ["G3"]
    assert result.transfer.steps[-1].forces_kN == pytest.approx([1000, 680, 360])
    assert told(result, '"G3" is left out: it is far from the other gauges at its level')


@pytest.mark.parametrize("shares", [(1, 0.3), (0.3, 1, 1.7)])
def test_where_the_wrong_one_cannot_be_told_the_level_gives_no_force(at_8_m, shares):
    result = at_8_m(shares)
    names = [f"G{n + 3}" for n in range(len(shares))]
    assert (disagreements(result), result.transfer.left_out) == ([(8, names, [])], names)
    assert result.transfer.steps[-1].forces_kN == pytest.approx([1000, 680])
    assert told(result, "it cannot be told which is wrong")


def test_the_levels_above_tell_which_of_two_is_wrong(at_8_m):
    result = at_8_m((1, 5))
    assert disagreements(result) == [(8, ["G3", "G4"], ["G4"])]
    assert result.transfer.steps[-1].forces_kN == pytest.approx([1000, 680, 360])


def test_the_plan_can_tell_which_of_two_is_right_or_that_both_are(at_8_m):
    assert at_8_m((1, 0.3), more='keep = "G3"').transfer.left_out == ["G4"]
    both = at_8_m((1.6, 0.4), more='keep = ["G3", "G4"]')
    assert (disagreements(both), both.transfer.left_out) == ([], [])
    assert at_8_m((0.3, 1, 1), more='keep = "G3"').transfer.left_out == []


def test_gauges_that_the_load_hardly_reaches_do_not_disagree(at_8_m):
    assert disagreements(at_8_m((0.1, 0.02))) == []


@pytest.mark.parametrize(("count", "bending"), [(2, 0.35), (3, 0.35), (4, 0.7), (6, 0.6)])
def test_bending_in_any_direction_is_not_flagged(at_8_m, count, bending):
    for seed in range(25):
        dice = np.random.default_rng(seed)
        angles = dice.uniform(0, 2 * np.pi) + 2 * np.pi * np.arange(count) / count
        result = at_8_m((1 + bending * np.cos(angles)) * dice.normal(1, 0.03, count))
        assert (disagreements(result), result.transfer.left_out) == ([], []), seed
