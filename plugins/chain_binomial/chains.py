"""Chains of cases and their probabilities (Becker 1980)."""

from __future__ import annotations

import math
from collections.abc import Iterator
from functools import cache
from itertools import pairwise

import numpy as np

from fertdesk.api import Array, FloatArray

Chain = tuple[int, ...]
"""Cases in each generation. It ends with 0 unless the whole household fell ill."""


def steps(chain: Chain, size: int) -> Iterator[tuple[int, int, int]]:
    """For each generation: the infectives, and the susceptibles before and after it."""
    susceptible = size - chain[0]
    for infectives, cases in pairwise(chain):
        yield infectives, susceptible, susceptible - cases
        susceptible -= cases


def step_probabilities(escape: complex, spread: complex, size: int) -> Array:
    """``[i, s, r]`` is the chance that r of s susceptibles escape i infectives.

    Each infective has a Beta(α, β) chance of being escaped, with mean ``escape`` and ``spread`` = 1 / (α + β), so
    Reed-Frost is a spread of 0. The textbook sum over (−1)^k loses every digit in a large household. Letting the
    infectives act in turn gives the same numbers as a power of the beta-binomial matrix, from positive terms only.
    """
    shifts = spread * np.arange(size - 1)
    escaped, caught, total = (np.cumprod(np.append(1, start + shifts)) for start in (escape, 1 - escape, 1))
    before, after = np.indices((size, size))
    one = _pascal(size) * escaped[after] * caught[np.abs(before - after)] / total[before]
    powers = [np.eye(size, dtype=one.dtype)]
    for _ in range(size - 1):
        powers.append(powers[-1] @ one)
    return np.array(powers)


def chain_probability(chain: Chain, size: int, table: FloatArray) -> float:
    return math.prod(float(table[step]) for step in steps(chain, size))


def likely_chains(start: Chain, size: int, table: FloatArray, least: float) -> Iterator[Chain]:
    """The complete chains that begin with ``start`` and have a probability of at least ``least``."""
    susceptible = size - sum(start)
    if start[-1] == 0 or susceptible == 0:
        yield start
        return
    so_far = chain_probability(start, size, table)
    for cases in range(susceptible + 1):
        if so_far * table[start[-1], susceptible, susceptible - cases] >= least:
            yield from likely_chains((*start, cases), size, table, least)


@cache
def _pascal(size: int) -> FloatArray:
    return np.array([[math.comb(row, column) for column in range(size)] for row in range(size)], float)
