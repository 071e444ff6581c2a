"""The lines, bands, dots, whiskers and bars of a chart, as one item of a pyqtgraph view."""

from __future__ import annotations

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QPainter, QPainterPath, QPolygonF

from fertdesk.api import FloatArray
from fertdesk.drawing.series import Series
from fertdesk.drawing.theme import N_COLOURS, Theme, pen

# Pixels beyond which a position is pulled in, as painters overflow on far larger ones.
FAR = 1e5
# Qt's time to stroke a path grows faster than its length, so long ones are drawn in pieces.
PIECE = 40
# A circle, a square, a diamond and a triangle, of about equal area.
SHAPES = (
    (),
    ((-0.9, -0.9), (0.9, -0.9), (0.9, 0.9), (-0.9, 0.9)),
    ((0, -1.3), (1.3, 0), (0, 1.3), (-1.3, 0)),
    ((0, -1.4), (1.25, 0.85), (-1.25, 0.85)),
)


class Marks(pg.GraphicsObject):
    """Paints in the view's pixels. pyqtgraph's stock items use cosmetic pens and cached bitmaps, which print badly."""

    def __init__(self, view: pg.ViewBox, found: list[Series], theme: Theme, log_values: bool) -> None:
        super().__init__()
        self.view, self.theme, self.log_values = view, theme, log_values
        self.series = [series for series in found if series.layer.kind not in ("rule", "text")]
        self.setParentItem(view)
        # Clipping is done in paint, where a dot on the very edge can be left whole.
        view.setFlag(view.GraphicsItemFlag.ItemClipsChildrenToShape, False)
        view.sigResized.connect(self.prepareGeometryChange)

    def boundingRect(self) -> QRectF:
        return QRectF(self.view.rect()).adjusted(-5, -5, 5, 5)

    def pixels(self, x: FloatArray, y: FloatArray) -> tuple[FloatArray, FloatArray]:
        """Axis positions as pixels from the view's top left corner."""
        (left, right), (bottom, top) = self.view.viewRange()
        if self.view.yInverted():
            bottom, top = top, bottom
        with np.errstate(over="ignore"):
            across, down = (x - left) / (right - left), (top - y) / (top - bottom)
            return np.clip(across * self.view.width(), -FAR, FAR), np.clip(down * self.view.height(), -FAR, FAR)

    def at(self, series: Series, along: FloatArray, value: FloatArray) -> tuple[FloatArray, FloatArray]:
        return self.pixels(value, along) if series.sideways else self.pixels(along, value)

    def base(self, series: Series) -> FloatArray:
        """Where bars start: at 0, which on a log axis is off the edge."""
        return np.full_like(series.value, -np.inf if self.log_values else 0)

    def paint(self, painter: QPainter, *_: object) -> None:
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.save()
        painter.setClipRect(self.view.rect().adjusted(-1, -1, 1, 1), Qt.ClipOperation.IntersectClip)
        curves = [series for series in self.series if series.layer.kind in ("line", "steps")]
        banded = [series for series in curves if series.lower.size]
        for series in self.series:
            if series.layer.kind == "bars":
                self._bars(painter, series)
        for series in banded:
            self._band(painter, series, 0.2 if len(banded) < 3 else 0.11)
        for series in self.series:
            if series.layer.kind == "points":
                self._whiskers(painter, series)
            elif series.layer.kind != "bars":
                self._curve(painter, series)
        painter.restore()
        for series in self.series:
            self._dots(painter, series, _dotted(series))

    def _band(self, painter: QPainter, series: Series, opacity: float) -> None:
        known = ~np.isnan(series.lower) & ~np.isnan(series.upper) & np.isfinite(series.along)
        for start, stop in _runs(known):
            along, lower = _outline(series, series.lower, start, stop)
            upper = _outline(series, series.upper, start, stop)[1]
            x, y = self.at(series, np.append(along, along[::-1]), np.append(lower, upper[::-1]))
            if len(along) == 1:
                painter.strokePath(_path(x, y), pen(self.theme.colour(series.colour, 2 * opacity), 5))
            else:
                painter.fillPath(_path(x, y), self.theme.colour(series.colour, opacity))

    def _curve(self, painter: QPainter, series: Series) -> None:
        known = np.isfinite(series.along) & np.isfinite(series.value)
        dashed = series.layer.dashed or series.colour >= N_COLOURS
        line = pen(self.theme.colour(series.colour), 2 if len(known) < 1000 else 1.3, dashed)
        for start, stop in _runs(known):
            x, y = self.at(series, *_outline(series, series.value, start, stop))
            x, y = _thinned(x, y)
            piece = len(x) if dashed else PIECE
            for first in range(0, len(x) - 1, piece):
                painter.strokePath(_path(x[first : first + piece + 1], y[first : first + piece + 1]), line)

    def _bars(self, painter: QPainter, series: Series) -> None:
        corners = np.column_stack(
            [
                *self.at(series, series.along - series.width / 2, self.base(series)),
                *self.at(series, series.along + series.width / 2, series.value),
            ]
        )
        colour = self.theme.colour(series.colour, series.opacity)
        for left, top, right, bottom in corners[~np.isnan(corners).any(axis=1)].tolist():
            painter.fillRect(QRectF(QPointF(left, top), QPointF(right, bottom)).normalized(), colour)
        if not self.log_values and (series.value < 0).any():
            zero = self.at(series, np.array([-np.inf, np.inf]), np.zeros(2))
            painter.strokePath(_path(*zero), pen(self.theme.muted))
        self._whiskers(painter, series)

    def _whiskers(self, painter: QPainter, series: Series) -> None:
        if not series.lower.size:
            return
        # With one limit unknown, the whisker runs from the value to the other.
        ends = [np.where(np.isnan(limit), series.value, limit) for limit in (series.lower, series.upper)]
        lines = np.column_stack([part for end in ends for part in self.at(series, series.along, end)])
        known = ~np.isnan(lines).any(axis=1) & ~(np.isnan(series.lower) & np.isnan(series.upper))
        crowded = self._in_view(series) > 50
        colour = self.theme.colour(series.colour, 0.4 if crowded else 1)
        painter.setPen(pen(self.theme.ink, 1.1) if series.layer.kind == "bars" else pen(colour, 1 if crowded else 1.5))
        cap = QPointF(0, 3) if series.sideways else QPointF(3, 0)
        for row in np.flatnonzero(known):
            low, high = QPointF(*lines[row, :2]), QPointF(*lines[row, 2:])
            painter.drawLine(low, high)
            for end, limit in () if crowded else ((low, series.lower[row]), (high, series.upper[row])):
                if np.isfinite(limit):
                    painter.drawLine(end - cap, end + cap)

    def _in_view(self, series: Series) -> int:
        low, high = self.view.viewRange()[series.sideways]
        return int(((series.along >= low) & (series.along <= high)).sum())

    def _dots(self, painter: QPainter, series: Series, wanted: np.ndarray) -> None:
        x, y = self.at(series, series.along[wanted], series.value[wanted])
        inside = (x > -1) & (x < self.view.width() + 1) & (y > -1) & (y < self.view.height() + 1)
        spots = np.column_stack([x[inside], y[inside]])
        count = len(spots)
        radius = 3.6 if count <= 80 else 2.3 if count <= 1000 else 1.5
        if count > 1000:
            spots = np.unique(np.round(spots), axis=0)
        opacity = 1 if count <= 80 else 0.85 if count <= 1000 else 0.5
        paint_dots(painter, self.theme, series.colour, spots.tolist(), radius, opacity)


