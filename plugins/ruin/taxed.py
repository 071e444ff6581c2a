"""Ruin when the surplus earns interest and income is taxed at each new high (Wei 2009)."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from fertdesk.api import FloatArray

from .classical import Fund

TAXED_ERROR = 1e-3
_CELLS = 2**14
_Integral = Callable[[FloatArray], FloatArray]


@dataclass(frozen=True)
class Terms:
    """``rates[i]`` is the tax on a surplus from ``edges[i]`` to the next edge. The first edge is 0."""

    intensity: float
    interest: float
    edges: FloatArray
    rates: FloatArray

    def grossed_up(self, above: _Integral, surplus: FloatArray) -> FloatArray:
        """∫ g(x) / (1 − γ(x)) dx from each surplus upwards, where ``above`` gives ∫ g from a point upwards."""
        jumps = np.diff(1 / (1 - self.rates), prepend=0)
        return np.sum([jump * above(np.maximum(surplus, e)) for e, jump in zip(self.edges, jumps, strict=True)], axis=0)


def large_surplus_ruin(fund: Fund, terms: Terms, surplus: FloatArray) -> FloatArray:
    """Eq. 24 of Das and Nath: the limit in which ruin comes from one huge claim."""
    return terms.grossed_up(lambda start: _single_claim(fund, terms, start, 1 + fund.loading), surplus)


def taxed_ruin(fund: Fund, terms: Terms, surplus: FloatArray) -> tuple[FloatArray, FloatArray]:
    """The probability of ruin at any surplus and an estimate of its numerical error.

    By the tax identity, the hazard of ruin at a new high x is the untaxed hazard over 1 − γ(x).
    """
    reach = 25 * (1 + fund.loading) * fund.mean_loss
    while fund.ladder(np.array([reach]), 1)[0] > 1e-6 * fund.loading:
        reach *= 1.5
    ruin, error = _solve(fund, terms, surplus, reach)
    # A heavy tail stretches the grid until it is too coarse. Interest makes ruin rare long before that.
    short = _CELLS * fund.mean_claim / 8
    if terms.interest and short < reach and error.max() > TAXED_ERROR:
        again, gap = _solve(fund, terms, surplus, short)
        gap += _single_claim(fund, terms, np.array([short]), fund.loading) / (1 - terms.rates.max())
        better = (gap < error) & (surplus < short / 4)
        ruin[better], error[better] = again[better], gap[better]
    return ruin, error


def _solve(fund: Fund, terms: Terms, surplus: FloatArray, reach: float) -> tuple[FloatArray, FloatArray]:
    # The rough pass has twice the step and half the reach, so its distance from the fine one shows both errors.
    fine, rough = (
        -np.expm1(-terms.grossed_up(_cumulative_hazard(fund, terms, span, cells), surplus))
        for span, cells in ((reach, _CELLS), (reach / 2, _CELLS // 4))
    )
    resolved = reach / _CELLS < fund.mean_claim
    return fine, np.abs(fine - rough) if resolved else np.full(len(surplus), np.inf)


def _cumulative_hazard(fund: Fund, terms: Terms, span: float, cells: int) -> _Integral:
    """−log φ, where φ is the chance of survival with interest but no tax.

    Its slope obeys (c + δu) φ′(u) = λ φ(0) (1 − F(u)) + λ ∫ φ′(u − y) (1 − F(y)) dy, solved at mid-cell.
    """
    grid = np.linspace(0, span, cells + 1)
    middle = (grid[1:] + grid[:-1]) / 2
    income = 1 + fund.loading + terms.interest * middle / (terms.intensity * fund.mean_claim)
    forcing = -np.diff(fund.ladder(grid, 1))
    weights = -np.diff(fund.ladder(np.append(0, middle), 1))
    backwards = weights[:0:-1].copy()
    rise = np.zeros(cells)
    for cell in range(cells):
        rise[cell] = (forcing[cell] + rise[:cell] @ backwards[cells - 1 - cell :]) / (income[cell] - weights[0])
    to_come = np.append(np.cumsum(rise[::-1])[::-1], 0)
    hazard = -np.log1p(-to_come / (1 + to_come[0]))

    def above(start: FloatArray) -> FloatArray:
        # Past the grid ruin is so rare that one huge claim accounts for it.
        beyond = _single_claim(fund, terms, np.maximum(start, span), fund.loading)
        return np.interp(start, grid, hazard) + beyond

    return above


def _single_claim(fund: Fund, terms: Terms, start: FloatArray, premium: float) -> FloatArray:
    """∫ λ (1 − F(x)) / (premium λ p₁ + δx) dx from each start upwards, by the double-exponential rule."""
    t, step = np.linspace(-4, 4, 2001, retstep=True)
    distance = (start[:, None] + fund.mean_claim) * np.exp(np.pi / 2 * np.sinh(t))
    x = start[:, None] + distance
    integrand = fund.claims.tail(x, 0) / (premium * fund.mean_claim + terms.interest * x / terms.intensity)
    return (integrand * distance) @ (np.pi / 2 * np.cosh(t)) * step
