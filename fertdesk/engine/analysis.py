"""Running a method, and the record of having done so."""

from __future__ import annotations

import copy
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import datetime
from typing import Any

from fertdesk import __version__
from fertdesk.api import Chart, Choice, Column, Context, Dataset, Method, Options, Result
from fertdesk.data.manager import DatasetManager
from fertdesk.data.source import Origin
from fertdesk.data.steps.prepared import stages_of
from fertdesk.engine.faults import explain
from fertdesk.engine.forms import FilledForm, columns_in_use, datasets_in_use
from fertdesk.engine.plugins import InstalledMethod
from fertdesk.engine.wording import by_label
from fertdesk.errors import PluginError, UserError


@dataclass(frozen=True)
class DataUsed:
    """A dataset as it stood when a result was computed."""

    name: str
    fingerprint: str
    origin: Origin | None
    steps: tuple[Mapping[str, Any], ...]
    columns: tuple[str, ...]
    others: tuple[DataUsed, ...] = ()
    """The datasets that its steps linked or appended."""

    @classmethod
    def of(cls, data: Dataset, columns: Sequence[str] = ()) -> DataUsed:
        others = tuple(cls.of(other) for stage in stages_of(data.source) for other in stage.others)
        return cls(data.name, data.fingerprint, data.source.origin, data.steps, tuple(columns), others)


@dataclass(frozen=True)
class Analysis:
    """A result with all that is needed to show, report or repeat it, even without its plugin."""

    result: Result
    title: str
    summary: str
    citation: str
    dataset: str | None
    data_used: tuple[DataUsed, ...]
    option_labels: Mapping[str, str]
    computed: str
    version: str
    value_labels: Mapping[str, str] = field(default_factory=dict)
    """How the form showed a choice or a labelled column."""

    def worded(self, text: str) -> str:
        """A warning or note for a reader who knows the options by their labels."""
        return by_label(text, self.option_labels, {name for used in self.data_used for name in used.columns})

    def is_stale(self, datasets: DatasetManager) -> bool:
        """Whether any of its datasets has been changed or closed since."""
        return any(d.name not in datasets or datasets[d.name].fingerprint != d.fingerprint for d in self.data_used)


def analyse(
    entry: InstalledMethod,
    data: Dataset | None,
    form: FilledForm,
    progress: Callable[[float, str], None] | None = None,
) -> Analysis:
    """Compute a result and its charts in this process. Pass it to ``Worker.call`` to run it in another."""
    method = entry.method
    check_data(method, data)
    values = form.checked()
    columns = columns_in_use(method, data, values)
    for holder, names in columns.items():
        holder.load(names)
    options = copy.deepcopy(form.plain())
    context = Context(1 if values.get("seed") is None else values["seed"], progress)
    result = entry.module("compute").compute(data, values, context)
    if not isinstance(result, Result):
        raise PluginError(f"Method '{method.id}' returned {type(result).__name__} instead of a Result.")
    result.method, result.options = method.id, options
    used = datasets_in_use(data, values)
    _describe_data(result, method, used)
    result.charts = _charts(entry, result)
    return Analysis(
        result,
        method.title,
        method.summary,
        method.citation,
        data.name if data else None,
        tuple(DataUsed.of(d, columns.get(d, ())) for d in used),
        {item.key: item.label for item in method.fields},
        datetime.now().astimezone().isoformat(timespec="seconds"),
        __version__,
        _value_labels(method, data, values),
    )


def _value_labels(method: Method, data: Dataset | None, values: Options) -> dict[str, str]:
    labels = {}
    for item in method.fields:
        value = values.get(item.key)
        if isinstance(item, Choice) and value:
            labels[item.key] = item.choices[value]
        elif isinstance(item, Column) and isinstance(value, str):
            holder = (values.get(item.of) if item.of else None) or data
            if holder and (label := holder.variable(value).label):
                labels[item.key] = f"{value} ({label})"
    return labels


def check_data(method: Method, data: Dataset | None) -> None:
    if data is None and method.data == "required":
        raise UserError(f"Method '{method.id}' needs a data file.")
    if data is not None and method.data == "none":
        raise UserError(f"Method '{method.id}' takes no data file; it works from its options alone.")
    if data is not None and data.n_rows == 0:
        cause = "has no rows" if data.kept is None else "has no rows left after its filter"
        raise UserError(f"'{data.name}' {cause}.")


def _describe_data(result: Result, method: Method, used: list[Dataset]) -> None:
    for data in used:
        for note in data.source.notes:
            result.note(f"'{data.name}': {note}")
        if data.kept is not None:
            result.note(f"A filter keeps {data.n_rows:,} of the {data.whole.n_rows:,} rows of '{data.name}'.")
        if not method.uses_design and (data.design.weight or data.design.stratum or data.design.cluster):
            result.warn(
                f"This method does not use the survey design of '{data.name}': rows count equally and as "
                "independent, so its errors may be too small."
            )


def _charts(entry: InstalledMethod, result: Result) -> list[Chart]:
    """A view that fails costs the charts, not the numbers."""
    try:
        charts = entry.module("view").view(result)
        charts = [charts] if isinstance(charts, Chart) else list(charts)
        return [Chart.from_dict(chart.to_dict()) for chart in charts]
    except Exception as error:
        result.warn(f"No chart could be drawn. {explain('The view', error)}")
        return []
