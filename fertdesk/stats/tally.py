"""Sparse contributions of rows to totals, and their sums for "All" and each domain in one pass."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from fertdesk.api import FloatArray, IntArray, UserError
from fertdesk.stats.design import SurveyDesign
from fertdesk.stats.domains import Domains
from fertdesk.stats.variance import Cells, Replicates, locate_cells, replicate

MOST_SUMS = 150_000_000


@dataclass(frozen=True)
class Tally:
    """Row ``row[i]`` adds ``value[i]`` to quantity ``column[i]`` of ``width``. Entries are sorted by row."""

    row: IntArray
    column: IntArray
    value: FloatArray
    width: int

    @classmethod
    def of(cls, width: int, parts: Sequence[tuple[IntArray, IntArray, FloatArray]]) -> Tally:
        row, column, value = (np.concatenate(arrays) for arrays in zip(*parts, strict=True))
        order = np.argsort(row, kind="stable")
        return cls(row[order], column[order], value[order], width)


@dataclass(frozen=True)
class Sums:
    """A tally summed by cell, and by domain what a design effect and a sample size need."""

    cells: Cells
    products: FloatArray
    """``[domain, K, K]``: weighted sums of each row's cross-products."""
    unweighted: FloatArray
    women: FloatArray
    weight: FloatArray

    def pooled(self) -> Sums:
        parts = (self.products, self.unweighted, self.women, self.weight)
        return Sums(self.cells.pooled(), *(part.sum(axis=0, keepdims=True) for part in parts))

    def combine(self, matrix: FloatArray) -> Sums:
        """The sums of linear combinations ``[K, new K]`` of the quantities."""
        cells = replace(self.cells, values=self.cells.values @ matrix)
        return Sums(cells, matrix.T @ self.products @ matrix, self.unweighted @ matrix, self.women, self.weight)


@dataclass(frozen=True)
class GroupTotals:
    """Totals of "All" and then of each domain, with their spread under the design."""

    groups: tuple[str, ...]
    spread: Replicates
    srs_covariance: FloatArray
    """The covariance a simple random sample of as many women would have."""
    unweighted: FloatArray
    women: FloatArray
    clustered: bool


def tally_cells(tally: Tally, design: SurveyDesign, domains: Domains) -> Cells:
    """All that an estimate and its variance need."""
    width = tally.width
    cells, cell, weight = locate_cells(design, domains.codes, domains.size)
    n_cells = len(cells.domain)
    if max(domains.size * width, n_cells) * width > MOST_SUMS:
        raise UserError(
            "So many groups in this much detail need too much memory. Use fewer groups or wider ages.", "by"
        )
    values = np.bincount(cell[tally.row] * width + tally.column, weight[tally.row] * tally.value, (n_cells + 1) * width)
    return replace(cells, values=values.astype(float, copy=False).reshape(-1, width)[:-1])


def sum_tally(tally: Tally, design: SurveyDesign, domains: Domains) -> Sums:
    width, size = tally.width, domains.size
    cells = tally_cells(tally, design, domains)
    copies = np.ones(len(design.weight)) if design.copies is None else design.copies
    domain, mass = np.where((domains.codes >= 0) & (design.weight > 0), domains.codes, size), design.weight * copies
    slot = domain[tally.row] * width + tally.column
    counted = tally.value if design.copies is None else copies[tally.row] * tally.value
    return Sums(
        cells,
        _cross_products(tally, slot, mass[tally.row] * tally.value, size + 1)[:-1],
        np.bincount(slot, counted, (size + 1) * width).reshape(-1, width)[:-1],
        np.bincount(domain, copies, size + 1)[:-1],
        np.bincount(domain, mass, size + 1)[:-1],
    )


def _cross_products(tally: Tally, slot: IntArray, weighted: FloatArray, size: int) -> FloatArray:
    """A row's entries are neighbours, so its pairs are found by looking 1, 2, ... entries ahead."""
    width = tally.width
    products = np.zeros(size * width * width)
    first, lag = np.flatnonzero(tally.row[1:] == tally.row[:-1]), 1
    while len(first):
        second = first + lag
        products += np.bincount(
            slot[first] * width + tally.column[second], weighted[first] * tally.value[second], len(products)
        )
        lag += 1
        first = first[first + lag < len(slot)]
        first = first[tally.row[first + lag] == tally.row[first]]
    square = products.reshape(size, width, width)
    square = square + square.transpose(0, 2, 1)
    diagonal = np.arange(width)
    square[:, diagonal, diagonal] += np.bincount(slot, weighted * tally.value, size * width).reshape(size, width)
    return square


def group_totals(sums: Sums, design: SurveyDesign, domains: Domains, overall: Sums | None = None) -> GroupTotals:
    """``overall`` replaces the pooled domains where "All" is tallied differently."""
    parts = [overall or (sums.pooled() if domains.labels else sums), *([sums] if domains.labels else [])]
    size = len(domains.groups)
    spread = Replicates.stack([replicate(part.cells, design) for part in parts]).first(size)
    products, unweighted, women, weight = (
        np.concatenate([getattr(part, name) for part in parts])[:size]
        for name in ("products", "unweighted", "women", "weight")
    )
    with np.errstate(divide="ignore", invalid="ignore"):
        centred = products - spread.total[:, :, None] * spread.total[:, None, :] / weight[:, None, None]
        # Weights say how large the population is only when the design has population sizes.
        finite = np.clip(1 - women / weight, 0, 1) if (design.correction < 1).any() else 1.0
        srs = centred * (finite * weight / (women - 1))[:, None, None]
    return GroupTotals(domains.groups, spread, srs, unweighted, women, design.clustered)
