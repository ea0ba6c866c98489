"""Loads the firmware onto a Pico, through mpremote."""

import hashlib
import json
import subprocess
import sys
import tempfile
from collections.abc import Callable
from importlib.metadata import distribution
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import mpy_cross  # type: ignore[import-untyped]

from loadstage.errors import Fault, InputError
from loadstage.messages import Message, say
from loadstage.sources.logger.link.glance import Glance
from loadstage.sources.logger.link.messages import LEAST_MICROPYTHON, Hello, busy
from loadstage.sources.logger.link.port import Port

_PACKAGES = ("loadstage_firmware", "loadstage_protocol")
_MPY_VERSION = 6
_ANSWER = "loadstage:"
_DOWNLOAD = say("get-micropython")

_PROBE = f"""
import json, sys
found = sys.implementation
print("{_ANSWER}", json.dumps([found.version[:3], found._machine, found._mpy & 255]))
"""
# Without its main.py, a board that was loaded only in part starts nothing.
_CLEAR = f"""
import os
def remove(path):
    if os.stat(path)[0] & 0x4000:
        for name in os.listdir(path):
            remove(path + "/" + name)
        os.rmdir(path)
    else:
        os.remove(path)
there = os.listdir()
if "main.py" in there and b"loadstage" not in open("main.py", "rb").read():
    os.rename("main.py", "main.old")
    there.remove("main.py")
for name in {("main.py", *_PACKAGES)!r}:
    if name in there:
        remove(name)
"""
_DIGESTS = """
import binascii, hashlib, json
def digest(path):
    with open(path, "rb") as file:
        return binascii.hexlify(hashlib.sha256(file.read()).digest()).decode()
print("{answer}", json.dumps([digest(path) for path in {paths!r}]))
"""


def deploy(
    open_port: Callable[[], Port],
    allow_older: bool,
    tell: Callable[[Message], None],
    patience_s: float,
) -> Hello:
    """Returns what the new firmware says of itself."""
    name = _leave_firmware(open_port(), patience_s / 4)
    version, machine, mpy_version = _mpremote(name, "exec", _PROBE)
    _check_board(tuple(version), machine, mpy_version, allow_older)
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        files = build(folder)
        tell(say("deploy-writing", files=len(files), board=machine))
        copy = ["cp", "-r", "-f", *_PACKAGES, "main.new", ":"]
        check = _DIGESTS.format(answer=_ANSWER, paths=files)
        found = _mpremote(name, "exec", _CLEAR, "+", *copy, "+", "exec", check, folder=folder)
        for file, digest in zip(files, found, strict=True):
            if digest != hashlib.sha256((folder / file).read_bytes()).hexdigest():
                raise Fault(say("deploy-changed", file=file))
    tell(say("deploy-checked"))
    _mpremote(name, "exec", f'import os; os.rename("main.new", "main.py"); print("{_ANSWER}", 0)')
    port = open_port()
    try:
        port.write(b"\x02\x04")  # to the plain prompt, and a soft reset
        reply = Glance(port).ask("hello", 0, patience_s)
    finally:
        port.close()
    if reply is None:
        raise Fault(say("deploy-no-answer", port=name))
    return Hello.of(reply)


def build(folder: Path) -> list[str]:
    """Compiles the firmware, to spare the board's heap. Returns the files' names there."""
    files = []
    for package in _PACKAGES:
        source = _folder_of(package)
        for path in sorted(source.rglob("*.py")):
            name = path.relative_to(source.parent).as_posix()
            target = (folder / name).with_suffix(".mpy")
            target.parent.mkdir(parents=True, exist_ok=True)
            if mpy_cross.run("-s", name, "-o", str(target), str(path)).wait():
                raise Fault(say("deploy-cannot-compile", path=str(path)))
            files.append(target.relative_to(folder).as_posix())
    in_checkout = _folder_of(_PACKAGES[0]).with_name("main.py")
    installed = Path(str(distribution("loadstage").locate_file("loadstage_board/main.py")))
    checkout = (in_checkout.parent / "mypy.ini").exists()
    (folder / "main.new").write_bytes((in_checkout if checkout else installed).read_bytes())
    return [*files, "main.new"]


def _folder_of(package: str) -> Path:
    spec = find_spec(package)
    assert spec is not None
    return Path(str(spec.origin)).parent


def _leave_firmware(port: Port, patience_s: float) -> str:
    """The firmware ends on `exit`, whatever its protocol, unless it has a test running."""
    try:
        glance = Glance(port)
        hello = glance.ask("hello", 0, patience_s)
        reply = hello and glance.ask("exit", hello.get("last_id", 0) + 1, patience_s)
        if hello and not (reply and reply.get("ok")):
            raise busy(port.name)
        if hello:  # until it has left, it would swallow mpremote's first keys
            glance.await_prompt(patience_s)
    finally:
        port.close()
    return port.name


def _check_board(
    version: tuple[int, ...], machine: str, mpy_version: int, allow_older: bool
) -> None:
    spelled, least = (".".join(map(str, v)) for v in (version, LEAST_MICROPYTHON))
    if not any(chip in machine for chip in ("RP2040", "RP2350")):
        raise InputError(say("deploy-no-pico", board=machine))
    if mpy_version != _MPY_VERSION:
        raise InputError(say("deploy-cannot-load", version=spelled, get=_DOWNLOAD))
    if version < LEAST_MICROPYTHON and not allow_older:
        raise InputError(say("deploy-too-old", version=spelled, least=least, get=_DOWNLOAD))


def _mpremote(port: str, *arguments: str, folder: Path | None = None) -> Any:
    """Returns what the board has printed as its answer."""
    command = [sys.executable, "-m", "mpremote", "connect", f"port:{port}", *arguments]
    ran = subprocess.run(command, cwd=folder, capture_output=True, text=True, errors="replace")
    answers = [line for line in ran.stdout.splitlines() if line.startswith(_ANSWER)]
    if ran.returncode or not answers:
        said = (ran.stdout + ran.stderr).strip().rpartition("\n")[2]
        raise Fault(say("deploy-unreachable", port=port, why=said, get=_DOWNLOAD))
    return json.loads(answers[-1].removeprefix(_ANSWER))
