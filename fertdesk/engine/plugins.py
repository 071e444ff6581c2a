"""Finding plugins and loading their forms through pluggy."""

from __future__ import annotations

import importlib
import importlib.util
import re
import sys
from dataclasses import dataclass
from importlib import metadata
from pathlib import Path
from types import ModuleType

import pluggy

from fertdesk.api import API_VERSION, Method, hooks
from fertdesk.errors import PluginError
from fertdesk.folders import plugin_folder


@dataclass(frozen=True)
class Plugin:
    """Where a plugin is: an entry point naming its form module, or a folder holding ``form.py``."""

    name: str
    module: str
    folder: Path | None = None
    distribution: str = ""

    @property
    def built_in(self) -> bool:
        return self.distribution == hooks.PROJECT

    @classmethod
    def in_folder(cls, folder: Path) -> Plugin:
        package = "fertdesk_user_" + re.sub(r"\W", "_", folder.name)
        return cls(folder.name, f"{package}.form", folder.resolve())

    def import_module(self, name: str) -> ModuleType:
        """Import a module of the plugin by its full name."""
        package = self.module.partition(".")[0]
        if self.folder and list(getattr(sys.modules.get(package), "__path__", ())) != [str(self.folder)]:
            _mount(package, self.folder)
        return importlib.import_module(name)


@dataclass(frozen=True)
class InstalledMethod:
    """A method with the means to reach its code and files."""

    method: Method
    plugin: Plugin
    package: str
    folder: Path

    def module(self, name: str) -> ModuleType:
        return self.plugin.import_module(f"{self.package}.{name}")

    def help(self) -> str:
        """The help page, in Markdown."""
        page = self.folder / "help.md"
        return (
            page.read_text("utf-8", "replace") if page.is_file() else f"# {self.method.title}\n\n{self.method.summary}"
        )


def find_plugins() -> list[Plugin]:
    """Entry points, built-in ones first, then the folders in the user's plugin folder. Runs no plugin code."""
    points = metadata.entry_points(group=hooks.PROJECT)
    # Asking a distribution for its name parses its metadata every time.
    names = {dist: dist.name for dist in {point.dist for point in points} if dist}
    plugins = [Plugin(p.name, p.module, distribution=names[p.dist] if p.dist else "") for p in points]
    plugins.sort(key=lambda plugin: not plugin.built_in)
    home = plugin_folder()
    folders = sorted(home.iterdir()) if home.is_dir() else []
    return plugins + [Plugin.in_folder(f) for f in folders if f.is_dir() and not f.name.startswith((".", "_"))]


def load_methods(plugin: Plugin) -> list[InstalledMethod]:
    """Import a plugin's form module in this process and ask it for its methods."""
    if plugin.folder and not (plugin.folder / "form.py").is_file():
        raise PluginError(f"Plugin '{plugin.name}' has no form.py in {plugin.folder}.")
    module = plugin.import_module(plugin.module)
    manager = pluggy.PluginManager(hooks.PROJECT)
    manager.add_hookspecs(hooks)
    manager.register(module, plugin.name)
    manager.check_pending()
    methods = [method for offered in manager.hook.fertdesk_methods() for method in offered]
    if not methods or not all(isinstance(method, Method) for method in methods):
        raise PluginError(
            f"Plugin '{plugin.name}' offers no method: its fertdesk_methods hook must return a list of Method."
        )
    for method in methods:
        if not 1 <= method.api_version <= API_VERSION:
            raise PluginError(
                f"Plugin '{plugin.name}' was written for plugin API version {method.api_version}, and this FertDesk "
                f"has version {API_VERSION}. Install a newer FertDesk, or ask for an older version of the plugin."
            )
    folder = Path(module.__file__ or "").parent
    return [InstalledMethod(method, plugin, module.__package__ or "", folder) for method in methods]


def _mount(package: str, folder: Path) -> None:
    """Make a folder importable as ``package``, with or without an ``__init__.py``."""
    for name in [name for name in sys.modules if name.partition(".")[0] == package]:
        del sys.modules[name]
    start = folder / "__init__.py"
    spec = importlib.util.spec_from_file_location(package, start, submodule_search_locations=[str(folder)])
    assert spec is not None and spec.loader is not None
    sys.modules[package] = importlib.util.module_from_spec(spec)
    if start.is_file():
        spec.loader.exec_module(sys.modules[package])
