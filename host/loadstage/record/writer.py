"""Writes a record, or goes on with one."""

import contextlib
import json
import os
import sqlite3
from collections.abc import Iterator, Sequence
from pathlib import Path

from loadstage.errors import Fault, InputError
from loadstage.messages import Message, say
from loadstage.record.files import JOURNAL, LOG, address, beside, on_network
from loadstage.record.format import SCAN, SCHEMA, SEAL_BYTES, Entry, sealed

SETTINGS = """
PRAGMA synchronous = FULL;
PRAGMA fullfsync = ON;  -- macOS needs it to reach the disk
PRAGMA wal_autocheckpoint = 100;  -- so that a copy without its log lacks little
"""
_PATIENCE_S = 2.0  # for another program's lock; the logger stops the pump after 3 s of silence
_ALONE = """
PRAGMA schema_version;
PRAGMA locking_mode = EXCLUSIVE;
BEGIN IMMEDIATE;
PRAGMA locking_mode = NORMAL;
COMMIT;
"""
_WAYS_OUT = {
    sqlite3.SQLITE_FULL: say("write-full"),
    **dict.fromkeys((sqlite3.SQLITE_BUSY, sqlite3.SQLITE_CONSTRAINT), say("write-in-use")),
    **dict.fromkeys((sqlite3.SQLITE_READONLY, sqlite3.SQLITE_CANTOPEN), say("write-read-only")),
}
_OTHERWISE = say("write-check-drive")


def check_free(path: Path) -> None:
    """Say before anything else happens if a record could not be made here."""
    for taken in (path, beside(path, LOG), beside(path, JOURNAL)):
        if os.path.lexists(taken):
            raise InputError(say("record-exists", path=taken))
    if not os.path.isdir(path.absolute().parent):
        raise InputError(say("record-no-folder", path=path, folder=path.parent))
    _check_local(path, say("write-locally"))


def _check_local(path: Path, way_out: Message) -> None:
    if on_network(path):
        raise InputError(say("record-on-network", path=path, way_out=way_out))


class RecordWriter:
    def __init__(self, path: Path, start: Entry | tuple[bytes, int]) -> None:
        """`start` is a new record's header, or the digest and length of the one to go on with."""
        self.path = path
        self._place = path.resolve()
        self._digest, self._count = (b"", 0) if isinstance(start, Entry) else start
        self._failure: Fault | None = None
        with contextlib.ExitStack() as undo, self._failing_clearly():
            if isinstance(start, Entry):
                self._create()
                undo.callback(path.unlink, missing_ok=True)
            else:
                _check_local(path, say("write-copy-here", log=LOG))
            # The session's thread takes the writer over from the one that made it.
            self._database = database = sqlite3.connect(
                address(path, "mode=rw"), _PATIENCE_S, uri=True, check_same_thread=False
            )
            undo.callback(database.close)
            self._identity = self._place.stat()
            database.executescript(SETTINGS + _ALONE)
            if isinstance(start, Entry):
                # In one transaction and in the file itself, so no record is without its header.
                database.executescript(f"BEGIN; {SCHEMA}")
                self.commit([start])
            if database.execute("PRAGMA journal_mode = WAL").fetchone() != ("wal",):
                raise InputError(say("record-unsafe-drive", path=path))
            database.execute("PRAGMA schema_version")  # opens the log, and with it takes the lock
            undo.pop_all()

    @property
    def mark(self) -> str:
        """Short, and different after each commit."""
        return self._digest[:4].hex()

    def commit(self, entries: Sequence[Entry]) -> None:
        """When this returns, the entries are on the disk. After one failure nothing more is
        written, since that would leave a hole."""
        if self._failure:
            raise self._failure
        rows, digest = [], self._digest
        for number, entry in enumerate(entries, self._count + 1):
            text = None if entry.kind == SCAN else json.dumps(entry.body, separators=(",", ":"))
            digest = sealed(digest, entry.kind, entry.packed if text is None else text.encode())
            rows.append((number, entry.kind, text or entry.packed, digest[:SEAL_BYTES]))
        with self._failing_clearly(), self._database:
            self._check_unmoved()
            self._database.executemany("INSERT INTO entry VALUES (?, ?, ?, ?)", rows)
        self._digest, self._count = digest, self._count + len(rows)

    def close(self) -> None:
        """Leaves one plain file, unless another program has the record open."""
        with contextlib.suppress(Fault):
            self.commit([Entry("closed", body={})])
        with contextlib.suppress(sqlite3.Error):
            self._database.execute("PRAGMA wal_checkpoint")
            self._database.execute("PRAGMA journal_mode = DELETE")
        self._database.close()

    def _create(self) -> None:
        check_free(self.path)
        try:
            self.path.touch(exist_ok=False)
        except OSError as error:
            told = say("record-not-created", path=self.path, cause=str(error.strerror))
            raise InputError(told) from None

    def _check_unmoved(self) -> None:
        """On Linux and macOS, SQLite would write on to a file that is gone."""
        with contextlib.suppress(OSError):
            if os.path.samestat(self._identity, self._place.stat()):
                return
        self._failure = Fault(say("record-moved", path=self.path))
        raise self._failure

    @contextlib.contextmanager
    def _failing_clearly(self) -> Iterator[None]:
        try:
            yield
        except sqlite3.Error as error:
            way_out = _WAYS_OUT.get(getattr(error, "sqlite_errorcode", 0) & 0xFF, _OTHERWISE)
            kept = say("write-kept", way_out=way_out) if self._count else say("write-elsewhere")
            self._failure = self._not_written(str(error), kept)
            raise self._failure from None
        except OSError as error:
            raise self._not_written(str(error.strerror), _OTHERWISE) from None

    def _not_written(self, cause: str, way_out: Message) -> Fault:
        return Fault(say("record-not-written", path=self.path, cause=cause, way_out=way_out))
