import csv
import itertools
import math

import pytest
from hypothesis import HealthCheck, assume, given, settings
from hypothesis import strategies as st

from loadstage import InputError
from loadstage.analysis.capacity.methods import NAMES

# 500 mm wide, 20 m long, EA = 4,000 MN: the free column shortens by 0.005 mm/kN.
PILE = '[element]\ndiameter = "500 mm"\nlength = "20 m"\narea = "2000 cm2"\nmodulus = "20 GPa"\n'
FAILING = [(0, 0), (200, 1), (400, 2), (600, 3), (800, 6), (1000, 16), (1100, 66)]


def rows(path):
    with path.open() as file:
        return list(csv.DictReader(file))


def points(some_rows):
    return [(float(row["load_kN"]), float(row["settlement_mm"])) for row in some_rows]


def test_the_worked_example_of_chin_and_decourt_leaves_bedding_in_out(of_curve, public_data):
    result = of_curve(points(rows(public_data("pile-groundhog.csv"))))
    assert result.capacity_kN["chin"] == pytest.approx(2274.9, abs=0.05)
    assert result.capacity_kN["decourt"] == pytest.approx(2315.0, abs=0.05)
    chin = result.methods["chin"]
    assert [result.stages[n].load_kN for n in chin.stages] == list(range(501, 1102, 100))
    assert chin.line[0] == pytest.approx(0.00043958, rel=1e-4)
    assert chin.extrapolated
    assert any(note.startswith("Extrapolated") and "Chin" in note for note in result.notes)


def test_the_plan_chooses_the_points_but_cannot_force_an_absurd_figure(of_curve, public_data):
    curve = points(rows(public_data("pile-groundhog.csv")))
    result = of_curve(curve, '[evaluation]\nfit_from = "0 kN"')
    assert 1 / result.methods["chin"].line[0] == pytest.approx(4866, abs=1)
    assert result.capacity_kN["chin"] is None
    assert "too far to extrapolate" in result.methods["chin"].reason
    result = of_curve(curve, '[evaluation]\nfit_from = "700 kN"\nfit_to = "1000 kN"')
    assert [result.stages[n].load_kN for n in result.methods["chin"].stages] == [
        701,
        801,
        901,
        1001,
    ]


def test_48_real_piles_give_the_published_fits_and_nothing_absurd(of_curve, public_data):
    piles = {row["test_id"]: row for row in rows(public_data("piles.csv"))}
    curves = itertools.groupby(rows(public_data("pile-curves.csv")), lambda row: row["test_id"])
    fitted = 0
    for name, group in curves:
        curve, pile = points(group), piles.pop(name)
        area_mm2, top_kN = float(pile["toe_area_cm2"]) * 100, curve[-1][0]
        element = (
            f'[element]\ndiameter = "{math.sqrt(4 * area_mm2 / math.pi):.0f} mm"\n'
            f'length = "{pile["length_m"]} m"\narea = "{area_mm2:.0f} mm2"\n'
            f'modulus = "{float(pile["EA_MN"]) * 1e6 / area_mm2:.0f} MPa"\n'
        )
        result = of_curve(curve, element)
        for key, load_kN in result.capacity_kN.items():
            if load_kN is None:
                assert any(
                    NAMES[key].text in n and result.methods[key].reason in n for n in result.notes
                )
            else:
                assert 0.4 * top_kN < load_kN <= 2.5 * top_kN, (name, key)
                assert result.methods[key].extrapolated or load_kN <= top_kN
        published_kN = float(pile["chin_kN"])
        if published_kN < 0:
            assert result.capacity_kN["chin"] is None
        fitted += result.capacity_kN["chin"] is not None
        first_kN = curve[int(pile["chin_first_point"])][0]
        if curve[-2][0] < top_kN:  # one pile has two points at its last load, which are one stage
            chosen = of_curve(curve, f'[evaluation]\nfit_from = "{first_kN} kN"')
            assert 1 / chosen.methods["chin"].line[0] == pytest.approx(published_kN, rel=1e-4), name
    assert not piles
    assert fitted >= 40


def test_a_hyperbola_gives_its_asymptote(of_curve):
    result = of_curve([(1000 * s / (5 + s), s) for s in (0, 1, 2, 4, 8, 12, 16, 24, 32)])
    assert result.capacity_kN["chin"] == pytest.approx(1000)
    assert result.capacity_kN["decourt"] == pytest.approx(1000)


def test_an_exponential_gives_its_asymptote(of_curve):
    result = of_curve([(800 * (1 - math.exp(-s / 10)), s) for s in range(0, 25, 3)])
    assert result.capacity_kN["van_der_veen"] == pytest.approx(800, rel=1e-3)
    assert result.capacity_kN["mazurkiewicz"] == pytest.approx(800, rel=1e-3)
    assert result.methods["van_der_veen"].extrapolated


