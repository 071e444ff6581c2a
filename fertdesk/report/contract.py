"""The contract that every plugin should meet, from loading its form to drawing its result.

The plugin's code runs only in worker processes. Saving and drawing work on plain data, so they happen here.
"""

from __future__ import annotations

import json
import sys
import tempfile
from collections.abc import Callable, Generator, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Self, TypeVar

from fertdesk.api import Example, Result
from fertdesk.data.manager import DatasetManager
from fertdesk.data.opening import as_dataset
from fertdesk.engine.analysis import Analysis, analyse, check_data
from fertdesk.engine.batch import example_inputs
from fertdesk.engine.faults import explain
from fertdesk.engine.forms import fill_form
from fertdesk.engine.plugins import InstalledMethod, Plugin, import_or_explain, load_methods
from fertdesk.engine.worker import Worker
from fertdesk.errors import PluginError
from fertdesk.project import ENDING, Project, open_project, save_project
from fertdesk.project.differences import differences

T = TypeVar("T")

SECONDS = 120.0
_QT = ("PySide6", "shiboken6", "PySide2", "PyQt5", "PyQt6", "pyqtgraph")


@dataclass(frozen=True)
class Finding:
    """One rule applied to one plugin, method or example. It passed if there is no ``problem``."""

    subject: str
    rule: str
    problem: str = ""
    details: str = ""


class Contract:
    """Checks plugins, giving each step that runs their code ``seconds`` to finish."""

    def __init__(self, seconds: float = SECONDS) -> None:
        self._seconds = seconds
        self._worker, self._other = Worker(), Worker()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self._worker.cancel()
        self._other.cancel()

    def check(self, plugin: Plugin, method_id: str | None = None) -> Iterator[Finding]:
        """Every method of the plugin, or only the one named."""
        subject = f"Plugin '{plugin.name}'"
        entries = yield from _rule(subject, "loads without Qt", lambda: self._call(subject, _load, plugin))
        for entry in entries or ():
            if method_id in (None, entry.method.id):
                yield from self._method(entry)

    def _method(self, entry: InstalledMethod) -> Iterator[Finding]:
        subject = f"Method '{entry.method.id}'"
        yield from _rule(subject, "has help", lambda: _has_help(entry))
        yield from _rule(subject, "has an example", lambda: _has_example(entry))
        for number, example in enumerate(entry.method.examples, 1):
            yield from self._example(f"Example {number} of '{entry.method.id}'", entry, example)

    def _example(self, subject: str, entry: InstalledMethod, example: Example) -> Iterator[Finding]:
        datasets = DatasetManager()

        def compute(worker: Worker) -> Analysis:
            return worker.call("It", _without_qt, analyse, entry, *inputs, timeout=self._seconds)

        def first() -> Analysis:
            path, options = example_inputs(entry, example)
            if path and not Path(path).is_file():
                raise PluginError(f"Its data file '{example.data}' is not in the plugin's folder.")
            data = datasets.add(as_dataset(path)) if path else None
            check_data(entry.method, data)
            inputs.extend([data, fill_form(entry.method, data, options, lambda other: datasets.add(as_dataset(other)))])
            return compute(self._worker)

        def repeat(result: Result) -> None:
            # One process shows state kept between runs; another, what varies by process, such as the order of a set.
            for worker in (self._worker, self._other) if entry.method.quick else (self._worker,):
                if found := _changes(result, compute(worker).result):
                    raise PluginError(
                        f"A second run differs. {found[0]} Draw random numbers from context.rng only, keep nothing "
                        "between runs, and do not rely on the clock or on the order of a set."
                    )

        inputs: list[Any] = []
        if analysis := (yield from _rule(subject, "computes", first)):
            result = analysis.result
            yield from _rule(subject, "gives valid JSON", lambda: _is_json(result))
            yield from _rule(subject, "saves and reloads", lambda: _reloads(Project(datasets, [analysis])))
            yield from _rule(subject, "draws", lambda: self._draws(entry, result))
            yield from _rule(subject, "repeats with the same seed", lambda: repeat(result))

    def _draws(self, entry: InstalledMethod, result: Result) -> None:
        from fertdesk.drawing.export import chart_png

        if not result.charts:
            self._call("The view", _view, entry, result)  # Computing hid the view's error, if it had one.
            raise PluginError("view(result) must return a list of one or more Chart.")
        for chart in result.charts:
            if not any(value is not None for layer in chart.layers for value in (*layer.x, *layer.y)):
                raise PluginError(f"Chart '{chart.title}' has nothing on it. Add a line, points or bars.")
            chart_png(chart, scale=0.5)

    def _call(self, subject: str, function: Callable[..., T], *arguments: Any) -> T:
        return self._worker.call(subject, _without_qt, function, *arguments, timeout=self._seconds)


