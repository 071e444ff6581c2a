"""The births that would not have happened had every mother progressed like the least likely to."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from .progression import Progression, Row


def excess_births(found: Progression, keys: Sequence[str]) -> tuple[list[Row], list[Row]]:
    """Rows by parity and totals, for each value of ``keys``.

    Expected women at parity i + 1 = actual women at parity i × the smallest ratio at i (Chaudhuri 2012).
    """
    ratios, women = defaultdict(list), defaultdict(list)
    for row in found.ratios:
        ratios[*(row[key] for key in keys), row["parity"]].append(row)
    for row in found.women:
        women[tuple(row[key] for key in keys)].append(row["women"])
    rows, totals = [], []
    for group, counts in women.items():
        if not counts[0]:
            continue
        named, expected = dict(zip(keys, group, strict=True)), [counts[0]]
        for parity, actual in enumerate(counts, 1):
            lowest = min(ratios[*group, parity], key=lambda row: row["ratio"], default={})
            smallest = {
                "smallest_ratio": lowest.get("ratio"),
                "sons": lowest.get("sons"),
                "flag": lowest.get("flag", ""),
            }
            rows.append(named | {"parity": parity} | _compare(actual, expected[-1]) | smallest)
            expected.append(actual * lowest.get("ratio", 0))
        totals.append(named | _compare(sum(counts), sum(expected[:-1])))
    return rows, totals


def _compare(actual: float, expected: float) -> Row:
    percent = 100 * (actual - expected) / actual if actual else np.nan
    return {"actual": actual, "expected": expected, "excess": actual - expected, "percent": percent}
