"""The commands for the logger itself."""

import contextlib
import math
from datetime import datetime
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Literal

import typer

from loadstage.cli.output import Json, Voice, print_json, print_lines
from loadstage.errors import InputError, Told
from loadstage.messages import ENGLISH, say
from loadstage.text import read_bytes

if TYPE_CHECKING:
    from loadstage.calibrating.fit import Points
    from loadstage.plan.channel import Channel
    from loadstage.plan.rig import LoggerSettings

PortName = Annotated[
    str | None, typer.Option("--port", help="A device or a pyserial URL. Found if left out.")
]
_HELLO_S = 2.0
_BOOT_S = 20.0


def ports(
    names: Annotated[
        list[str] | None,
        typer.Argument(metavar="[PORT]...", help="Ask these, instead of each Pico on USB."),
    ] = None,
    as_json: Json = False,
) -> None:
    """Find loggers, by asking each what it is."""
    from loadstage.sources.logger.link.port import picos

    found = [_ask(name) for name in names or picos().values()]
    if as_json:
        print_json({"ports": found})
    elif found:
        print_lines(f"{each['port']}: {each['about']}" for each in found)
    else:
        Voice().print(say("no-pico-on-usb"))


def _ask(name: str) -> dict[str, Any]:
    from loadstage.sources.logger.link.glance import Glance
    from loadstage.sources.logger.link.messages import Hello
    from loadstage.sources.logger.link.port import SerialPort

    try:
        with contextlib.closing(SerialPort(name)) as port:
            reply = Glance(port).ask("hello", 0, _HELLO_S)
        if reply is None:
            raise InputError(say("port-has-no-logger"))
        hello = Hello.of(reply)
    except InputError as error:
        return {"port": name, "serial": None, "firmware": None, "about": str(error)}
    said = [
        say("logger-about", **hello.model_dump(include={"serial", "firmware", "runtime", "board"}))
    ]
    said += [say("logger-has-test")] * (hello.configured is not None)
    said += [say("logger-no-converter")] * (not hello.abilities)
    about = ENGLISH.say(*said, *filter(None, [hello.advice]))
    return {"port": name, "serial": hello.serial, "firmware": hello.firmware, "about": about}


def deploy(
    port: PortName = None,
    allow_older: Annotated[
        bool, typer.Option("--allow-older", help="Accept a MicroPython that is too old for a site.")
    ] = False,
) -> None:
    """Load the firmware onto a Pico that has MicroPython."""
    from loadstage.sources.logger import deploy as loading
    from loadstage.sources.logger.link.port import SerialPort

    voice = Voice()
    hello = loading.deploy(lambda: SerialPort(port), allow_older, voice.tell, _BOOT_S)
    voice.print(say("deploy-done", firmware=hello.firmware, serial=hello.serial))
    if not hello.abilities:
        voice.tell(say("deploy-no-converter"))


def self_test(port: PortName = None, as_json: Json = False) -> None:
    """Test the logger's board and show every input. The beacon flashes; no valve opens."""
    from loadstage.sources.logger import self_test as testing
    from loadstage.sources.logger.link.port import SerialPort

    with contextlib.closing(SerialPort(port)) as opened:
        outcome = testing.self_test(opened)
    if as_json:
        print_json(outcome.model_dump())
    else:
        print_lines(testing.outcome_lines(outcome))
    if not outcome.passed:
        raise typer.Exit(1)


def dump(
    file: Annotated[
        Path | None, typer.Argument(help="Captured bytes, instead of a logger.")
    ] = None,
    port: PortName = None,
    seconds: Annotated[float | None, typer.Option(help="Default: until Ctrl-C.")] = None,
) -> None:
    """Show the wire decoded. It only looks: it starts nothing, and keeps no pump going."""
    from loadstage.sources.logger.link.decoding import Decoder
    from loadstage.sources.logger.link.glance import Glance
    from loadstage.sources.logger.link.port import SerialPort
    from loadstage.sources.logger.link.wire import command_line
    from loadstage_protocol import frames

    decoder = Decoder()
    if file:
        reader = frames.Reader(frames.LONGEST_FROM_LOGGER)
        print_lines(decoder.text(*frame) for frame in reader.feed(read_bytes(file) + b"\n"))
        Voice().tell(say("dump-rejected", lines=reader.rejected))
        return
    with contextlib.closing(SerialPort(port)) as opened, contextlib.suppress(KeyboardInterrupt):
        opened.write(b"\n" + command_line({"id": 0, "op": "hello"}))
        for frame in Glance(opened).frames(seconds or math.inf):
            print_lines([decoder.text(*frame)])


def calibrate(
    channel: Annotated[str, typer.Argument(help="Its name in the rig file.")],
    rig: Annotated[Path, typer.Option(help="The rig file.")],
    points: Annotated[
        Path | None, typer.Option(help="A table of signal and applied value. Otherwise it asks.")
    ] = None,
    port: PortName = None,
    fit: Annotated[Literal["line", "quadratic", "cubic", "table"], typer.Option()] = "line",
    certificate: Annotated[str | None, typer.Option(help="Its number.")] = None,
    due: Annotated[datetime | None, typer.Option(formats=["%Y-%m-%d"])] = None,
    write: Annotated[bool, typer.Option("--write", help="Put it into the rig file.")] = False,
) -> None:
    """Fit a channel's calibration to applied points, and show the residuals."""
    from loadstage.calibrating import fit as fitting
    from loadstage.calibrating import rig_file

    settings, found = rig_file.uncalibrated(rig, channel)
    applied = fitting.read_points(points, found) if points else _apply(port, settings, found)
    table = fitting.fit(applied, fit)
    lines = fitting.residual_lines(applied, table)
    table |= {"certificate": certificate} if certificate else {}
    table |= {"due": due.date()} if due else {}
    print_lines([*lines, "", rig_file.as_toml(table)])
    if write:
        rig_file.write(rig, channel, table)
        Voice().tell(say("calibration-written", path=str(rig), name=rig.name))


def _apply(name: str | None, settings: "LoggerSettings", channel: "Channel") -> "Points":
    from loadstage.calibrating.fit import Points, value_dimensions
    from loadstage.calibrating.live import read_signal
    from loadstage.plan import units
    from loadstage.sources.logger.link.port import SerialPort

    among, pairs = value_dimensions(channel), []
    prompt = ENGLISH.say(say("calibration-apply", example=among[0].example))
    while answer := typer.prompt(prompt, default="", show_default=False).strip():
        try:
            dimension = units.dimension_of(answer, among)
            with contextlib.closing(SerialPort(name, settings.serial)) as port:
                signal, scatter = read_signal(port, settings, channel)
        except Told as error:
            print_lines([f"  {error}"])  # the earlier points are kept
            continue
        among = [dimension]
        pairs.append((signal, units.convert(answer, dimension)))
        print_lines([f"  {signal:.6f} ± {scatter:.6f} {channel.signal_unit}"])
    return Points(channel.signal_unit, among[0].unit, pairs)
