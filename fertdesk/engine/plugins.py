"""Finding plugins and loading their forms through pluggy."""

from __future__ import annotations

import importlib
import importlib.util
import re
import sys
import traceback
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
    """Where a plugin is: an entry point naming its form module, a folder holding ``form.py``, or a folder
    holding an unpacked ``wheel``. A wheel gives one of these for each of its entry points, all of one name."""

    name: str
    module: str
    folder: Path | None = None
    distribution: str = ""
    wheel: bool = False

    @property
    def built_in(self) -> bool:
        return self.distribution == hooks.PROJECT

    @property
    def key(self) -> str:
        """Its line in the list of disabled plugins. A folder may have the name of an entry point."""
        return f"{'folder' if self.folder else 'entry-point'} {self.name}"

    def import_module(self, name: str) -> ModuleType:
        """Import a module of the plugin by its full name."""
        package = self.module.partition(".")[0]
        if self.wheel:
            if str(self.folder) not in sys.path:
                sys.path.insert(0, str(self.folder))
        elif self.folder and list(getattr(sys.modules.get(package), "__path__", ())) != [str(self.folder)]:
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
    """Those of ``all_plugins`` that are not disabled."""
    return enabled(all_plugins())


def all_plugins() -> list[Plugin]:
    """Entry points, built-in ones first, then the folders in the user's plugin folder. Runs no plugin code."""
    home = plugin_folder()
    folders = [f for f in sorted(home.iterdir()) if f.is_dir()] if home.is_dir() else []
    return entry_point_plugins() + [p for f in folders if not f.name.startswith((".", "_")) for p in plugins_in(f)]


def entry_point_plugins() -> list[Plugin]:
    points = metadata.entry_points(group=hooks.PROJECT)
    # Asking a distribution for its name parses its metadata every time.
    names = {dist: dist.name for dist in {point.dist for point in points} if dist}
    plugins = [Plugin(p.name, p.module, distribution=names[p.dist] if p.dist else "") for p in points]
    return sorted(plugins, key=lambda plugin: not plugin.built_in)


def plugins_in(folder: Path) -> list[Plugin]:
    """The entry points of an unpacked wheel, or else the folder itself."""
    modules = [module for info in folder.glob("*.dist-info") for module in form_modules(metadata.Distribution.at(info))]
    package = "fertdesk_user_" + re.sub(r"\W", "_", folder.name)
    return [Plugin(folder.name, name, folder.resolve(), wheel=bool(modules)) for name in modules or [f"{package}.form"]]


def form_modules(distribution: metadata.Distribution) -> list[str]:
    """The modules that a distribution's entry points name; none if they cannot be read."""
    try:
        return list(dict.fromkeys(point.module for point in distribution.entry_points.select(group=hooks.PROJECT)))
    except (OSError, ValueError, TypeError, AttributeError, AssertionError):
        return []


def disabled_file() -> Path:
    return plugin_folder() / "disabled.txt"


def disabled_keys() -> set[str]:
    try:
        return set(disabled_file().read_text("utf-8", "replace").splitlines())
    except OSError:
        return set()


def enabled(plugins: list[Plugin]) -> list[Plugin]:
    disabled = disabled_keys()
    return [plugin for plugin in plugins if plugin.key not in disabled]


def load_methods(plugin: Plugin) -> list[InstalledMethod]:
    """Import a plugin's form module in this process and ask it for its methods."""
    if plugin.folder and not plugin.wheel and not (plugin.folder / "form.py").is_file():
        raise PluginError(f"Plugin '{plugin.name}' has no form.py in {plugin.folder}.")
    module = import_or_explain(plugin, plugin.module)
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


def import_or_explain(plugin: Plugin, name: str) -> ModuleType:
    """Import one of a plugin's modules, saying so if it needs something that this FertDesk lacks."""
    try:
        return plugin.import_module(name)
    except ImportError as error:
        missing = (error.name or "").partition(".")[0]
        if not missing or missing == plugin.module.partition(".")[0]:
            raise
        if missing == hooks.PROJECT:
            cause = (
                f"imports something that plugin API version {API_VERSION} does not have: "
                f"{str(error).partition(' (')[0]}. It may have been written for a newer FertDesk."
            )
        elif isinstance(error, ModuleNotFoundError):
            cause = (
                f"imports '{error.name}', which is not part of this FertDesk. A plugin can rely on numpy, scipy and "
                "pandas, and a folder's own modules are imported with a leading dot."
            )
        else:
            raise
        raise PluginError(f"Plugin '{plugin.name}' {cause}", "".join(traceback.format_exception(error))) from error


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
