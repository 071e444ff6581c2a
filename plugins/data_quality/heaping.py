"""Indices of digit preference. Counts are ``[group, age]`` for ages 0, 1, 2, ..."""

from __future__ import annotations

import numpy as np

from fertdesk.api import FloatArray


def whipple_ages(youngest: int, oldest: int) -> range:
    """As much of 23-62 as the data cover, in whole runs of five centred on a 0 or a 5."""
    return range(max(23, youngest + (3 - youngest) % 5), min(62, oldest - (oldest - 2) % 5) + 1)


def whipple(counts: FloatArray, ages: range) -> FloatArray:
    """100 without preference; 500 if every age ends in 0 or 5."""
    within = counts[:, ages.start : ages.stop]
    return share(500 * within[:, 2::5].sum(axis=1), within.sum(axis=1))


def blended_digits(counts: FloatArray, youngest: int, oldest: int) -> FloatArray:
    """Myers' blended per cent at each final digit, ``[group, digit]``; NaN with under 19 years of ages.

    Ten windows of whole decades, each starting a year later, let every digit take each place once.
    """
    start = max(youngest, 10)
    length = (min(oldest, 99) - start - 8) // 10 * 10
    ages = np.arange(counts.shape[1])
    windows = sum(((ages >= first) & (ages < first + length)).astype(float) for first in range(start, start + 10))
    sums = (counts * windows) @ (ages[:, None] % 10 == np.arange(10))
    return share(100 * sums, sums.sum(axis=1, keepdims=True))


def myers(digits: FloatArray) -> FloatArray:
    """0 without preference; 90 if every age ends in one digit."""
    return np.abs(digits - 10).sum(axis=1) / 2


def share(part: FloatArray, whole: FloatArray) -> FloatArray:
    return part / np.where(whole > 0, whole, np.nan)
