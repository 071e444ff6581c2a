"""``fertdesk [FILE]``: the window."""

from __future__ import annotations

import os
import pkgutil
from collections.abc import Sequence
from pathlib import Path

from fertdesk import commands
from fertdesk.errors import UserError, did_you_mean
from fertdesk.system_libraries import window_obstacle


def main(arguments: Sequence[str]) -> int:
    if arguments and not arguments[0].startswith("-"):
        _check(arguments[0])
    parser = commands.Parser("", "Open the window.")
    parser.add_argument("file", nargs="?", type=Path, metavar="FILE", help="a data or project file")
    file = parser.parse_args(arguments).file
    if obstacle := window_obstacle():
        raise UserError(obstacle)
    from fertdesk.ui.app import run

    return run(file)


def _check(word: str) -> None:
    if os.path.isfile(word):  # noqa: PTH113 (never raises)
        return
    if os.path.isdir(word):  # noqa: PTH112
        raise UserError(f"'{word}' is a folder. Name a data or project file in it.")
    if word.replace("-", "").isalpha():
        names = {module.name for module in pkgutil.iter_modules(commands.__path__)} - {"window"}
        hint = did_you_mean(word, names) or " 'fertdesk --help' lists the commands."
        raise UserError(f"There is no command or file '{word}'.{hint}")
    raise UserError(f"There is no file '{word}'. Check its name and folder.")
