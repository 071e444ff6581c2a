"""A chart in the window, with hover values and zoom."""

from __future__ import annotations

import html

import pyqtgraph as pg
from PySide6.QtCore import QEvent, QPointF, QRectF, QSize, QSizeF, Qt
from PySide6.QtGui import QKeyEvent, QMouseEvent, QResizeEvent, QWheelEvent
from PySide6.QtWidgets import QApplication, QRubberBand, QSizePolicy, QToolButton, QToolTip, QWidget

from fertdesk.api import Chart
from fertdesk.drawing.figure import Figure
from fertdesk.drawing.printable import printable
from fertdesk.drawing.series import describe
from fertdesk.drawing.theme import pen, theme_of

USUAL_WIDTH = 640
ZOOM_HINT = "Drag a box to zoom, double-click to reset"
_ARROWS = {Qt.Key.Key_Left: (-1, 0), Qt.Key.Key_Right: (1, 0), Qt.Key.Key_Up: (0, 1), Qt.Key.Key_Down: (0, -1)}


class ChartWidget(pg.GraphicsView):
    """Draws any chart, as tall as it needs to be at the width it is given.

    The wheel scrolls the page. Dragging a box, Ctrl with the wheel, or + and - zoom; the arrow keys then pan.
    """

    def __init__(self, chart: Chart, parent: QWidget | None = None) -> None:
        # The base class sends events before there is a figure.
        self._ready = False
        super().__init__(parent)
        self.chart = chart
        self.figure = figure = Figure(chart, theme_of(QApplication.palette()))
        self.addItem(figure)
        self._ring = self.scene().addEllipse(QRectF(-6, -6, 12, 12))
        self._ring.hide()
        self._box = QRubberBand(QRubberBand.Shape.Rectangle, self)
        self._pressed: QPointF | None = None
        self.reset_button = QToolButton(self)
        self.reset_button.setText("Reset zoom")
        self.reset_button.clicked.connect(self.reset_zoom)
        self.reset_button.hide()
        self.setAccessibleName(f"Chart: {printable(chart.title)}")
        self.setAccessibleDescription(printable(chart.note))
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Fixed)
        self._ready = True
        self._height = figure.natural_height(USUAL_WIDTH)
        self._follow_palette()
        self.resize(USUAL_WIDTH, self._height)
        self._fit()

    def close(self) -> bool:
        """Closes like any widget. pyqtgraph's own destroys the scene and then sends a resize, which crashes."""
        return QWidget.close(self)

    def sizeHint(self) -> QSize:
        return QSize(USUAL_WIDTH, self._height)

    def minimumSizeHint(self) -> QSize:
        return QSize(280, self._height)

    def resizeEvent(self, event: QResizeEvent | None) -> None:
        super().resizeEvent(event)
        if self._ready:
            height = self.figure.natural_height(self.width())
            if height != self._height:
                self._height = height
                self.updateGeometry()
            self._fit()

    def _fit(self) -> None:
        self.figure.fit(self.width(), self.height())
        self._ring.hide()
        self.reset_button.adjustSize()
        self.reset_button.move(self.width() - self.reset_button.width() - 6, 6)

    def changeEvent(self, event: QEvent) -> None:
        super().changeEvent(event)
        if self._ready and event.type() == QEvent.Type.PaletteChange:
            self._follow_palette()

    def _follow_palette(self) -> None:
        theme = self.figure.marks.theme = theme_of(QApplication.palette())
        self._ring.setPen(pen(theme.ink, 1.5))
        self.setBackground(theme.paper)
        self.scene().update()

    def hover_lines(self, point: QPointF) -> list[str]:
        """What the mark nearest a point of the widget stands for; it is ringed."""
        found = self.figure.nearest(point)
        self._ring.setVisible(found is not None)
        if found is None:
            return []
        self._ring.setPos(found[2])
        return describe(self.chart, found[0], found[1])

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if self._pressed is not None:
            self._box.setGeometry(self._dragged(event).toRect())
            self._box.show()
        elif lines := self.hover_lines(event.position()):
            text = "<br>".join(html.escape(printable(line)) for line in lines)
            tip = f"<p style='white-space:pre'>{text}<br><small><i>{ZOOM_HINT}</i></small></p>"
            QToolTip.showText(event.globalPosition().toPoint(), tip, self)
        else:
            QToolTip.hideText()

    def leaveEvent(self, event: QEvent) -> None:
        self._ring.hide()

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if event.button() == Qt.MouseButton.LeftButton:
            self._pressed = event.position()
        else:
            event.ignore()

    def _dragged(self, event: QMouseEvent) -> QRectF:
        box = QRectF(self._pressed or event.position(), event.position()).normalized()
        return box.intersected(self.figure.view.geometry())

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        box, self._pressed = self._dragged(event), None
        self._box.hide()
        if min(box.width(), box.height()) > 8:
            self._show(self.figure.view.mapSceneToView(box).boundingRect())

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        self.reset_zoom()

    def wheelEvent(self, event: QWheelEvent) -> None:
        if event.modifiers() & Qt.KeyboardModifier.ControlModifier:
            self._zoom(0.8 ** (event.angleDelta().y() / 120), self.figure.view.mapSceneToView(event.position()))
            event.accept()
        else:
            event.ignore()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        key, shown, zoomed = Qt.Key(event.key()), self.figure.view.viewRect(), not self.reset_button.isHidden()
        if key in (Qt.Key.Key_Plus, Qt.Key.Key_Equal, Qt.Key.Key_Minus):
            self._zoom(1.5 if key == Qt.Key.Key_Minus else 1 / 1.5, shown.center())
        elif zoomed and key in (Qt.Key.Key_0, Qt.Key.Key_Escape):
            self.reset_zoom()
        elif zoomed and key in _ARROWS:
            right, up = _ARROWS[key]
            up *= -1 if self.figure.view.yInverted() else 1
            self._show(shown.translated(right * shown.width() / 4, up * shown.height() / 4))
        else:
            event.ignore()

    def _zoom(self, factor: float, centre: QPointF) -> None:
        """With categories on one axis only that axis zooms, so their values stay in view."""
        shown, named_x, named_y = self.figure.view.viewRect(), self.chart.x.categories, self.chart.y.categories
        x, y = (1 if named_y and not named_x else factor), (1 if named_x and not named_y else factor)
        corner = shown.topLeft() - centre
        self._show(
            QRectF(centre + QPointF(x * corner.x(), y * corner.y()), QSizeF(x * shown.width(), y * shown.height()))
        )

    def reset_zoom(self) -> None:
        (left, right), (low, high) = self.figure.home
        self._show(QRectF(left, low, 2 * (right - left), 2 * (high - low)))

    def _show(self, wanted: QRectF) -> None:
        """Show a rectangle of the data, kept within the whole chart."""
        spans, zoomed = [], False
        asked = ((wanted.left(), wanted.width()), (wanted.top(), wanted.height()))
        for (start, length), (low, high) in zip(asked, self.figure.home, strict=True):
            length = min(max(length, (high - low) / 1000), high - low)
            start = min(max(start, low), high - length)
            spans.append((start, start + length))
            zoomed |= length < (high - low) * 0.999
        self.figure.view.setRange(xRange=spans[0], yRange=spans[1], padding=0)
        self.reset_button.setVisible(zoomed)
        self._fit()
