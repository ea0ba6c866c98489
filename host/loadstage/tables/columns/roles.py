"""Decides which columns are the load, the movement and the time. The plan may name them."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from unicodedata import normalize

from loadstage.errors import InputError, Place, suggestion
from loadstage.messages import Message, say
from loadstage.plan import units
from loadstage.plan.readings import ReadingsSettings, Source
from loadstage.tables.columns.cells import unit_in
from loadstage.tables.columns.headings import DIAL, DIMENSIONS, MEAN, Heading, Quantity, measure
from loadstage.tables.formats.sheet import Row, is_figure

_LOADS: tuple[Quantity, ...] = ("load", "pressure")
_MOVEMENT: tuple[Quantity, ...] = ("displacement",)
# Figures that are worked out from the readings, or that belong to something else.
_NEVER = (
    r"\b(?:rate|creep|delta|diff|difference|change|increment|incremental|elastic|plastic|permanent"
    r"|residual|rebound|limit|allowable|theoretical|calculated|std|sd|toe|tip|base|stroke|temp"
    r"|temperature|air|baro|barometric|atmospheric|pore|water|battery|reaction|per|error)\b"
    r"|kriech|zuwachs|differenz|aenderung|elastisch|plastisch|bleibend|grenz|zul|rechner|fuss"
    r"|spitze|\bhub\b|luft|wasser|geschw|widerlager|mantel"
)
_SECOND_BEST = (
    r"\b(?:target|nominal|planned|design|required|specified|set point|setpoint|stage|step|max|min"
    r"|maximum|minimum|peak|test|proof|horizontal|lateral|heave|net|ram)\b|soll|stufe|hebung"
    r"|netto|kolben|^channel\b"
)
_DESIGNATORS = (
    r"\b(?:[a-z]|i+|iv|no|nr|left|right|front|back|rear|north|south|east|west|[ns][ew]|links|rechts"
    r"|vorne?|hinten|nord|sued|ost|oben|unten|top|bottom|cent(?:re|er)|mitte)\b"
)
_APART = r"\b(?:[xyz]|cycle|after|nach|pile|anchor|test|pfahl|anker|versuch)\b|zyklus"
_SYMBOL = r"(?:[^\W\d]{1,2}|mu|mean|average|avg|ave|mittel(?:wert)?)(?: [a-z])?"


@dataclass(frozen=True)
class ColumnRoles:
    loads: list[Heading]  # added up if the plan names them, and otherwise rivals that must agree
    gauges: list[Heading]  # averaged
    dials: list[Heading]  # single gauges, where the table has a column for their mean as well
    references: list[Heading]
    others: list[Heading]


def score(headings: list[Heading], settings: ReadingsSettings) -> tuple[int, ...]:
    """How many of load and movement a heading offers, how many with a unit, and how much else."""
    offered = [_offers(headings, settings, *kinds) for kinds in (_LOADS, _MOVEMENT)]
    timed = any(h.quantity == "time" and (h.dimension or h.clock_unit) for h in headings)
    return (
        sum(map(bool, offered)),
        sum(any(h.dimension for h in some) for some in offered),
        timed + sum(h.named and h.dimension is not None for h in headings),
        sum(h.named for h in headings),
    )


def what_is_missing(headings: list[Heading], settings: ReadingsSettings, place: Place) -> Message:
    for key in (*_LOADS, "displacement"):
        named(headings, settings, key, place)
    needed: dict[Quantity, tuple[Quantity, ...]] = {"load": _LOADS, "displacement": _MOVEMENT}
    keys = [key for key, kinds in needed.items() if not _offers(headings, settings, *kinds)]
    return say(
        "columns-unknown",
        place=place,
        lacking=say(f"lacking-{'-and-'.join(keys)}"),
        names=[heading.text for heading in headings if heading.text],
        key=keys[0],
        unit=DIMENSIONS[keys[0]].unit,
    )


def choose(
    headings: list[Heading], sample: Sequence[Row], settings: ReadingsSettings, place: Place
) -> ColumnRoles:
    keys: tuple[Quantity, ...] = (*_LOADS, "displacement", "reference", "strain", "time")
    given = {key: named(headings, settings, key, place) for key in keys}
    taken = {heading.place for some in given.values() for heading in some}
    if len(taken) < sum(map(len, given.values())):
        raise InputError(say("column-named-twice", place=place))
    free = [_with_typed_unit(h, sample) for h in headings if h.place not in taken]

    def best(*kinds: Quantity) -> list[Heading]:
        found = _offers(free, ReadingsSettings(), *kinds)
        ranks = [_rank(heading, sample, settings) for heading in found]
        return [heading for heading, rank in zip(found, ranks, strict=True) if rank == min(ranks)]

    loads = given["load"] or given["pressure"] or best(*_LOADS)
    gauges, dials = given["displacement"], list[Heading]()
    if not gauges:
        offered = _offers(free, ReadingsSettings(), "displacement")
        gauges, dials = _gauges(best("displacement"), offered, place)
    if not (loads and gauges):
        raise InputError(say("no-column-left", place=place))
    references = given["reference"] or [
        h for h in free if h.quantity == "reference" and h.dimension and _has_figures(h, sample)
    ]
    used = {heading.place for heading in (*loads, *gauges, *dials, *references)}
    others = [
        h for h in free if h.place not in used and h.quantity not in ("time", "test", "stage")
    ]
    others = [h for h in others if h.dimension or (h.quantity == "strain" and settings.strain_unit)]
    others = [with_unit(h, settings, place) if h.quantity == "strain" else h for h in others]
    loads, gauges, dials, references, strains = (
        [with_unit(_with_typed_unit(heading, sample), settings, place) for heading in some]
        for some in (loads, gauges, dials, references, given["strain"])
    )
    if loads[0].unit.lower() == "t" and gauges[0].size == 25.4 and not settings.load_unit:
        raise InputError(say("tons-beside-inches", place=place, heading=loads[0].text))
    return ColumnRoles(
        loads, gauges, dials, references, sorted(others + strains, key=lambda h: h.place)
    )


def named(
    headings: list[Heading], settings: ReadingsSettings, key: Quantity, place: Place
) -> list[Heading]:
    found = []
    for source in getattr(settings, key):
        matches = _matching(headings, source)
        about = {"place": place, "column": source.column, "key": key}
        if len(matches) > 1:
            number = matches[0].place + 1
            raise InputError(say("column-ambiguous", **about, matches=len(matches), number=number))
        if not matches:
            way_out = suggestion(str(source.column), [h.text for h in headings if h.text][:40])
            raise InputError(say("column-absent", **about, way_out=way_out))
        found.append(replace(matches[0], quantity=key, source=source))
    return found


def with_unit(heading: Heading, settings: ReadingsSettings, place: Place) -> Heading:
    """The unit of the heading or of the plan. Where both give one, they must agree."""
    if _is_share(heading):
        return heading
    key = "displacement" if heading.quantity == "reference" else heading.quantity
    dimension, unit = DIMENSIONS[key], getattr(settings, f"{key}_unit")
    own = heading.dimension is dimension
    if unit is None and own:
        return heading
    if unit is None and heading.unit.lower() in units.TONS:
        raise InputError(say("tons-in-doubt", place=place, heading=heading.text))
    about: dict[str, Place] = {"place": place, "heading": heading.text, "key": key}
    if unit is None:
        cause = say("column-unit-unknown", **about, dimension=dimension.name, unit=dimension.unit)
        raise InputError(cause)
    size = units.size_of(unit, dimension)
    scaled = heading.source is not None and heading.source.factor is not None
    if own and abs(size / heading.size - 1) > 1e-9 and heading.unit.lower() != "t" and not scaled:
        raise InputError(say("column-unit-differs", **about, own=heading.unit, unit=unit))
    return replace(heading, unit=unit, dimension=dimension, size=size)


def _matching(headings: list[Heading], source: Source) -> list[Heading]:
    if isinstance(source.column, int):
        return headings[source.column - 1 : source.column]

    def plain(text: str) -> str:
        return re.sub(r"[\s_\[\]()]", "", normalize("NFKC", text).casefold())

    wanted = plain(source.column)
    whole = [heading for heading in headings if plain(heading.text) == wanted]
    names = {heading: plain(heading.name) for heading in headings}
    bare = [heading for heading, name in names.items() if name == wanted]
    return whole or bare or [heading for heading, name in names.items() if name == f"{wanted}avg"]


def _offers(headings: list[Heading], settings: ReadingsSettings, *kinds: Quantity) -> list[Heading]:
    if sources := [source for kind in kinds for source in getattr(settings, kind)]:
        return [heading for source in sources for heading in _matching(headings, source)]
    return [
        heading
        for heading in headings
        if (heading.quantity in kinds or ("load" in kinds and _is_share(heading)))
        and not heading.says(_NEVER)
        and (heading.named or "load" in kinds or _is_symbol(heading))
    ]


def _is_share(heading: Heading) -> bool:
    return heading.dimension is units.SHARE and heading.says(r"\b(?:load|tl|pp)\b|last|kraft")


def _is_symbol(heading: Heading) -> bool:
    """A length in millimetres under a name like "s" or "M1" is the movement. A depth is not."""
    return heading.size < 100 and (not heading.words or bool(re.fullmatch(_SYMBOL, heading.words)))


def _rank(heading: Heading, sample: Sequence[Row], settings: ReadingsSettings) -> tuple[int, ...]:
    planned = getattr(settings, f"{heading.quantity}_unit", None) and not heading.unit
    has_unit = heading.dimension or planned or heading.unit.lower() in units.TONS
    return (
        not _has_figures(heading, sample),
        not (has_unit or (heading.quantity == "load" and heading.unit)) or _is_share(heading),
        heading.says(_SECOND_BEST) and not heading.says(r"^(?:test|proof) load$"),
        heading.quantity == "pressure",
        not heading.says(rf"{MEAN}|\b(?:total|actual|measured|corrected)\b|\bist|gesamt|korrig"),
        not heading.named,
        heading.says(DIAL) and heading.quantity == "displacement",
    )


def _has_figures(heading: Heading, sample: Sequence[Row]) -> bool:
    return any(is_figure(row[heading.place]) for row in sample if heading.place < len(row))


def _with_typed_unit(heading: Heading, sample: Sequence[Row]) -> Heading:
    """Where the unit is typed beside each number."""
    if heading.dimension or heading.quantity not in DIMENSIONS:
        return heading
    typed = (unit_in(row[heading.place]) for row in sample if heading.place < len(row))
    unit = next((unit for unit in typed if unit is not None), "")
    found = measure(unit, (DIMENSIONS[heading.quantity],))
    return replace(heading, unit=unit, dimension=found[0], size=found[1]) if found else heading


def _gauges(
    best: list[Heading], offered: list[Heading], place: Place
) -> tuple[list[Heading], list[Heading]]:
    """Gauges are averaged if their names differ only in a number, a letter or a side."""
    if not best:
        return [], []
    names = [heading.name for heading in best]
    if len(set(names)) == 1 and len({heading.size for heading in best}) > 1:
        return best[:1], []  # the same figure in two units
    apart = len(best) > 1 and any(heading.says(_APART) for heading in best)
    if apart or len({_family(heading) for heading in best}) > 1:
        cause = say(
            "gauges-in-doubt", place=place, one=best[0].text, other=best[-1].text, name=names[0]
        )
        raise InputError(cause)
    gauges = [heading for heading in offered if heading in best or _is_like(heading, best[0])]
    rest = [heading for heading in offered if heading not in gauges and heading.dimension]
    single = [h for h in rest if not h.says(_SECOND_BEST) and not h.says(MEAN)]
    alike = len(gauges) == 1 and len(single) > 1 and len({_family(h) for h in single}) == 1
    return gauges, single if alike else []


def _family(heading: Heading) -> tuple[str, ...]:
    return tuple(re.sub(_DESIGNATORS, "", heading.words).split())


def _is_like(heading: Heading, gauge: Heading) -> bool:
    """Whether this is a further gauge of the same set, even without a unit or early readings."""
    alike = _family(heading) == _family(gauge) and heading.name != gauge.name
    return alike and (heading.dimension is not None or not heading.unit)
