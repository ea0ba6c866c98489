"""Writes a file whole or not at all, so that a full disk never costs the one that was there."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from loadstage.errors import InputError
from loadstage.messages import Message, say


def unwritable(path: Path, error: OSError, way_out: Message) -> InputError:
    detail = str(error.strerror)
    return InputError(say("file-unwritable", path=path, detail=detail, way_out=way_out))


def check_folder(path: Path) -> None:
    if not os.path.isdir(path.parent):
        raise InputError(say("folder-missing", path=path, folder=path.parent))


@contextmanager
def drafted(path: Path, way_out: Message) -> Iterator[Path]:
    """Gives a draft to write, which then takes the file's place."""
    target = Path(os.path.realpath(path))
    draft = target.with_name(f".loadstage-{os.getpid()}.part")
    try:
        yield draft
        draft.replace(target)
    except OSError as error:
        raise unwritable(path, error, way_out) from None
    finally:
        if os.path.isfile(draft):
            draft.unlink()
