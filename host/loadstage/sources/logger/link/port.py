"""A serial port through pyserial, and what any port must offer."""

import contextlib
import errno
import time
from typing import Protocol

import serial
from serial.tools import list_ports
from serial.tools.list_ports_common import ListPortInfo

from loadstage.errors import InputError
from loadstage.messages import Message, say

_BAUD = 460_800  # USB ignores it
_MICROPYTHON_PICO = (0x2E8A, 0x0005)
_READ_TIMEOUT_S = 0.02
_OPEN_TRIES = 5
_REOPEN_S = 1.0
_MOST_READ = 65_536
_WINDOWS_DEVICE_FAILED = ", None, 31)"  # a PermissionError too, in the user's own language
_PORT_ERRORS = (serial.SerialException, OSError)


class Port(Protocol):
    name: str
    openings: int  # rises each time that the port has been opened again

    def now_s(self) -> float:
        """A clock that only runs forward."""

    def utc_s(self) -> float: ...

    def read(self, patience_s: float) -> bytes:
        """What has arrived, or the first bytes within `patience_s`. Never raises."""

    def write(self, data: bytes) -> None: ...

    def close(self) -> None: ...


def listed() -> list[ListPortInfo]:
    for _ in range(3):
        # On Linux, pyserial fails in these ways if a device is unplugged while it is being listed.
        with contextlib.suppress(TypeError, ValueError, OSError):
            return list(list_ports.comports())
    return []


def picos() -> dict[str, str]:
    """The device names of the MicroPython Picos on USB, by their serial numbers."""
    return {
        (port.serial_number or port.device).lower(): port.device
        for port in listed()
        if (port.vid, port.pid) == _MICROPYTHON_PICO
    }


class SerialPort:
    """Opens itself again after any failure, under a new name if the logger has got one."""

    def __init__(self, name: str | None, serial_number: str = "") -> None:
        """Without a name, it is the Pico with that serial number, or else the only one on USB."""
        self._serial_number = serial_number.lower()
        self._named = bool(name)
        self.name = name or self._find()
        self.openings = 0
        self._tried_s = 0.0
        self._port: serial.Serial | None = self._open_first()

    def now_s(self) -> float:
        return time.monotonic()

    def utc_s(self) -> float:
        return time.time()

    def read(self, patience_s: float) -> bytes:
        port = self._port or self._reopen()
        if port is None:
            time.sleep(patience_s)
            return b""
        data = bytearray()
        try:
            data += port.read(1)
            if data and self.name.lower().startswith("socket://"):
                port.timeout = 0  # it never reports more than one byte as waiting
                data += port.read(_MOST_READ)
                port.timeout = _READ_TIMEOUT_S
            while data and len(data) < _MOST_READ and (waiting := port.in_waiting):
                data += port.read(waiting)
        except _PORT_ERRORS:
            self.close()
        return bytes(data)

    def write(self, data: bytes) -> None:
        try:
            if self._port and data:
                self._port.write(data)
        except _PORT_ERRORS:
            self.close()

    def close(self) -> None:
        port, self._port = self._port, None
        if port:
            # Linux would wait 30 s for unsent bytes. On a vanished device this is a termios.error.
            with contextlib.suppress(Exception):
                port.reset_output_buffer()
            with contextlib.suppress(*_PORT_ERRORS):
                port.close()

    def _find(self) -> str:
        found = picos()
        if name := self._among(found):
            return name
        if not self._serial_number and found:
            raise InputError(say("several-picos", count=len(found)))
        if not self._serial_number:
            raise InputError(say("no-picos"))
        others = [say("serial-on-port", serial=number, port=port) for number, port in found.items()]
        missing = "only-other-loggers" if others else "logger-not-on-usb"
        raise InputError(say(missing, serial=self._serial_number, others=others))

    def _among(self, found: dict[str, str]) -> str | None:
        if len(found) == 1:
            ((number, device),) = found.items()
            # Windows does not always tell a serial number. The logger's greeting is checked anyway.
            if not self._serial_number or number == device.lower():
                return device
        return found.get(self._serial_number)

    def _open(self) -> serial.Serial:
        try:
            return serial.serial_for_url(
                self.name,
                baudrate=_BAUD,
                timeout=_READ_TIMEOUT_S,
                write_timeout=1.0,
                exclusive=True,
            )
        except _PORT_ERRORS:
            raise
        except Exception as error:  # such as termios.error, which Windows cannot even name
            raise serial.SerialException(str(error)) from error

    def _open_first(self) -> serial.Serial:
        tries = 0
        while True:
            try:
                return self._open()
            except _PORT_ERRORS as error:
                tries += 1
                # Windows lets go of a port some time after it was closed.
                if "PermissionError" not in str(error) or tries == _OPEN_TRIES:
                    raise InputError(self._why_not(error)) from None
                time.sleep(0.2)

    def _why_not(self, error: Exception) -> Message:
        code, text = getattr(error, "errno", None), str(error)
        if code == errno.ENOENT or "FileNotFoundError" in text:
            ports = ", ".join(port.device for port in listed()) or say("no-ports")
            return say("port-missing", port=self.name, ports=ports)
        if _WINDOWS_DEVICE_FAILED in text:
            return say("port-broken", port=self.name)
        if code in (errno.EAGAIN, errno.EBUSY) or "PermissionError" in text:
            return say("port-in-use", port=self.name)
        if code == errno.EACCES:
            return say("port-forbidden", port=self.name)
        return say("port-fails", port=self.name, why=text.rpartition(self.name + ": ")[2])

    def _reopen(self) -> serial.Serial | None:
        if self.now_s() - self._tried_s >= _REOPEN_S:
            self._tried_s = self.now_s()
            by_number = self._serial_number and "://" not in self.name
            there = picos() if by_number else {}
            found = there.get(self._serial_number) if self._named else self._among(there)
            if by_number and not (found or self._named):
                return None  # its old name may have gone to another device
            self.name = found or self.name
            with contextlib.suppress(*_PORT_ERRORS):
                self._port = self._open()
                self.openings += 1
        return self._port
