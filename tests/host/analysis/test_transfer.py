"""Strain gauges and tip jacks, from tables whose forces are worked out by hand."""

import json

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from loadstage import evaluate
from loadstage.messages import Reader
from loadstage.report.text import transfer_lines

MP_KN, KP_PER_CM2_KPA, TON_KN, FOOT_M = 9.80665, 98.0665, 8.896443, 0.3048
PILE = '[element]\nlength = "10 m"\nperimeter = "1 m"\ntip_area = "0.1 m2"\n'
STIFF = 'area = "0.1 m2"\nmodulus = "20 GPa"\n'  # 2 kN for each microstrain
LOADS_KN = np.arange(0.0, 1001, 125)
DEPTHS_M = (0, 2, 4, 6, 8)


@pytest.fixture(scope="module")
def of_columns(tmp_path_factory):
    def result(columns, plan, kind="pile"):
        folder = tmp_path_factory.mktemp("table")
        columns = {"settlement [mm]": np.array(columns["load [kN]"]) / 100} | columns
        rows = zip(*columns.values(), strict=True)
        lines = [",".join("" if np.isnan(v) else f"{v:.6f}" for v in row) for row in rows]
        (folder / "t.csv").write_text("\n".join([",".join(columns), *lines]), "utf-8")
        (folder / "t.toml").write_text(f'[test]\nkind = "{kind}"\n{plan}', "utf-8")
        return evaluate(folder / "t.csv", folder / "t.toml")

    return result


@pytest.fixture(scope="module")
def of_strains(of_columns):
    """The gauges are named G1, G2 and so on."""

    def result(strains, depths_m=DEPTHS_M, element=PILE + STIFF, more="", kind="pile", loads=None):
        gauges = ", ".join(
            f'{{ name = "G{n}", position = "{depth} m" }}' for n, depth in enumerate(depths_m, 1)
        )
        columns = {"load [kN]": LOADS_KN if loads is None else loads}
        columns |= {f"G{n} [microstrain]": row for n, row in enumerate(strains, 1)}
        return of_columns(columns, f"{element}[transfer]\ngauge = [{gauges}]\n{more}", kind)

    return result


def even(depths_m=DEPTHS_M):
    """Each metre sheds 8 % of the load, and the tip takes a fifth."""
    return np.outer([1 - 0.08 * depth for depth in depths_m], LOADS_KN) / 2


def told(result, words):
    return any(words in note for note in result.notes)


@pytest.mark.parametrize(("sign", "zero"), [(1, 0), (-1, 2500)])
def test_force_friction_tip_and_slip_agree_with_a_hand_calculation(of_strains, sign, zero):
    result = of_strains(zero + sign * even())
    last = result.transfer.steps[-1]
    assert last.forces_kN == pytest.approx([1000, 840, 680, 520, 360])
    assert last.frictions_kPa == pytest.approx([80] * 4)
    assert (last.tip_kN, last.shaft_kN, last.tip_share) == pytest.approx((200, 800, 0.2))
    assert (last.tip_kPa, last.shaft_kPa) == pytest.approx((2000, 80))
    # The head is down by 10 mm, and z metres shorten by 0.5 z - 0.02 z² mm.
    assert last.slips_mm == pytest.approx([9.52, 8.68, 8.0, 7.48])
    assert result.transfer.left_out == []


def test_the_worked_example_of_unit_shaft_resistance(of_strains):
    element = '[element]\nperimeter = "3.67 ft"\narea = "1 m2"\nmodulus = "1 GPa"\n'
    strains = [[0, 53.9 * TON_KN], [0, 37.6 * TON_KN]]
    result = of_strains(strains, (1, 1 + 12.3 * FOOT_M), element, loads=[0, 60 * TON_KN])
    (friction_kPa,) = result.transfer.steps[0].frictions_kPa
    assert friction_kPa * FOOT_M**2 / TON_KN == pytest.approx(0.36, abs=0.005)


def test_the_worked_example_of_a_vibrating_wire(of_columns):
    plan = (
        '[readings]\nstrain = { column = "wire", zero = "first", factor = 0.343 }\n'
        'strain_unit = "microstrain"\n'
        '[transfer]\ngauge = { name = "wire", position = "1 m", stiffness = "1000 MN" }\n'
    )
    result = of_columns({"load [kN]": [0, 110], "wire": [8000, 7700]}, plan)
    assert result.transfer.steps[0].forces_kN == pytest.approx([102.9])


