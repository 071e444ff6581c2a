import itertools
import math
from xml.etree import ElementTree

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from PySide6.QtCore import QPoint, QPointF, Qt
from PySide6.QtGui import QColor, QImage, QPalette, QWheelEvent
from PySide6.QtWidgets import QToolTip

from fertdesk.api import Axis, Chart
from fertdesk.drawing.export import Drawing, chart_png, chart_svg
from fertdesk.drawing.scales import linear_ticks, log_ticks
from fertdesk.drawing.series import arrange
from fertdesk.drawing.theme import LIGHT, lettering
from fertdesk.drawing.widget import ChartWidget

pytestmark = [pytest.mark.usefixtures("qapp"), pytest.mark.filterwarnings("error::RuntimeWarning")]


@pytest.fixture
def show(qtbot):
    alive = []

    def shown(chart):
        widget = ChartWidget(chart)
        qtbot.addWidget(widget)
        alive.append(widget)
        widget.show()
        return widget

    return shown


def spot(widget, x, y):
    """Where pyqtgraph puts a position, which the marks work out for themselves."""
    return widget.figure.view.mapViewToScene(QPointF(x, y))


def colour_at(widget, x, y):
    return widget.grab().toImage().pixelColor(spot(widget, x, y).toPoint()).name()


def test_ticks_are_plain_numbers():
    assert [text for _, text in linear_ticks(1999.5, 2010.5, 3)] == ["2000", "2005", "2010"]
    assert [text for _, text in linear_ticks(0, 2e6, 2)] == ["0", "1,000,000", "2,000,000"]
    assert [text for _, text in linear_ticks(0.9, 3.1, 10, whole=True)] == ["1", "2", "3"]
    assert [text for _, text in log_ticks(-0.7, 1, 6)] == ["0.2", "0.5", "1", "2", "5", "10"]
    assert [text for _, text in log_ticks(-12, 0, 5)] == ["10⁻¹²", "10⁻⁹", "10⁻⁶", "10⁻³", "1"]


def test_marks_are_drawn_where_their_values_are(show):
    widget = show(Chart("t", Axis("x", log=True), "y").points([2, 300], ["first", "second"]))
    assert colour_at(widget, math.log10(2), 0) == colour_at(widget, math.log10(300), 1) == LIGHT.series[0]
    assert colour_at(widget, math.log10(2), 1) != LIGHT.series[0]
    assert spot(widget, 0, 0).y() < spot(widget, 0, 1).y()


def test_steps_hold_their_value_and_none_leaves_a_gap(show):
    values = [3.3, 1.3, None, 2.3, 2.3]
    lower, upper = ([value and value + shift for value in values] for shift in (-0.2, 0.2))
    widget = show(Chart("t", "x", "y").line(range(5), values, lower=lower, upper=upper, steps=True))
    painted = [colour_at(widget, x, y) != LIGHT.paper for x, y in [(0.7, 3.4), (1.7, 1.4), (2.7, 1.4), (2.7, 2.4)]]
    assert painted == [True, True, False, False]


def test_layers_are_dodged_only_where_they_meet_and_share_colours_by_name():
    chart = Chart("t", "x", "y").bars(["a"], [1], "A").bars(["a"], [2], "B").line(["a"], [1], "A")
    first, second, line = arrange(chart)
    assert first.along[0] + first.width == pytest.approx(second.along[0])
    assert first.colour == line.colour != second.colour
    apart = arrange(Chart("t", "x", "y").points([1], ["a"], "A").points([2], ["b"], "B"))
    assert [series.along[0] for series in apart] == [0, 1]


@pytest.mark.parametrize("count", [3, 12, 60, 707])
def test_category_labels_never_overlap_or_leave_the_chart(show, count):
    names = [f"A district with a long name, number {n}" for n in range(count)]
    tall = show(Chart("t", "x", "y").points(range(count), names)).figure
    plot, line = tall.view.geometry(), lettering().height
    assert tall.left.widest < plot.left()
    assert len(tall.left.ticks) == count or count > 100
    for (a, above), (b, below) in itertools.pairwise(tall.left.ticks):
        assert (b - a) * plot.height() >= 0.89 * line * (len(above) + len(below)) / 2
    wide = show(Chart("t", "x", "y").bars(names, range(count))).figure
    plot = wide.view.geometry()
    before, after = wide.bottom.overhang(plot.width())
    assert before <= plot.left()
    assert plot.right() + after <= wide.width()
    for (a, _), (b, _) in itertools.pairwise(wide.bottom.ticks):
        assert (b - a) * plot.width() >= (line if wide.bottom.slanted else wide.bottom.widest)


