import numpy as np
import pytest

from benchmarks.stepped import TypedSession
from loadstage.engine.events import CrewChose
from loadstage.evaluation.of_record import read_record
from loadstage.record.verification import verify
from loadstage.session.preparing import prepare_manual
from loadstage.sources.state import Typed
from tests.host.running import RIG, SHORT_PLAN, Running

TILT = '[[computed]]\nname = "tilt"\nsum = "head left"\nless = "head right"\n'


def test_every_channel_is_there_row_for_row_and_unknown_while_it_is_out(tmp_path):
    test = Running(tmp_path, rig=RIG + TILT)
    test.until_holding(1)
    test.site.circuit.sensors.broken.add("bridge2")
    test.session.request(CrewChose("exclude", "knocked", "head right"))
    test.run(10)
    true_kN, true_mm = test.true_load_kN, test.site.element.displacement_mm
    test.session.close()
    _, evidence = read_record(test.path)
    last = {column.name: column.values[-1] for column in evidence.series.columns}
    assert (last["load cell"], last["head left"]) == pytest.approx((true_kN, true_mm), abs=0.2)
    assert {name for name in last if np.isnan(last[name])} == {"bond 2", "head right", "tilt"}
    assert {len(column.values) for column in evidence.series.columns} == {
        len(evidence.series.times_s)
    }
    tilt = evidence.series.column("tilt")
    assert (tilt.role, tilt.unit, tilt.values[0]) == ("other", "mm", 0)
    assert evidence.digest == verify(test.path).digest


def test_a_blind_spell_and_a_restart_are_gaps_and_incidents(tmp_path):
    test = Running(tmp_path)
    test.until_holding(1)
    broke_s = test.engine.time_s
    test.site.circuit.sensors.broken.add("cell1")
    test.run(5)
    test.site.circuit.sensors.broken.clear()
    test.run(5)
    test.site.circuit.card.pull()
    test.run(5)
    rebooted_s = test.engine.time_s
    test.site.reboot()
    test.run(10)
    test.session.close()
    _, evidence = read_record(test.path)
    blind, restart = evidence.series.gaps
    assert (blind.from_s, blind.to_s) == pytest.approx((broke_s, broke_s + 6), abs=1.1)
    assert restart.from_s == rebooted_s
    assert [incident.message.text for incident in evidence.incidents][:3] == [
        "The pump tripped: sensor, at load cell.",
        "The logger's card failed or was pulled out.",
        "The logger restarted.",
    ]


def test_each_typed_dial_is_a_column_and_a_correction_changes_it(tmp_path):
    (tmp_path / "plan.toml").write_text(SHORT_PLAN, encoding="utf-8")
    now_s = [0.0]
    header = prepare_manual(tmp_path / "plan.toml")
    session = TypedSession(header, tmp_path / "typed.loadstage", lambda: now_s[0])
    for typed in (Typed(20, (1.0, 3.0)), Typed(20, (1.1,)), Typed(20, (1.0, 2.0), 1.0, "misread")):
        now_s[0] += 1
        session.request(typed)
        session.step()
    session.close()
    _, evidence = read_record(session.record.path)
    np.testing.assert_equal(evidence.series.column("dial 1").values, [1.0, 1.1])
    np.testing.assert_equal(evidence.series.column("dial 2").values, [2.0, np.nan])
    assert [(i.time_s, "misread" in i.message.text) for i in evidence.incidents] == [(3.0, True)]
