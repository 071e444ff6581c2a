"""The system libraries that Qt needs on Linux. Uses the standard library alone, so set-up can call it too."""

from __future__ import annotations

import ctypes
import os
import sys
from pathlib import Path

# Library: its package on Debian and Ubuntu, and on Fedora.
_ALWAYS = {
    "libEGL.so.1": ("libegl1", "libglvnd-egl"),
    "libGL.so.1": ("libgl1", "libglvnd-glx"),
    "libdbus-1.so.3": ("libdbus-1-3", "dbus-libs"),
    "libfontconfig.so.1": ("libfontconfig1", "fontconfig"),
    "libglib-2.0.so.0": ("libglib2.0-0", "glib2"),
    "libxkbcommon.so.0": ("libxkbcommon0", "libxkbcommon"),
}
_ON_SCREEN = {
    "libX11-xcb.so.1": ("libx11-xcb1", "libX11-xcb"),
    "libxcb-cursor.so.0": ("libxcb-cursor0", "xcb-util-cursor"),
    "libxcb-icccm.so.4": ("libxcb-icccm4", "xcb-util-wm"),
    "libxcb-image.so.0": ("libxcb-image0", "xcb-util-image"),
    "libxcb-keysyms.so.1": ("libxcb-keysyms1", "xcb-util-keysyms"),
    "libxcb-randr.so.0": ("libxcb-randr0", "libxcb"),
    "libxcb-render-util.so.0": ("libxcb-render-util0", "xcb-util-renderutil"),
    "libxcb-shape.so.0": ("libxcb-shape0", "libxcb"),
    "libxcb-sync.so.1": ("libxcb-sync1", "libxcb"),
    "libxcb-xfixes.so.0": ("libxcb-xfixes0", "libxcb"),
    "libxcb-xkb.so.1": ("libxcb-xkb1", "libxcb"),
    "libxkbcommon-x11.so.0": ("libxkbcommon-x11-0", "libxkbcommon-x11"),
}


def install_command(on_screen: bool = True) -> list[str]:
    """The command that installs whatever is missing, without ``sudo``; empty if nothing is."""
    if sys.platform != "linux":
        return []
    fedora = Path("/usr/bin/dnf").exists()
    needed = _ALWAYS | (_ON_SCREEN if on_screen else {})
    packages = dict.fromkeys(names[fedora] for library, names in needed.items() if not _loads(library))
    return ["dnf" if fedora else "apt-get", "install", "-y", *packages] if packages else []


def window_obstacle() -> str | None:
    """Why no window can open, if that can be told. Qt itself would abort the process."""
    platform = os.environ.get("QT_QPA_PLATFORM", "")
    if sys.platform != "linux":
        return None
    if not (platform or os.environ.get("DISPLAY") or os.environ.get("WAYLAND_DISPLAY")):
        return "There is no display to open the window on. 'fertdesk run' works without one."
    if command := install_command(on_screen=platform == "xcb" or not (platform or os.environ.get("WAYLAND_DISPLAY"))):
        return f"The window needs system libraries that are missing. Install them with: sudo {' '.join(command)}"
    return None


def _loads(library: str) -> bool:
    try:
        ctypes.CDLL(library)
    except OSError:
        return False
    return True
