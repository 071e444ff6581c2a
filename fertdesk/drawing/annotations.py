"""Reference lines and text inside the plot, with labels placed clear of the data and of each other."""

from __future__ import annotations

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QPointF, QRectF, QSizeF
from PySide6.QtGui import QColor, QPainter

from fertdesk.drawing.marks import Marks
from fertdesk.drawing.series import Series
from fertdesk.drawing.theme import LEFT, lettering, pen


class Annotations(pg.GraphicsObject):
    def __init__(self, marks: Marks, found: list[Series]) -> None:
        super().__init__()
        self.marks = marks
        self.series = [series for series in found if series.layer.kind in ("rule", "text")]
        self.setParentItem(marks.view)
        marks.view.sigResized.connect(self.prepareGeometryChange)

    def boundingRect(self) -> QRectF:
        return self.marks.boundingRect()

    def paint(self, painter: QPainter, *_: object) -> None:
        if not self.series:
            return
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        theme, letters, plot, ink = self.marks.theme, lettering(11), self.marks.view.rect(), self._ink()
        taken: list[QRectF] = []
        labels = []
        for series in self.series:
            x, y = (float(part[0]) for part in self.marks.pixels(*series.xy))
            if x < -1 or x > plot.width() + 1 or y < -1 or y > plot.height() + 1 or (np.isnan(x) and np.isnan(y)):
                continue
            is_rule = series.layer.kind == "rule"
            lines = letters.wrap(series.layer.name if is_rule else series.layer.labels[0], plot.width() * 0.6, 3)
            size = letters.size(lines) + QSizeF(6, 0)
            if is_rule:
                painter.setPen(pen(theme.muted, 1.1, dashed=True))
                if not np.isnan(x):
                    painter.drawLine(QPointF(x, 0), QPointF(x, plot.height()))
                if not np.isnan(y):
                    painter.drawLine(QPointF(0, y), QPointF(plot.width(), y))
            elif np.isnan(x) or np.isnan(y):
                continue
            if lines:
                boxes = [QRectF(corner, size) for corner in _corners(x, y, size, plot)]
                taken.append(min(boxes, key=lambda box: _cost(box, plot, taken, ink)))
                labels.append((lines, theme.muted if is_rule else theme.ink))
        backing = QColor(theme.paper)
        backing.setAlphaF(0.75)
        for box, (lines, colour) in zip(taken, labels, strict=True):
            painter.fillRect(box, backing)
            letters.draw(painter, colour, box.left() + 3, box.top(), lines, LEFT)

    def _ink(self) -> np.ndarray:
        """A sample of the pixels that the data occupy."""
        spots = [np.empty((0, 2))]
        shares = np.linspace(0, 1, 16)[:, None, None]
        for series in self.marks.series:
            every = slice(None, None, len(series.along) // 300 + 1)
            along, value = series.along[every], series.value[every]
            ends = [(along, value, along, value)]
            if series.layer.kind == "bars":
                ends.append((along, np.zeros_like(value), along, value))
            elif series.layer.kind != "points":
                ends.append((along[:-1], value[:-1], along[1:], value[1:]))
            if series.lower.size:
                ends.append((along, series.lower[every], along, series.upper[every]))
            for a, b, c, d in ends:
                start, stop = (np.column_stack(self.marks.at(series, *end)) for end in ((a, b), (c, d)))
                spots.append((start + shares * (stop - start)).reshape(-1, 2))
        return np.concatenate(spots)


def _corners(x: float, y: float, size: QSizeF, plot: QRectF) -> list[QPointF]:
    """Where a label's top left corner might go, best first."""
    width, height = size.width(), size.height()
    lefts, tops = [x + 3, x - width - 3], [y - height - 2, y + 2]
    if np.isnan(x):
        lefts = [share * (plot.width() - width) for share in (1, 0, 0.75, 0.25, 0.5)]
    elif np.isnan(y):
        tops = [0, height, 2 * height, *(share * (plot.height() - height) for share in (1, 0.25, 0.5, 0.75))]
    else:
        lefts.append(x - width / 2)
    return [QPointF(left, top) for top in tops for left in lefts]


def _cost(box: QRectF, plot: QRectF, taken: list[QRectF], ink: np.ndarray) -> float:
    x, y = ink.T
    covered = (x > box.left() - 3) & (x < box.right() + 3) & (y > box.top() - 3) & (y < box.bottom() + 3)
    outside = not plot.adjusted(-1, -1, 1, 1).contains(box)
    return 1e7 * outside + 1e5 * sum(box.intersects(other) for other in taken) + int(covered.sum())
