"""Opens a record for reading, wherever it lies and however it was left, without changing it."""

import contextlib
import shutil
import sqlite3
import tempfile
from collections.abc import Iterator
from pathlib import Path

from loadstage.errors import Fault, InputError
from loadstage.messages import Message, say
from loadstage.record.files import INDEX, JOURNAL, LOG, address, beside, on_network
from loadstage.record.format import APPLICATION_ID, FORMAT, SQLITE_MARK
from loadstage.text import read_bytes

_HEAD_BYTES = 100
_NEEDS_TO_WRITE = (sqlite3.SQLITE_READONLY, sqlite3.SQLITE_CANTOPEN, sqlite3.SQLITE_IOERR)
_KIND = ("PRAGMA application_id", "PRAGMA user_version")
_WAL_MODE = b"\2\2"


def damaged(path: Path, how: Message) -> Fault:
    return Fault(say("record-damaged", path=path, how=how))


def head_of(path: Path) -> bytes | None:
    """The file's first bytes, or None where SQLite may have it open.

    On Linux and macOS, closing a file drops every lock that the process has on it. Another program
    would then take a running test's log for a leftover, and delete it.
    """
    with contextlib.suppress(OSError):
        if beside(path, INDEX).exists() and path.stat().st_size > _HEAD_BYTES:
            return None
    return read_bytes(path, _HEAD_BYTES)


def lacks_its_log(path: Path) -> bool:
    head = head_of(path)
    return head is not None and head[18:20] == _WAL_MODE and not beside(path, LOG).exists()


@contextlib.contextmanager
def opened(path: Path) -> Iterator[sqlite3.Connection]:
    """In one transaction, so a record that is being written is seen as it was at the start."""
    head = head_of(path)
    if head is not None:
        _check_head(path, head)
    try:
        with contextlib.ExitStack() as stack:
            database = _in_place(path, stack) or _copied(path, stack)
            _check_kind(path, *(database.execute(query).fetchone()[0] for query in _KIND))
            yield database
    except UnicodeDecodeError:
        raise damaged(path, say("damage-garbled")) from None
    except sqlite3.Error as error:
        if _code(error) == sqlite3.SQLITE_BUSY:
            raise InputError(say("record-locked", path=path)) from None
        raise damaged(path, say("damage-sqlite", text=str(error))) from None


def _in_place(path: Path, stack: contextlib.ExitStack) -> sqlite3.Connection | None:
    """None where SQLite would have to write beside the record, or to it."""
    if beside(path, LOG).exists() and (not beside(path, INDEX).exists() or on_network(path)):
        return None
    try:
        return _begun(address(path, "immutable=1" if lacks_its_log(path) else "mode=ro"), stack)
    except sqlite3.Error as error:
        if _code(error) in _NEEDS_TO_WRITE:
            return None
        raise


def _copied(path: Path, stack: contextlib.ExitStack) -> sqlite3.Connection:
    try:
        copy = Path(stack.enter_context(tempfile.TemporaryDirectory()), "record")
        for ending in ("", LOG, JOURNAL):
            if beside(path, ending).exists():
                shutil.copyfile(beside(path, ending), beside(copy, ending))
    except OSError as error:
        told = say("record-unreadable", path=path, cause=str(error.strerror), log=path.name + LOG)
        raise InputError(told) from None
    return _begun(address(copy, "mode=rw"), stack)


def _begun(uri: str, stack: contextlib.ExitStack) -> sqlite3.Connection:
    database = stack.enter_context(contextlib.closing(sqlite3.connect(uri, uri=True)))
    database.executescript("PRAGMA cell_size_check = ON; BEGIN; PRAGMA schema_version")
    return database


def _check_head(path: Path, head: bytes) -> None:
    if len(head) < _HEAD_BYTES and SQLITE_MARK.startswith(head[: len(SQLITE_MARK)]):
        raise damaged(path, say("damage-short" if head else "damage-empty", size=len(head)))
    marked = head.startswith(SQLITE_MARK)
    _check_kind(path, int.from_bytes(head[68:72]) * marked, int.from_bytes(head[60:64]))
    # Beside a log or a journal, the file need not be as long as it says yet.
    whole = int.from_bytes(head[16:18]) * int.from_bytes(head[28:32])
    alone = not (beside(path, LOG).exists() or beside(path, JOURNAL).exists())
    if alone and (size := path.stat().st_size) < whole:
        raise damaged(path, say("damage-short-of", size=size, whole=whole))


def _check_kind(path: Path, application_id: int, version: int) -> None:
    if application_id != APPLICATION_ID:
        raise InputError(say("record-foreign", path=path))
    if version > FORMAT:
        raise InputError(say("record-too-new", path=path, found=version, most=FORMAT))


def _code(error: sqlite3.Error) -> int:
    return getattr(error, "sqlite_errorcode", 0) & 0xFF