@pytest.mark.parametrize(
    ("shaft_m2", "tip_Mp", "total_Mp", "shaft_Mp", "stresses"),
    [(2.24, 17.7, 31.6, 13.9, (12.9, 0.62)), (4.87, 17.0, 49.5, 32.5, (12.3, 0.67))],
)
def test_a_tip_jack_gives_the_printed_figures_of_frankfurt(
    of_columns, shaft_m2, tip_Mp, total_Mp, shaft_Mp, stresses
):
    plan = (
        '[element]\ndiameter = "0.42 m"\ntip_area = "0.138 m2"\n[transfer]\ntip = "tip"\n'
        f'tip_movement = "tip movement"\nshaft_length = "{shaft_m2 / np.pi / 0.42} m"\n'
    )
    columns = {"load [kN]": [0, total_Mp * MP_KN], "tip [Mp]": [0, tip_Mp]}
    (step,) = of_columns(columns | {"tip movement [mm]": [7, 9]}, plan).transfer.steps
    assert (step.shaft_kN / MP_KN, step.tip_mm) == pytest.approx((shaft_Mp, 2))
    # Pile 2 is printed with 12.9, where its own figures give 12.83.
    assert step.tip_kPa / KP_PER_CM2_KPA == pytest.approx(stresses[0], abs=0.08)
    assert step.shaft_kPa / KP_PER_CM2_KPA == pytest.approx(stresses[1], abs=0.005)


def test_the_mean_friction_of_the_tension_pile_that_yielded_at_106_t(of_columns):
    plan = '[element]\nperimeter = "1.44 m"\n[transfer]\nshaft_length = "15.5 m"\n'
    (step,) = of_columns({"load [kN]": [0, 106 * MP_KN]}, plan, "tension-pile").transfer.steps
    assert step.shaft_kPa / KP_PER_CM2_KPA == pytest.approx(0.475, abs=0.0005)  # printed as 0.477
    assert step.tip_kN is None


def test_an_anchors_bond_length_gets_what_its_free_length_leaves(of_strains):
    element = '[element]\nfree_length = "4 m"\nbond_length = "4 m"\nperimeter = "0.3 m"\n' + STIFF
    strains = np.outer([0.675, 0.45, 0.225], LOADS_KN) / 2
    last = of_strains(strains, (5, 6, 7), element, kind="anchor").transfer.steps[-1]
    assert (last.shaft_kN, last.shaft_share, last.shaft_kPa) == pytest.approx((900, 0.9, 750))
    assert last.frictions_kPa == pytest.approx([750, 750])
    assert last.tip_kN is None


def test_what_stands_above_the_ground_sheds_nothing(of_strains):
    strains = np.outer([1, 0.8], LOADS_KN) / 2
    result = of_strains(strains, (1, 4), more='shaft_length = "8 m"')
    assert result.transfer.steps[-1].frictions_kPa == pytest.approx([100])


def test_opposed_gauges_cancel_bending_and_the_loss_of_one_is_told(of_strains):
    depths_m = (0, 4, 4, 8)
    strains = even(depths_m) * [[1], [1.1], [0.9], [1]]
    assert of_strains(strains, depths_m).transfer.steps[-1].forces_kN == pytest.approx(
        [1000, 680, 360]
    )
    strains[2] = np.nan
    assert told(of_strains(strains, depths_m), "missing at 4 m, bending may show")


def test_only_first_loading_counts_and_a_repeated_load_does_not(of_strains):
    loads_kN = np.array([0, 200, 400, 0, 400, 600, 300])
    result = of_strains([loads_kN / 2], (0,), loads=loads_kN)
    assert [step.load_kN for step in result.transfer.steps] == [200, 400, 600]


FAULTS = {
    "open": lambda row: row * np.nan,
    "frozen": lambda row: row * 0 + 1234,
    "loose": lambda row: np.cos(np.arange(len(row))) * 0.3,
    "reversed": lambda row: -row,
    "tenfold": lambda row: 10 * row,
    "wild": lambda row: 9000 * np.sin(3.0 * np.arange(len(row))),
}


