import io
import json

import pytest

from loadstage.engine.events import CrewChose
from loadstage.plan.rig import read_rig
from loadstage.record.verification import verify
from loadstage_firmware import commands
from tests.firmware.bench import line
from tests.host.running import RIG, SHORT_PLAN, Running

SCANNING = {"id": 1, "op": "configure", "channels": ["pot1"], "period_ms": 1000, "mains_hz": 50}
# 500 kN for each mV/V, with 4 kN of bow in the middle.
POINTS = "Signal (mV/V);Last [kN]\n0,0;0\n0,5;253\n1,0;504\n1,5;753\n2,0;1000\n"


def test_ports_asks_each_port_what_it_is(loadstage, serve):
    found = json.loads(loadstage("ports", serve(), "no-such-port", "--json").out)["ports"]
    assert [port["serial"] for port in found] == ["51a10ad57a6e0001", None]
    assert "does not exist" in found[1]["about"]


@pytest.mark.parametrize(("name", "value"), [("PROTOCOL", 2), ("VERSION", "0.0.1")])
def test_a_logger_of_another_version_is_told_how_to_mend_that(
    loadstage, serve, monkeypatch, name, value
):
    monkeypatch.setattr(commands, name, value)
    assert "`loadstage deploy`" in loadstage("ports", serve()).out


def test_deploy_refuses_during_a_test(loadstage, site, serve):
    site.logger.commands.answer(SCANNING)
    ran = loadstage("deploy", "--port", serve())
    assert (ran.status, "in the middle of a test" in ran.err) == (2, True)
    assert not site.logger.leaving


def test_dump_decodes_a_live_wire_and_a_captured_one(loadstage, site, serve, tmp_path):
    site.logger.commands.answer(SCANNING)
    site.circuit.sensors.broken.add("pot1")
    assert "1=open" in loadstage("dump", "--port", serve(), "--seconds", "1.5").out
    (tmp_path / "wire.bin").write_bytes(b"MicroPython v1.28\r\n" + line("C", SCANNING))
    ran = loadstage("dump", "wire.bin")
    assert ran.out.startswith("command id=1 op=configure")
    assert ran.err == "1 lines were no frames.\n"


@pytest.mark.parametrize(
    ("fit", "largest", "at_one_kN"), [("line", 0.2, 502), ("quadratic", 0, 504), ("table", 0, 504)]
)
def test_calibrate_shows_the_residuals_and_writes_the_rig(
    loadstage, write, fit, largest, at_one_kN
):
    rig, options = (
        write("rig.toml", RIG),
        ["--due", "2030-01-02", "--certificate", "K 17", "--write"],
    )
    points = write("points.csv", POINTS)
    ran = loadstage(
        "calibrate", "load cell", "--rig", rig, "--points", points, "--fit", fit, *options
    )
    assert f"The largest residual is {largest:.3f} % of the range." in ran.out
    calibration = read_rig(rig).channels[0].calibration
    assert calibration.value(1.0) == pytest.approx(at_one_kN)
    assert (calibration.certificate, calibration.due.year) == ("K 17", 2030)
    assert rig.read_text("utf-8").startswith("# The rig of")


@pytest.mark.parametrize(
    ("points", "message"),
    [
        ("signal,load\n0,0\n", "has no heading with the signal's unit"),
        ("mV/V,kN\n0,0\n1,x\n", "line 3"),
        ("mV/V,kN\n0,0\n", "needs 2 or more different points"),
    ],
)
def test_points_that_give_no_calibration_are_refused(loadstage, write, points, message):
    rig, table = write("rig.toml", RIG), write("points.csv", points)
    ran = loadstage("calibrate", "load cell", "--rig", rig, "--points", table, "--write")
    assert (ran.status, message in ran.err, rig.read_text("utf-8")) == (2, True, RIG)


def test_calibrate_reads_each_applied_point_from_the_logger(
    loadstage, write, site, serve, monkeypatch
):
    class Crew(io.StringIO):
        def readline(self):
            answer = super().readline()
            if answer.endswith("mm\n"):
                site.circuit.sensors.moved_mm["pot1"] = float(answer.split()[0])
            return answer

    monkeypatch.setattr("sys.stdin", Crew("0 mm\n20 kN\n50 mm\n\n"))
    rig = write("rig.toml", RIG)
    ran = loadstage("calibrate", "head left", "--rig", rig, "--port", serve(2), "--write")
    assert '"20 kN" has no unit that fits here' in ran.out
    assert read_rig(rig).channels[2].calibration.value([0.1, 0.9]) == pytest.approx(
        [0, 80], abs=0.005
    )
    assert site.logger.scanner is None


def test_the_card_alone_gives_the_record_of_each_test(loadstage, tmp_path):
    folders = [tmp_path / name for name in ("first", "second", "card")]
    for folder in folders:
        folder.mkdir()
    first = Running(folders[0])
    first.finish()
    second = Running(folders[1], SHORT_PLAN.replace("S1", "S2"), site=first.site)
    second.until_holding(1)
    second.site.reboot()
    second.run(10)
    for request in (CrewChose("exclude", "wet", "head left"), "arm"):
        second.session.request(request)
        second.run(2)
    second.finish()
    first.site.run(2)
    for name, content in first.site.circuit.card.log_files().items():
        (folders[2] / name).write_bytes(content + b"left by a deleted file" * 100)

    assert [text[-2:] for text in loadstage("recover", "card").out.splitlines()[:2]] == ["S1", "S2"]
    assert "Choose one" in loadstage("recover", "card", "--out", "x.loadstage").err
    for number, test in enumerate((first, second), 1):
        out = tmp_path / f"{number}.loadstage"
        assert loadstage("recover", "card", "--test", number, "--out", out).status == 0
        assert verify(out).notes == []
        live, recovered = (
            json.loads(loadstage("evaluate", p, "--json").out) for p in (test.path, out)
        )
        assert recovered["verdict"] == "pass"
        assert recovered["checks"][0]["value"] == pytest.approx(
            live["checks"][0]["value"], abs=1e-5
        )
        assert len(recovered["stages"]) == 4
        # The power cut in the second test took its latest scan before the card had it.
        assert (recovered["stages"] == live["stages"]) == (number == 1)
        assert "made from the logger's card" in recovered["notes"][1]
    assert any(note.endswith("excluded head left: wet.") for note in recovered["notes"])


def test_a_file_that_no_logger_wrote_is_refused(loadstage, write):
    ran = loadstage("recover", write("LOG00001.LSC", "x" * 2000))
    assert (ran.status, "holds nothing that a logger wrote" in ran.err) == (2, True)
