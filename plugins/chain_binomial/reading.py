"""Households from a dataset or from the form, checked and grouped."""

from __future__ import annotations

import re
from collections import Counter, defaultdict
from collections.abc import Iterator

import numpy as np

from fertdesk.api import Dataset, Options, Result, UserError
from fertdesk.stats.codes import measured

from .chains import Chain
from .form import LARGEST_HOUSEHOLD

Households = dict[tuple[int, int], Counter[Chain]]
"""Households with each chain, by household size and number of first cases."""

_Row = tuple[str, str | None, float, float]


def read_households(data: Dataset | None, options: Options, result: Result) -> Households:
    households: Households = defaultdict(Counter)
    left_out: Counter[str] = Counter()
    for place, text, size, count in _data_rows(data, options) if data else _typed_rows(options):
        if text is None or np.isnan(size):
            left_out["with no chain or size"] += int(count)
            continue
        try:
            chain = parse_chain(text, int(size))
        except ValueError as problem:
            raise UserError(f"{place}: {problem}", "chain" if data else "chains") from None
        if chain[0] == size:
            left_out["in which everyone was a first case"] += int(count)
        elif count:
            households[int(size), chain[0]][chain] += int(count)
    if not households:
        raise UserError("No household has a chain, a count above 0 and someone who was not a first case.")
    result.count_rows(sum(group.total() for group in households.values()), left_out, "households")
    return dict(sorted(households.items()))


def parse_chain(text: str, size: int) -> Chain:
    """The closing 0 may be written or not."""
    if not re.fullmatch(r"\d{1,3}(\s*[-–—>\s]\s*\d{1,3})*", text.strip()):
        raise ValueError(
            f"'{text}' is not a chain. Write the cases of each generation joined by hyphens, such as 1-2-0, and "
            "keep the column as text so that a spreadsheet does not turn it into dates."
        )
    cases = [int(part) for part in re.findall(r"\d+", text)]
    while cases and cases[-1] == 0:
        cases.pop()
    if not cases or cases[0] == 0:
        raise ValueError(f"the chain {text} is impossible: it has no first case.")
    if 0 in cases:
        raise ValueError(f"the chain {text} is impossible: cases follow a generation that had none.")
    if sum(cases) > size:
        raise ValueError(
            f"the chain {text} is impossible: it has {sum(cases)} cases in a household of {size}. Correct the "
            "chain or the household size."
        )
    return tuple(cases) if sum(cases) == size else (*cases, 0)


def _typed_rows(options: Options) -> Iterator[_Row]:
    for number, row in enumerate(options["chains"], 1):
        place = f"Row {number} of the chains"
        if row["count"] < 0 or row["count"] % 1:
            raise UserError(f"{place}: {row['count']:g} is not a number of households.", "chains")
        yield place, row["chain"], options["household_size"], row["count"]


def _data_rows(data: Dataset, options: Options) -> Iterator[_Row]:
    """One row for each distinct chain and size, placed where it first occurs."""
    chains = data.categories(options["chain"])
    counts = np.ones(data.n_rows)
    if column := options["count"]:
        counts = data.numbers(column, complete=True)
        data.refuse(column, (counts < 0) | (counts % 1 > 0), "{value} is not a number of households", "Correct it.")
    sizes = np.full(data.n_rows, options["household_size"], float)
    if column := options["sizes"]:
        sizes = measured(data, column)
        bad = (sizes < 1) | (sizes > LARGEST_HOUSEHOLD) | (sizes % 1 > 0)
        data.refuse(column, bad, f"{{value}} is not a household size from 1 to {LARGEST_HOUSEHOLD}", "Correct it.")
    kinds = chains.codes * (LARGEST_HOUSEHOLD + 1) + np.nan_to_num(sizes)
    _, firsts, kind = np.unique(kinds, return_index=True, return_inverse=True)
    numbers = data.row_numbers
    for row, count in sorted(zip(firsts, np.bincount(kind, counts), strict=True)):
        text = chains.labels[chains.codes[row]] if chains.codes[row] >= 0 else None
        yield f"Column '{chains.column}', row {numbers[row]} of '{data.name}'", text, sizes[row], count
