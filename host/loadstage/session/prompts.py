"""Tells a step of a sound test that waits for the crew from a question about trouble."""

from loadstage.session.base import BaseSession


def is_routine(session: BaseSession) -> bool:
    """Whether the engine waits at a prompt, and that prompt is no cause for alarm."""
    if session.engine.phase != "asking":
        return session.engine.phase in ("confirming", "at-the-jack")
    kinds = (decision.kind for decision in reversed(session.replay.decisions))
    return next((kind for kind in kinds if kind in ("asking", "ready")), None) == "ready"
