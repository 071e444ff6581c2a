"""How a recomputed result differs from the saved one."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING, Any

from fertdesk.api import Result
from fertdesk.api.results import table_columns

if TYPE_CHECKING:
    import pandas as pd

# Another processor or maths library may change the last digits, more so after an iterative fit.
RELATIVE, ABSOLUTE = 1e-7, 1e-12


def differences(saved: Result, fresh: Result) -> list[str]:
    """One sentence for each difference in the tables, headline and warnings. Empty if they agree."""
    found = []
    if saved.headline != fresh.headline:
        found.append(f"The headline was: {saved.headline} It is now: {fresh.headline}")
    for name, table in saved.tables.items():
        lines = _table(table, fresh.tables[name]) if name in fresh.tables else ["it is no longer produced"]
        found += [f"Table '{name}': {line}." for line in lines]
    found += [f"Table '{name}' is new." for name in fresh.tables if name not in saved.tables]
    found += [f"This warning has gone: {text}" for text in saved.warnings if text not in fresh.warnings]
    return found + [f"This warning is new: {text}" for text in fresh.warnings if text not in saved.warnings]


def _table(saved: pd.DataFrame, fresh: pd.DataFrame) -> list[str]:
    if len(saved) != len(fresh):
        return [f"it had {len(saved):,} rows and now has {len(fresh):,}"]
    before, after = table_columns(saved), table_columns(fresh)
    lines = [f"column '{name}' is new" for name in after if name not in before]
    for name, old in before.items():
        if name not in after:
            lines.append(f"column '{name}' has gone")
        elif rows := [row for row, pair in enumerate(zip(old, after[name], strict=True)) if not _same(*pair)]:
            was, now = _shown(old[rows[0]]), _shown(after[name][rows[0]])
            more = f" ({len(rows) - 1:,} more in this column)" if rows[1:] else ""
            lines.append(f"'{name}' in row {rows[0] + 1} was {was} and is now {now}{more}")
    return lines


def _same(old: Any, new: Any) -> bool:
    if isinstance(old, int | float) and isinstance(new, int | float):
        return math.isclose(old, new, rel_tol=RELATIVE, abs_tol=ABSOLUTE)
    return bool(old == new)


def _shown(cell: Any) -> str:
    return "empty" if cell is None else f"{cell:.9g}" if isinstance(cell, float) else repr(cell)
