"""Axis labels that neither overlap nor get cut off."""

from __future__ import annotations

import math
from dataclasses import dataclass, field

from PySide6.QtCore import QPointF, QRectF
from PySide6.QtGui import QPainter

from fertdesk.api import Axis
from fertdesk.drawing.scales import Tick, is_log, linear_ticks, log_ticks
from fertdesk.drawing.theme import CENTRE, RIGHT, Theme, lettering, pen

GAP = 7
SLANT = math.sqrt(0.5)
LONGEST_SLANTED = 165


@dataclass
class Labels:
    """Each label's share of the way along its axis, and its lines."""

    ticks: list[tuple[float, list[str]]] = field(default_factory=list)
    slanted: bool = False
    grid: bool = True
    stride: int = 1
    """One category in this many is named."""
    dividers: list[float] = field(default_factory=list)
    """Lines between categories, which stand in for the grid when each holds several marks."""

    def titled(self, title: str) -> str:
        return f"{title} (1 in {self.stride} named)".strip() if self.stride > 1 else title

    @property
    def widest(self) -> float:
        return max((lettering().size(lines).width() for _, lines in self.ticks), default=0)

    @property
    def depth(self) -> float:
        """The room needed below a horizontal axis."""
        lines = max((len(lines) for _, lines in self.ticks), default=1)
        return GAP + (SLANT * (self.widest + lettering().height) if self.slanted else lines * lettering().height)

    def overhang(self, length: float) -> tuple[float, float]:
        """How far the labels of a horizontal axis reach past its two ends."""
        left = right = 0.0
        for share, lines in self.ticks:
            width = lettering().size(lines).width()
            left = max(left, (SLANT * width if self.slanted else width / 2) - share * length)
            right = max(right, (0 if self.slanted else width / 2) - (1 - share) * length)
        return left, right


def bottom_labels(axis: Axis, span: list[float], length: float, whole: bool) -> Labels:
    """Numbers are thinned until they fit. Categories are folded, then slanted, and only then thinned."""
    letters = lettering()
    if not axis.categories:
        for most in range(max(int(length / 62), 2), 0, -1):
            labels = _shares(_numbers(axis, span, most, whole), span)
            gaps = (b[0] - a[0] for a, b in zip(labels.ticks, labels.ticks[1:], strict=False))
            if min(gaps, default=1) * length >= labels.widest + 10:
                break
        return labels
    room = length / (span[1] - span[0])
    ticks = _categories(axis, span, 1)
    longest = max((letters.width(word) for _, text in ticks[:400] for word in text.split()), default=0)
    if longest <= room - 6:
        folded = [(place, letters.wrap(text, room - 6)) for place, text in ticks]
        if all(len(lines) <= 3 for _, lines in folded):
            return Labels([(_share(place, span), lines) for place, lines in folded], grid=False)
    if all(len(text) <= 4 for _, text in ticks):
        stride = math.ceil((max((letters.width(text) for _, text in ticks), default=0) + 8) / room)
        return Labels(_shares(_categories(axis, span, stride), span).ticks, grid=False)
    stride = math.ceil(letters.height / SLANT / room * 0.85)
    ticks = _categories(axis, span, stride)
    slanted = [(_share(place, span), letters.wrap(text, LONGEST_SLANTED, 1)) for place, text in ticks]
    return Labels(slanted, slanted=True, grid=False, stride=stride)


def left_labels(axis: Axis, span: list[float], length: float, whole: bool, widest: float, dodged: bool) -> Labels:
    """Shares run from the top, where the first category stands."""
    letters = lettering()
    if not axis.categories:
        return _shares(_numbers(axis, span, max(int(length / 30), 3), whole), span[::-1])
    lines = length / (span[1] - span[0]) / letters.height
    stride, most = math.ceil(0.9 / lines), min(max(int(lines), 1), 3)
    ticks = _categories(axis, span, stride)
    dividers = [_share(place - 0.5, span) for place, _ in ticks[1:]] if dodged and stride == 1 else []
    folded = [(_share(place, span), letters.wrap(text, widest, most)) for place, text in ticks]
    return Labels(folded, grid=not dodged, stride=stride, dividers=dividers)


def _numbers(axis: Axis, span: list[float], most: int, whole: bool) -> list[Tick]:
    return log_ticks(span[0], span[1], most) if is_log(axis) else linear_ticks(span[0], span[1], most, whole)


def _categories(axis: Axis, span: list[float], stride: int) -> list[Tick]:
    shown = range(max(math.ceil(span[0]), 0), min(math.floor(span[1]) + 1, len(axis.categories)))
    return [(index, axis.categories[index]) for index in shown if index % stride == 0]


def _share(place: float, span: list[float]) -> float:
    return (place - span[0]) / (span[1] - span[0])


def _shares(ticks: list[Tick], span: list[float]) -> Labels:
    return Labels([(_share(place, span), lettering().wrap(text, math.inf)) for place, text in ticks])


def paint_axes(painter: QPainter, theme: Theme, plot: QRectF, bottom: Labels, left: Labels) -> None:
    letters = lettering()
    painter.setPen(pen(theme.grid))
    for share in [share for share, _ in left.ticks] if left.grid else left.dividers:
        down = QPointF(0, share * plot.height())
        painter.drawLine(plot.topLeft() + down, plot.topRight() + down)
    for share, lines in left.ticks:
        y = plot.top() + share * plot.height()
        letters.draw(painter, theme.ink, plot.left() - GAP, y - len(lines) * letters.height / 2, lines, RIGHT)
    for share, lines in bottom.ticks:
        foot = QPointF(plot.left() + share * plot.width(), plot.bottom())
        if bottom.grid:
            painter.setPen(pen(theme.grid))
            painter.drawLine(foot, QPointF(foot.x(), plot.top()))
        painter.setPen(pen(theme.muted))
        painter.drawLine(foot, foot + QPointF(0, 4))
        if bottom.slanted:
            painter.save()
            painter.translate(foot + QPointF(0, GAP + 3))
            painter.rotate(-45)
            letters.draw(painter, theme.ink, 0, -letters.height / 2, lines, RIGHT)
            painter.restore()
        else:
            letters.draw(painter, theme.ink, foot.x(), foot.y() + GAP, lines, CENTRE)
    painter.setPen(pen(theme.muted))
    painter.drawLine(plot.bottomLeft(), plot.bottomRight())
