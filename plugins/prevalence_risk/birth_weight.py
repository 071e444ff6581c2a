"""The low-birth-weight preset: weights from one column or one a birth, and how they heap."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from fertdesk.api import Dataset, FloatArray, Result, UserError
from fertdesk.stats.regression.reading import Cases

FIRST_MISSING_CODE = 9996
_LIGHTEST = 100
_BIN = 100
_HEAPED = 0.3
"""Weights recorded to 100 g would put a fifth on multiples of 500 g by themselves."""


def read_grams(data: Dataset, columns: Sequence[str]) -> tuple[Cases, FloatArray]:
    """The births and their weights, NaN if unknown. Among several columns, an empty cell is no birth."""
    rows, weights = [], []
    for name in columns:
        grams = data.numbers(name)
        advice = "Weights must be in grams: multiply kilograms by 1,000, or mark the value as missing."
        data.refuse(name, grams < _LIGHTEST, "{value} is too light for a birth weight", advice)
        stored = data.stored(name)
        filled = stored.astype(bool) if stored.dtype.kind == "O" else ~np.isnan(stored)
        rows.append(np.flatnonzero(filled | (len(columns) == 1)))
        weights.append(np.where(grams < FIRST_MISSING_CODE, grams, np.nan)[rows[-1]])
    grams = np.concatenate(weights)
    if np.isnan(grams).all():
        raise UserError(f"Column '{columns[0]}' holds no birth weight below {FIRST_MISSING_CODE} g.", "birth_weight")
    slot = np.repeat(np.arange(len(columns)), [len(part) for part in rows])
    return Cases.of_births(np.concatenate(rows), slot, columns), grams


def add_heaping(result: Result, grams: FloatArray, weight: FloatArray, cut: float) -> None:
    share = weight / weight.sum()
    heaped, on_cut, low = grams % 500 == 0, share @ (grams == cut), share @ (grams < cut)
    band = (grams // _BIN).astype(int)
    bands = np.arange(band.min(), band.max() + 1)
    spread = {
        "grams": bands * _BIN,
        "percent": 100 * np.bincount(band, share)[bands],
        "percent_heaped": 100 * np.bincount(band, share * heaped)[bands],
    }
    result.add_table("birth_weights", spread, f"Birth weights in bands of {_BIN} g", shown=False)
    measures = {
        "On a multiple of 500 g": share @ heaped,
        f"Exactly {cut:,g} g": on_cut,
        f"Under {cut:,g} g": low,
        f"Under it, with a quarter of those at {cut:,g} g": low + on_cut / 4,
        f"At or under {cut:,g} g": low + on_cut,
    }
    result.add_table(
        "heaping",
        {"measure": list(measures), "percent": 100 * np.array(list(measures.values()))},
        "Heaping of birth weights",
        labels={"measure": "Births", "percent": "Per cent"},
        digits={"percent": 1},
    )
    if share @ heaped > _HEAPED and on_cut:
        result.warn(
            f"Weights are heaped: {share @ heaped:.0%} fall on a multiple of 500 g and {on_cut:.1%} on exactly "
            f"{cut:,g} g, which does not count as low. The true prevalence is probably higher."
        )
