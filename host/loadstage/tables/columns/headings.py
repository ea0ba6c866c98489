"""What a column holds and in which unit, from its heading. A unit is never assumed."""

import re
import unicodedata
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import Literal

from loadstage.plan import units
from loadstage.plan.readings import Source

Quantity = Literal[
    "time", "load", "pressure", "displacement", "reference", "strain", "test", "stage", "other"
]
DIMENSIONS: dict[Quantity, units.Dimension] = {
    "time": units.TIME,
    "load": units.FORCE,
    "pressure": units.STRESS,
    "displacement": units.LENGTH,
    "reference": units.LENGTH,
    "strain": units.STRAIN,
}
_KNOWN = (*units.MEASURED, units.TIME, units.SHARE, units.FREQUENCY)

# These match a heading's words in lower case, with ä as ae. German joins its words.
DIAL = r"\b(?:dials?|gau?ges?|lvdts?|indicator|transducer|potentiometer|readings?|dg|dti|uhr)\b"
DIAL += r"|messuhr|aufnehmer|wegsensor|weggeber|ablesung"
MEAN = r"\b(?:mean|average|avg|ave|av|mw)\b|mittel"
ELAPSED = r"\b(?:elapsed|duration|since|seit|hold|holding)\b|dauer|(?:halte|lauf|versuchs)zeit"
DATED = r"\b(?:date|datetime|timestamp|tmstamp|stamp|unix|epoch|serial)\b|datum|zeitstempel"
CLOCK = r"\b(?:clock|uhr|hhmm|of day)\b|uhrzeit"
_WORDS: dict[Quantity, str] = {
    "reference": r"\bref\b|referen[cz]|\b(?:datum|reference) (?:beam|bar)|festpunkt|messbruecke",
    "time": rf"\b(?:time|timer|ts|x value)\b|zeit|{ELAPSED}|{DATED}|{CLOCK}",
    "strain": r"\b(?:(?:micro)?strains?|sg|dms|eps|epsilon)\b|dehnung|stauchung|ε",
    "displacement": r"\b(?:displ?|displacements?|settl?|settlements?|movements?|extension|heave"
    r"|deflection|defl|elongation|deformation|penetration|uplift)\b"
    r"|setzung|verschiebung|weg\b|hebung|verformung|einsenkung|auslenkung",
    "pressure": r"\b(?:pressure|press|stress|sigma|manometer)\b|druck\b|spannung|pressung|\u03c3",
    "load": r"\b(?:load|loadcell|loads|force)\b|last\b|kraft|belastung|laststufe|auflast",
}
_TEST = re.compile(
    r"(?:test|pile|anchor|plate|element|location|loca|versuch|pfahl|anker)s? ?"
    r"(?:id|no|nr|number|nummer|name|ref)?|id|name"
)
_STAGE = re.compile(r"(?:load |last|belastungs)?(?:stage|step|increment|stufe)(?: no| nr| number)?")
_LABELS: dict[Quantity, re.Pattern[str]] = {"test": _TEST, "stage": _STAGE}
_BRACKETED = re.compile(r"[\[({]\s*([^\[\](){}]*?)\s*[\])}]")
_SEPARATORS = " _,/-:"
_TOKEN = re.compile(r"[^\s_,:-]+")
_SCALED = re.compile(r"[x×*]? ?(?:(0[.,]0*[125])|1/(10+)|10\^?-([1-6])) ?(\D+)")
_SWAPPED = re.compile(r"(\D+?) ?(?:(/ ?10+)|[x×*] ?(0[.,]0*1|10\^?-[1-6]))")
_CLOCK_UNIT = re.compile(
    r"(?:(?:h+|hrs?|std) ?[:.] ?(?:m+|min)|hhmm)(?::s+)?|((?:m+|min):s+(?:ec)?)"
)
_UMLAUTS = str.maketrans({"ä": "ae", "ö": "oe", "ü": "ue", "ß": "ss"})


@dataclass(frozen=True)
class Heading:
    place: int
    text: str
    name: str  # without the unit
    words: str
    quantity: Quantity
    named: bool  # by a word, and not by its unit alone
    unit: str = ""  # as it is written, known or not
    dimension: units.Dimension | None = None
    size: float = 1.0
    source: Source | None = None  # where the plan names the column

    def says(self, pattern: str) -> bool:
        return bool(re.search(pattern, self.words))

    @property
    def clock_unit(self) -> str | None:
        match = _CLOCK_UNIT.fullmatch(self.unit.lower())
        return None if match is None else "m:ss" if match[1] else "h:mm"


def words_of(text: str) -> str:
    spaced = re.sub(r"(?<=[a-z]{2})(?=[A-Z][a-z])", " ", text).replace("Δ", " delta ")
    return " ".join(re.sub(r"[\W_\d]+", " ", spaced.lower().translate(_UMLAUTS)).split())