def test_hover_gives_label_values_and_interval_as_text(show, qtbot):
    chart = Chart("t", "Rank", "TFR").points(
        [1, 2], [2.5, 4], "S", lower=[2, 3], upper=[3, 5], labels=["<b>x</b>", "b"]
    )
    widget = show(chart)
    near = spot(widget, 1, 2.5) + QPointF(4, 4)
    assert widget.hover_lines(near) == ["<b>x</b>", "S", "Rank: 1", "TFR: 2.5", "Interval: 2 to 3"]
    assert widget.hover_lines(spot(widget, 1.5, 3)) == []
    qtbot.mouseMove(widget.viewport(), near.toPoint())
    qtbot.waitUntil(lambda: "&lt;b&gt;x&lt;/b&gt;" in QToolTip.text())


def test_the_wheel_scrolls_the_page_and_zoom_is_deliberate(show, qtbot):
    widget = show(Chart("t", "x", "y").points([0, 10], [0, 10]))
    view, at, left = widget.figure.view, spot(widget, 5, 5), Qt.MouseButton.LeftButton
    home = np.array(view.viewRange())
    for modifier, zooms in ((Qt.KeyboardModifier.NoModifier, False), (Qt.KeyboardModifier.ControlModifier, True)):
        event = QWheelEvent(at, at, QPoint(), QPoint(0, 120), Qt.NoButton, modifier, Qt.NoScrollPhase, False)
        widget.wheelEvent(event)
        assert event.isAccepted() == widget.reset_button.isVisible() == zooms
    qtbot.mousePress(widget.viewport(), left, pos=spot(widget, 2, 3).toPoint())
    qtbot.mouseRelease(widget.viewport(), left, pos=spot(widget, 4, 6).toPoint())
    assert np.allclose(view.viewRange(), [[2, 4], [3, 6]], atol=0.05)
    qtbot.mouseClick(widget.reset_button, left)
    assert np.allclose(view.viewRange(), home)


def test_the_window_follows_a_dark_palette_and_files_stay_light(show, qapp):
    chart = Chart("t", "x", "y").line([1, 2], [1, 2])
    widget, usual, dark = show(chart), qapp.palette(), QPalette(QColor("#333333"))
    dark.setColor(QPalette.ColorRole.Base, QColor("#202020"))
    qapp.setPalette(dark)
    try:
        qapp.processEvents()
        assert widget.grab().toImage().pixelColor(2, 2).name() == "#202020"
        assert QImage.fromData(chart_png(chart)).pixelColor(2, 2).name() == "#ffffff"
    finally:
        qapp.setPalette(usual)


def test_all_text_is_literal_in_svg():
    texts = [f"<b>{part}</b> &amp;" for part in ("title", "x", "y", "note", "tick", "name", "rule", "text")]
    title, x, y, note, tick, name, rule, text = texts
    chart = Chart(title + "\x00", x, y, note=note).bars([tick], [1], name).rule(y=0.5, name=rule).text(tick, 1, text)
    drawn = [node.text for node in ElementTree.fromstring(chart_svg(chart)).iter("{http://www.w3.org/2000/svg}text")]
    assert set(texts) <= set(drawn)


def test_a_picture_stacks_its_charts():
    charts = [Chart("a", "x", "y").line([1], [1]), Chart("b", "x", "y").points(range(30), map(str, range(30)))]
    heights = [Drawing(chart).height for chart in charts]
    assert heights[1] > heights[0]
    assert QImage.fromData(chart_png(charts)).height() == 2 * sum(heights)


numbers = st.none() | st.floats() | st.integers(-3, 3)
axes = st.builds(Axis, st.text(max_size=5), st.booleans(), st.none() | st.floats(-9, 9), st.none() | st.floats(-9, 9))
rows = st.lists(st.tuples(numbers | st.text(max_size=3), numbers | st.text(max_size=3), numbers, numbers), max_size=5)


@given(axes, axes, st.lists(st.tuples(st.sampled_from(["line", "points", "bars"]), rows), max_size=3))
def test_any_chart_can_be_drawn(x, y, layers):
    chart = Chart("t", x, y)
    for kind, marks in layers:
        across, up, lower, upper = ([mark[part] for mark in marks] for part in range(4))
        getattr(chart, kind)(across, up, kind, lower=lower, upper=upper)
        chart.rule(x=across[0] if marks else None, name="rule")
    assert not QImage.fromData(chart_png(chart, scale=0.5)).isNull()
