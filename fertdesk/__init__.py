"""FertDesk: fertility and population-health estimates with errors that respect the sampling design."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from fertdesk.errors import UserError

if TYPE_CHECKING:
    from fertdesk.api import Result

__version__ = "0.1.0"
__all__ = ["UserError", "__version__", "run"]


def run(method: str, data: Any = None, /, **options: Any) -> Result:
    """Run a method on a file path, a pandas DataFrame or no data, as ``fertdesk run`` does.

    Raises ``UserError`` for a mistake in the data or the options.
    """
    from fertdesk.engine.batch import run_batch

    return run_batch(method, data, options).result