@lru_cache(maxsize=4096)
def measure(
    unit: str, among: tuple[units.Dimension, ...] = ()
) -> tuple[units.Dimension, float] | None:
    """The dimension and size of a unit, or of a dial's division such as "1/100 mm"."""
    share = 1.0
    if swapped := _SWAPPED.fullmatch(unit):
        unit = f"{swapped[3] or '1' + swapped[2].replace(' ', '')} {swapped[1]}"
    if scaled := _SCALED.fullmatch(unit.replace("−", "-")):
        decimals, parts, power, unit = scaled.groups("")
        share = float(decimals.replace(",", ".") or 0) or 1 / int(parts or 10 ** int(power))
    for dimension in _KNOWN:
        if (not among or dimension in among) and (size := dimension.factor(unit)):
            return dimension, share * size
    return None


def recognise(place: int, parts: Sequence[str]) -> Heading:
    """`parts` are the cells of a heading that takes several rows, from the top down."""
    parts = [" ".join(unicodedata.normalize("NFKC", p[:200]).split()) for p in parts if p.strip()]
    text = " ".join(parts)
    words = words_of(_BRACKETED.sub(" ", text))
    for label, form in _LABELS.items():
        if form.fullmatch(words_of(text)):
            return Heading(place, text, text, words, label, True)
    said = [quantity for quantity, pattern in _WORDS.items() if re.search(pattern, words)]
    if re.search(DIAL, words) and (words != "uhr" or re.search(r"\d|mm", text)):
        said.append("displacement")
    said += ["time"] * (words == "t" and not re.search(r"\d", text))
    wanted = {DIMENSIONS[quantity] for quantity in said}
    wanted |= {units.FORCE, units.STRESS} if {"load", "pressure"} & {*said} else set()
    offers = list(_units_in(parts))
    for among in (tuple(wanted), ()) if wanted else ((),):
        for name, unit, firm in offers:
            found = measure(unit, among)
            # "Dial M" and "Gauge C" are names. After a word for it, "Time S" is a unit.
            letter = len(unit) == 1 and not (
                among and (unit.islower() or "displacement" not in said)
            )
            if found and (firm or not letter):
                fitting = [q for q in (*said, *DIMENSIONS) if DIMENSIONS[q] is found[0]]
                quantity = fitting[0] if fitting else "other"
                named = found[0] in wanted
                return Heading(place, text, name, words_of(name), quantity, named, unit, *found)
    for name, unit, firm in offers:
        if _CLOCK_UNIT.fullmatch(unit.lower()):
            return Heading(place, text, name, f"{words_of(name)} {unit}", "time", True, unit)
        if unit.lower() in units.TONS:
            return Heading(place, text, name, words_of(name), "load", "load" in said, unit)
        if firm and name and said and re.search(r"[^\W\d]", unit):
            return Heading(place, text, name, words, said[0], True, unit)
    return Heading(place, text, text, words, said[0] if said else "other", bool(said))


def _units_in(parts: list[str]) -> Iterator[tuple[str, str, bool]]:
    """The rest of the heading, what may be its unit, and whether it stands where only units do."""
    for firm in (True, False):
        for row, part in reversed(list(enumerate(parts))):
            for start, end, unit in _firm_spans(part, row) if firm else _loose_spans(part):
                before = re.sub(r"(?<= )in $", "", part[:start]).rstrip(_SEPARATORS)
                rest = (*parts[:row], before, part[end:].lstrip(_SEPARATORS), *parts[row + 1 :])
                yield " ".join(filter(None, rest)), unit, firm


def _firm_spans(part: str, row: int) -> Iterator[tuple[int, int, str]]:
    for match in reversed(list(_BRACKETED.finditer(part))):
        yield *match.span(), re.sub(r"^in (?=\w)", "", match[1])
    lone_letter = re.fullmatch("[A-MO-Z]", part)
    if (row or len(part) > 1) and not lone_letter and not _BRACKETED.search(part):
        yield 0, len(part), re.sub(r"^in (?=\w)", "", part)


def _loose_spans(part: str) -> Iterator[tuple[int, int, str]]:
    bare = _BRACKETED.sub(lambda match: " " * len(match[0]), part)
    if clock := re.search(r"\b\w+:\w+(?::\w+)?$", bare):
        yield *clock.span(), clock[0]
        return
    tokens = list(_TOKEN.finditer(bare))[-8:]
    for place, token in reversed(list(enumerate(tokens))):
        if place:
            before = tokens[place - 1]
            # A tool that splits "load_kN" into words leaves "Load K N", which is not newtons.
            for joint in ("", " ", "/") if place > 1 else ():
                if joint or before[0] in "kKM":
                    yield before.start(), token.end(), before[0] + joint + token[0]
            if token[0] != "in" or place == len(tokens) - 1:
                yield *token.span(), token[0]
        name, slash, unit = token[0].partition("/")
        # In "force/kN" the slash parts name and unit. In "mm/min" it does not.
        if slash and (len(name) < 2 or not measure(name)):
            yield token.start() + len(name), token.end(), unit
        if joined := re.fullmatch(r"(.*[a-z]{3})(KN|kN|MN|Mm|Min|Sec|Kips?|MPa|Bar|Psi)", token[0]):
            yield token.start() + len(joined[1]), token.end(), joined[2]
