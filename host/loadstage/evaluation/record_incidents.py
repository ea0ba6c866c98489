"""What happened in a recorded test beside its readings and decisions."""

from typing import Any

from loadstage.analysis.evidence import Incident
from loadstage.engine.events import Reading
from loadstage.messages import Message, say
from loadstage.plan.rig import Rig
from loadstage.record.format import Entry

_CARD_TROUBLE = ("full", "unreadable", "failed")


class Incidents:
    """Those that bear on the result are notes too."""

    def __init__(self, rig: Rig | None) -> None:
        self.found: list[Incident] = []
        self.notes: list[Message] = []
        self.lost = 0
        self.resumed_elsewhere: list[Message] = []  # each time the crew went on in spite of it
        self._names = {channel.input: channel.name for channel in rig.scanned} if rig else {}
        self._card_out = False

    def take(self, entry: Entry, time_s: float | None) -> None:
        """`time_s` is that of the last reading before the entry, if there was one."""
        kind = entry["event"] if entry.kind == "logger" else entry.kind
        at_s = time_s or 0.0
        if kind == "boot" and time_s is not None:
            self._add(at_s, say("incident-restart"), say("incident-restart-after", after_s=at_s))
        elif kind in ("pump", "trip") and entry["cause"] not in ("command", "reset", "boot"):
            cause = self._cause(entry)
            id = "incident-trip" if entry["state"] == "tripped" else "incident-pump-stop"
            note = say("incident-pump-after", after_s=at_s, cause=cause)
            self._add(at_s, say(id, cause=cause), note)
        elif kind == "card":
            state, was_out = entry["state"], self._card_out
            if state in _CARD_TROUBLE or (state == "ready" and was_out):
                self._card_out = state != "ready"
                self._add(at_s, say(f"incident-card-{state}"))
        elif kind == "link":
            self._add(at_s, say("incident-link-up" if entry["up"] else "incident-link-down"))
        elif kind == "gap":
            count = entry["last"] - entry["first"] + 1
            self.lost += count
            self._add(at_s, say("incident-gap", count=count))
        elif kind == "resumed":
            told = say("incident-resumed", date=entry["utc"][:16])
            self._add(at_s, told, told)
        elif kind == "attended" and "mismatch" in (entry.body or {}):
            told = _resumed_elsewhere(entry["mismatch"])
            self._add(at_s, told, told)
            self.resumed_elsewhere.append(told)
        elif kind == "recovered":
            self.notes.append(say("record-from-card"))

    def corrected(self, entry: Entry, was: Reading, now: Reading) -> None:
        before, after = (
            say("a-reading", load_kN=r.load_kN, head_mm=r.displacement_mm) for r in (was, now)
        )
        at_s, reason = now.time_s, entry["reason"]
        told = say("incident-corrected", at_s=at_s, before=before, after=after, reason=reason)
        self._add(entry["typed_s"], told, told)

    def _cause(self, entry: Entry) -> Message | str:
        """A cause that a later firmware gives is shown as the logger sent it."""
        named = say(f"trip-cause-{entry['cause']}")
        cause = named if named.known else str(entry["cause"])
        channel = self._names.get((entry.body or {}).get("channel", ""))
        return say("trip-at", cause=cause, channel=channel) if channel else cause

    def _add(self, time_s: float, told: Message, note: Message | None = None) -> None:
        self.found.append(Incident(time_s, told))
        self.notes += [note] if note else []


def _resumed_elsewhere(found: dict[str, Any]) -> Message:
    changes = [
        say(f"incident-changed-{unit}", **{key: found[key] for key in keys})
        for unit, keys in (("load", ("left_kN", "found_kN")), ("head", ("left_mm", "found_mm")))
        if None not in map(found.get, keys)
    ]
    return say("incident-resumed-elsewhere", told=[say("incident-rig-changed"), *changes])
