"""Frames in and out, with the acknowledgements that pace the logger."""

from typing import Any

from loadstage_protocol import frames

_HEARTBEAT_S = 0.5


def command_line(command: dict[str, Any]) -> bytes:
    return frames.encode(frames.COMMAND, frames.to_json(command))


class Wire:
    """For one opening of a port."""

    def __init__(self) -> None:
        self._reader = frames.Reader(frames.LONGEST_FROM_LOGGER)
        self._read = self._acknowledged = 0
        self._heartbeat_s = float("-inf")
        self._opening = b"\n"

    def frames_in(self, data: bytes) -> list[tuple[bytes, bytes]]:
        """Without any echo of the host's own."""
        self._read += len(data)
        own = (frames.COMMAND, frames.ACKNOWLEDGEMENT)
        found = [frame for frame in self._reader.feed(data) if frame[0] not in own]
        if any(kind == frames.STATUS for kind, _ in found):
            self._heartbeat_s = float("-inf")  # a simulated logger's second may be much shorter
        return found

    def acknowledgement(self, now_s: float, heartbeat: dict[str, int]) -> bytes:
        """Only a heartbeat carries more than the count, since each byte costs the logger time."""
        data, self._opening = self._opening, b""
        beats = now_s - self._heartbeat_s >= _HEARTBEAT_S
        if beats or self._read != self._acknowledged:
            self._acknowledged = self._read
            self._heartbeat_s = now_s if beats else self._heartbeat_s
            body = {"read": self._read % frames.READ_COUNT_MODULUS, **(heartbeat if beats else {})}
            data += frames.encode(frames.ACKNOWLEDGEMENT, frames.to_json(body))
        return data
