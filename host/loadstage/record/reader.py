"""Reads a record's entries, and checks every seal on the way."""

import contextlib
import json
import sqlite3
from collections.abc import Iterator
from pathlib import Path

from loadstage.messages import Message, say
from loadstage.record.files import LOG
from loadstage.record.format import SCAN, SEAL_BYTES, SQLITE_MARK, SUFFIX, Entry, sealed
from loadstage.record.opening import damaged, head_of, lacks_its_log, opened

_BATCH = 8192
_ENTRIES = "SELECT n, kind, CAST(body AS BLOB), seal FROM entry ORDER BY n"
_DECISIONS_BACKWARDS = "SELECT body FROM entry WHERE kind = 'decision' ORDER BY n DESC"


def is_database(path: Path) -> bool:
    """Whether it is meant to be a record, and so is no table."""
    head = head_of(path)
    return head is None or head.startswith(SQLITE_MARK) or path.suffix.lower() == SUFFIX


class RecordReader:
    def __init__(self, path: Path) -> None:
        self.path = path
        self.digest = b""  # of the entries that have been read

    def batches(self) -> Iterator[list[Entry]]:
        """All entries in order. The first is the header."""
        self.digest = b""
        count = 0
        with opened(self.path) as database:
            rows = database.execute(_ENTRIES)
            while batch := rows.fetchmany(_BATCH):
                yield self._entries(batch, count + 1)
                count += len(batch)
            written = _written(database)
        if count < written:
            raise damaged(self.path, say("damage-ends-early", found=count, wanted=written))
        if not count:
            raise damaged(self.path, say("damage-no-entries"))

    def last_decision(self, kind: str | None = None) -> Entry | None:
        """A quick look, which checks no seal."""
        with opened(self.path) as database:
            for (body,) in database.execute(_DECISIONS_BACKWARDS):
                with contextlib.suppress(ValueError, KeyError, TypeError):
                    entry = Entry("decision", body=json.loads(body))
                    if kind in (None, entry["kind"]) and isinstance(entry["time_s"], int | float):
                        return entry
        return None

    def check_pages(self) -> None:
        """SQLite's own check finds damage that reading steps over, but writing would not."""
        with opened(self.path) as database:
            (found,) = database.execute("PRAGMA integrity_check(1)").fetchone()
        if found != "ok":
            raise damaged(self.path, say("damage-sqlite", text=found.splitlines()[-1]))

    def advice(self) -> list[Message]:
        """For a record that was not closed."""
        note = say("record-copy-both", log=self.path.name + LOG)
        return [note] if lacks_its_log(self.path) else []

    def _entries(self, rows: list[tuple[int, str, bytes, bytes]], first: int) -> list[Entry]:
        entries, digest = [], self.digest
        for expected, (number, kind, body, seal) in enumerate(rows, first):
            if number != expected:
                raise damaged(self.path, say("damage-missing", number=expected))
            digest = sealed(digest, str(kind), body or b"")
            if digest[:SEAL_BYTES] != seal:
                raise damaged(self.path, say("damage-changed", number=number, kind=str(kind)[:20]))
            entry = Entry(SCAN, body) if kind == SCAN else Entry(kind, body=json.loads(body))
            entries.append(entry)
        self.digest = digest
        return entries


def _written(database: sqlite3.Connection) -> int:
    """The highest number ever given, which a tool that copies only `entry` leaves behind."""
    numbering = database.execute("SELECT 1 FROM sqlite_master WHERE name = 'sqlite_sequence'")
    if not numbering.fetchall():
        return 0
    return int(database.execute("SELECT total(seq) FROM sqlite_sequence").fetchone()[0])
