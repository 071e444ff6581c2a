"""Expected numbers of each chain, and the pooled chi-square."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping

from scipy.special import chdtrc

from fertdesk.api import FloatArray

from .chains import Chain, chain_probability, likely_chains
from .reading import Households

_LEAST_EXPECTED = 5
_MOST_LISTED_IN_FULL = 6
"""Susceptibles; they have 2^6 chains."""


def expected_chains(households: Households, tables: Mapping[str, FloatArray]) -> list[dict[str, object]]:
    """All chains of a small household. For a large one, those seen or expected, then the rest in one row."""
    rows: list[dict[str, object]] = []
    for (size, first), seen in households.items():
        total = seen.total()
        least = 0 if size - first <= _MOST_LISTED_IN_FULL else _LEAST_EXPECTED / total
        listed = set(seen).union(*(likely_chains((first,), size, table, least) for table in tables.values()))
        group = {"household_size": size, "first_cases": first}
        rest = dict.fromkeys(tables, float(total))
        for chain in sorted(listed, key=lambda chain: (sum(chain), len(chain), chain)):
            expected = {model: total * chain_probability(chain, size, table) for model, table in tables.items()}
            rest = {model: max(rest[model] - expected[model], 0) for model in tables}
            rows.append({**group, "chain": "-".join(map(str, chain)), "observed": seen[chain], **expected})
        if len(listed) < 2 ** (size - first):
            rows.append({**group, "chain": "All others", "observed": 0, **rest})
    return rows


def chi_square(households: Households, table: FloatArray, parameters: int) -> dict[str, float | None]:
    """Pearson's test. It is unavailable if pooling leaves no degree of freedom."""
    groups = [_cells(size, first, seen, table) for (size, first), seen in households.items()]
    df = sum(len(cells) - 1 for cells in groups) - parameters
    if df < 1:
        return dict.fromkeys(("chi_square", "df", "p_value"))
    statistic = sum((observed - expected) ** 2 / expected for cells in groups for expected, observed in cells)
    return {"chi_square": statistic, "df": df, "p_value": float(chdtrc(df, statistic))}


def _cells(size: int, first: int, seen: Counter[Chain], table: FloatArray) -> list[tuple[float, int]]:
    """Expected and observed households. Rare chains form one cell, which takes in the next rarest if still small."""
    total = seen.total()
    common = likely_chains((first,), size, table, _LEAST_EXPECTED / total)
    cells = sorted(((total * chain_probability(chain, size, table), seen[chain]) for chain in common), reverse=True)
    if cells and total - sum(expected for expected, _ in cells) < _LEAST_EXPECTED:
        cells.pop()
    return [*cells, (total - sum(expected for expected, _ in cells), total - sum(count for _, count in cells))]
