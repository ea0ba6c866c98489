"""The logger's pump, as the host commands it. A stop cancels whatever was wanted before it."""

from loadstage.engine.events import Aim, ShutIn
from loadstage.messages import Message, say
from loadstage.record.format import Entry
from loadstage.sources.logger import arming
from loadstage.sources.logger.link.client import Client
from loadstage.sources.source import LiveTest

# The logger's reasons for stopping the pump. Each has a message, whose id begins with "pump-".
_CAUSES = (
    *("host-silent", "reset", "overload", "overpressure", "sensor", "stroke", "plunge", "tilt"),
    *("reaction-lift", "mismatch", "no-rise", "load-lost", "runaway", "low-supply"),
    *("emergency-stop", "watchdog"),
)


class Pump:
    def __init__(self, test: LiveTest, client: Client, arm_at_start: bool) -> None:
        self.news: Message | None = None  # why it stopped, unless the crew stopped it
        self.arm_when_ready = arm_at_start
        self.wanted: Aim | ShutIn | None = None  # by the engine, and not yet sent
        self.caught_up = False  # whether this session has seen the logger live yet
        self._test, self._client = test, client
        self._converter = test.replay.interpreter.converter
        self._armed_since_stop = False
        self._stop_sent = test.last_stop

    def stop(self) -> None:
        self._test.stop_pump()
        self.heed_stops()

    def heed_stops(self) -> None:
        """Every stop ends here, whoever made it."""
        before, self._stop_sent = self._stop_sent, self._test.last_stop
        if before is not self._stop_sent:
            self.wanted = None
            self.arm_when_ready = self._armed_since_stop = False
            self._client.command("stop")

    def stop_for(self, cause: Message | None) -> None:
        """For a break in the link or the scans. One from before a resume is older than that
        resume's `--arm`, and so does not cancel it."""
        self.news = cause
        if cause:
            self._test.tell("alarm", cause)
        self.heed_stops()
        if self.caught_up:
            self.stop()
        else:
            self._client.command("stop")

    @property
    def gauges_are_read(self) -> bool:
        converter = self._converter
        live = converter.gauges["displacement"].live
        faulty = any(converter.fault(c) for c in converter.rig.channels if c.name in live)
        return not faulty and all(gauges.settled for gauges in converter.gauges.values())

    def arm(self) -> None:
        if not self._test.engine.begun:
            self._test.tell("alarm", say("arm-before-begin"))
        elif self.gauges_are_read and self._converter.gauges["displacement"].live:
            self._armed_since_stop = True
            self._client.command("arm", **arming.arming(self._test.header, self._converter))
        else:
            self._test.tell("alarm", say("arm-needs-gauges"))

    def aim(self, op: str, aim: Aim) -> None:
        self._client.command(op, **arming.aiming(self._test.header, self._converter, aim))

    def send_wanted(self) -> None:
        wanted, self.wanted = self.wanted, None
        # The engine hears of a stop only from the logger, so it may still be aiming.
        if isinstance(wanted, Aim) and self._test.engine.pump == "armed" and self._armed_since_stop:
            self.aim("load", wanted)
        elif isinstance(wanted, ShutIn):
            self._client.command("shut_in")

    def changed(self, entry: Entry) -> None:
        """The logger says that the pump is armed, off or tripped."""
        test, state, cause = self._test, entry["state"], entry["cause"]
        self.news = None if cause in ("command", "boot") else self._why_stopped(entry)
        if state == "armed":
            test.tell("note", say("pump-is-armed", trip_kN=test.header.trip_kN))
        elif cause in ("command", "reset"):
            test.tell("note", self.news or say("pump-is-stopped"))
        else:
            self.stop_for(self.news)
            if state == "tripped":
                self.stop()

    def _why_stopped(self, entry: Entry) -> Message:
        names = {channel.input: channel.name for channel in self._converter.rig.scanned}
        channel = names.get((entry.body or {}).get("channel") or "") or say("the-jack")
        cause, tripped = entry["cause"], entry["state"] == "tripped"
        why = say(f"pump-{cause}", channel=channel) if cause in _CAUSES else f"{cause}."
        return say("pump-has-tripped" if tripped else "pump-has-stopped", why=why)

    def refused(self, entry: Entry) -> None:
        op, reply = entry["sent"]["op"], entry["reply"]
        refusal = say("command-refused", op=op, why=str(reply.get("message")))
        stale = reply.get("error") == "stale"
        self._test.tell("alarm", say("command-too-late") if stale else refusal)
        if op == "load":
            self.stop()  # or it would go on holding the last stage's load
