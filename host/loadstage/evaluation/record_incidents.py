"""What happened in a recorded test beside its readings and decisions."""

from loadstage.analysis.evidence import Incident
from loadstage.engine.events import Reading
from loadstage.messages.figures import duration, figure, force
from loadstage.plan.rig import Rig
from loadstage.record.format import Entry

_CARD_TROUBLE = {
    "full": "The logger's card was full.",
    "unreadable": "The logger's card could not be read.",
    "failed": "The logger's card failed or was pulled out.",
}


def _vouched(
    left_kN: float | None, found_kN: float, left_mm: float | None, found_mm: float | None
) -> str:
    text = "The crew resumed the test although the rig was not where the record had left it."
    if left_kN is not None:
        text += f" The load had gone from {force(left_kN)} to {force(found_kN)}."
    if left_mm is not None and found_mm is not None:
        text += f" The head had gone from {figure(left_mm, 2)} mm to {figure(found_mm, 2)} mm."
    return text


class Incidents:
    """Those that bear on the result are notes too."""

    def __init__(self, rig: Rig | None) -> None:
        self.found: list[Incident] = []
        self.notes: list[str] = []
        self.lost = 0
        self.resumed_elsewhere: list[Incident] = []  # each time the crew went on in spite of it
        self._names = {channel.input: channel.name for channel in rig.scanned} if rig else {}
        self._card_out = False

    def take(self, entry: Entry, time_s: float | None) -> None:
        """`time_s` is that of the last reading before the entry, if there was one."""
        kind = entry["event"] if entry.kind == "logger" else entry.kind
        at_s = time_s or 0.0
        if kind == "boot" and time_s is not None:
            self._add(
                at_s, "The logger restarted.", f"The logger restarted after {duration(at_s)}."
            )
        elif kind in ("pump", "trip") and entry["cause"] not in ("command", "reset", "boot"):
            channel = self._names.get((entry.body or {}).get("channel", ""))
            cause = f"{entry['cause']}, at {channel}" if channel else entry["cause"]
            what = "The pump tripped" if entry["state"] == "tripped" else "The pump stopped"
            note = f"The logger stopped the pump after {duration(at_s)}: {cause}."
            self._add(at_s, f"{what}: {cause}.", note)
        elif kind == "card":
            self._card(entry["state"], at_s)
        elif kind == "link":
            self._add(at_s, "The logger was back." if entry["up"] else "The logger fell silent.")
        elif kind == "gap":
            count = entry["last"] - entry["first"] + 1
            self.lost += count
            self._add(at_s, f"{count} scans or events never arrived.")
        elif kind == "resumed":
            text = f"The test was resumed at {entry['utc'][:16].replace('T', ' ')} UTC."
            self._add(at_s, text, text)
        elif kind == "attended" and "mismatch" in (entry.body or {}):
            text = _vouched(**entry["mismatch"])
            self._add(at_s, text, text)
            self.resumed_elsewhere.append(self.found[-1])
        elif kind == "recovered":
            self.notes.append(
                "This record was made from the logger's card, and decided again from it."
            )

    def corrected(self, entry: Entry, was: Reading, now: Reading) -> None:
        before, after = (
            f"{force(r.load_kN)}, {figure(r.displacement_mm, 3)} mm" for r in (was, now)
        )
        text = (
            f"The reading at {duration(now.time_s)} was corrected from {before} to {after}: "
            f"{entry['reason']}."
        )
        self._add(entry["typed_s"], text, text)

    def _card(self, state: str, at_s: float) -> None:
        if state in _CARD_TROUBLE:
            self._card_out = True
            self._add(at_s, _CARD_TROUBLE[state])
        elif state == "ready" and self._card_out:
            self._card_out = False
            self._add(at_s, "The logger's card was in use again.")

    def _add(self, time_s: float, text: str, note: str = "") -> None:
        self.found.append(Incident(time_s, text))
        self.notes += [note] if note else []
