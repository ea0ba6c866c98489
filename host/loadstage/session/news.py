"""What the logger reports, in the crew's words: the cause, and the next step."""

from loadstage.messages.figures import duration
from loadstage.plan.rig import Rig

_PUMP = {
    "host-silent": "The logger heard nothing for 3 s and stopped the pump. The load is kept.",
    "reset": "The trip is reset. The pump is off.",
    "overload": "Overload on {channel}. Lower the load, then reset.",
    "overpressure": "Overpressure on {channel}. Lower the load, then reset.",
    "sensor": "{channel} has failed. Check its cable, then reset.",
    "stroke": "Out of stroke: {channel}. Re-seat the gauge or unload, then reset.",
    "plunge": "The head has run on with no rise in load. The element may have failed: stay clear.",
    "tilt": "The gauges differ too much: the head is tilting. Look from afar, and lower the load.",
    "reaction-lift": "The reaction has moved, at {channel}. Stay clear, and lower the load.",
    "mismatch": "Load cell and jack pressure disagree. Check the ram's stroke and both sensors.",
    "no-rise": "The pump runs, but the load does not rise. Check the oil, hoses and relief valve.",
    "load-lost": "The load dropped suddenly. Stay clear: a hose or the element may have failed.",
    "runaway": "The load rose unasked: a valve may be stuck. Isolate the pump and check the valve.",
    "low-supply": "The logger's supply is low. Change or charge the battery, then reset.",
    "emergency-stop": "The emergency stop is pressed, or its wire is cut. Release it, then reset.",
    "watchdog": "The logger's firmware stalled. The load is kept. Reset to go on.",
}
_CARD = {
    "none": "The logger has no card",
    "full": "The logger's card is full",
    "unreadable": "The logger's card is not FAT32",
    "failed": "The logger's card has failed or been pulled out",
}


def of_pump(rig: Rig, state: str, cause: str, input_name: str | None) -> str:
    """Empty where the crew itself is the cause."""
    if cause in ("command", "boot"):
        return ""
    names = {channel.input: channel.name for channel in rig.scanned}
    text = _PUMP.get(cause, f"{cause}.").format(channel=names.get(input_name or "", "the jack"))
    return f"Pump tripped. {text[0].upper()}{text[1:]}" if state == "tripped" else text


def of_card(state: str, backlog_s: float) -> str:
    """Empty while all is well."""
    if state not in _CARD:
        return ""
    return f"{_CARD[state]}. Without the laptop it keeps only the last {duration(backlog_s)}."
