"""How a column of numbers is rounded for reading."""

from __future__ import annotations

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

SIGNIFICANT = 4
MOST_DECIMALS = 6
MOST_DECIMALS_ALONE = 8
HUGE = 1e15

_P_VALUE = re.compile(r"p|(.*[ _])?p[ _-]?value([ _].*)?", re.IGNORECASE)
_IDENTIFIER = re.compile(r"(.*_)?(year|years?_(from|to|start|end)|id|code|seed|cluster|stratum|row)", re.IGNORECASE)


@dataclass(frozen=True)
class NumberFormat:
    """With ``decimals`` None, each number gets its own four significant digits, or as few as two if it is small."""

    decimals: int | None
    grouped: bool
    p_value: bool = False

    def places(self, value: float) -> int | None:
        """Decimals for one number; None if it needs an exponent. A number that is not 0 never rounds to 0."""
        size = abs(value)
        if size >= HUGE:
            return None
        if self.decimals is not None and (size == 0 or size > 0.5 * 10.0**-self.decimals):
            return self.decimals
        if size == int(size):
            return 0
        two_digits = 1 - math.floor(math.log10(size))
        if two_digits > MOST_DECIMALS_ALONE:
            return None
        wanted = two_digits + (SIGNIFICANT - 2 if self.decimals is None else 0)
        return max(min(wanted, MOST_DECIMALS), two_digits, 0)

    def text(self, value: float) -> str:
        if self.p_value:
            floor = max(self.decimals or SIGNIFICANT, 2)
            if 0 <= value < 10.0**-floor:
                return f"<{10.0**-floor:.{floor}f}"
        places = self.places(value)
        if places is None:
            return f"{value:.2e}"
        # Adding 0 turns a negative zero into a plain one.
        return f"{value + 0:{',' if self.separates(value) else ''}.{places}f}"

    def ordinary(self) -> tuple[float, float, str]:
        """The sizes between which ``text`` is no more than one format pattern, and that pattern."""
        if self.decimals is None or self.p_value:
            return 0, 0, ""
        return 10.0**-self.decimals, HUGE, f"{',' if self.grouped else ''}.{self.decimals}f"

    def separates(self, value: float) -> bool:
        return self.grouped and (self.decimals is not None or abs(value) >= 10_000)


def number_format(key: str, heading: str, values: Sequence[float], digits: int | None) -> NumberFormat:
    """Thousands are separated, except in codes and in numbers that may be years."""
    sizes = np.abs(np.asarray(values, float))
    sizes = sizes[(sizes > 0) & (sizes < HUGE)]
    years = (sizes >= 1000) & (sizes < 2200)
    # A column of assorted facts may hold one year among counts.
    assorted = key == "value" and years.any()
    grouped = not (years.all() or assorted or _IDENTIFIER.fullmatch(key))
    if _P_VALUE.fullmatch(heading) or (key != "p" and _P_VALUE.fullmatch(key)):
        return NumberFormat(SIGNIFICANT if digits is None else digits, grouped, p_value=True)
    return NumberFormat(_common_decimals(sizes) if digits is None else max(digits, 0), grouped)


def _common_decimals(sizes: np.ndarray) -> int | None:
    """Decimals that suit a whole column, so its points line up; None when its numbers differ too much in size."""
    if (sizes == np.round(sizes)).all():
        return 0
    least, most = math.floor(math.log10(sizes.min())), math.floor(math.log10(sizes.max()))
    decimals = max(SIGNIFICANT - 1 - most, 2 - least, 0)
    if most - least > 2 or decimals > MOST_DECIMALS:
        return None
    exact = (n for n in range(1, decimals) if np.allclose(sizes, np.round(sizes, n), rtol=1e-12, atol=0))
    return next(exact, decimals)
