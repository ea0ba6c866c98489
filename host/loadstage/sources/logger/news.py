"""What the logger reports, in the crew's words: the cause, and the next step."""

from loadstage.messages import Message, say
from loadstage.plan.rig import Rig

# The logger's reasons for stopping the pump. Each has a message, whose id begins with "pump-".
_CAUSES = (
    *("host-silent", "reset", "overload", "overpressure", "sensor", "stroke", "plunge", "tilt"),
    *("reaction-lift", "mismatch", "no-rise", "load-lost", "runaway", "low-supply"),
    *("emergency-stop", "watchdog"),
)
_CARD_FAULTS = ("none", "full", "unreadable", "failed")


def of_pump(rig: Rig, state: str, cause: str, input_name: str | None) -> Message | None:
    """None where the crew itself is the cause."""
    if cause in ("command", "boot"):
        return None
    names = {channel.input: channel.name for channel in rig.scanned}
    channel = names.get(input_name or "") or say("the-jack")
    why = say(f"pump-{cause}", channel=channel) if cause in _CAUSES else f"{cause}."
    return say("pump-has-tripped" if state == "tripped" else "pump-has-stopped", why=why)


def of_card(state: str, backlog_s: float) -> Message | None:
    """None while all is well."""
    if state not in _CARD_FAULTS:
        return None
    return say("without-card", fault=say(f"card-is-{state}"), backlog_s=backlog_s)
