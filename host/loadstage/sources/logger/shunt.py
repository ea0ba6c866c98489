"""The shunt check: whether each bridge has the resistance that the rig file gives it."""

from dataclasses import dataclass

import numpy as np

from loadstage.measuring.conversion import Converter
from loadstage.messages import Message, say
from loadstage.plan.rig import Rig


@dataclass(frozen=True)
class Check:
    name: str
    wanted_ohms: float
    ohms: float | None  # None for a channel with a fault
    passed: bool

    @property
    def complaint(self) -> Message:
        found = say("shunt-no-reading") if self.ohms is None else f"{self.ohms:.0f} Ω"
        return say("shunt-wrong", name=self.name, found=found, wanted=self.wanted_ohms)


def checks(rig: Rig, converter: Converter, changes: dict[str, int | None]) -> dict[str, Check]:
    found = {}
    for channel in rig.channels:
        if channel.bridge and channel.input in changes:
            ohms, passed = None, False
            if (change := changes[channel.input]) is not None:
                mV_per_V = float(converter.signal(channel, np.array(change)))
                ohms, passed = channel.bridge.shunt_check(mV_per_V)
            found[channel.name] = Check(channel.name, channel.bridge.ohms, ohms, passed)
    return found
