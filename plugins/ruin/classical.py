"""Ruin in the classical risk model (Das and Nath 2024, eqs. 6-23)."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from fertdesk.api import FloatArray

from .claims import Claims
from .series import product, renewal_kernel

NEGLIGIBLE = 1e-9
"""Below this probability of ruin, rounding in the transforms spoils the moments."""

_ROUNDING = 1e-13
_FIRST_CELLS, _MOST_CELLS = 2**11, 2**20
_AGREEMENT = 1e-4

_OnGrid = Callable[[FloatArray, FloatArray], tuple[FloatArray, FloatArray]]


@dataclass(frozen=True)
class Fund:
    claims: Claims
    loading: float

    @property
    def mean_claim(self) -> float:
        return float(self.claims.tail(np.zeros(1), 1)[0])

    @property
    def mean_loss(self) -> float:
        """E(L), the mean of the deepest fall below the initial surplus (eq. 21)."""
        return float(self.ladder(np.zeros(1), 2)[0]) / self.loading

    def ladder(self, x: FloatArray, order: int) -> FloatArray:
        """For order 1, the chance that a new low lies more than x below the last; then its tail integrals."""
        return self.claims.tail(x, order) / self.mean_claim


def ruin_bounds(fund: Fund, surplus: FloatArray, tolerance: float) -> FloatArray:
    """Rows of lower and upper bounds (eqs. 10-11), within ``tolerance`` unless the finest grid cannot do it."""
    at_zero = 1 / (1 + fund.loading)

    def on_grid(grid: FloatArray, points: FloatArray) -> tuple[FloatArray, FloatArray]:
        tail = at_zero * fund.ladder(grid, 1)
        mass = -np.diff(tail)
        upper = product(tail[:-1], renewal_kernel(np.append(0, mass[:-1])))
        # Rounding each fall down bounds P(L > jh), and so ψ over the whole cell up to (j + 1)h.
        lower = product(tail[1:], renewal_kernel(mass))
        cell = (points / grid[1]).astype(int)
        bounds = np.clip([lower[cell] - _ROUNDING, upper[cell] + _ROUNDING], 0, at_zero)
        bounds[:, points == 0] = at_zero
        return bounds, (bounds[1] - bounds[0]) / tolerance

    return _refine(fund, surplus, on_grid, rows=2)[0]


def ruin_and_times(fund: Fund, surplus: FloatArray) -> FloatArray:
    """Rows of ψ and the first two moments of the time to ruin at one claim a year; NaN where they do not settle."""

    def on_grid(grid: FloatArray, points: FloatArray) -> tuple[FloatArray, FloatArray]:
        fine, coarse = (_interpolate(g, _ruin_moments(fund, g), points) for g in (grid, grid[::2]))
        change = np.max(np.abs(fine - coarse) / np.maximum(np.abs(fine), 1e-300), axis=0)
        # Within their first few cells two grids can agree and both be wrong, so those points get a shorter grid.
        if grid[1] > fund.mean_claim / 1e6:
            change[(points > 0) & (points < 32 * grid[1])] = np.inf
        # The error falls with the square of the step, so a third of the change is still to come.
        values = fine + (fine - coarse) / 3
        # A grid that is too coarse can give a negative ψ, which is no sign that ψ is negligible.
        negligible = np.max(np.abs([fine[0], coarse[0], values[0]]), axis=0) < NEGLIGIBLE
        return values, np.where(negligible, 0, np.sqrt(change / _AGREEMENT))

    (ruin, *moments), shortfall = _refine(fund, surplus, on_grid, rows=3)
    trusted = (ruin >= NEGLIGIBLE) & (shortfall <= 3)
    return np.vstack([ruin, np.array(moments) / np.where(trusted, ruin, np.nan)])


def _refine(fund: Fund, surplus: FloatArray, on_grid: _OnGrid, rows: int) -> tuple[FloatArray, FloatArray]:
    """Solve on ever finer grids, each reaching only as far as the largest surplus not yet settled.

    ``on_grid`` gives the values at some points, and for each how many times finer the grid should be.
    """
    values, shortfall = np.zeros((rows, len(surplus))), np.full(len(surplus), np.inf)
    pending, cells = np.arange(len(surplus)), _FIRST_CELLS
    while len(pending):
        reach = max(surplus[pending].max(), fund.mean_claim / 1000)
        grid = np.linspace(0, 1.01 * reach, cells)
        values[:, pending], shortfall[pending] = on_grid(grid, surplus[pending])
        far = (surplus[pending] > reach / 4) | (reach <= fund.mean_claim / 1000)
        worst = shortfall[pending][far].max()
        exhausted = far & (cells == _MOST_CELLS)
        pending = pending[(shortfall[pending] > 1) & ~exhausted]
        if worst > 1 and cells < _MOST_CELLS:
            cells = int(min(_MOST_CELLS, cells * 2 ** np.ceil(np.log2(min(worst, 64)))))
        elif len(pending):
            # The next grid is shorter; it starts with about the step that this one ended with.
            share = max(surplus[pending].max() / reach, 1 / cells)
            cells = max(_FIRST_CELLS, int(cells * 2 ** np.floor(np.log2(share))))
    return values, shortfall


def _ruin_moments(fund: Fund, grid: FloatArray) -> FloatArray:
    """ψ, ψ₁ and ψ₂ of eq. 20, taking each function as straight between the points of the grid.

    Eqs. 22-23 subtract nearly equal integrals once ψ is small. The tail integrals of ψ obey renewal equations of
    their own, and solving those keeps the digits.
    """
    step, at_zero = grid[1], 1 / (1 + fund.loading)
    once, twice, thrice = (fund.ladder(np.append(grid, grid[-1] + step), order) for order in (1, 2, 3))
    mass = -np.diff(once)
    far_end = np.clip(-np.diff(twice) / step - once[1:], 0, np.abs(mass) / 2)
    near_end = mass - far_end
    kernel = at_zero * renewal_kernel(at_zero * (near_end + np.append(0, far_end[:-1])))

    def solve(forcing: FloatArray) -> FloatArray:
        return product(forcing[:-1] - near_end * at_zero * forcing[0], kernel)

    def convolve(first: FloatArray, second: FloatArray) -> FloatArray:
        return step * (product(first, second) - (first[0] * second + second[0] * first) / 2)

    ruin = solve(once)
    ruin_tail = solve(fund.mean_loss * once + twice)
    half_square = (fund.mean_loss * twice[0] + thrice[0]) / fund.loading  # E(L²) / 2
    ruin_tail_tail = solve(half_square * once + fund.mean_loss * twice + thrice)
    drift = fund.mean_claim * fund.loading
    first = (convolve(ruin, ruin) + ruin_tail - ruin * fund.mean_loss) / drift
    first_tail = (ruin_tail_tail + convolve(ruin, ruin_tail)) / drift
    second = 2 * (convolve(ruin, first) + first_tail - ruin * half_square / drift) / drift
    return np.array([ruin, first, second])


def _interpolate(grid: FloatArray, values: FloatArray, points: FloatArray) -> FloatArray:
    """Each row at ``points``, by the cubic through the four nearest points of an even grid."""
    start = np.clip((points / grid[1]).astype(int) - 1, 0, len(grid) - 4)
    offset = points / grid[1] - start
    weights = [np.prod([(offset - j) / (i - j) for j in range(4) if j != i], axis=0) for i in range(4)]
    return np.sum([weight * values[:, start + i] for i, weight in enumerate(weights)], axis=0)
