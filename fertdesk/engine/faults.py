"""Turning whatever a plugin raises into a message."""

from __future__ import annotations

import traceback

from fertdesk.errors import PluginError, UserError


def explain(subject: str, error: BaseException) -> UserError | PluginError:
    """An error of one of the two plain classes, so that it can cross between processes."""
    if isinstance(error, UserError):
        return UserError(str(error), error.option)
    if isinstance(error, PluginError):
        return PluginError(str(error), error.details)
    if isinstance(error, MemoryError):
        return UserError(f"{subject} ran out of memory. Close other programs, or ask for fewer groups.")
    details = "".join(traceback.format_exception(error))
    return PluginError(f"{subject} failed with {type(error).__name__}: {error}", details)
