"""The language and the units on the screen, and what else the console remembers."""

import contextlib
import json
from dataclasses import asdict, dataclass, field
from pathlib import Path

from textual.theme import Theme

from loadstage.messages import Reader
from loadstage.plan.report import ReportSettings, chosen_units

SUNLIGHT = Theme(
    name="sunlight",
    primary="#000000",
    secondary="#000000",
    accent="#000000",
    foreground="#000000",
    background="#FFFFFF",
    surface="#FFFFFF",
    panel="#FFFFFF",
    warning="#FFE000",
    error="#B00000",
    success="#60E060",
    dark=False,
    variables={"text": "#000000", "footer-key-foreground": "#000000"},
)
UNITS = ("kN, mm", "kip, inch", "t, mm")


def reader(language: str, units: str) -> Reader:
    """During a test, a pressure is that on the jack's gauge: in bar, or else in psi."""
    chosen = chosen_units(units)
    if chosen.get("mm", ("",))[0] == "in":  # which reads badly in a sentence
        chosen |= chosen_units("inch")
    gauge = chosen_units("psi" if Reader(units=chosen).imperial else "bar")
    return Reader(language, chosen | gauge)


@dataclass
class Preferences:
    units: int = 0
    sunlight: bool = False
    letterhead: dict[str, str] = field(default_factory=dict)  # keys of [report]
    language: str = "en"

    @staticmethod
    def read(path: Path | None) -> "Preferences":
        with contextlib.suppress(OSError, ValueError, TypeError, KeyError, AttributeError):
            kept = json.loads(path.read_text("utf-8"))  # type: ignore[union-attr]
            letterhead = ReportSettings(**kept.get("letterhead", {})).model_dump(exclude_unset=True)
            language = ReportSettings(language=kept.get("language", "en")).language
            units = int(kept["units"]) % len(UNITS)
            return Preferences(units, bool(kept["sunlight"]), letterhead, language)
        return Preferences()

    def write(self, path: Path | None) -> None:
        if path:
            with contextlib.suppress(OSError):
                path.parent.mkdir(parents=True, exist_ok=True)
                path.write_text(json.dumps(asdict(self)), "utf-8")