@pytest.mark.parametrize("fault", FAULTS)
@pytest.mark.parametrize("gauge", [0, 2, 4])
@pytest.mark.parametrize("stiffness", [STIFF, ""], ids=["known", "tangent"])
def test_a_dead_gauge_is_left_out_and_named(of_strains, fault, gauge, stiffness):
    depths_m = DEPTHS_M if stiffness else (0, 0, 4, 6, 8)
    strains = even(depths_m)
    strains[gauge] = FAULTS[fault](strains[gauge])
    result = of_strains(strains, depths_m, PILE + stiffness)
    assert result.transfer.left_out == [f"G{gauge + 1}"]
    assert told(result, f'The gauge "G{gauge + 1}" is left out')
    last = result.transfer.steps[-1]
    assert {round(friction_kPa, 2) for friction_kPa in last.frictions_kPa} == {80}
    assert last.tip_kN == pytest.approx(200)


def test_two_frozen_gauges_at_the_tip_do_not_vouch_for_each_other(of_strains):
    strains = even()
    strains[3:] = 0
    assert of_strains(strains).transfer.left_out == ["G4", "G5"]


@pytest.mark.parametrize("gauge", [0, 2, 4])
def test_a_gauge_that_sticks_on_the_way_serves_until_then(of_strains, gauge):
    strains = even()
    strains[gauge, 5:] = strains[gauge, 4]
    result = of_strains(strains)
    forces_kN = [step.forces_kN[gauge] for step in result.transfer.steps]
    assert forces_kN == pytest.approx([*2 * even()[gauge, 1:5], *[None] * 4])
    assert result.transfer.left_out == [f"G{gauge + 1}"]


@pytest.mark.parametrize("kind", ["pile", "anchor"])
@pytest.mark.parametrize("noise", [0, 0.3])
def test_gauges_that_the_load_never_reaches_are_not_dead(of_strains, kind, noise):
    strains = np.outer([1, 0.3, 0, 0, 0], LOADS_KN) / 2
    strains[2:, 1:] -= noise * np.random.default_rng(1).random((3, 8))
    result = of_strains(strains, kind=kind)
    assert result.transfer.left_out == []
    assert result.transfer.steps[-1].frictions_kPa == pytest.approx([350, 150, 0, 0], abs=0.5)


def test_the_plan_overrules_the_screening_either_way(of_strains):
    strains = even()
    strains[4] = 0
    result = of_strains(strains, more='keep = "G5"\nleave_out = ["G2", "G9"]')
    assert result.transfer.left_out == ["G2"]
    assert result.transfer.steps[-1].forces_kN == pytest.approx([1000, 680, 520, 0])
    assert told(result, 'transfer.leave_out names "G9", which is no gauge')


def test_a_kept_gauge_that_is_too_high_costs_no_other_its_place(of_strains):
    strains = even()
    strains[0] *= 1.5
    assert of_strains(strains, more='keep = "G1"').transfer.left_out == []


def test_a_wrong_stiffness_gives_no_forces(of_strains):
    result = of_strains(10 * even())
    assert result.transfer.stations == []
    assert told(result, "Most gauges do not fit")


def softening(forces_kN):
    """The strain where the tangent is 2000 MN, less 0.8 MN for each microstrain."""
    return (2 - np.sqrt(4 - 0.0016 * forces_kN)) / 0.0008


@pytest.mark.parametrize(
    ("element", "more"), [(PILE, ""), (PILE + STIFF, 'modulus = "tangent"')], ids=["none", "asked"]
)
def test_the_tangent_modulus_gives_back_a_softening_concrete(of_strains, element, more):
    transfer = of_strains(softening(2 * even()), element=element, more=more).transfer
    assert (transfer.tangent.initial_kN, transfer.tangent.slope_kN) == pytest.approx(
        (2e6, -800), rel=1e-4
    )
    assert transfer.steps[-1].forces_kN == pytest.approx([1000, 840, 680, 520, 360], rel=1e-4)


