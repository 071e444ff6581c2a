"""Small pieces of the sentences in results."""

from __future__ import annotations

import math
from collections.abc import Sequence

from fertdesk.data.wording import count_of as count_of  # Plugins may not import fertdesk.data.


def listed(names: Sequence[str], most: int = 6) -> str:
    """Names joined for a sentence, with a count in place of a long tail."""
    names = list(names) if len(names) <= most else [*names[: most - 1], f"{len(names) - most + 1:,} more"]
    return names[0] if len(names) == 1 else f"{', '.join(names[:-1])} and {names[-1]}"


def interval_clause(level: float, lower: float, upper: float, digits: int) -> str:
    """What follows an estimate in a headline. Limits that coincide claim no interval."""
    if not (math.isfinite(upper - lower) and upper - lower > 1e-9):
        return ", with no interval"
    return f", {level:g}% interval {lower:.{digits}f} to {upper:.{digits}f}"
