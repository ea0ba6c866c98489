"""What each command of the protocol does, and when it is refused."""

import gc
import sys

from loadstage_firmware import VERSION, arguments
from loadstage_firmware.arguments import Refusal, integer, optional
from loadstage_firmware.link import WINDOW_BYTES
from loadstage_firmware.pump import ARMED, HOST_SILENCE_MS, NO_LOWERING, OFF, TRIPPED, Aim
from loadstage_firmware.scanner import shortest_period_ms
from loadstage_protocol import PROTOCOL

TYPE_CHECKING = False
if TYPE_CHECKING:
    from loadstage_firmware.arguments import Message
    from loadstage_firmware.commanded import Channel, Logger, Scanner

_LONGEST_PERIOD_MS = 60_000
_LONGEST_NOTE = 400
_NO_DATE = 0x0021_0000  # 1 January 1980


def _require_state(logger: "Logger", state: str) -> None:
    if logger.pump.state != state:
        raise Refusal("wrong-state", f"the pump is {logger.pump.state}, not {state}")


def _require_unarmed(logger: "Logger") -> None:
    if logger.pump.state == ARMED:
        raise Refusal("wrong-state", "stop the pump first")


def _require_no_test(logger: "Logger") -> None:
    if logger.scanner:
        raise Refusal("wrong-state", "a test is running")


def _reset_converter(logger: "Logger") -> None:
    if not logger.board.adc.reset():
        raise Refusal("hardware", "the ADS1263 does not answer; check its wiring and 5 V supply")


def _scanner(logger: "Logger") -> "Scanner":
    if logger.scanner is None:
        raise Refusal("wrong-state", "no channels are being scanned")
    return logger.scanner


def _require_fresh(logger: "Logger", command: "Message") -> None:
    """Keeps a command that waited in a buffer, or was meant for another boot, from acting."""
    age_ms = logger.now_ms - integer(command, "seen_ms", 0, 1 << 62)
    if command.get("boot") != logger.boot or not 0 <= age_ms <= HOST_SILENCE_MS:
        raise Refusal("stale", "boot and seen_ms must come from a status of the last 3 s")


def _hello(logger: "Logger", command: "Message") -> "Message":
    board = logger.board
    reply = {
        "protocol": PROTOCOL,
        "firmware": VERSION,
        "runtime": sys.implementation.name + " {}.{}.{}".format(*sys.implementation.version),
        "board": board.name,
        "serial": board.serial,
        "boot": logger.boot,
        "time_ms": logger.now_ms,
        "last_id": logger.commands.last_id,
        "window": WINDOW_BYTES,
        "configured": logger.configured if logger.scanner else None,
        "abilities": ["scan", "pump", "card"] if board.adc.present else [],
        "inputs": [
            {
                "name": family.name,
                "count": family.count,
                "unit": family.unit,
                "full_scale": family.full_scale,
                "offset": family.offset,
            }
            for family in board.families
        ],
    }
    if hasattr(gc, "mem_free") and logger.pump.regulator.closes_ms is None:
        gc.collect()
        reply["heap_free"] = gc.mem_free()
    return reply


def _configure(logger: "Logger", command: "Message") -> "Message":
    _require_unarmed(logger)
    names = command.get("channels")
    if not isinstance(names, list) or not names:
        raise Refusal("bad-argument", "channels must be a list of names")
    channels: "list[Channel]" = []
    for name in names:
        channel = logger.board.channel(name)
        if channel is None or names.count(name) > 1:
            raise Refusal("bad-argument", f"channel {len(channels) + 1} is unknown or repeated")
        channels.append(channel)
    mains_hz = integer(command, "mains_hz", 0, 60)
    if mains_hz not in (0, 50, 60):
        raise Refusal("bad-argument", "mains_hz must be 50, 60, or 0 for no rejection")
    shortest_ms = shortest_period_ms(channels, mains_hz)
    period_ms = integer(command, "period_ms", shortest_ms, _LONGEST_PERIOD_MS)
    stamp = optional(command, "stamp", (1 << 32) - 1)
    _reset_converter(logger)
    logger.archive.stamp = stamp or _NO_DATE
    return {"number": logger.configure(channels, period_ms, mains_hz)}


def _finish(logger: "Logger", command: "Message") -> None:
    logger.stop_scanning()


def _shunt(logger: "Logger", command: "Message") -> None:
    _require_unarmed(logger)
    _scanner(logger).shunt_wanted = True


def _self_test(logger: "Logger", command: "Message") -> "Message":
    from loadstage_firmware import self_test  # late, so that a test has its memory

    _require_no_test(logger)
    _reset_converter(logger)
    return self_test.run(logger.board)


