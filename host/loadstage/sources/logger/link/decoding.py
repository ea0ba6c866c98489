"""A frame as a person would read it, for `dump`."""

from loadstage_protocol import frames, scans

_NAMES = {
    frames.COMMAND: "command",
    frames.ACKNOWLEDGEMENT: "ack",
    frames.REPLY: "reply",
    frames.STATUS: "status",
    frames.EVENT: "event",
    frames.SCAN: "scan",
    frames.GAP: "gap",
}


class Decoder:
    """It names a scan's channels once it has seen the event that configured them."""

    def __init__(self) -> None:
        self._channels: list[str] = []

    def text(self, kind: bytes, body: bytes) -> str:
        name = _NAMES.get(kind, kind.decode("ascii", "replace"))
        try:
            return f"{name:8}{self._scan(body) if kind == frames.SCAN else self._message(body)}"
        except frames.FrameError as error:
            return f"{name:8}unreadable: {error}"

    def _message(self, body: bytes) -> str:
        message = frames.from_json(body)
        if message.get("event") == "configured" and isinstance(message.get("channels"), list):
            self._channels = message["channels"]
        return " ".join(f"{key}={value}" for key, value in message.items())

    def _scan(self, body: bytes) -> str:
        _, number, time_ms, counts = scans.unpack(scans.from_body(body))
        names = self._channels if len(self._channels) == len(counts) else range(1, len(counts) + 1)
        shown = (scans.fault_name(n) if scans.is_fault(n) else n for n in counts)
        values = " ".join(f"{name}={value}" for name, value in zip(names, shown, strict=True))
        return f"number={number} time_ms={time_ms} {values}"
