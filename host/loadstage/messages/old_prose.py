"""Reads the English sentences that records and exports of format 1 hold. This file is frozen.

They are in kN and mm, and have no ids, so they are reworded from the patterns in old_prose.toml.
In a pattern, these stand for what varies:

    {q}      a figure with its unit, and perhaps an interval
    {mm}     a displacement without its unit
    {same}   a figure without its unit, which is that of the {q} before it
    {n}      a plain number
    {t}      a duration
    {date}   a day, and perhaps a time
    {p}      a phrase, which is reworded in turn
    {list}   phrases between commas or semicolons
    {more}   whole sentences
    {names}  names in quotes
    {key}    one word that is left alone, such as a plan's key
    {own}    text that is left alone, such as a name or what the crew wrote

The German has {0}, {1} and so on in their place.
"""

import datetime
import re
import tomllib
from dataclasses import dataclass
from functools import cache, cached_property
from pathlib import Path
from typing import Protocol

_NUMBER = r"[-+]?\d+(?:\.\d+)?"
_ESTIMATE = rf"{_NUMBER}(?: ± {_NUMBER})?"
_PHRASE = r"(?:(?!\. ).)+?"
_SLOTS = {
    "q": rf"{_ESTIMATE} (?:kN|mm/decade|mm|m|MPa|kPa|%)",
    "mm": _ESTIMATE,
    "same": _ESTIMATE,
    "n": _NUMBER,
    "t": r"\d+ (?:d|h|min|s)(?: \d+ (?:h|min|s))?",
    "date": r"\d{4}-\d\d-\d\d(?: \d\d:\d\d)?",
    "p": _PHRASE,
    "list": r".+?",
    "names": r'"[^"]*"(?:, "[^"]*")*(?: and \d+ more)?',
    "key": r"[\w./]+",
    "more": r".+",
    "own": r".+?",
}
_SLOT = re.compile(r"\{(\w+)\}")
_UNQUOTED = '(?=[^"]*(?:"[^"]*"[^"]*)*$)'
_SEMICOLON, _COMMA = re.compile(f"(; ){_UNQUOTED}"), re.compile(f'(?<!")(, ){_UNQUOTED}')
_LONGEST = 3000  # characters; nothing of ours is longer, and matching must stay quick


@dataclass
class _Pattern:
    english: str
    german: str

    @cached_property
    def literals(self) -> list[str]:
        return _SLOT.split(self.english)[::2]

    @cached_property
    def slots(self) -> list[str]:
        return _SLOT.findall(self.english)

    @cached_property
    def expression(self) -> re.Pattern[str]:
        groups = [f"({_SLOTS[slot]})" for slot in self.slots]
        pairs = zip(map(re.escape, self.literals), [*groups, ""], strict=True)
        return re.compile("".join(literal + group for literal, group in pairs), re.DOTALL)

    def match(self, text: str) -> re.Match[str] | None:
        if all(literal in text for literal in self.literals):
            return self.expression.fullmatch(text)
        return None


class _Reader(Protocol):
    language: str
    space: str

    @property
    def point(self) -> str: ...
    def size(self, unit: str) -> float: ...
    def unit(self, unit: str) -> str: ...
    def number(self, value: float, unit: str, places: int, trim: bool) -> str: ...
    def date(self, when: datetime.date | str) -> str: ...


def reword(text: str, words: _Reader) -> tuple[str, list[str]]:
    """The new text, and the parts of it that no pattern fits."""
    return _Rewording(_patterns(), words).of(text)


@cache
def _patterns() -> list[_Pattern]:
    pairs = tomllib.loads(Path(__file__).with_suffix(".toml").read_text("utf-8"))
    found = [_Pattern(*pair) for pair in pairs.items()]
    return sorted(found, key=lambda pattern: -sum(map(len, pattern.literals)))


class _Rewording:
    def __init__(self, patterns: list[_Pattern], words: _Reader) -> None:
        self._patterns, self._words = patterns, words
        self._done: dict[str, tuple[str, list[str]]] = {}

    def of(self, text: str) -> tuple[str, list[str]]:
        """The new text, and the parts of it that no pattern fits."""
        if text not in self._done:
            self._done[text] = self._best(text) if len(text) <= _LONGEST else (text, [text])
        return self._done[text]

    def _best(self, text: str) -> tuple[str, list[str]]:
        tries = [(text, [text])]
        lowered = text[:1].lower() + text[1:]
        for spelling in dict.fromkeys((text, lowered)):
            for pattern in self._patterns:
                if match := pattern.match(spelling):
                    new, unknown = self._filled(pattern, match)
                    tries.append((new if spelling == text else new[:1].upper() + new[1:], unknown))
                    if not unknown:
                        return tries[-1]
        if len(parts := re.split(r"(?<=\.) (?=[A-Z])", text)) > 1:
            tries.append(self._joined(parts, [" "] * len(parts)))
        return min(tries, key=lambda found: sum(map(len, found[1])))

    def _joined(self, parts: list[str], marks: list[str]) -> tuple[str, list[str]]:
        done = [self.of(part) for part in parts]
        text = done[0][0] + "".join(m + new for m, (new, _) in zip(marks, done[1:], strict=False))
        return text, [part for _, unknown in done for part in unknown]

    def _filled(self, pattern: _Pattern, match: re.Match[str]) -> tuple[str, list[str]]:
        words, unit = self._words, ""
        filling, unknown = [], []
        for slot, text in zip(pattern.slots, match.groups(), strict=True):
            left: list[str] = []
            if slot == "q":
                text, _, unit = text.rpartition(" ")
            if slot in ("q", "mm", "same", "n"):
                text = self._figures(text, {"mm": "mm", "n": ""}.get(slot, unit))
            elif slot == "list":
                parts = (_SEMICOLON if _SEMICOLON.search(text) else _COMMA).split(text)
                text, left = self.of(text)
                if left:
                    text, left = self._joined(parts[::2], parts[1::2])
            elif slot in ("p", "more"):
                text, left = self.of(text)
            elif slot == "names" and words.language == "de":
                text = re.sub(
                    r'"([^"]*)"', r"„\1“", re.sub(r"and (\d+) more$", r"und \1 weitere", text)
                )
            elif slot == "date":
                text = words.date(text if " " in text else datetime.date.fromisoformat(text))
            filling.append(text)
            unknown += left
        english = "{}".join(pattern.literals)
        return (pattern.german if words.language == "de" else english).format(*filling), unknown

    def _figures(self, text: str, unit: str) -> str:
        figures = (
            "+" * number.startswith("+")
            + self._words.number(float(number), unit, len(number.partition(".")[2]) + finer, True)
            if (finer := int(self._words.size(unit) != 1))
            else number.replace(".", self._words.point)
            for number in text.split(" ± ")
        )
        return f"{' ± '.join(figures)}{self._words.space}{self._words.unit(unit)}".strip()
