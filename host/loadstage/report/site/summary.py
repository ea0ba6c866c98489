"""The summary of several tests."""

from collections import Counter
from collections.abc import Sequence

from loadstage.messages import Reader
from loadstage.report.blocks import (
    Block,
    Cell,
    Charts,
    Facts,
    Front,
    Heading,
    Paragraph,
    Part,
    Table,
    Tone,
)
from loadstage.report.site import weak
from loadstage.report.site.comparison import Entry, bars, curves, table

_MOST_ON_FRONT = 8
_LONGEST_ON_FRONT = 150


def summary(entries: Sequence[Entry], words: Reader, project: str) -> Part:
    groups: dict[str, list[Entry]] = {}
    for entry in entries:
        groups.setdefault(entry.kind, []).append(entry)
    flagged: list[tuple[Entry, str]] = []
    blocks: list[Block] = []
    fronts = []
    for kind, group in sorted(groups.items(), key=lambda item: -len(item[1])):
        why = [" ".join(found) for found in weak.weaknesses([e.result for e in group], words)]
        flagged += [(entry, reason) for entry, reason in zip(group, why, strict=True) if reason]
        fronts.append(bars(group, why, words))
        charts = [*(fronts[-1:] if len(fronts) > 1 else []), curves(group, why, words)]
        blocks += [Heading(kind), table(group, why, words), Charts(charts)]
    flagged.sort(key=lambda pair: _urgency(pair[0]))
    head = [words("Test"), words("Why it stands out")]
    rows = [(Cell(entry.result.id, "strong"), reason) for entry, reason in flagged]
    short = [(name, _cut(reason)) for name, reason in rows[:_MOST_ON_FRONT]]
    listed: list[Block] = [Table("lw", head, short)] if rows else []
    if short != rows:
        listed.append(Paragraph(words("The full list is on the next page.")))
        blocks[:0] = [Heading(words("Weak tests")), Table("lw", head, rows)]
    sources = [(e.result.id, e.file, Cell(e.digest or "–", "code")) for e in entries]
    head = [words("Test"), words("File"), words("SHA-256 digest")]
    blocks += [Heading(words("Source")), Table("lwl", head, sources)]
    height_mm = 160 - 7 * len(short) - 5 * max(len(groups), 4) - 18 * words.imperial
    front = Front(
        words("Site summary"),
        project,
        *_banner(entries, len(flagged), words),
        _facts(entries, groups, words),
        listed,
        Charts(fronts[:1], height_mm=height_mm),
        [words("Prepared by"), words("Checked by")],
        words("Name, date, signature"),
    )
    simulated = sum(entry.result.simulated for entry in entries)
    stamp = words("SIMULATED: {} of these {} tests were not measured", simulated, len(entries))
    if simulated == len(entries):
        stamp = words("SIMULATED TESTS: these readings were not measured")
    footer = " · ".join(filter(None, (front.title, project)))
    return Part(stamp if simulated else "", footer, front, blocks)


def _urgency(entry: Entry) -> tuple[bool, int]:
    return entry.result.verdict != "fail", round(entry.result.proven_load_kN or 0)


def _cut(text: str) -> str:
    beginning = text[:_LONGEST_ON_FRONT]
    return text if text == beginning else f"{beginning.rpartition(' ')[0]} …"


def _banner(entries: Sequence[Entry], flagged: int, words: Reader) -> tuple[Cell, str]:
    verdicts = {entry.result.verdict for entry in entries}
    tone: Tone = "bad" if "fail" in verdicts else "good" if verdicts == {"pass"} else "quiet"
    if not flagged:
        told = words(
            "None failed, is undecided, near a limit, or well below the others of its kind."
        )
        return Cell(words("NONE OF {} WEAK", len(entries)), tone), told
    told = words("Failed, undecided, near a limit, or well below the others of their kind.")
    word = words("{} OF {} WEAK", flagged, len(entries))
    return Cell(word, "bad" if tone == "bad" else "doubt"), told


def _facts(entries: Sequence[Entry], groups: dict[str, list[Entry]], words: Reader) -> list[Facts]:
    verdicts = Counter(entry.verdict.text for entry in entries)
    return [
        Facts(words("Tests"), [(kind, str(len(group))) for kind, group in groups.items()]),
        Facts(words("Verdicts"), [(word, str(count)) for word, count in verdicts.most_common()]),
    ]
