"""What a report is made of. Every text here is plain: the template never reads it as markup."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Literal

from numpy.typing import ArrayLike

Tone = Literal["", "good", "bad", "doubt", "quiet", "strong", "code"]
Style = Literal[
    "log",  # every reading
    "faint",  # readings behind a line that sums them up
    "joined",
    "points",
    "unused",  # points that a fit leaves out
    "fit",
    "extrapolated",
    "guide",
    "limit",
    "result",
    "result-extrapolated",
    "event",
]
Colour = Literal["main", "second", "third", "grey", "red"]


@dataclass(frozen=True)
class Axis:
    label: str
    log: bool = False
    down: bool = False
    from_zero: bool = True
    most: float | None = None
    unsigned: bool = False  # each side of zero shows a quantity of its own
    names: Sequence[str] = ()  # in place of figures, at 0, 1, 2 and so on


@dataclass(frozen=True)
class Trace:
    """Lines of the styles guide and limit do not widen the axes."""

    xs: ArrayLike
    ys: ArrayLike
    style: Style
    label: str = ""
    colour: Colour | float = "main"  # a figure from 0 to 1 is a shade, for a family of curves


@dataclass(frozen=True)
class Bars:
    heights: Sequence[float]  # NaN for none
    label: str
    colour: Colour


@dataclass(frozen=True)
class Chart:
    caption: str
    x: Axis
    y: Axis
    traces: Sequence[Trace]
    bars: Sequence[Bars] = ()
    gaps: Sequence[tuple[float, float]] = ()
    gap_label: str = ""


@dataclass(frozen=True)
class Charts:
    charts: Sequence[Chart]
    columns: int = 1
    height_mm: float = 70


@dataclass(frozen=True)
class Cell:
    text: str
    tone: Tone = ""


@dataclass(frozen=True)
class Table:
    """A letter of `columns` for each: figures (r), or a short text (l), as narrow as can be;
    figures (e), or a long text (w), that share what width is left."""

    columns: str
    head: Sequence[str]
    rows: Sequence[Sequence[str | Cell]]

    def without_empty_columns(self) -> "Table":
        kept = [n for n in range(len(self.head)) if any(row[n] for row in self.rows)]
        return Table(
            "".join(self.columns[n] for n in kept),
            [self.head[n] for n in kept],
            [[row[n] or "–" for n in kept] for row in self.rows],
        )


@dataclass(frozen=True)
class Heading:
    text: str
    level: int = 1


@dataclass(frozen=True)
class Paragraph:
    text: str
    tone: Tone = ""


@dataclass(frozen=True)
class Bullets:
    items: Sequence[str]


@dataclass(frozen=True)
class Facts:
    title: str
    rows: Sequence[tuple[str, str | Cell]]


Block = Heading | Paragraph | Bullets | Table | Charts | Facts


@dataclass(frozen=True)
class Front:
    """The page that is signed. Its chart takes the room that the rest leaves."""

    title: str
    subtitle: str
    verdict: Cell
    reason: str
    facts: Sequence[Facts]
    blocks: Sequence[Block]
    chart: Charts
    signers: Sequence[str]
    signature: str
    warnings: Sequence[str] = ()  # right under the verdict


@dataclass(frozen=True)
class Part:
    """One test's pages, or the site summary's."""

    stamp: str  # across the top of every page
    footer: str
    front: Front
    blocks: Sequence[Block] = field(default_factory=list)
