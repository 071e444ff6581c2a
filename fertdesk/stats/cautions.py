"""Warnings about what a design can support, shared by the survey methods."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from fertdesk.api import FloatArray, Result
from fertdesk.stats.ages import AgeGroups
from fertdesk.stats.variance import Replicates
from fertdesk.stats.wording import count_of, listed

FEW_DEGREES_OF_FREEDOM = 15
# DHS reports put a fertility rate in brackets below 250 unweighted person-years and suppress it below 125.
SMALL_EXPOSURE = 250


def among(groups: Sequence[str], found: Any) -> str:
    """The end of a sentence naming the groups where ``found`` is true; empty if there is only "All"."""
    return f" for {listed([groups[g] for g in np.flatnonzero(found).tolist()])}" if len(groups) > 1 else ""


def size_flags(size: FloatArray, small: float) -> Any:
    """Marks for denominators below ``small``, below half of it, and of nothing."""
    sizes = [size <= 0, size < small / 2 - 1e-6, size < small - 1e-6]
    return np.select(sizes, ["no exposure", "very small", "small"], "")


def warn_partial_ages(result: Result, ages: AgeGroups, youngest: float, oldest: float) -> None:
    """For an end group that the women, seen from exact age ``youngest`` up to ``oldest``, fill only in part."""
    if ages.breaks[0] + 1 <= youngest < ages.breaks[1]:
        result.warn(
            f"No woman was younger than {int(youngest)}, so the rate at {ages.labels[0]} stands for its older years "
            "and is too high."
        )
    if ages.breaks[-2] < oldest <= ages.breaks[-1] - 1:
        result.warn(
            f"No woman was older than {math.ceil(oldest) - 1} in this period, so the rate at {ages.labels[-1]} stands "
            "for its younger years and is too high."
        )


def warn_few_clusters(result: Result, groups: Sequence[str], spread: Replicates, clustered: bool) -> None:
    if (lone := np.isnan(spread.df) & (spread.units > 0)).any():
        unit = "cluster" if clustered else "woman"
        result.warn(f"With only one {unit}{among(groups, lone)}, no error or interval can be estimated.")
    sampled = np.bincount(spread.domain, minlength=len(groups)) > 0
    if clustered and (few := (spread.df < FEW_DEGREES_OF_FREEDOM) & sampled).any():
        count = f" ({count_of(spread.units[0], 'cluster')})" if len(groups) == 1 else ""
        result.warn(
            f"There are few clusters{count}{among(groups, few)}, so the errors are themselves uncertain and intervals "
            "may cover less often than stated."
        )