def _note(logger: "Logger", command: "Message") -> None:
    text = command.get("text")
    if not isinstance(text, str) or len(text.encode()) != len(text) or len(text) > _LONGEST_NOTE:
        raise Refusal("bad-argument", f"text must be at most {_LONGEST_NOTE} ASCII characters")
    if any(mark in repr(text)[1:-1] for mark in '"\\'):
        raise Refusal("bad-argument", "text must need no escapes")
    logger.report({"event": "note", "text": text})


def _arm(logger: "Logger", command: "Message") -> None:
    _require_fresh(logger, command)
    _require_state(logger, OFF)
    channels = _scanner(logger).channels
    gauge = arguments.load_gauge(command, channels, logger.now_ms)
    interlocks = arguments.interlocks(command, channels, gauge)
    logger.board.adc.watch(gauge.watch.channel.input)  # type: ignore[arg-type]
    logger.pump.arm(gauge, interlocks, logger.now_ms)


def _aim(logger: "Logger", command: "Message") -> Aim:
    gauge = logger.pump.gauge
    if gauge is None:
        raise Refusal("wrong-state", "the pump has not been armed since the channels were set")
    target = gauge.control.above_zero(arguments.counts(command, "target"))
    aim = Aim(target, integer(command, "band", 1), integer(command, "rate", 1))
    if target + aim.band > gauge.control.span:
        raise Refusal("over-limit", "the target and its band reach past the overload trip")
    return aim


def _load(logger: "Logger", command: "Message") -> None:
    _require_fresh(logger, command)
    _require_state(logger, ARMED)
    aim = _aim(logger, command)
    aim.stiffness = optional(command, "stiffness")
    aim.unattended_ms = optional(command, "unattended_s") * 1000
    aim.unattended_um = optional(command, "unattended_um")
    logger.pump.aim(aim)


def _lower(logger: "Logger", command: "Message") -> None:
    _require_fresh(logger, command)
    _require_state(logger, TRIPPED)
    danger = logger.pump.danger(logger.now_ms)
    if danger and danger[0] in NO_LOWERING:
        raise Refusal("unsafe", _still_holds(danger) + "; lower the load at the hand valve")
    logger.pump.aim(_aim(logger, command))


def _shut_in(logger: "Logger", command: "Message") -> None:
    logger.pump.shut_in()


def _stop(logger: "Logger", command: "Message") -> None:
    logger.pump.stop("command")


def _reset(logger: "Logger", command: "Message") -> None:
    danger = logger.pump.danger(logger.now_ms)
    if danger and logger.pump.state == TRIPPED:
        raise Refusal("unsafe", _still_holds(danger))
    logger.pump.reset()


def _still_holds(danger: "tuple[str, str]") -> str:
    return f"the {danger[0]} trip" + (f" on {danger[1]}" if danger[1] else "") + " still holds"


def _resend(logger: "Logger", command: "Message") -> None:
    first = integer(command, "first", 0)
    logger.resender.ask(integer(command, "of_boot", 0), first, integer(command, "last", first))


def _exit(logger: "Logger", command: "Message") -> None:
    _require_no_test(logger)
    logger.leaving = True


_HANDLERS = {
    "hello": _hello,
    "configure": _configure,
    "finish": _finish,
    "shunt": _shunt,
    "self_test": _self_test,
    "note": _note,
    "arm": _arm,
    "load": _load,
    "shut_in": _shut_in,
    "stop": _stop,
    "lower": _lower,
    "reset": _reset,
    "resend": _resend,
    "exit": _exit,
}


class Commands:
    """Carries each command out once, however often it arrives."""

    def __init__(self, logger: "Logger") -> None:
        self.last_id = 0
        self._logger = logger
        self._last_reply: "Message" = {}

    def answer(self, command: "Message") -> "Message":
        reply: "Message" = {"id": None, "ok": True}
        name = command.get("op")
        try:
            if name == "stop":
                _stop(self._logger, command)  # whatever else is wrong with it
            number = reply["id"] = integer(command, "id", 0)
            if name != "hello":
                if number > self.last_id:
                    self.last_id, self._last_reply = number, reply
                elif name != "stop":
                    if number == self._last_reply.get("id"):
                        return self._last_reply
                    raise Refusal("old-id", f"ids must rise; the last was {self.last_id}")
            if not isinstance(name, str) or name not in _HANDLERS:
                raise Refusal("unknown-op", "this firmware has no such command")
            reply.update(_HANDLERS[name](self._logger, command) or {})
        except Refusal as refusal:
            reply.update({"ok": False, "error": refusal.args[0], "message": refusal.args[1]})
        return reply
