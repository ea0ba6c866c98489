"""Records outlive the engine that decided them."""

import dataclasses
import json
import shutil
from itertools import zip_longest
from pathlib import Path

import pytest

import loadstage
from benchmarks.stepped import TypedSession
from loadstage.engine.creep import estimator
from loadstage.engine.events import Decision
from loadstage.errors import Fault
from loadstage.record.verification import agree, verify
from loadstage.session.preparing import prepare_manual
from loadstage.sources.state import Typed
from tests.host.record.test_record import rewritten
from tests.host.running import SHORT_PLAN, Running
from tests.samples import noting

# As the release that made them gave them: digest, verdict, and each stage's load and displacement.
AS_RECORDED = {
    "logged": (
        "c83492003ce4cfbe",
        "pass",
        [40, 160, 280, 400, 160, 40],
        [0, 7.318, 15.175, 23.806, 9.594, 2.479],
    ),
    "typed": (
        "8e53f7e1c96e0085",
        "pass",
        [40, 160, 240, 320, 400, 160, 40],
        [0, 7.255, 12.24, 17.85, 25.62, 11.465, 4.395],
    ),
    "killed": ("61f574ade92db2ff", "incomplete", [40, 160, 280, 400], [0, 7.33, 15.648, 24.286]),
}


@pytest.mark.parametrize("name", AS_RECORDED)
def test_a_frozen_record_is_intact_and_evaluates_whole(name):
    path = noting.SAMPLES / "estimator-1" / f"{name}.loadstage"
    digest, verdict, loads_kN, displacements_mm = AS_RECORDED[name]
    assert verify(path).digest.startswith(digest)
    result = loadstage.evaluate(path)
    assert result.verdict == verdict
    assert [s.load_kN for s in result.stages] == pytest.approx(loads_kN, abs=1)
    assert [s.displacement_mm for s in result.stages] == pytest.approx(displacements_mm, abs=0.001)


def test_the_engine_decides_as_noted_for_its_version():
    advice = f"If that is meant, run `{noting.COMMAND}`."
    noted = json.loads(noting.NOTED.read_text("utf-8"))
    assert noted["estimator"] == estimator.VERSION, f"The version has changed. {advice}"
    for name, decisions in noting.decided_today().items():
        rows = [row[1:] for row in noted["decisions"] if row[0] == name]
        were = [Decision(time_s, kind, stage, "", figures) for time_s, kind, stage, figures in rows]
        for was, now in zip_longest(were, decisions):
            same = was and now and agree(was, now)
            assert same, f"On {name}, {was} has become {now}. {advice}"


def test_the_decisions_of_a_released_version_are_never_noted_anew(write):
    path = write("decisions.json", '{"released": 0}')
    noting.note(path)
    noting.note(path, release=True)
    released = path.read_bytes()
    with pytest.raises(SystemExit, match=f"to {estimator.VERSION + 1} first"):
        noting.note(path)
    assert path.read_bytes() == released


@pytest.fixture(scope="module")
def knocked(tmp_path_factory):
    plan = SHORT_PLAN.replace('movement = "0.01 mm", within = "30 s", max = "5', 'min = "2')
    test = Running(tmp_path_factory.mktemp("knocked"), plan)
    test.until_holding(1)
    for seconds, moved_mm in ((60, 0.2), (2, 0.0)):
        test.run(seconds)
        test.site.circuit.sensors.moved_mm |= {"pot1": moved_mm, "pot2": moved_mm}
    return test.finish()


def changed(entry, **body):
    return dataclasses.replace(entry, body={**entry.body, **body})


@pytest.mark.parametrize("change", [lambda e: None, lambda e: changed(e, time_s=e["time_s"] + 1)])
def test_a_warning_that_differs_is_a_note(knocked, tmp_path, change):
    def edit(entry):
        return change(entry) if entry.kind == "decision" and entry["kind"] == "warning" else entry

    assert verify(knocked).notes == []
    (note,) = verify(rewritten(shutil.copyfile(knocked, tmp_path / "a"), edit)).notes
    assert "warned differently" in note.text


def test_figures_agree_with_what_json_makes_of_them():
    figures = {"parts": {"id": "jump", "values": {"span": (1, 0.1 + 0.2), "size": float("nan")}}}
    stored = json.loads(json.dumps(figures).replace("0.30000000000000004", "0.3"))
    other = json.loads(json.dumps(figures).replace("0.30000000000000004", "0.31"))
    made = Decision(1.0, "criterion", 0, "", figures)
    assert agree(dataclasses.replace(made, figures=stored), made)
    assert not agree(dataclasses.replace(made, figures=other), made)


def typed_with(folder, moved_mm):
    """The first criterion allows 0.2 mm between 10 s and 30 s."""
    folder.mkdir()
    (folder / "plan.toml").write_text(SHORT_PLAN.replace('"0.01 mm"', '"1 mm"'), encoding="utf-8")
    now_s = [0.0]
    header = prepare_manual(folder / "plan.toml")
    session = TypedSession(header, folder / "typed.loadstage", lambda: now_s[0])
    while not (rulings := [d for d in session.replay.decisions if d.kind == "criterion"]):
        hold, load_kN = session.engine.observer.hold, session.engine.stage.load_kN
        now_s[0] = session.typed.due_s or now_s[0] + 10
        late = hold and session.engine.index == 2 and now_s[0] - hold.start_s > 29
        session.request(Typed(load_kN, (load_kN / 20 + (moved_mm if late else 0),)))
        session.step()
    session.close()
    return session.record.path, rulings[0].figures["outcome"]


def test_a_decision_that_only_rounding_turns_is_no_damage(tmp_path):
    within_mm, over_mm = 0.19, 0.21
    for halving in range(38):  # to the edge between the two rulings, within 1e-13 mm
        middle_mm = (within_mm + over_mm) / 2
        path, outcome = typed_with(tmp_path / str(halving), middle_mm)
        if outcome == "passed":
            within_mm, passed = middle_mm, path
        else:
            over_mm = middle_mm

    def read_as(moved_mm):
        def edit(entry):
            last = entry.kind == "typed" and entry["dials_mm"][0] > 10.1
            return changed(entry, dials_mm=[10 + moved_mm]) if last else entry

        (folder := tmp_path / str(moved_mm)).mkdir()
        return rewritten(shutil.copyfile(passed, folder / "a"), edit)

    assert "round differently" in verify(read_as(over_mm)).notes[0].text
    with pytest.raises(Fault, match="Do not rely"):
        verify(read_as(over_mm + 1e-6))


def test_rulings_are_found_whatever_they_were_called(tmp_path):
    def reworded(entry):
        if entry.kind != "decision" or "name" not in entry["figures"]:
            return entry
        return changed(entry, figures={**entry["figures"], "name": "another"}, reason="Reworded.")

    (sample,) = (Path(noting.__file__).parent / "estimator-1").glob("logged*")
    was, now = map(
        loadstage.evaluate, (sample, rewritten(shutil.copyfile(sample, tmp_path / "a"), reworded))
    )
    assert now.checks == was.checks
    assert now.verdict == was.verdict == "pass"
