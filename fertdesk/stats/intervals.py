"""Confidence intervals."""

from __future__ import annotations

import numpy as np
from scipy.special import ndtri, stdtrit

from fertdesk.api import FloatArray


def critical_value(level: float, df: FloatArray | float = np.inf, kind: str = "t") -> FloatArray:
    """How many errors a two-sided interval at ``level`` per cent reaches each way."""
    miss = 1 - level / 100
    df = np.asarray(df, float)
    if kind == "chebyshev":
        return np.full(df.shape, miss**-0.5)
    normal = np.full(df.shape, ndtri(1 - miss / 2))
    return normal if kind == "normal" else np.where(np.isinf(df), normal, stdtrit(df, 1 - miss / 2))
