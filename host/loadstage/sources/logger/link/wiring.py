"""Joins a rig file to a logger."""

from collections.abc import Sequence
from datetime import datetime
from typing import Any

from loadstage.errors import InputError
from loadstage.messages import say
from loadstage.plan.channel import Channel
from loadstage.plan.rig import Rig
from loadstage.sources.logger.link.messages import Hello


def configuration(rig: Rig, channels: Sequence[Channel], utc_s: float) -> dict[str, Any]:
    now = datetime.fromtimestamp(utc_s)
    # The card's files carry local time, packed as FAT does it.
    date = min(max(now.year - 1980, 0), 127) << 9 | now.month << 5 | now.day
    return {
        "channels": [channel.input for channel in channels],
        "period_ms": round(rig.logger.scan_period_s * 1000),
        "mains_hz": round(rig.logger.mains_Hz),
        "stamp": date << 16 | now.hour << 11 | now.minute << 5 | now.second // 2,
    }


def check_logger(rig: Rig, hello: Hello) -> None:
    if hello.serial.lower() != rig.logger.serial.lower():
        raise InputError(say("other-logger", found=hello.serial, wanted=rig.logger.serial))
    for channel in rig.scanned:
        family = hello.family_of(channel.input)
        if family is None or family.unit != channel.signal_unit:
            wanted = {"input": channel.input, "unit": channel.signal_unit}
            raise InputError(say("logger-lacks-input", name=channel.name, **wanted))
