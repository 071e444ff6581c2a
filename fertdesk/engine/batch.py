"""Running a method without the window."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from fertdesk.api import Dataset, Example, Options, OtherData
from fertdesk.api.fields import as_list
from fertdesk.data.opening import as_dataset
from fertdesk.engine.analysis import Analysis, analyse, check_data
from fertdesk.engine.faults import explain
from fertdesk.engine.forms import FilledForm, fill_form
from fertdesk.engine.plugins import InstalledMethod
from fertdesk.engine.registry import find_method
from fertdesk.engine.worker import Worker
from fertdesk.errors import UserError
from fertdesk.folders import resource


def run_batch(
    method: str | InstalledMethod,
    data: Any,
    options: Options,
    *,
    settings: Mapping[str, Any] | None = None,
    timeout: float | None = None,
) -> Analysis:
    """Open the data, fill the form and compute. ``settings`` go to the file reader."""
    entry = find_method(method) if isinstance(method, str) else method
    dataset = None if data is None else as_dataset(data, settings)
    check_data(entry.method, dataset)
    return run_form(entry, dataset, fill_form(entry.method, dataset, options, as_dataset), timeout)


def run_form(entry: InstalledMethod, data: Dataset | None, form: FilledForm, timeout: float | None = None) -> Analysis:
    """Built-in methods run in this process, which saves starting another; others are kept at arm's length."""
    form.checked()
    subject = f"Method '{entry.method.id}'"
    if entry.plugin.built_in and timeout is None:
        try:
            return analyse(entry, data, form)
        except UserError:
            raise
        except Exception as error:
            raise explain(subject, error) from error
    with Worker() as worker:
        return worker.call(subject, analyse, entry, data, form, timeout=timeout)


def example_inputs(entry: InstalledMethod, example: Example) -> tuple[str | None, dict[str, Any]]:
    """An example's data file and options, with file names turned into paths."""

    def locate(name: str) -> str:
        own = entry.folder / name
        return str(own if own.is_file() else resource(name))

    options = dict(example.options)
    for item in entry.method.fields:
        if isinstance(item, OtherData) and options.get(item.key):
            paths = [locate(name) for name in as_list(options[item.key])]
            options[item.key] = paths if item.many else paths[0]
    return (locate(example.data) if example.data else None), options


def run_example(entry: InstalledMethod, example: Example) -> Analysis:
    return run_batch(entry, *example_inputs(entry, example))
