"""All that a front end can ask of a test."""

from dataclasses import dataclass
from typing import Literal

from loadstage.engine.events import CrewChose
from loadstage.messages import Message, say
from loadstage.sources.source import Request

_VOIDED_BY_A_STOP = ("arm", "reset", "lower")


@dataclass(frozen=True)
class Acknowledge:
    """It names the alarm, so that two people who hear the same one do not silence the next."""

    alarm: Message


Wish = Request | Acknowledge | Literal["stop", "leave"]


@dataclass(frozen=True)
class Command:
    request: Wish
    by: str  # who gave it
    stage: int  # the one that they were looking at
    after_stop: object = None  # the session's `last_stop` when they began to ask, if not just now

    def objection(self, stage: int, last_stop: object) -> tuple[str, Message] | None:
        """Why it is too late for this command, if it is: the kind of news, and its message."""
        request = self.request
        advances = isinstance(request, CrewChose) and request.choice == "advance"
        if (advances or request == "arm") and self.stage != stage:
            return "alarm", say("moved-on-meanwhile")
        if request in _VOIDED_BY_A_STOP and self.after_stop is not last_stop:
            return "warning", say("stopped-meanwhile", request=say(f"request-{request}"))
        return None
