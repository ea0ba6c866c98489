"""pyserial's failures, played by a stand-in for its port."""

import os
import sys
from types import SimpleNamespace

import pytest
import serial

from loadstage import InputError
from loadstage.sources.logger.link import port as ports
from tests.host.running import Running


class TermiosError(Exception):
    """Like termios.error, it is no OSError."""


class Device:
    def __init__(self, name):
        self.name, self.failing, self.closed = name, False, False

    def _act(self, result):
        if self.failing is True:
            raise serial.SerialException("ClearCommError failed")
        return result

    @property
    def in_waiting(self):
        if self.failing == "in_waiting":
            raise OSError(5, "Input/output error")
        return self._act(0)

    def read(self, count):
        return self._act(b"x")

    def write(self, data):
        self._act(None)

    def reset_output_buffer(self):
        self.flushed = not self.closed
        if self.failing:
            raise TermiosError(5, "Input/output error")

    def close(self):
        self.closed = True
        self._act(None)


@pytest.fixture
def usb(monkeypatch):
    state = SimpleNamespace(name="COM25", opened=[], denials=0, now_s=10.0, number="e661")
    state.denial = serial.SerialException(
        "could not open port 'COM25': PermissionError(13, 'Zugriff verweigert', None, 5)"
    )

    def open_port(name, **_):
        if state.denials:
            state.denials -= 1
            raise state.denial
        state.opened.append(Device(name))
        return state.opened[-1]

    monkeypatch.setattr(serial, "serial_for_url", open_port)
    monkeypatch.setattr(ports, "picos", lambda: {state.number: state.name})
    monkeypatch.setattr(
        ports, "time", SimpleNamespace(sleep=lambda _: None, monotonic=lambda: state.now_s)
    )
    return state


def test_a_port_that_windows_lets_go_of_late_is_tried_again(usb):
    usb.denials = 3
    assert ports.SerialPort("COM25").read(0) == b"x"


@pytest.mark.parametrize(
    ("error", "advice"),
    [
        (None, "in use by another program"),
        ("Original message: PermissionError(13, 'Gerät gestört', None, 31)", "plug it in again"),
        ("could not open port 'COM25': FileNotFoundError(2, '', None, 2)", "does not exist"),
        (TermiosError(22, "Invalid argument"), "cannot be opened"),
        (ValueError("Failed to set custom baud rate"), "cannot be opened"),
    ],
)
def test_each_way_that_opening_fails_has_its_advice(usb, error, advice):
    usb.denials = 9
    usb.denial = serial.SerialException(error) if isinstance(error, str) else error or usb.denial
    with pytest.raises(InputError, match=advice):
        ports.SerialPort("COM25")


def test_unsent_bytes_are_dropped_so_that_closing_does_not_wait_for_them(usb):
    ports.SerialPort("COM25").close()
    assert (usb.opened[0].flushed, usb.opened[0].closed) == (True, True)


def test_the_only_pico_is_tried_where_windows_tells_no_serial_number(usb):
    usb.number = "com25"
    assert ports.SerialPort(None, "E661").name == "COM25"


def test_another_device_that_gets_the_logger_s_old_name_is_left_alone(usb):
    port = ports.SerialPort(None, "E661")
    usb.opened[0].failing, usb.number = True, "a004"
    assert (port.read(0), port.read(0), len(usb.opened)) == (b"", b"", 1)


@pytest.mark.parametrize("call", ["read", "write", "in_waiting"])
def test_a_port_that_fails_is_closed_and_found_again_under_its_new_name(usb, call):
    port = ports.SerialPort(None, "E661")
    usb.opened[0].failing, usb.name = call if call == "in_waiting" else True, "COM26"
    port.write(b"x") if call == "write" else port.read(0)
    assert (usb.opened[0].closed, port.read(0), port.name, port.openings) == (
        True,
        b"x",
        "COM26",
        1,
    )


@pytest.mark.skipif(sys.platform != "linux", reason="it needs a pseudo-terminal of any speed")
def test_a_second_program_is_refused_the_port():
    ends = os.openpty()
    first = ports.SerialPort(os.ttyname(ends[1]))
    with pytest.raises(InputError, match="in use by another program"):
        ports.SerialPort(first.name)
    first.close()
    for end in ends:
        os.close(end)


def test_opening_the_port_100_times_in_a_hold_changes_nothing(tmp_path):
    test = Running(tmp_path)
    test.until_holding(2)
    boot = test.site.logger.boot
    for _ in range(100):
        test.session.logger.port.openings += 1
        test.run(0.1)
    assert (test.site.logger.boot, test.engine.index, test.engine.pump) == (boot, 2, "armed")
    assert not test.engine.observer.hold.interrupted
