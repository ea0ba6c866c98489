"""A test is resumed where its record broke off, even if today's engine would not have come there.

To make the engine disagree with a record, these tests change the limits in the record's plan.
"""

import json
import shutil
from datetime import datetime

import pytest

import loadstage
from benchmarks.stepped import LoggerSession, TypedSession
from loadstage.engine.events import CrewChose
from loadstage.record.format import Entry
from loadstage.record.interrupted import interrupted
from loadstage.record.reader import RecordReader
from loadstage.record.replay import keep_standing
from loadstage.record.verification import verify
from loadstage.record.writer import RecordWriter
from loadstage.simulator.ports import DirectPort
from loadstage.sources.state import Typed
from tests.host.running import SHORT_PLAN, Running
from tests.samples.noting import SAMPLES

FROZEN = SAMPLES / "estimator-1"
OTHER_ENGINES = pytest.mark.parametrize("factor", [1, 0.01, 100], ids=["today's", "strict", "lax"])


def entries_of(path):
    return [entry for batch in RecordReader(path).batches() for entry in batch]


def stored_in(entries):
    keep_standing(stored := [], entries)
    return stored


def with_limits_times(factor, entries, path):
    def scaled(table):
        limits = {key: table[key] * factor for key in table if key == "movement_mm" and table[key]}
        return table | limits

    header = json.loads(json.dumps(entries[0].body), object_hook=scaled)
    writer = RecordWriter(path, Entry("header", body=header | {"estimator": 1}))
    writer.commit(entries[1:])
    writer.close()
    return path


def test_the_frozen_record_of_a_killed_test_is_resumed_in_its_hold(tmp_path):
    start = interrupted(shutil.copyfile(FROZEN / "killed.loadstage", tmp_path / "a"))
    hold = start.replay.engine.observer.hold
    assert (hold.stage.load_kN, hold.start_s, hold.outcome) == (400, 307.999, None)


@OTHER_ENGINES
def test_an_extended_hold_stays_extended(tmp_path, factor):
    entries = entries_of(FROZEN / "killed.loadstage")
    start = interrupted(with_limits_times(factor, entries, tmp_path / "a"))
    hold = start.replay.engine.observer.hold
    assert ([c.to_s for c in hold.criteria], hold.outcome) == ([240], None)
    assert {decision.kind for decision in start.unrecorded} <= {"warning"}


@OTHER_ENGINES
@pytest.mark.parametrize(("name", "every"), [("logged", 37), ("typed", 3)])
def test_wherever_a_record_breaks_off_it_is_resumed_there(tmp_path, name, every, factor):
    entries = entries_of(FROZEN / f"{name}.loadstage")
    for count in range(20, len(entries) - 5, every):
        if entries[count - 1].kind == "corrected" or entries[count].kind == "decision":
            continue  # the decisions that one reading leads to are committed together
        stored = stored_in(entries[:count])
        start = interrupted(with_limits_times(factor, entries[:count], tmp_path / str(count)))
        engine = start.replay.engine
        step = [d for d in stored if d.kind in ("loading", "hold-started")][-1]
        hold = engine.observer.hold
        assert engine.index == step.stage, count
        assert (hold and hold.start_s) == (None if step.kind == "loading" else step.time_s), count
        assert start.replay.decisions[: len(stored)] == stored
        assert not {"loading", "hold-ended"} & {d.kind for d in start.unrecorded}, count


@OTHER_ENGINES
def test_a_typed_test_goes_on_to_its_verdict(tmp_path, factor):
    entries = entries_of(FROZEN / "typed.loadstage")
    cut = next(n for n, e in enumerate(entries) if e.kind == "typed" and e["time_s"] > 4000)
    path = with_limits_times(factor, entries[:cut], tmp_path / "a.loadstage")
    started_s = datetime.fromisoformat(entries[0]["started_utc"]).timestamp()
    now_s = [4000.0]
    session = TypedSession(interrupted(path), path, lambda: started_s + now_s[0])
    for entry in (entry for entry in entries[cut:] if entry.kind == "typed"):
        now_s[0] = entry["typed_s"]
        session.request(Typed(entry["load_kN"], tuple(entry["dials_mm"])))
        session.step()
    session.close()
    result = loadstage.evaluate(path)
    assert (result.verdict, len(result.stages)) == ("pass", 7)
    assert result.checks[0].value == pytest.approx(1.2, abs=0.03)  # the creep that was simulated
    verify(path)


def resume(test, factor):
    test.session.close()
    path = with_limits_times(factor, entries_of(test.path), test.path.with_name("b.loadstage"))
    test.session = LoggerSession(interrupted(path), DirectPort(test.site), path, True)
    test.path, test.engine = path, test.session.engine


def loads_gone_to(test):
    stored = stored_in(entries_of(test.path))
    return [test.engine.stages[d.stage].load_kN for d in stored if d.kind == "loading"]


def test_a_logged_test_goes_on_to_its_verdict(tmp_path):
    test = Running(tmp_path)
    test.until_holding(2)
    test.run(5)
    resume(test, 100)
    assert loadstage.evaluate(test.finish()).verdict == "pass"
    assert loads_gone_to(test) == [20, 100, 200, 20]
    assert "the stored decisions stand" in verify(test.path).notes[0].text


FAILING = SHORT_PLAN.replace('"0.2 mm"', '"0.001 mm"')
UP_AGAIN = '[[stage]]\nload = "80 %"\nhold = { min = "5 s" }\n'


def test_a_failed_criterion_still_waits_for_the_crew(tmp_path):
    test = Running(tmp_path, FAILING)
    test.until(lambda: any(d.kind == "criterion" for d in test.session.replay.decisions))
    resume(test, 1000)
    test.run(30)
    assert (test.engine.phase, test.engine.index) == ("asking", 2)
    test.session.request(CrewChose("unload"))
    assert loadstage.evaluate(test.finish()).verdict == "fail"
    assert 2 not in [d.stage for d in stored_in(entries_of(test.path)) if d.kind == "rule-met"]


@pytest.mark.parametrize("by_the_crew", [False, True])
def test_a_test_on_its_way_down_is_not_loaded_again(tmp_path, by_the_crew):
    plan = FAILING.replace("[element]", 'on_fail = "unload"\n[element]') + UP_AGAIN
    test = Running(tmp_path, plan)
    test.until_holding(2)
    if by_the_crew:
        test.session.request(CrewChose("unload"))
    test.until_holding(3)
    resume(test, 1000)
    test.finish()
    assert loads_gone_to(test) == [20, 100, 200, 20, 0]


def test_a_crew_at_the_jack_is_still_waited_for(tmp_path):
    test = Running(tmp_path, SHORT_PLAN + UP_AGAIN + 'action = "lock-off"\n')
    test.until(lambda: test.engine.phase == "at-the-jack")
    question = test.engine.question
    test.session.close()
    start = interrupted(with_limits_times(100, entries_of(test.path), tmp_path / "a"))
    engine = start.replay.engine
    assert (engine.phase, engine.question, start.unrecorded) == ("at-the-jack", question, [])
