"""The host's own entries as notes for the logger's card, so that the card alone makes a record."""

import base64
import binascii
import json
import zlib

from loadstage.record.format import SCAN, Entry
from loadstage_protocol import scans

MIRRORED = ("header", "boot", "crew", "attended", "trip", "zero", "went-on")
Place = tuple[int, int]  # the boot and number of the scan or event that an entry followed
_PIECE = 360
_LARGEST_BYTES = 10_000_000


def place_of(entry: Entry) -> Place | None:
    """Of a scan or an event."""
    if entry.kind == SCAN:
        return scans.unpack(entry.packed)[:2]
    return (entry["boot"], entry["number"]) if entry.kind == "logger" else None


def notes_of(entry: Entry, after: Place, serial: str) -> list[str]:
    plain = json.dumps([entry.kind, entry.body, *after], separators=(",", ":"))
    packed = zlib.compress(plain.encode(), 9)
    text = base64.b64encode(packed).decode()
    pieces = [text[start : start + _PIECE] for start in range(0, len(text), _PIECE)]
    return [f"{serial} {n} {len(pieces)} {piece}" for n, piece in enumerate(pieces)]


class Notes:
    """Puts entries together again. A note may come twice, and need not be one of ours."""

    def __init__(self) -> None:
        self._pieces: dict[str, dict[int, str]] = {}

    def take(self, text: str) -> tuple[Entry, Place] | None:
        try:
            serial, place, count, piece = text.split()
            pieces = self._pieces.setdefault(serial, {})
            if int(place) in pieces:
                return None
            pieces[int(place)] = piece
            if len(pieces) != int(count):
                return None
            packed = base64.b64decode("".join(pieces[n] for n in sorted(pieces)))
            plain = zlib.decompressobj().decompress(packed, _LARGEST_BYTES)
            kind, body, boot, number = json.loads(plain)
        except (ValueError, TypeError, RecursionError, binascii.Error, zlib.error):
            return None
        known = kind in MIRRORED and isinstance(body, dict)
        return (Entry(kind, body=body), (boot, number)) if known else None