def test_the_tangent_modulus_waits_until_the_friction_above_is_mobilised(of_strains):
    above_kN = np.minimum(0.4 * LOADS_KN, 150)
    result = of_strains([softening(LOADS_KN - above_kN)], (3,), PILE)
    assert result.transfer.steps[-1].forces_kN == pytest.approx([850], rel=1e-4)
    assert told(result, "stages 4 to 8. That takes the friction above the first station")
    assert told(result, "at 150 kN")


def test_the_tangent_modulus_bears_readings_by_hand(of_strains):
    loads_kN = np.linspace(0, 1000, 21)
    for seed in range(10):
        strains = np.round(softening(loads_kN) + np.random.default_rng(seed).normal(0, 1.5, 21))
        steps = of_strains([strains], (0,), PILE, loads=loads_kN).transfer.steps
        assert steps[9].forces_kN == pytest.approx([500], rel=0.015)


def test_a_tangent_that_is_still_falling_gives_no_force(of_strains):
    above_kN = 500 * LOADS_KN / (LOADS_KN + 300) * 0.55
    result = of_strains([(LOADS_KN - above_kN)[:6] / 2], (5,), PILE, loads=LOADS_KN[:6])
    assert result.transfer.stations == []
    assert told(result, "no clear straight stretch")


@pytest.mark.parametrize(
    ("column", "values", "words"),
    [
        ("tips [kN]", [0, 10, 20], 'there is no channel "tip". Did you mean "tips"?'),
        ("tip [mm]", [0, 10, 20], '"tip" is in mm, and kN is needed'),
        ("tip [kN]", [5, 5, 5], '"tip" does not follow the load'),
        ("tip [kN]", [0, 150, 300], "it does not fit the load"),
    ],
)
def test_a_tip_channel_that_cannot_serve_gives_no_share(of_columns, column, values, words):
    result = of_columns({"load [kN]": [0, 100, 200], column: values}, '[transfer]\ntip = "tip"')
    assert told(result, words)
    assert {(step.tip_kN, step.shaft_kN) for step in result.transfer.steps} == {(None, None)}


def test_what_the_plan_leaves_open_is_asked_for(of_strains, of_columns):
    assert told(of_strains(even(), DEPTHS_M[:4]), "no position, so they give no force: G5")
    assert told(of_strains(even(), (0, 2, 4, 6, 80)), "beyond the element's end at 10 m: G5")
    bare = of_strains(even(), element=f"[element]\n{STIFF}")
    assert told(bare, "Unit friction needs")
    assert told(bare, "The tip's share needs")
    late = of_strains(even()[:, 1:], loads=LOADS_KN[1:])
    assert told(late, "begin under load")
    assert late.transfer.steps[-1].tip_kN == pytest.approx(200)
    assert of_columns({"load [kN]": LOADS_KN}, PILE).transfer is None


def test_the_text_shows_the_last_stage_and_no_empty_row(of_strains):
    lines = transfer_lines(of_strains(even(), element=f"[element]\n{STIFF}"), Reader())
    assert [float(line.split()[-1]) for line in lines] == [8, 1000, 1000, 840, 680, 520, 360]


_cells = st.one_of(st.just(np.nan), st.just(0.0), st.floats(-3000, 3000))


@settings(max_examples=60)
@given(
    strains=st.lists(st.lists(_cells, min_size=9, max_size=9), min_size=1, max_size=4),
    sound=st.integers(0, 2),
    depths_m=st.lists(st.sampled_from([0, 2, 5, 10, 12]), min_size=6, max_size=6),
    element=st.sampled_from(["", PILE, PILE + STIFF]),
    kind=st.sampled_from(["pile", "anchor", "tension-pile"]),
)
def test_no_strains_however_odd_give_a_crash_or_an_absurd_force(
    of_strains, strains, sound, depths_m, element, kind
):
    strains = [*even(depths_m[:sound]), *strains]
    result = of_strains(strains, depths_m[: len(strains)], element, kind=kind)
    json.loads(result.model_dump_json(), parse_constant=pytest.fail)
    for step in result.transfer.steps:
        known_kN = [force_kN for force_kN in step.forces_kN if force_kN is not None]
        assert all(-0.5 * step.load_kN <= force_kN <= 2.5 * step.load_kN for force_kN in known_kN)
