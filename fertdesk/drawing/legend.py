"""The legend, set in rows above the plot so that it never covers data."""

from __future__ import annotations

from PySide6.QtCore import QPointF, QRectF
from PySide6.QtGui import QPainter

from fertdesk.drawing.marks import paint_dots
from fertdesk.drawing.series import Series
from fertdesk.drawing.theme import LEFT, N_COLOURS, Theme, lettering, pen

KEY, SPACE, ROW = 22, 18, 19
MOST_ENTRIES = 24


class Legend:
    def __init__(self, found: list[Series], width: float) -> None:
        named: dict[str, list[Series]] = {}
        for series in found:
            if series.layer.name and series.layer.kind not in ("rule", "text"):
                named.setdefault(series.layer.name, []).append(series)
        entries = list(named.items())
        if len(entries) > MOST_ENTRIES:
            entries[MOST_ENTRIES:] = [(f"and {len(entries) - MOST_ENTRIES:,} more", [])]
        self.entries: list[tuple[QPointF, list[str], list[Series]]] = []
        x = y = 0.0
        for name, members in entries:
            lines = lettering().wrap(name, width - KEY - 6, 1)
            needed = KEY + 6 + lettering().size(lines).width()
            if x and x + needed > width:
                x, y = 0, y + ROW
            self.entries.append((QPointF(x, y), lines, members))
            x += needed + SPACE
        self.height = y + ROW + 2 if entries else 0

    def paint(self, painter: QPainter, theme: Theme, corner: QPointF) -> None:
        for offset, lines, members in self.entries:
            at = corner + offset
            for series in members[:3]:
                _key(painter, theme, series, QRectF(at.x(), at.y() + 2, KEY, 12))
            lettering().draw(painter, theme.ink, at.x() + KEY + 6, at.y(), lines, LEFT)


def _key(painter: QPainter, theme: Theme, series: Series, box: QRectF) -> None:
    layer, colour, repeated = series.layer, theme.colour(series.colour), series.colour >= N_COLOURS
    if layer.kind == "bars":
        painter.fillRect(box.adjusted(4, 0, -4, 0), theme.colour(series.colour, series.opacity))
    elif layer.kind != "points":
        if layer.lower:
            painter.fillRect(box, theme.colour(series.colour, 0.2))
        painter.setPen(pen(colour, 2, layer.dashed or repeated))
        painter.drawLine(QPointF(box.left(), box.center().y()), QPointF(box.right(), box.center().y()))
    if layer.kind == "points" or layer.markers:
        paint_dots(painter, theme, series.colour, [[box.center().x(), box.center().y()]])
