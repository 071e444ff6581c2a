"""Installing, listing, enabling and removing plugins. A change that fails leaves things as they were."""

from __future__ import annotations

import contextlib
import json
import shutil
import tempfile
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path

from fertdesk.api import Method
from fertdesk.engine.parcel import Parcel, plain_name
from fertdesk.engine.plugins import Plugin, all_plugins, disabled_file, disabled_keys, enabled, plugins_in
from fertdesk.engine.registry import Problem, Registry
from fertdesk.engine.wheels import import_names, is_importable, is_wheel
from fertdesk.errors import PluginError, UserError, did_you_mean
from fertdesk.folders import plugin_folder

# A parcel's own hidden files are never unpacked, so it cannot supply this one.
_ORIGIN = ".origin.json"
_PREVIOUS = ".previous-"


@dataclass(frozen=True)
class Listing:
    """A plugin's line in the list. A disabled one is not loaded, so its methods and problems are unknown."""

    plugin: Plugin
    enabled: bool
    methods: list[Method]
    problems: list[Problem]
    origin: dict[str, str]

    @property
    def state(self) -> str:
        return "disabled" if not self.enabled else "problem" if self.problems else "enabled"

    @property
    def kind(self) -> str:
        return "built-in" if self.plugin.built_in else "installed" if self.plugin.folder else "Python package"


def list_plugins() -> list[Listing]:
    """Every plugin, the user's own first. Loads the forms of those that are enabled."""
    plugins, disabled = _plugins(), disabled_keys()
    registry = Registry(enabled(plugins))
    listings = [
        Listing(
            plugin,
            key not in disabled,
            [entry.method for entry in registry if entry.plugin.key == key],
            [problem for problem in registry.problems if problem.plugin.key == key],
            _origin(plugin),
        )
        for key, plugin in {plugin.key: plugin for plugin in plugins}.items()
    ]
    return sorted(listings, key=lambda listing: (listing.plugin.built_in, listing.plugin.name))


def plugin_named(name: str) -> Plugin:
    """Of a folder and an entry point with one name, the folder."""
    plugins = {plugin.name: plugin for plugin in _plugins()}
    found = plugins.get(name) or {plain_name(known): p for known, p in plugins.items()}.get(plain_name(name))
    if found is None:
        hint = did_you_mean(name, plugins) or " 'fertdesk plugin list' names them."
        raise UserError(f"There is no plugin '{name}'.{hint}")
    return found


def replaced_by(parcel: Parcel) -> Plugin | None:
    """The plugin that installing would replace. Raises ``UserError`` if it cannot stand beside the others."""
    plugins = _plugins()
    namesakes = [plugin for plugin in plugins if plain_name(plugin.name) == parcel.name]
    if any(plugin.folder is None for plugin in namesakes):
        raise UserError(f"FertDesk's own plugin '{parcel.name}' cannot be replaced. Give this one another name.")
    for name in sorted(import_names(parcel.files)) if is_wheel(parcel.files) else ():
        holders = [f"plugin '{p.name}'" for p in plugins if p not in namesakes and _provides(p, name)]
        if holders or is_importable(name):
            raise UserError(
                f"Plugin '{parcel.name}' has a package '{name}', and so has {holders[0] if holders else 'FertDesk'}. "
                "One would hide the other, so its author must rename it."
            )
    return namesakes[0] if namesakes else None


def install(parcel: Parcel) -> list[Method]:
    """Install or upgrade, and enable. This runs the plugin's form, so the user must have agreed to ``CAUTION``."""
    old = replaced_by(parcel)
    target = plugin_folder() / (old.name if old else parcel.name)
    with _changing(f"install '{parcel.name}'") as scratch:
        fresh = parcel.unpack(scratch)
        theirs = plugins_in(fresh)
        registry = Registry([*enabled([p for p in all_plugins() if not old or p.key != old.key]), *theirs])
        for problem in registry.problems:
            if problem.plugin in theirs:
                outcome = "The earlier version is kept." if old else "It was not installed."
                raise PluginError(f"{problem.message.rstrip('.')}. {outcome}", problem.details)
        origin = parcel.origin | {"Installed": f"{datetime.now():%Y-%m-%d %H:%M}"}
        (fresh / _ORIGIN).write_text(json.dumps(origin), "utf-8")
        _swap(fresh, target, scratch)
    set_enabled(plugins_in(target)[0], True)
    return [entry.method for entry in registry if entry.plugin in theirs]


def remove(plugin: Plugin) -> None:
    if plugin.folder is None:
        how = "is built in" if plugin.built_in else f"belongs to the Python package '{plugin.distribution}'"
        raise UserError(f"Plugin '{plugin.name}' {how}, so it cannot be removed here. Disable it instead.")
    with _changing(f"remove '{plugin.name}'") as scratch:
        # One move takes all of it or none, and of a link to an author's folder only the link.
        (plugin_folder() / plugin.name).rename(scratch / plugin.name)
    set_enabled(plugin, True)


def set_enabled(plugin: Plugin, wanted: bool) -> None:
    disabled = disabled_keys()
    if (plugin.key not in disabled) == wanted:
        return
    with _changing(f"{'enable' if wanted else 'disable'} '{plugin.name}'") as scratch:
        (scratch / "list").write_text("".join(f"{key}\n" for key in sorted(disabled ^ {plugin.key})), "utf-8")
        (scratch / "list").replace(disabled_file())


@contextlib.contextmanager
def _changing(action: str) -> Iterator[Path]:
    """A hidden folder beside the plugins, from which a move is a rename."""
    try:
        plugin_folder().mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(prefix=".", dir=plugin_folder(), ignore_cleanup_errors=True) as scratch:
            yield Path(scratch)
    except OSError as error:
        raise UserError(f"Cannot {action} in '{plugin_folder()}': {error.strerror or error}.") from error


def _swap(fresh: Path, target: Path, scratch: Path) -> None:
    previous = target.with_name(_PREVIOUS + target.name)
    upgrade = target.is_dir()
    if upgrade:
        target.rename(previous)
    try:
        fresh.rename(target)
    except BaseException:
        if upgrade:
            previous.rename(target)
        raise
    with contextlib.suppress(OSError):
        previous.rename(scratch / previous.name)


def _plugins() -> list[Plugin]:
    """``all_plugins``, after undoing or finishing an upgrade that a power cut interrupted."""
    for previous in list(plugin_folder().glob(f"{_PREVIOUS}*")):
        target = previous.with_name(previous.name.removeprefix(_PREVIOUS))
        with contextlib.suppress(OSError):
            if target.exists():
                shutil.rmtree(previous)
            else:
                previous.rename(target)
    return all_plugins()


def _provides(plugin: Plugin, package: str) -> bool:
    folder = plugin.folder
    return bool(plugin.wheel and folder and ((folder / package).is_dir() or (folder / f"{package}.py").is_file()))


def _origin(plugin: Plugin) -> dict[str, str]:
    if plugin.folder is None:
        return {} if plugin.built_in else {"Python package": plugin.distribution}
    try:
        saved = {key: str(value) for key, value in json.loads((plugin.folder / _ORIGIN).read_text("utf-8")).items()}
    except (OSError, ValueError, AttributeError):
        saved = {"From": "copied into the plugin folder"}
    return saved | {"Folder": str(plugin.folder)}
