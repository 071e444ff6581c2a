"""From values to positions along an axis, and which positions get a label. Needs no Qt."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from fertdesk.api import Axis, FloatArray

Tick = tuple[float, str]


def positions(axis: Axis, values: Sequence[float | None] | FloatArray) -> FloatArray:
    """NaN marks a gap. On a log axis 0 and below lie at minus infinity, so an interval runs off the edge."""
    found = np.array(values, float)
    if not is_log(axis):
        return found
    with np.errstate(divide="ignore"):
        return np.log10(np.maximum(found, 0))


def is_log(axis: Axis) -> bool:
    return axis.log and not axis.categories


def extent(axis: Axis, found: FloatArray, from_zero: bool = False) -> tuple[float, float]:
    """The range that shows every position with a little room, within the limits that the axis asks for."""
    if axis.categories:
        return -0.5, len(axis.categories) - 0.5
    least, most = positions(axis, [axis.minimum, axis.maximum])
    found = np.append(found, [least, most])
    found = np.clip(found[np.isfinite(found)], -1e300, 1e300)
    low, high = (found.min(), found.max()) if found.size else (0.0, 1.0)
    low, high = (least if np.isfinite(least) else low), (most if np.isfinite(most) else high)
    flat = high - low <= 1e-9 * abs(high)
    room = (0.1 * abs(high) or 1.0) if flat else 0.04 * (high - low)
    if flat or not np.isfinite(most):
        high = max(low, high) + (0 if from_zero and high == 0 and not flat else room)
    if not np.isfinite(least):
        low = min(low, high) - (0 if from_zero and low == 0 else room)
    return float(low), float(high)


def linear_ticks(low: float, high: float, most: int, whole: bool = False) -> list[Tick]:
    """About ``most`` round numbers, written in full; only whole ones if ``whole``."""
    rough = (high - low) / max(most, 1)
    power = math.floor(math.log10(rough))
    step = next(m * 10.0**power for m in (1, 2, 5, 10) if m * 10.0**power >= rough * 0.999)
    step = max(step, 1) if whole else step
    values = [n * step for n in range(math.ceil(low / step - 1e-9), math.floor(high / step + 1e-9) + 1)]
    decimals, largest = max(0, -math.floor(math.log10(step) + 1e-9)), max(abs(low), abs(high))
    if largest >= 1e10 or largest < 1e-4:
        return [(value, _exponent(value)) for value in values]
    # No separator below 10,000, so that years read as years.
    return [(value, f"{value:{',' if largest >= 10_000 else ''}.{decimals}f}") for value in values]


def log_ticks(low: float, high: float, most: int) -> list[Tick]:
    """Ticks between the powers ``low`` and ``high``: 1, 2, 5, 10 where they fit, else whole powers of ten."""
    low, high = max(low, -307), min(high, 307)
    powers = range(math.floor(low), math.ceil(high) + 1)
    if high - low < 0.7:
        return [(math.log10(v), text) for v, text in linear_ticks(10**low, 10**high, max(most - 1, 3)) if v > 0]
    values: list[float] = []
    for multiples in ((1, 1.5, 2, 3, 5, 7), (1, 2, 5), (1, 3), (1,)):
        values = [m * 10.0**p for p in powers for m in multiples if low - 1e-9 <= p + math.log10(m) <= high + 1e-9]
        if len(values) <= max(most, 3):
            break
    else:
        stride = math.ceil(len(values) / max(most, 2))
        values = [value for value in values if round(math.log10(value)) % stride == 0]
    if low < -6 or high > 9:
        return [(math.log10(value), _exponent(value)) for value in values]
    style = ",.7f" if high >= 4 else ".7f"
    return [(math.log10(value), format(value, style).rstrip("0").rstrip(".")) for value in values]


def _exponent(value: float) -> str:
    digits, _, power = f"{value:.10e}".partition("e")
    digits = digits.rstrip("0").rstrip(".")
    if int(power) == 0:
        return digits
    raised = str(int(power)).translate(str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹"))
    return f"10{raised}" if digits == "1" else f"{digits}×10{raised}"


def value_text(axis: Axis, value: float) -> str:
    """A value as the hover shows it: its category, or at least four significant digits."""
    if axis.categories and 0 <= round(value) < len(axis.categories):
        return axis.categories[round(value)]
    size = abs(value)
    if 1000 <= size < 1e15:
        return f"{value:,.0f}" if size >= 10_000 else f"{value:.6g}"
    return f"{value:.4g}"