def paint_dots(
    painter: QPainter, theme: Theme, colour: int, spots: list[list[float]], radius: float = 3.6, opacity: float = 1
) -> None:
    """Each colour has a shape, so series stay apart in grey print. Once the colours repeat, dots are hollow."""
    hollow = colour >= N_COLOURS
    painter.setPen(pen(theme.colour(colour, opacity), 1.3) if hollow else Qt.PenStyle.NoPen)
    painter.setBrush(pg.mkColor(theme.paper) if hollow else theme.colour(colour, opacity))
    corners = SHAPES[max(colour, 0) % len(SHAPES)] if len(spots) <= 1000 else ()
    shape = QPolygonF([QPointF(radius * x, radius * y) for x, y in corners])
    for x, y in spots:
        if corners:
            painter.drawPolygon(shape.translated(x, y))
        else:
            painter.drawEllipse(QPointF(x, y), radius, radius)


def _dotted(series: Series) -> np.ndarray:
    """Where dots go. A curve without markers gets one for a value between two gaps, which would otherwise vanish."""
    known = np.isfinite(series.along) & np.isfinite(series.value)
    if series.layer.kind == "points" or series.layer.markers:
        return known
    padded = np.pad(known, 1)
    return known & ~padded[:-2] & ~padded[2:] & (series.layer.kind != "bars")


def _thinned(x: FloatArray, y: FloatArray) -> tuple[FloatArray, FloatArray]:
    """Of the corners that follow each other in one column of pixels, the first, last, lowest and highest."""
    if len(x) < 3000:
        return x, y
    first = np.flatnonzero(np.diff(np.floor(x), prepend=np.inf))
    last = np.append(first[1:], len(x)) - 1
    by_height = np.lexsort((y, np.repeat(first, last - first + 1)))
    kept = np.unique([first, last, by_height[first], by_height[last]])
    return x[kept], y[kept]


def _runs(known: np.ndarray) -> list[list[int]]:
    """Start and stop of each unbroken stretch."""
    edges: list[list[int]] = np.flatnonzero(np.diff(known, prepend=False, append=False)).reshape(-1, 2).tolist()
    return edges


def _outline(series: Series, values: FloatArray, start: int, stop: int) -> tuple[FloatArray, FloatArray]:
    """The corners of one stretch. A step holds until the next position, even if the value there is missing."""
    along, values = series.along[start:stop], values[start:stop]
    if series.layer.kind != "steps":
        return along, values
    along, values = np.repeat(along, 2)[1:], np.repeat(values, 2)
    if stop < len(series.along) and np.isfinite(series.along[stop]):
        return np.append(along, series.along[stop]), values
    return along, values[:-1]


def _path(x: FloatArray, y: FloatArray) -> QPainterPath:
    path: QPainterPath = pg.arrayToQPath(x, y, connect="all", finiteCheck=False)
    return path
