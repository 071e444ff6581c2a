"""Colours, type and plain-text drawing for charts."""

from __future__ import annotations

import re
from dataclasses import dataclass
from functools import cache

from PySide6.QtCore import QPointF, QSizeF, Qt
from PySide6.QtGui import QColor, QFont, QFontMetricsF, QPainter, QPalette, QPen

from fertdesk.drawing.printable import printable

# Okabe and Ito's colour-blind-safe set. Their yellow is darkened on white; their blue and black are lightened on dark.
_ON_LIGHT = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#222222", "#a89c00")
_ON_DARK = ("#56b4e9", "#f0803c", "#2fc59a", "#e093bd", "#f0b429", "#7f8ff4", "#eeeeee", "#f0e442")
N_COLOURS = len(_ON_LIGHT)

_FAMILIES = ("Segoe UI", "Helvetica Neue", "Noto Sans", "Liberation Sans", "DejaVu Sans")
BASELINE = 0.76

LEFT, CENTRE, RIGHT = Qt.AlignmentFlag.AlignLeft, Qt.AlignmentFlag.AlignHCenter, Qt.AlignmentFlag.AlignRight


@dataclass(frozen=True)
class Theme:
    paper: str
    ink: str
    muted: str
    grid: str
    series: tuple[str, ...]

    def colour(self, index: int, opacity: float = 1) -> QColor:
        """A place in the palette; a negative one is grey."""
        colour = QColor("#8a9099" if index < 0 else self.series[index % N_COLOURS])
        colour.setAlphaF(opacity)
        return colour


LIGHT = Theme("#ffffff", "#1c2128", "#57606a", "#e6e9ed", _ON_LIGHT)


def theme_of(palette: QPalette) -> Theme:
    paper = palette.color(QPalette.ColorRole.Base)
    if paper.lightness() >= 128:
        return LIGHT
    grid = QColor(paper.red() + 26, paper.green() + 26, paper.blue() + 26) if paper.value() < 230 else paper
    return Theme(paper.name(), "#e8ebef", "#aab2bc", grid.name(), _ON_DARK)


def pen(colour: QColor | str, width: float = 1, dashed: bool = False) -> QPen:
    """Not a cosmetic pen, so that lines keep their weight at any scale and on paper."""
    made = QPen(QColor(colour), width)
    made.setCapStyle(Qt.PenCapStyle.FlatCap)
    made.setJoinStyle(Qt.PenJoinStyle.RoundJoin)
    if dashed:
        made.setDashPattern([4, 3])
    return made


class Type:
    """One size of lettering. It never reads markup, so a label such as <b>x</b> is drawn as it is."""

    def __init__(self, pixels: int, bold: bool) -> None:
        self.font = QFont()
        self.font.setFamilies(list(_FAMILIES))
        self.font.setPixelSize(pixels)
        self.font.setBold(bold)
        # Unhinted widths scale evenly, so a layout measured once holds on any device.
        self.font.setHintingPreference(QFont.HintingPreference.PreferNoHinting)
        # A PDF with an fi ligature cannot be searched for the word.
        self.font.setFeature(QFont.Tag("liga"), 0)
        self.metrics = QFontMetricsF(self.font)
        self.height = round(pixels * 1.35)

    def width(self, text: str) -> float:
        return self.metrics.horizontalAdvance(text)

    def elide(self, text: str, width: float) -> str:
        """Shortened in the middle, since long labels often differ only at their end."""
        return self.metrics.elidedText(text, Qt.TextElideMode.ElideMiddle, width + 0.5)

    def wrap(self, text: str, width: float, most: int | None = None) -> list[str]:
        """Lines no wider than ``width``. What is left after ``most`` lines is elided into the last."""
        rest = printable(text).strip()
        lines: list[str] = []
        while rest:
            if most is not None and len(lines) == most - 1:
                return [*lines, self.elide(rest, width)]
            end = self._line_end(rest, width)
            lines.append(rest[:end].rstrip())
            rest = rest[end:].lstrip()
        return lines

    def _line_end(self, text: str, width: float) -> int:
        if len(text) < 400 and self.width(text) <= width + 0.5:
            return len(text)
        end = 0
        for word in re.finditer(r"\S+?(?:(?<=[^\W\d])-(?=\w)|(?=\s)|$)", text):
            if self.width(text[: word.end()]) > width + 0.5:
                break
            end = word.end()
        if not end:
            end = 1
            while end < len(text) and self.width(text[: end + 1]) <= width:
                end += 1
        return end

    def size(self, lines: list[str]) -> QSizeF:
        return QSizeF(max(map(self.width, lines), default=0), self.height * len(lines))

    def draw(
        self, painter: QPainter, colour: QColor | str, x: float, top: float, lines: list[str], side: Qt.AlignmentFlag
    ) -> None:
        """Lines that start at, are centred on or end at ``x``."""
        painter.setFont(self.font)
        painter.setPen(QColor(colour))
        share = {LEFT: 0, CENTRE: 0.5, RIGHT: 1}[side]
        for number, line in enumerate(lines):
            start = x - share * self.width(line) if share else x
            painter.drawText(QPointF(start, top + (number + BASELINE) * self.height), line)


@cache
def lettering(pixels: int = 12, bold: bool = False) -> Type:
    return Type(pixels, bold)
