"""A chart's layers worked out for drawing: colours, side-by-side offsets and ranges. Needs no Qt."""

from __future__ import annotations

import itertools
from dataclasses import dataclass

import numpy as np

from fertdesk.api import Chart, FloatArray
from fertdesk.api.charts import Layer
from fertdesk.drawing.scales import extent, is_log, positions, value_text


@dataclass
class Series:
    """A layer in axis positions. ``along`` is where a mark stands, and ``value`` what its interval surrounds."""

    layer: Layer
    colour: int
    sideways: bool
    along: FloatArray
    value: FloatArray
    lower: FloatArray
    upper: FloatArray
    width: float = 0
    """Of a bar, or of the lane in which a dot stands."""
    lanes: int = 1
    """How many layers stand side by side."""
    opacity: float = 0.8
    """Of a bar. It is paler when other marks must show on top of it."""

    @property
    def xy(self) -> tuple[FloatArray, FloatArray]:
        return (self.value, self.along) if self.sideways else (self.along, self.value)


def arrange(chart: Chart) -> list[Series]:
    sideways = bool(chart.y.categories)
    along, across = (chart.y, chart.x) if sideways else (chart.x, chart.y)
    found = [
        Series(
            layer,
            colour,
            sideways,
            positions(along, layer.y if sideways else layer.x),
            positions(across, layer.x if sideways else layer.y),
            positions(across, layer.lower),
            positions(across, layer.upper),
        )
        for layer, colour in zip(chart.layers, _colours(chart.layers), strict=True)
    ]
    bars = [series for series in found if series.layer.kind == "bars"]
    if bars:
        places = np.unique(np.concatenate([series.along for series in bars]))
        gaps = np.diff(places[np.isfinite(places)])
        room = 1.0 if along.categories or not gaps.size else float(gaps.min())
        _dodge(bars, room * (0.94 if len(bars) == 1 and not along.categories else 0.76))
        if any(layer.lower or layer.kind in ("points", "line", "steps") for layer in chart.layers):
            for series in bars:
                series.opacity = 0.5
    if along.categories and not across.categories:
        dots = [series for series in found if series.layer.kind == "points"]
        _dodge(dots, min(0.75, 0.22 * len(dots)) if not sideways else 0.66)
    return found


def _colours(layers: list[Layer]) -> list[int]:
    """One colour for each name. Layers without a name share one; none takes a colour that another asked for."""
    asked = {layer.colour for layer in layers if layer.name}
    free = (index for index in itertools.count() if index not in asked)
    marks = [layer for layer in layers if layer.kind not in ("rule", "text")]
    by_name = {layer.name: layer.colour for layer in reversed(marks) if layer.name and layer.colour is not None}
    for layer in marks:
        if layer.colour is None and layer.name not in by_name:
            by_name[layer.name] = next(free)
    return [by_name.get(layer.name, -1) if layer.colour is None else layer.colour for layer in layers]


def _dodge(group: list[Series], room: float) -> None:
    """Share ``room`` among the layers. Layers that never meet at one position can use the same lane."""
    lanes: list[set[float]] = []
    chosen = []
    for series in group:
        places = set(series.along[~np.isnan(series.value)].tolist())
        lane = next((n for n, taken in enumerate(lanes) if not taken & places), len(lanes))
        if lane == len(lanes):
            lanes.append(set())
        lanes[lane] |= places
        chosen.append(lane)
    for series, lane in zip(group, chosen, strict=True):
        series.lanes, series.width = len(lanes), room / len(lanes)
        series.along = series.along + (lane - (len(lanes) - 1) / 2) * series.width


def ranges(chart: Chart, found: list[Series]) -> tuple[tuple[float, float], tuple[float, float]]:
    """The x and y ranges that show everything."""
    sideways = bool(chart.y.categories)
    along, across = (chart.y, chart.x) if sideways else (chart.x, chart.y)
    bars = [series for series in found if series.layer.kind == "bars"]
    from_zero = bool(bars) and not is_log(across)
    places = [s.along for s in found] + [s.along + side * s.width / 2 for s in bars for side in (-1, 1)]
    values = [part for s in found for part in (s.value, s.lower, s.upper)] + [np.zeros(int(from_zero))]
    first = extent(along, np.concatenate([np.empty(0), *places]))
    second = extent(across, np.concatenate(values), from_zero)
    return (second, first) if sideways else (first, second)


def describe(chart: Chart, series: Series, index: int) -> list[str]:
    """What the hover says about one mark."""
    layer = series.layer
    lines = [text for text in (layer.labels[index] if layer.labels else "", layer.name) if text]
    parts = [(chart.x, layer.x[index]), (chart.y, layer.y[index])]
    if series.sideways:
        parts.reverse()
    for axis, value in parts:
        if value is not None:
            lines.append(f"{axis.title}: {value_text(axis, value)}" if axis.title else value_text(axis, value))
    if layer.lower and (limits := (layer.lower[index], layer.upper[index])) != (None, None):
        lower, upper = ("unknown" if limit is None else value_text(parts[1][0], limit) for limit in limits)
        lines.append(f"Interval: {lower} to {upper}")
    return lines
