"""Leaves out remarks and totals. A mistyped reading is an error, and is never skipped."""

import re
from collections.abc import Sequence

import numpy as np

from loadstage.errors import InputError
from loadstage.messages import Message, say
from loadstage.tables import limits
from loadstage.tables.body import Body
from loadstage.tables.columns.cells import BLANK, MISSING, TEXT
from loadstage.tables.columns.headings import Heading, recognise
from loadstage.tables.formats.sheet import Row, as_text, is_figure
from loadstage.tables.split_tests import title_in

_TOTAL = re.compile(
    r"(?:(?:grand |sub)?total|sum|summe|gesamt|max|min|mean|average|avg|mittel|median|count|anzahl"
    r"|rebound|result|ergebnis)(?:imum|wert|s)?\b",
    re.IGNORECASE,
)
_TITLE_ROWS = 12
_STAGE_TITLE = re.compile(r"stage|step|load|stufe|last\b|kraft|\d ?(?:kN|kips?|t|bar|%)", re.I)


def readings_only(
    body: Body,
    odd: dict[int, Row],
    times: Sequence[Heading],
    loads: Sequence[Heading],
    gauges: Sequence[Heading],
) -> tuple[Body, list[Message], dict[int, str]]:
    """The readings, notes on what was left out, and by line the title of each repeated heading."""
    core = sorted((*times, *loads, *gauges), key=lambda heading: heading.place)

    def have_figures(headings: Sequence[Heading]) -> np.ndarray:
        found = np.zeros(len(body.lines), bool)
        for heading in headings:
            found |= ~np.isin(body.kinds[heading.place], (BLANK, MISSING, TEXT))
        return found

    moved, loaded, timed = have_figures(gauges), have_figures(loads), have_figures(times)
    texts = {n: [h for h in core if body.kinds[h.place][n] == TEXT] for n in sorted(odd)}
    labelled = [n for n in texts if _is_labelled(odd[n], texts[n], core, bool(timed[n]))]
    sound = moved & (timed if times else loaded)
    sound[[n for n in texts if texts[n]] + labelled] = False
    last = int(np.flatnonzero(sound)[-1]) if sound.any() else len(sound)
    opening = np.argmax(sound)
    end = next((n for n in labelled if n > last and (moved[n] or loaded[n])), len(sound))
    keep = moved | loaded | timed
    left_out, notes, breaks = [], [], {}
    for n, wrong in texts.items():
        if n >= end:
            break
        if not wrong:
            continue
        commented = as_text(odd[n][0]).startswith("#")
        if commented or not (moved[n] or loaded[n]):
            if _starts_another_table(body, n, odd[n], [*loads, *gauges]) and n < last:
                end = n
                notes.append(say("other-table", where=body.where([body.lines[n]])))
                break
            if _repeats(odd[n], loads):
                above = (odd[m] for m in range(n - _TITLE_ROWS, n) if m in odd and not sound[m])
                breaks[int(body.lines[n])] = title_in(list(above))
            left_out.append(n)
            titled = _STAGE_TITLE.search(" ".join(map(as_text, odd[n])))
            keep[n] = False
            if titled and not _repeats(odd[n], loads):
                _stop_carrying(body, n, loads, moved | loaded)
        elif all(h in times for h in wrong) and (n < opening or not moved[n]):
            continue  # "Start" may stand for the first time, and "Stage 2" beside a new load
        elif moved[n] or any(h in loads or _has_digit(odd[n], h) for h in wrong):
            raise _mistyped_cell(body, n, odd[n], wrong[0], wrong[0] in times)
    limits.check(sum(map(bool, texts.values())), limits.TEXT_ROWS, "texts", body.sheet.place)
    left_out += [] if notes else [end + int(n) for n in np.flatnonzero(keep[end:])]
    left_out += [n for n in texts if n >= end and texts[n] and not notes]
    keep[end:] = False
    if left_out:
        lines = body.where(body.lines[sorted(set(left_out))].tolist())
        notes.insert(0, say("rows-of-text", lines=lines))
    return body if keep.all() else body.only(keep), notes, breaks


def _has_digit(row: Row, heading: Heading) -> bool:
    """A word in place of a gauge's figure is a remark. "l.2" is a slip of the pen."""
    return bool(re.search(r"\d", as_text(row[heading.place])))


def _is_labelled(row: Row, wrong: list[Heading], core: list[Heading], timed: bool) -> bool:
    """Whether a word leads the row, where a reading would have a figure."""
    place, label = next(((n, as_text(c)) for n, c in enumerate(row) if as_text(c)), (0, ""))
    if timed or is_figure(label):
        return False
    if any(heading.place == place for heading in wrong):
        return not re.search(r"\d", label) or bool(_TOTAL.match(label))
    lacks_time = any(heading.quantity == "time" for heading in core)
    return place < core[0].place and bool(_TOTAL.match(label) or (lacks_time and wrong))


def _repeats(row: Row, headings: Sequence[Heading]) -> bool:
    return all(as_text(row[h.place]) and as_text(row[h.place]) in h.text for h in headings)


def _starts_another_table(body: Body, n: int, row: Row, measured: list[Heading]) -> bool:
    """Whether this row is the heading of a different table. A change of units is an error."""
    again = [recognise(place, [as_text(cell)]) for place, cell in enumerate(row)]
    if sum(heading.dimension is not None for heading in again) < 2 or _repeats(row, measured):
        return False
    same_kind = all(again[h.place].dimension is h.dimension for h in measured)
    if same_kind and any(again[h.place].size != h.size for h in measured):
        raise body.refusal(n, say("units-change"))
    return not same_kind


def _stop_carrying(body: Body, n: int, loads: Sequence[Heading], filled: np.ndarray) -> None:
    """The load of the stage before must not be carried past a title that may name a new one."""
    following = n + int(np.argmax(filled[n : n + 50]))
    for heading in loads:
        if body.kinds[heading.place][following] == BLANK:
            body.kinds[heading.place][following] = MISSING


def _mistyped_cell(body: Body, n: int, row: Row, heading: Heading, is_time: bool) -> InputError:
    text = as_text(row[heading.place])[:60]
    id = "cell-no-time" if is_time else "cell-no-number"
    if heading.quantity == "load" and re.fullmatch(r"[\d.,% ]*[ADT]L", text):
        id = "cell-named-load"
    return InputError(say(id, place=body.sheet.at(body.lines[n]), heading=heading.text, text=text))
