"""Power series cut to a fixed length. A renewal equation on a grid is a division of two of them."""

from __future__ import annotations

import numpy as np

from fertdesk.api import FloatArray


def product(first: FloatArray, second: FloatArray) -> FloatArray:
    """The product, to as many terms as ``first`` has."""
    # The transform holds the whole product, so no tail wraps round onto the first terms.
    size = 1 << (len(first) + len(second) - 2).bit_length()
    return np.fft.irfft(np.fft.rfft(first, size) * np.fft.rfft(second, size), size)[: len(first)]


def renewal_kernel(weights: FloatArray) -> FloatArray:
    """1 / (1 − weights), by Newton's iteration: each step doubles the number of correct terms."""
    series = -weights
    series[0] += 1
    inverse = 1 / series[:1]
    while len(inverse) < len(series):
        known = len(inverse)
        excess = product(series[: 2 * known], inverse)[known:]
        inverse = np.concatenate([inverse, -product(excess, inverse)])
    return inverse
