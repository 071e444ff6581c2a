"""Charts as pictures. They are always light, and need no display."""

from __future__ import annotations

import math
import sys
from collections.abc import Sequence

import pyqtgraph as pg
from PySide6.QtCore import QBuffer, QLoggingCategory, QRectF, QSize, Qt
from PySide6.QtGui import QFontDatabase, QImage, QPainter
from PySide6.QtSvg import QSvgGenerator
from PySide6.QtWidgets import QApplication

from fertdesk.api import Chart
from fertdesk.drawing.figure import Figure
from fertdesk.drawing.printable import printable
from fertdesk.drawing.theme import LIGHT
from fertdesk.errors import UserError

WIDTH = 720
# Most viewers refuse a picture with a longer side.
MOST_PIXELS = 32_000


def ensure_application() -> None:
    """Start Qt without a display, unless it is running already."""
    if QApplication.instance() is None:
        # The offscreen platform finds no fonts on Windows, whose own platform needs no display.
        QApplication(["fertdesk", "-platform", "windows" if sys.platform == "win32" else "offscreen"])
        # Qt would report every font it passes over on the way to one that has Hindi or Bengali.
        QLoggingCategory.setFilterRules("qt.text.font.db=false")
    if not QFontDatabase.families():
        raise UserError("This computer has no fonts, so nothing can be drawn. Install one, such as DejaVu Sans.")


class Drawing:
    """A chart laid out at a width, ready to paint on any device."""

    def __init__(self, chart: Chart, width: int = WIDTH, tallest: float = math.inf) -> None:
        ensure_application()
        self._figure = Figure(chart, LIGHT)
        self.width, self.height = width, int(min(self._figure.natural_height(width), tallest))
        self._scene = pg.GraphicsScene()
        self._scene.addItem(self._figure)
        self._figure.fit(self.width, self.height)

    def paint(self, painter: QPainter, target: QRectF) -> None:
        self._scene.render(painter, target, QRectF(0, 0, self.width, self.height))


def chart_png(chart: Chart | Sequence[Chart], *, scale: float = 2, tallest: float = math.inf) -> bytes:
    """One chart, or several one above another, with ``scale`` pixels to each of the screen's."""
    drawings = _drawings(chart, tallest)
    height = sum(drawing.height for drawing in drawings)
    scale = min(scale, MOST_PIXELS / height)
    image = QImage(round(WIDTH * scale), round(height * scale), QImage.Format.Format_RGB32)
    _paint(QPainter(image), drawings, scale)
    image.setDotsPerMeterX(round(96 * scale / 0.0254))
    image.setDotsPerMeterY(image.dotsPerMeterX())
    buffer = QBuffer()
    image.save(buffer, "PNG")  # type: ignore[call-overload]  # The stub asks for bytes, which PySide refuses.
    return bytes(buffer.data().data())


def chart_svg(chart: Chart | Sequence[Chart]) -> str:
    """One chart, or several one above another, with text kept as text."""
    drawings = _drawings(chart, math.inf)
    size = QSize(WIDTH, sum(drawing.height for drawing in drawings))
    # Version 1.1 has clipping, which keeps marks inside the plot.
    buffer, generator = QBuffer(), QSvgGenerator(QSvgGenerator.SvgVersion.Svg11)
    generator.setOutputDevice(buffer)
    generator.setResolution(96)
    generator.setSize(size)
    generator.setViewBox(QRectF(0, 0, size.width(), size.height()))
    generator.setTitle(printable(chart.title) if isinstance(chart, Chart) else "Charts")
    generator.setDescription("Drawn by FertDesk")
    _paint(QPainter(generator), drawings, 1)
    return bytes(buffer.data().data()).decode()


def _drawings(chart: Chart | Sequence[Chart], tallest: float) -> list[Drawing]:
    return [Drawing(one, WIDTH, tallest) for one in ([chart] if isinstance(chart, Chart) else chart)]


def _paint(painter: QPainter, drawings: list[Drawing], scale: float) -> None:
    with painter:
        painter.fillRect(painter.viewport(), Qt.GlobalColor.white)
        painter.scale(scale, scale)
        top = 0
        for drawing in drawings:
            drawing.paint(painter, QRectF(0, top, WIDTH, drawing.height))
            top += drawing.height
