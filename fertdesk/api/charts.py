"""Charts as plain data. A view builds them; the host draws them with pyqtgraph, in the window and in reports."""

from __future__ import annotations

import math
from collections.abc import Iterable
from dataclasses import asdict, dataclass, field, replace
from typing import Any, Literal

Values = Iterable[Any]


@dataclass
class Axis:
    """An axis titled with its unit. It becomes an axis of categories when a layer gives it text."""

    title: str
    log: bool = False
    minimum: float | None = None
    maximum: float | None = None
    categories: list[str] = field(default_factory=list)

    def place(self, values: Values) -> list[float | None]:
        """Positions along the axis: a category's index, a number itself, None for a gap."""
        positions = {name: index for index, name in enumerate(self.categories)}
        placed: list[float | None] = []
        for value in values:
            if isinstance(value, str):
                placed.append(float(positions.setdefault(str(value), len(positions))))
            else:
                placed.append(float(value) if value is not None and math.isfinite(value) else None)
        self.categories = list(positions)
        return placed


@dataclass
class Layer:
    kind: Literal["line", "steps", "points", "bars", "rule", "text"]
    x: list[float | None]
    y: list[float | None]
    name: str = ""
    lower: list[float | None] = field(default_factory=list)
    upper: list[float | None] = field(default_factory=list)
    labels: list[str] = field(default_factory=list)
    colour: int | None = None
    dashed: bool = False
    markers: bool = False


class Chart:
    """One titled plot. Layers take numbers or category names for ``x`` and ``y``, and return the chart.

    Layers with one ``name`` share a colour and a legend entry; ``colour`` picks a place in the
    colour-blind-safe palette instead, and -1 is grey. ``lower`` and ``upper`` give an interval, which runs
    along y unless y holds categories. Set ``records`` if marks stand for individuals: reports leave it out.
    """

    def __init__(self, title: str, x: Axis | str, y: Axis | str, *, note: str = "", records: bool = False) -> None:
        self.title = title
        self.x = Axis(x) if isinstance(x, str) else replace(x, categories=list(x.categories))
        self.y = Axis(y) if isinstance(y, str) else replace(y, categories=list(y.categories))
        self.note = note
        self.records = records
        self.layers: list[Layer] = []

    def line(
        self,
        x: Values,
        y: Values,
        name: str = "",
        *,
        lower: Values = (),
        upper: Values = (),
        colour: int | None = None,
        dashed: bool = False,
        markers: bool = False,
        steps: bool = False,
    ) -> Chart:
        """A curve, with its interval as a band. With ``steps`` each value holds until the next x."""
        kind = "steps" if steps else "line"
        return self._add(kind, x, y, name, lower, upper, colour=colour, dashed=dashed, markers=markers)

    def points(
        self,
        x: Values,
        y: Values,
        name: str = "",
        *,
        lower: Values = (),
        upper: Values = (),
        labels: Iterable[str] = (),
        colour: int | None = None,
    ) -> Chart:
        """Dots with whiskers; ``labels`` show on hover. With categories as ``y`` this is a forest plot."""
        return self._add("points", x, y, name, lower, upper, labels=list(map(str, labels)), colour=colour)

    def bars(
        self,
        x: Values,
        y: Values,
        name: str = "",
        *,
        lower: Values = (),
        upper: Values = (),
        colour: int | None = None,
    ) -> Chart:
        """Bars from zero, horizontal if ``y`` holds categories. Several layers stand side by side."""
        return self._add("bars", x, y, name, lower, upper, colour=colour)

    def rule(self, *, x: float | str | None = None, y: float | str | None = None, name: str = "") -> Chart:
        """A labelled reference line across the plot."""
        return self._add("rule", [x], [y], name, dashed=True, colour=-1)

    def text(self, x: float | str, y: float | str, text: str) -> Chart:
        return self._add("text", [x], [y], "", labels=[str(text)])

    def _add(
        self, kind: Any, x: Values, y: Values, name: str, lower: Values = (), upper: Values = (), **style: Any
    ) -> Chart:
        numeric = Axis("")
        layer = Layer(
            kind,
            self.x.place(x),
            self.y.place(y),
            str(name),
            numeric.place(lower),
            numeric.place(upper),
            **style,
        )
        sizes = {len(values) for values in (layer.lower, layer.upper, layer.labels) if values}
        if (sizes | {len(layer.y)}) != {len(layer.x)} or len(layer.lower) != len(layer.upper):
            raise ValueError(f"Chart '{self.title}': the lists of one layer differ in length.")
        self.layers.append(layer)
        return self

    def to_dict(self) -> dict[str, Any]:
        axes = {"x": asdict(self.x), "y": asdict(self.y)}
        layers = [dict(vars(layer)) for layer in self.layers]
        return {"title": self.title, **axes, "note": self.note, "records": self.records, "layers": layers}

    @classmethod
    def from_dict(cls, saved: dict[str, Any]) -> Chart:
        chart = cls(
            saved["title"],
            Axis(**saved["x"]),
            Axis(**saved["y"]),
            note=saved["note"],
            records=saved["records"],
        )
        chart.layers = [Layer(**layer) for layer in saved["layers"]]
        return chart
