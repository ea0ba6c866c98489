"""Looks at a logger without joining its test: nothing here keeps a pump going."""

import contextlib
from collections.abc import Iterator
from typing import Any

from loadstage.sources.logger.link.port import Port
from loadstage.sources.logger.link.wire import Wire, command_line
from loadstage_protocol import frames

_RETRY_S = 0.5


class Glance:
    def __init__(self, port: Port) -> None:
        self._port = port
        self._wire = Wire()

    def frames(self, duration_s: float) -> Iterator[tuple[bytes, bytes]]:
        port = self._port
        end_s = port.now_s() + duration_s
        while port.now_s() < end_s:
            port.write(self._wire.acknowledgement(port.now_s(), {}))
            yield from self._wire.frames_in(port.read(0.1))

    def ask(self, op: str, number: int, patience_s: float) -> dict[str, Any] | None:
        """The reply, or None if none comes."""
        for _ in range(max(1, round(patience_s / _RETRY_S))):
            self._port.write(b"\n" + command_line({"id": number, "op": op}))
            for kind, body in self.frames(_RETRY_S):
                with contextlib.suppress(frames.FrameError):
                    reply = frames.from_json(body) if kind == frames.REPLY else {}
                    if reply.get("id") == number:
                        return reply
        return None

    def await_prompt(self, patience_s: float) -> None:
        """Takes what the firmware still has to say, until MicroPython's own prompt comes."""
        port, heard = self._port, b""
        end_s = port.now_s() + patience_s
        while b">>> " not in heard and port.now_s() < end_s:
            port.write(self._wire.acknowledgement(port.now_s(), {}))
            data = port.read(0.1)
            self._wire.frames_in(data)
            heard = heard[-3:] + data
