"""What an idle worker loads ahead of need. It imports no Qt, as it runs there."""

import importlib


def warm_up() -> None:
    for name in ("fertdesk.engine.analysis", "pandas", "scipy.special"):
        importlib.import_module(name)
