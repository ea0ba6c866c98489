"""Finds a channel in a rig file that may not be complete yet, and writes its calibration there."""

from pathlib import Path
from typing import Any

import tomlkit

from loadstage.errors import InputError, suggestion
from loadstage.messages import say
from loadstage.plan.channel import DIMENSIONS, Bridge, Channel
from loadstage.plan.document import read_toml, validated
from loadstage.plan.rig import LoggerSettings
from loadstage.saving import drafted
from loadstage.text import read_text


def uncalibrated(path: Path, name: str) -> tuple[LoggerSettings, Channel]:
    tables = read_toml(path)
    listed = tables.get("channel")
    channels = listed if isinstance(listed, list) else []
    found = {str(table.get("name")): table for table in channels if isinstance(table, dict)}
    if name not in found:
        way_out = suggestion(name, found, say("add-a-channel"))
        raise InputError(say("rig-has-no-channel", path=path, name=name, way_out=way_out))
    table, place = found[name], f"{path}, channel {name}"
    bare = {"name": name, "input": table.get("input"), "role": "other"}
    channel = validated(Channel, bare, place)
    if (role := str(table.get("role"))) not in DIMENSIONS:
        advice = suggestion(role, DIMENSIONS)
        raise InputError(say("channel-role-unknown", place=place, advice=advice))
    bridge = validated(Bridge, table["bridge"], place) if "bridge" in table else None
    settings = validated(LoggerSettings, tables.get("logger", {}), f"{path}, logger")
    return settings, channel.model_copy(update={"role": role, "bridge": bridge})


def as_toml(calibration: dict[str, Any]) -> str:
    return f"calibration = {_inline(calibration).as_string()}"


def write(path: Path, name: str, calibration: dict[str, Any]) -> None:
    """Comments and layout are kept, and the file as it was is left beside it."""
    text = read_text(path, 1_000_000)
    document: Any = tomlkit.parse(text)
    table = next(table for table in document["channel"] if table.get("name") == name)
    table.pop("calibration", None)
    table.get("bridge", {}).pop("gauge_factor", None)
    table["calibration"] = _inline(calibration)
    backup = path.with_name(f"{path.name}.bak")
    for place, content in ((backup, text), (path, tomlkit.dumps(document))):
        with drafted(place, say("copy-by-hand")) as draft:
            draft.write_text(content, "utf-8")


def _inline(calibration: dict[str, Any]) -> Any:
    table = tomlkit.inline_table()
    table.update(calibration)
    return table