def _rule(subject: str, rule: str, test: Callable[[], T]) -> Generator[Finding, None, T | None]:
    """Yields the finding, and returns the test's value if it passed."""
    try:
        value = test()
    except Exception as error:
        fault = explain("It", error)
        yield Finding(subject, rule, str(fault), fault.details if isinstance(fault, PluginError) else "")
        return None
    yield Finding(subject, rule)
    return value


def _has_help(entry: InstalledMethod) -> None:
    if not (entry.folder / "help.md").is_file() or not entry.help().strip():
        raise PluginError("Put a help.md beside form.py, saying when to use the method and what it assumes.")


def _has_example(entry: InstalledMethod) -> None:
    if not entry.method.examples:
        raise PluginError("Give its Method at least one Example. Without one, nothing more can be checked.")


def _is_json(result: Result) -> None:
    if not all(isinstance(text, str) for text in (result.headline, *result.notes, *result.warnings)):
        raise PluginError("The headline, and each note and warning, must be text.")
    try:
        json.dumps(result.to_dict(), ensure_ascii=False, allow_nan=False).encode()
    except (TypeError, ValueError, AttributeError) as error:
        raise PluginError(f"{error}. Add tables with result.add_table, holding only numbers and text.") from error


def _reloads(project: Project) -> None:
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        file = Path(folder, f"check{ENDING}")
        lost = save_project(project, file)
        reopened = open_project(file)
    before, after = project.analyses[0].result, reopened.analyses[0].result
    if found := lost + _changes(before, after) + ["The table styles differ."] * (before.styles != after.styles):
        raise PluginError(f"It came back changed. {found[0]} A result must hold only numbers and text.")


def _changes(before: Result, after: Result) -> list[str]:
    parts = {
        "notes": (before.notes, after.notes),
        "charts": ([chart.to_dict() for chart in before.charts], [chart.to_dict() for chart in after.charts]),
    }
    return differences(before, after) + [f"The {name} differ." for name, (old, new) in parts.items() if old != new]


class _NoQt:
    """An import finder that refuses Qt."""

    @staticmethod
    def find_spec(name: str, path: object = None, target: object = None) -> None:
        if name in _QT:
            raise ImportError(f"it imports {name}. A plugin uses no Qt: its view returns Chart, which FertDesk draws.")


def _without_qt(function: Callable[..., T], *arguments: Any) -> T:
    """Runs in the worker. Qt is barred rather than looked for, as a bundled program loads it on starting."""
    if _NoQt not in sys.meta_path:
        sys.meta_path.insert(0, _NoQt)
        for name in [name for name in sys.modules if name.partition(".")[0] in _QT]:
            del sys.modules[name]
    return function(*arguments)


def _load(plugin: Plugin) -> list[InstalledMethod]:
    entries = load_methods(plugin)
    for name, arguments in (("compute", "data, options, context"), ("view", "result")):
        module, full_name = None, f"{entries[0].package}.{name}"
        try:
            module = import_or_explain(plugin, full_name)
        except ModuleNotFoundError as error:
            if error.name != full_name:
                raise
        if not callable(getattr(module, name, None)):
            raise PluginError(f"It needs a file {name}.py beside its form, with a function {name}({arguments}).")
    return entries


def _view(entry: InstalledMethod, result: Result) -> None:
    entry.module("view").view(result)
