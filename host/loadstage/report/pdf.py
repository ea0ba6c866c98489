"""Sets a report's parts as a PDF, with the fonts that matplotlib brings."""

import dataclasses
import json
import tempfile
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

import matplotlib
import typst
from matplotlib.ft2font import FT2Font

from loadstage.messages import Reader
from loadstage.report import drawing
from loadstage.report.blocks import Chart, Charts
from loadstage.report.logo import Logo
from loadstage.text import printable

_TEMPLATE = Path(__file__).with_name("template.typ")
_FONTS = Path(matplotlib.get_data_path(), "fonts", "ttf")
_FACES = ("DejaVuSans.ttf", "DejaVuSans-Bold.ttf", "DejaVuSansMono.ttf")
_WIDTH_MM, _GUTTER_MM = 172.0, 4.0


class Typesetter:
    """It draws each part as it comes, so that no test's readings need be kept."""

    def __init__(self, words: Reader, company: str, logo: Logo | None) -> None:
        self.unprintable = ""  # characters that no font here has
        self._words, self._company, self._logo = words, company, logo
        self._files: dict[str, bytes] = {}

    def pdf(self, title: str, parts: Iterable[Any]) -> bytes:
        words, logo = self._words, self._logo
        report = {
            "title": self.drawn(title),
            "company": self.drawn(self._company),
            "logo": logo and logo.name,
            "language": words.language,
            "paper": "us-letter" if words.imperial else "a4",
            "page": words("Page # of #"),
            "parts": list(parts),
        }
        files = {**self._files, "report.json": json.dumps(report, ensure_ascii=False).encode()}
        foreign = _lacking(set(b"".join(files.values()).decode()), _FONTS / _FACES[0])
        files |= {"report.typ": _TEMPLATE.read_bytes(), **({logo.name: logo.data} if logo else {})}
        files |= {f"fonts/{face}": (_FONTS / face).read_bytes() for face in _FACES}
        with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as scratch:
            folder = Path(scratch)
            (folder / "fonts").mkdir()
            for name, data in files.items():
                (folder / name).write_bytes(data)
            # The machine's own fonts are slow to list, and would make reports differ.
            fonts = typst.Fonts(bool(foreign), False, [str(folder / "fonts")])
            for path in {font.path for font in fonts.fonts() if font.path}:
                foreign = foreign and _lacking(foreign, Path(path))
            self.unprintable = "".join(sorted(foreign))
            return typst.compile(
                str(folder / "report.typ"), root=scratch, font_paths=fonts, format="pdf"
            )

    def drawn(self, item: Any) -> Any:
        """As JSON, with a file in place of each chart."""
        if isinstance(item, Charts):
            rows = range(0, len(item.charts), item.columns)
            charts = [self._row(item.charts[n : n + item.columns], item.height_mm) for n in rows]
            return {"type": "Charts", "rows": charts}
        if dataclasses.is_dataclass(item):
            fields = {name: self.drawn(value) for name, value in vars(item).items()}
            return {"type": type(item).__name__, **fields}
        if isinstance(item, list | tuple):
            return [self.drawn(each) for each in item]
        if isinstance(item, str):
            return "\N{NO-BREAK SPACE}".join(map(printable, item.split("\N{NO-BREAK SPACE}")))
        return item

    def _row(self, charts: Sequence[Chart], height_mm: float) -> list[dict[str, str]]:
        width_mm, row = (_WIDTH_MM + _GUTTER_MM) / len(charts) - _GUTTER_MM, []
        for chart in charts:
            name = f"chart{len(self._files)}.svg"
            self._files[name] = drawing.svg(chart, width_mm, height_mm, self._words.point)
            row.append({"file": name, "caption": self.drawn(chart.caption)})
        return row


def _lacking(characters: set[str], font: Path) -> set[str]:
    try:
        face = FT2Font(str(font))
    except (OSError, RuntimeError):
        return characters
    return {c for c in characters if c > "\x7f" and not face.get_char_index(ord(c))}
