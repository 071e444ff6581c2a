"""A whole chart as one pyqtgraph item: title, legend, axes, plot and note. The window and the reports share it."""

from __future__ import annotations

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QPointF, QRectF
from PySide6.QtGui import QPainter

from fertdesk.api import Chart
from fertdesk.drawing.annotations import Annotations
from fertdesk.drawing.axes import GAP, Labels, bottom_labels, left_labels, paint_axes
from fertdesk.drawing.legend import Legend
from fertdesk.drawing.marks import Marks
from fertdesk.drawing.scales import is_log
from fertdesk.drawing.series import Series, arrange, ranges
from fertdesk.drawing.theme import CENTRE, LEFT, Theme, lettering

MARGIN = 10
PLOT_HEIGHT = 240
TALLEST_PLOT = 1500


class Figure(pg.GraphicsWidget):
    def __init__(self, chart: Chart, theme: Theme) -> None:
        super().__init__()
        self.chart = chart
        self.series = arrange(chart)
        self.home = ranges(chart, self.series)
        self.view = pg.ViewBox(self, enableMouse=False, enableMenu=False, invertY=bool(chart.y.categories))
        self.view.setRange(xRange=self.home[0], yRange=self.home[1], padding=0)
        self.marks = Marks(self.view, self.series, theme, is_log(chart.x if chart.y.categories else chart.y))
        self.annotations = Annotations(self.marks, self.series)
        self.bottom, self.left = Labels(), Labels()
        self._lanes = max(series.lanes for series in self.series) if self.series else 1
        self._whole = [self._only_whole(dimension) for dimension in (0, 1)]

    def _only_whole(self, dimension: int) -> bool:
        """Whether an axis counts something, so that a tick at 1.5 would mean nothing."""
        parts = [(s.layer.x, s.layer.y)[dimension] for s in self.marks.series]
        if dimension != bool(self.chart.y.categories):
            parts += [limits for s in self.marks.series for limits in (s.layer.lower, s.layer.upper)]
        values = {value for part in parts for value in part if value is not None}
        return all(float(value).is_integer() for value in values) and max(values, default=0) > 1

    def natural_height(self, width: float) -> int:
        """The height that suits the chart. It grows with the categories of a forest plot."""
        plot, names = float(PLOT_HEIGHT), self.chart.y.categories
        if names:
            lines = max(len(lettering().wrap(name, self._label_room(width), 3)) for name in names[:200])
            row = max(26 if len(names) <= 20 else 17, 9 * self._lanes + 10, lines * lettering().height + 6)
            plot = min(max(row * len(names), 100), TALLEST_PLOT) if 15 * len(names) <= TALLEST_PLOT else 520
        frame, bottom, _ = self._frame(width, plot, self.home)
        return round(frame.bottom() + self._foot(width, bottom))

    def _label_room(self, width: float) -> float:
        return 0.34 * width

    def _foot(self, width: float, bottom: Labels) -> float:
        x_title, note = self._x_title(width, bottom), self._note(width)
        titled = len(x_title) * lettering().height + 5 if x_title else 0
        return bottom.depth + titled + (len(note) * lettering(11).height + 7 if note else 0) + MARGIN

    def _title(self, width: float) -> list[str]:
        return lettering(14, True).wrap(self.chart.title, width - 2 * MARGIN, 3)

    def _x_title(self, width: float, labels: Labels) -> list[str]:
        return lettering().wrap(labels.titled(self.chart.x.title), 0.6 * width, 3)

    def _y_title(self, plot_height: float, labels: Labels) -> list[str]:
        return lettering().wrap(labels.titled(self.chart.y.title), plot_height + 20, 3)

    def _note(self, width: float) -> list[str]:
        return lettering(11).wrap(self.chart.note, width - 2 * MARGIN, 12)

    def _frame(self, width: float, plot_height: float, spans: tuple) -> tuple[QRectF, Labels, Labels]:
        """The plot's rectangle and the labels of its axes."""
        chart = self.chart
        legend = Legend(self.series, width - 2 * MARGIN)
        top = MARGIN + len(self._title(width)) * lettering(14, True).height + legend.height + 12
        left = left_labels(
            chart.y, list(spans[1]), plot_height, self._whole[1], self._label_room(width), self._lanes > 1
        )
        y_title = self._y_title(plot_height, left)
        start = MARGIN + (len(y_title) * lettering().height + 7 if y_title else 0) + left.widest + GAP
        end = width - MARGIN - 4
        for _ in range(3):
            length = max(end - start, 20)
            bottom = bottom_labels(chart.x, list(spans[0]), length, self._whole[0])
            before, after = bottom.overhang(length)
            if start >= before + 2 and end <= width - after - 2:
                break
            start, end = max(start, before + MARGIN), min(end, width - after - 4)
        return QRectF(round(start), top, max(round(end - start), 20), plot_height), bottom, left

    def fit(self, width: float, height: float) -> None:
        """Lay the chart out in this size, for the ranges now in view."""
        spans, plot_height = tuple(self.view.viewRange()), PLOT_HEIGHT
        for _ in range(2):
            plot, bottom, _left = self._frame(width, plot_height, spans)
            plot_height = max(round(height - plot.top() - self._foot(width, bottom)), 30)
        plot, self.bottom, self.left = self._frame(width, plot_height, spans)
        self.setGeometry(QRectF(0, 0, width, height))
        self.view.setGeometry(plot)
        self.update()

    def paint(self, painter: QPainter, *_: object) -> None:
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        theme, plot, width, letters = self.marks.theme, self.view.geometry(), self.width(), lettering()
        title = self._title(width)
        lettering(14, True).draw(painter, theme.ink, MARGIN, MARGIN, title, LEFT)
        corner = QPointF(MARGIN, MARGIN + len(title) * lettering(14, True).height + 5)
        Legend(self.series, width - 2 * MARGIN).paint(painter, theme, corner)
        paint_axes(painter, theme, plot, self.bottom, self.left)
        below = plot.bottom() + self.bottom.depth + 5
        letters.draw(painter, theme.muted, plot.center().x(), below, self._x_title(width, self.bottom), CENTRE)
        note = self._note(width)
        top = self.height() - MARGIN - len(note) * lettering(11).height
        lettering(11).draw(painter, theme.muted, MARGIN, top, note, LEFT)
        if not any((np.isfinite(s.along) & np.isfinite(s.value)).any() for s in self.series):
            letters.draw(painter, theme.muted, plot.center().x(), plot.center().y(), ["No values to draw"], CENTRE)
        painter.save()
        painter.translate(MARGIN, plot.center().y())
        painter.rotate(-90)
        letters.draw(painter, theme.muted, 0, 0, self._y_title(plot.height(), self.left), CENTRE)
        painter.restore()

    def nearest(self, point: QPointF, reach: float = 40) -> tuple[Series, int, QPointF] | None:
        """The mark nearest a point of the figure, and where it is. Anywhere on a bar counts as on it."""
        plot, best = self.view.geometry(), None
        x, y = point.x() - plot.left(), point.y() - plot.top()
        for series in self.marks.series:
            across, down = self.marks.pixels(*series.xy)
            near_x, near_y = across, down
            if series.layer.kind == "bars":
                base_x, base_y = self.marks.at(series, series.along, self.marks.base(series))
                near_x = np.clip(x, np.minimum(across, base_x), np.maximum(across, base_x))
                near_y = np.clip(y, np.minimum(down, base_y), np.maximum(down, base_y))
            shown = (near_x >= -1) & (near_x <= plot.width() + 1) & (near_y >= -1) & (near_y <= plot.height() + 1)
            distance = np.where(shown, np.hypot(near_x - x, near_y - y), np.inf)
            if distance.size and distance.min() < reach:
                index = int(distance.argmin())
                reach, best = distance[index], (series, index, plot.topLeft() + QPointF(across[index], down[index]))
        return best
