"""The errors a user is meant to read."""

from __future__ import annotations

import difflib
from collections.abc import Iterable


class UserError(Exception):
    """A mistake in the data or the options. The message says what, where and what to do.

    ``option`` is the key of the form field at fault, so the window can show the message beside it.
    """

    def __init__(self, message: str, option: str | None = None) -> None:
        super().__init__(message)
        self.option = option


class PluginError(Exception):
    """A plugin raised, hung or killed its process. ``details`` holds the traceback, if there is one."""

    def __init__(self, message: str, details: str = "") -> None:
        super().__init__(message)
        self.details = details


def did_you_mean(word: str, known: Iterable[str]) -> str:
    """A sentence offering the nearest known names, with a leading space; empty if none is near."""
    by_folded = {name.casefold(): name for name in known}
    near = difflib.get_close_matches(word.casefold(), by_folded, n=3)
    return f" Did you mean {' or '.join(repr(by_folded[name]) for name in near)}?" if near else ""
