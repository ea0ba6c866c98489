import contextlib
import dataclasses
import shutil
import sqlite3
import sys
from pathlib import Path

import pytest

import loadstage
from loadstage import InputError
from loadstage.errors import Fault
from loadstage.record.format import FORMAT
from loadstage.record.reader import RecordReader
from loadstage.record.verification import verify
from loadstage.record.writer import RecordWriter
from tests.host.running import Running

SAMPLES = Path(__file__).parents[2] / "samples"


@pytest.fixture(scope="module")
def whole(tmp_path_factory):
    return Running(tmp_path_factory.mktemp("record")).finish()


@pytest.fixture
def record(whole, tmp_path):
    return Path(shutil.copy(whole, tmp_path))


def change(path, statement):
    with contextlib.closing(sqlite3.connect(path)) as database:
        database.executescript(f"DROP TRIGGER no_update; DROP TRIGGER no_delete; {statement}")


def rewritten(record, edit):
    """A record with sound seals, whose entries have been through `edit`."""
    header, *entries = (edit(e) for batch in RecordReader(record).batches() for e in batch)
    writer = RecordWriter(record.with_name("rewritten.loadstage"), header)
    writer.commit([entry for entry in entries[:-1] if entry])
    writer.close()
    return writer.path


@pytest.mark.parametrize("version", range(1, FORMAT + 1))
def test_a_sample_of_every_format_opens_whole(version):
    sample = SAMPLES / f"format-{version}.loadstage"
    result = loadstage.evaluate(sample)
    assert result.verdict == "pass"
    assert [s.load_kN for s in result.stages] == pytest.approx([20, 100, 200, 20], rel=0.01)
    assert "The crew noted: rain" in " ".join(result.notes)
    assert verify(sample).scans > 100


def test_a_record_refuses_to_be_edited(record):
    with pytest.raises(sqlite3.IntegrityError, match="append-only"):
        sqlite3.connect(record).execute("DELETE FROM entry WHERE n = 40")


@pytest.mark.parametrize(
    ("statement", "message"),
    [
        ("UPDATE entry SET body = zeroblob(48) WHERE n = 40", "entry 40, a .*, has been changed"),
        ("DELETE FROM entry WHERE n = 40", "entry 40 is missing"),
    ],
)
def test_a_changed_or_missing_entry_is_noticed(record, statement, message):
    change(record, statement)
    with pytest.raises(Fault, match=message):
        verify(record)


def test_a_truncated_record_is_reported_and_left_as_it_is(record):
    half = record.read_bytes()[:12_000]
    record.write_bytes(half)
    with pytest.raises(Fault, match="is damaged"):
        verify(record)
    assert record.read_bytes() == half


@pytest.mark.parametrize(
    ("pragma", "message"),
    [("application_id = 7", "not a loadstage record"), ("user_version = 99", "Install a newer")],
)
def test_a_foreign_or_newer_database_is_refused(record, pragma, message):
    change(record, f"PRAGMA {pragma}")
    with pytest.raises(InputError, match=message):
        loadstage.evaluate(record)


def sooner(entry):
    met = entry.kind == "decision" and (entry["kind"], entry["stage"]) == ("rule-met", 1)
    return dataclasses.replace(entry, body={**entry.body, "time_s": 1.0}) if met else entry


def test_a_decision_that_the_readings_do_not_lead_to_fails_verify(record):
    with pytest.raises(Fault, match="Do not rely on this record's verdict"):
        verify(rewritten(record, sooner))


def test_another_estimator_s_decision_is_no_damage(record):
    def older(entry):
        if entry.kind == "header":
            return dataclasses.replace(entry, body={**entry.body, "estimator": 0})
        return sooner(entry)

    assert "the stored decisions stand" in verify(rewritten(record, older)).notes[0].text


def test_a_record_that_breaks_off_in_a_hold_is_incomplete_and_verifies(tmp_path):
    test = Running(tmp_path)
    test.until_holding(2)
    test.run(5)
    result = loadstage.evaluate(test.path)
    assert (result.verdict, len(result.stages)) == ("incomplete", 3)
    assert "not closed" in verify(test.path).notes[0].text


def test_a_record_that_has_lost_its_last_entries_fails_verify(record):
    change(record, "DELETE FROM entry WHERE n > (SELECT max(n) - 5 FROM entry)")
    with pytest.raises(Fault, match=r"ends at entry \d+, where \d+ were written"):
        verify(record)


@pytest.mark.parametrize("size", [0, 10, 99, 5000])
def test_a_record_that_is_cut_short_anywhere_says_so(record, size):
    record.write_bytes(record.read_bytes()[:size])
    with pytest.raises(Fault, match=r"cut short|empty"):
        verify(record)


def test_after_a_crash_the_record_and_its_log_are_enough_and_stay_as_they_are(tmp_path):
    test = Running(tmp_path)
    test.until_holding(2)
    (stick := tmp_path / "stick").mkdir()
    for ending in ("", "-wal"):
        shutil.copy(f"{test.path}{ending}", stick)
    before = {path.name: path.read_bytes() for path in stick.iterdir()}
    assert verify(stick / test.path.name).scans >= test.engine.time_s  # one a second
    assert {path.name: path.read_bytes() for path in stick.iterdir()} == before


@pytest.mark.skipif(sys.platform == "win32", reason="Windows is asked for the drive's type instead")
def test_recording_to_a_network_drive_is_refused(tmp_path, write, monkeypatch):
    mounts = write("mounts", f"/dev/sda / ext4 rw\n//office/site {tmp_path.resolve()} cifs rw\n")
    monkeypatch.setattr("loadstage.record.files._MOUNTS", mounts)
    with pytest.raises(InputError, match="network drive"):
        Running(tmp_path)
