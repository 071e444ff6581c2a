"""The pluggy hooks. A plugin registers its ``form`` module in the entry-point group ``fertdesk``."""

from __future__ import annotations

from collections.abc import Sequence

import pluggy

from fertdesk.api.method import Method

PROJECT = "fertdesk"

hookspec = pluggy.HookspecMarker(PROJECT)
hookimpl = pluggy.HookimplMarker(PROJECT)


@hookspec
def fertdesk_methods() -> Sequence[Method]:  # type: ignore[empty-body]
    """The methods this plugin offers."""
