"""Where a user's own things live. Installers never touch these folders."""

from __future__ import annotations

import os
from importlib.util import find_spec
from pathlib import Path

import platformdirs


def user_folder() -> Path:
    """Settings, plugins and autosaves. ``FERTDESK_HOME`` moves it, for example to a USB stick."""
    chosen = os.environ.get("FERTDESK_HOME")
    return Path(chosen) if chosen else platformdirs.user_data_path("FertDesk", appauthor=False)


def plugin_folder() -> Path:
    return user_folder() / "plugins"


def resource(name: str) -> Path:
    """A file shipped in ``resources/``."""
    spec = find_spec("fertdesk_resources")
    if spec is None or not spec.submodule_search_locations:
        raise FileNotFoundError("FertDesk's resources are not installed. Install FertDesk again.")
    return Path(next(iter(spec.submodule_search_locations))) / name
