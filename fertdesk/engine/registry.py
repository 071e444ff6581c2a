"""The methods on offer, and the plugins that could not be loaded."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass

from fertdesk.engine.faults import explain
from fertdesk.engine.plugins import (
    InstalledMethod,
    Plugin,
    all_plugins,
    disabled_keys,
    enabled,
    entry_point_plugins,
    find_plugins,
    load_methods,
)
from fertdesk.engine.worker import Worker
from fertdesk.errors import PluginError, UserError, did_you_mean

LOAD_SECONDS = 20.0


@dataclass(frozen=True)
class Problem:
    plugin: Plugin
    message: str
    details: str = ""


class Registry:
    """Methods by id. The first plugin to claim an id keeps it."""

    def __init__(self, plugins: Iterable[Plugin] = ()) -> None:
        self._methods: dict[str, InstalledMethod] = {}
        self.problems: list[Problem] = []
        self.load(plugins)

    def __iter__(self) -> Iterator[InstalledMethod]:
        return iter(list(self._methods.values()))

    def __contains__(self, method_id: object) -> bool:
        return method_id in self._methods

    def __getitem__(self, method_id: str) -> InstalledMethod:
        if method_id in self._methods:
            return self._methods[method_id]
        hint = did_you_mean(method_id, self._methods) or " 'fertdesk methods' lists them."
        failed = "".join(f" {problem.message}" for problem in self.problems)
        raise UserError(f"There is no method '{method_id}'.{hint}{failed}")

    def load(self, plugins: Iterable[Plugin]) -> None:
        """Add these plugins' methods. Forms that did not ship with FertDesk are read in another process,
        so that one which hangs or crashes on import cannot stop the program."""
        with Worker() as worker:
            for plugin in plugins:
                subject = f"Plugin '{plugin.name}'"
                try:
                    if plugin.built_in:
                        methods = load_methods(plugin)
                    else:
                        methods = worker.call(subject, load_methods, plugin, timeout=LOAD_SECONDS)
                except Exception as error:
                    fault = explain(subject, error)
                    details = fault.details if isinstance(fault, PluginError) else ""
                    self.problems.append(Problem(plugin, str(fault), details))
                else:
                    self._add(methods)

    def _add(self, methods: Iterable[InstalledMethod]) -> None:
        for entry in methods:
            holder = self._methods.setdefault(entry.method.id, entry)
            if holder is not entry:
                message = (
                    f"Plugin '{entry.plugin.name}' offers method '{entry.method.id}', but plugin "
                    f"'{holder.plugin.name}' already has that id. Disable one, or give the method another id."
                )
                self.problems.append(Problem(entry.plugin, message))


def discover() -> Registry:
    return Registry(find_plugins())


def find_method(method_id: str) -> InstalledMethod:
    """One method, loading only its own plugin where that is built in and named after it."""
    registry = Registry(enabled([p for p in entry_point_plugins() if p.built_in and p.name == method_id]))
    try:
        return (registry if method_id in registry else discover())[method_id]
    except UserError as error:
        disabled = disabled_keys()
        names = list(dict.fromkeys(plugin.name for plugin in all_plugins() if plugin.key in disabled))
        if method_id in names:
            message = f"Plugin '{method_id}' is disabled. 'fertdesk plugin enable {method_id}' brings it back."
        else:
            message = f"{error} It may be in a disabled plugin: {', '.join(names)}." if names else str(error)
        raise UserError(message) from None