def test_hansens_own_curve_gives_its_peak(of_curve):
    # With C1 = 1e-4 and C2 = 25e-4 the peak is 1 / (2 √(C1 C2)) = 1000 kN, at C2 / C1 = 25 mm.
    result = of_curve([(s**0.5 / (1e-4 * s + 25e-4), s) for s in (0, 1, 2, 4, 6, 9, 12, 16)])
    assert result.capacity_kN["hansen80"] == pytest.approx(1000)
    assert result.methods["hansen80"].displacement_mm == pytest.approx(25)
    assert result.methods["hansen80"].extrapolated


@pytest.mark.parametrize(
    ("key", "by_hand_kN"),
    [
        # 6 + 0.05 (Q - 800) = 0.005 Q + 3.81 + 500 / 120
        ("davisson", (40 - 6 + 3.81 + 500 / 120) / 0.045),
        # 16 + 0.5 (Q - 1000) = 50 mm, a tenth of the diameter
        ("at_settlement", 1068),
        # 16 + 0.5 (Q - 1000) = 2 (6 + 0.05 (0.9 Q - 800))
        ("hansen90", 416 / 0.41),
        # The slope passes 0.1428 mm/kN at 1000 kN, from 0.05 to 0.5.
        ("fuller_hoy", 1000),
        # 0.005 Q = 16 + 0.14275 (Q - 1000)
        ("butler_hoy", (142.75 - 16) / (0.14275 - 0.005)),
    ],
)
def test_constructions_on_the_curve_agree_with_a_hand_calculation(of_curve, key, by_hand_kN):
    result = of_curve(FAILING, PILE)
    assert result.capacity_kN[key] == pytest.approx(by_hand_kN, rel=1e-4)
    assert not result.methods[key].extrapolated


@pytest.mark.parametrize(
    ("kind", "diameter", "offset_mm"),
    [
        ("pile", "24 in", 3.81 + 5.08),
        ("pile", "30 in", (8.89 + 30.48) / 2),
        ("pile", "1200 mm", 40),
        ("tension-pile", "500 mm", 3.81),
    ],
)
def test_davissons_offset_follows_the_size_and_the_direction(of_curve, kind, diameter, offset_mm):
    result = of_curve(FAILING, PILE.replace("500 mm", diameter), kind)
    assert result.methods["davisson"].line == pytest.approx((0.005, offset_mm))


def test_a_bored_pile_has_butler_and_hoys_flatter_tangent(of_curve):
    result = of_curve(FAILING, PILE + 'installation = "bored"')
    # 0.005 Q = 6 + 0.02855 (Q - 800)
    assert result.capacity_kN["butler_hoy"] == pytest.approx((22.84 - 6) / 0.02355, rel=1e-4)


def test_de_beer_finds_the_kink_between_two_power_laws(of_curve):
    curve = [(q, max(q / 100, 6.5 * (q / 650) ** 4)) for q in range(0, 1001, 100)]
    assert of_curve(curve).capacity_kN["de_beer"] == pytest.approx(650, rel=1e-3)


def test_a_straight_curve_gives_no_capacity_and_says_why(of_curve):
    result = of_curve([(q, q / 200) for q in range(0, 1001, 100)], PILE)
    assert set(result.capacity_kN.values()) == {None}
    assert (result.failure_load_kN, result.proportional_limit_kN) == (None, None)
    assert any("Davisson" in note and "ended before" in note for note in result.notes)
    assert any("Chin" in note and "hardly begun to bend" in note for note in result.notes)


def test_unloading_and_reloading_do_not_enter_the_capacity(of_curve):
    cycled = [*FAILING[:5], (400, 4), (0, 2), (400, 4.1), (800, 6.2), *FAILING[5:], (0, 60)]
    assert of_curve(cycled, PILE).capacity_kN == of_curve(FAILING, PILE).capacity_kN


def test_a_pile_that_softens_after_its_peak_fails_at_the_peak(of_curve):
    result = of_curve([*FAILING[:5], (700, 30), (650, 70)], PILE)
    assert result.capacity_kN["davisson"] == result.capacity_kN["at_settlement"] == 800
    assert (result.proven_load_kN, result.failure_load_kN) == (None, 800)  # no rule proved a load


@settings(max_examples=150, suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(
    st.lists(st.tuples(st.integers(0, 12), st.integers(0, 9)), min_size=1, max_size=9),
    st.sampled_from(["pile", "plate", "anchor", "lateral"]),
)
def test_no_curve_however_odd_gives_a_crash_or_an_absurd_figure(of_curve, steps, kind):
    curve = [(0, 0), *((100 * load, moved**2 / 2) for load, moved in steps), (1300, 41)]
    try:
        result = of_curve(curve, PILE, kind)
    except InputError as error:
        assume("though the load does not fall" not in str(error))
        raise
    assert all(0 < load_kN <= 2.5 * 1300 for load_kN in result.capacity_kN.values() if load_kN)
    if result.plate:
        assert all(v is None or v > 0 for k, v in result.plate if not k.endswith("fit"))
