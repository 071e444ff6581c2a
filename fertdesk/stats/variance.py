"""The one variance engine: from sums by domain and cluster to the covariance of totals.

Linearisation and the jackknife share one representation. Each cluster gives a replicate, the shift in
its domain's totals when it is dropped and its stratum reweighted. Clusters that hold no one from a
domain all shift it alike and take one row between them, so no domains-by-clusters array is built.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from fertdesk.api import FloatArray, IntArray
from fertdesk.data.categories import distinct_codes
from fertdesk.stats.design import SurveyDesign

_JACKKNIFE_BLOCK = 50_000


@dataclass(frozen=True)
class Cells:
    """Weighted sums of K quantities in each (domain, cluster) that occurs, sorted by domain."""

    n_domains: int
    domain: IntArray
    cluster: IntArray
    values: FloatArray
    copies: FloatArray
    """How many identical units a cell stands for: 1, except for tallies without clusters."""

    def pooled(self) -> Cells:
        """The cells of all domains taken together."""
        cluster, index = distinct_codes(self.cluster)
        copies = np.ones(len(cluster))
        copies[index] = self.copies
        return Cells(1, np.zeros(len(cluster), np.intp), cluster, sum_by(index, self.values, len(cluster)), copies)


@dataclass(frozen=True)
class Replicates:
    """Estimated totals ``[domain, K]``, whose covariance is the sum over a domain's rows of
    ``factor * outer(shift, shift)``. Any further variance term in that form can be added with ``plus``."""

    total: FloatArray
    domain: IntArray
    shift: FloatArray
    factor: FloatArray
    units: FloatArray
    """By domain: the first-stage units that hold any of it."""
    df: FloatArray
    """By domain: those units less their strata, at least 1; NaN where one unit allows no variance."""

    def covariance(self) -> FloatArray:
        """``[domain, K, K]``."""
        n_domains, width = self.total.shape
        order = np.argsort(self.domain, kind="stable")
        ends = np.searchsorted(self.domain[order], np.arange(n_domains + 1))
        covariance = np.empty((n_domains, width, width))
        for d in range(n_domains):
            rows = order[ends[d] : ends[d + 1]]
            shift = self.shift[rows]
            covariance[d] = (shift.T * self.factor[rows]) @ shift
        return covariance

    def jackknife(self, statistic: Callable[[FloatArray], FloatArray]) -> FloatArray:
        """Variance ``[domain, P]`` of a function from totals ``[n, K]`` to ``[n, P]``, about the full estimate."""
        estimate = statistic(self.total)
        variance = np.zeros_like(estimate)
        for start in range(0, len(self.domain), _JACKKNIFE_BLOCK):
            rows = slice(start, start + _JACKKNIFE_BLOCK)
            domain = self.domain[rows]
            totals = self.total[domain] + self.shift[rows]
            # Dropping the only cluster that has something must leave 0, not rounding error.
            totals[np.abs(totals) < 1e-11 * np.abs(self.total[domain])] = 0
            squares = (statistic(totals) - estimate[domain]) ** 2 * self.factor[rows, None]
            variance += sum_by(domain, squares, len(estimate))
        return variance

    def plus(self, other: Replicates) -> Replicates:
        """These totals with another variance term added, such as a second stage's."""
        joined = {
            name: np.concatenate([getattr(self, name), getattr(other, name)]) for name in ("domain", "shift", "factor")
        }
        return replace(self, **joined)

    def first(self, n_domains: int) -> Replicates:
        rows, head = self.domain < n_domains, slice(n_domains)
        return Replicates(
            self.total[head], self.domain[rows], self.shift[rows], self.factor[rows], self.units[head], self.df[head]
        )

    @staticmethod
    def stack(parts: Sequence[Replicates]) -> Replicates:
        """The domains of each part, one part after another."""
        starts = np.cumsum([0, *(len(part.total) for part in parts)])
        moved = [replace(part, domain=part.domain + start) for part, start in zip(parts, starts, strict=False)]
        return Replicates(
            *(np.concatenate([getattr(part, name) for part in moved]) for name in Replicates.__dataclass_fields__)
        )


def replicate(cells: Cells, design: SurveyDesign) -> Replicates:
    """Stratified delete-one-cluster replicates (Rust and Rao 1996)."""
    n_strata = len(design.sampled)
    pairs, pair = distinct_codes(cells.domain * n_strata + design.cluster_stratum[cells.cluster])
    domain, stratum = pairs // n_strata, pairs % n_strata
    sums = sum_by(pair, cells.values if design.copies is None else cells.values * cells.copies[:, None], len(pairs))
    total = sum_by(domain, sums, cells.n_domains)
    n = design.sampled[stratum]
    lone = n == 1
    centre = sums / n[:, None]
    centre[lone] = total[domain[lone]] / design.sampled.sum()
    stretch = n / np.where(lone, 1, n - 1)
    factor = design.correction[stratum] / stretch
    present = np.bincount(pair, cells.copies, len(pairs))

    shift = np.concatenate([centre[pair] - cells.values, centre])
    shift *= np.concatenate([stretch[pair], stretch])[:, None]
    factors = np.concatenate([factor[pair] * cells.copies, factor * (n - present)])
    rows = factors > 0
    units = np.bincount(domain, present, cells.n_domains)
    df = np.maximum(units - np.bincount(domain, minlength=cells.n_domains), 1.0)
    certain = np.bincount(domain, factor, cells.n_domains) == 0
    df[(units == 0) | ((units < 2) & ~certain)] = np.nan
    return Replicates(total, np.concatenate([cells.domain, domain])[rows], shift[rows], factors[rows], units, df)


def locate_cells(design: SurveyDesign, domain: IntArray, n_domains: int) -> tuple[Cells, IntArray, FloatArray]:
    """Cells without values, each row's cell, and what to multiply the row by when summing into it.

    Rows with a negative domain or no weight go to a spare cell past the last.
    """
    used = (domain >= 0) & (design.weight > 0)
    n_clusters = len(design.cluster_stratum)
    keys, index = distinct_codes((domain * n_clusters + design.cluster)[used])
    cell = np.full(len(domain), len(keys), np.intp)
    cell[used] = index
    weight, copies = design.weight, np.ones(len(keys))
    if design.copies is not None and design.clustered:
        weight = weight * design.copies
    elif design.copies is not None:
        copies[index] = design.copies[used]
    return Cells(n_domains, keys // n_clusters, keys % n_clusters, np.empty((len(keys), 0)), copies), cell, weight


def sum_cells(design: SurveyDesign, values: FloatArray, domain: IntArray | None = None, n_domains: int = 1) -> Cells:
    """Cells from unweighted values ``[row, K]``."""
    cells, cell, weight = locate_cells(design, np.zeros(len(values), np.intp) if domain is None else domain, n_domains)
    return replace(cells, values=sum_by(cell, values * weight[:, None], len(cells.domain) + 1)[:-1])


def linearised_variance(gradient: FloatArray, covariance: FloatArray) -> FloatArray:
    """Delta-method variance ``[domain, P]`` from gradients ``[domain, P, K]``."""
    variance = ((gradient @ covariance) * gradient).sum(axis=-1)
    # Terms that cancel exactly, as when every woman has the same count, leave rounding error.
    scale = (gradient**2 * np.abs(np.diagonal(covariance, axis1=-2, axis2=-1))[..., None, :]).sum(axis=-1)
    return np.where(np.abs(variance) <= 1e-13 * scale, 0.0, variance)


def sum_by(index: IntArray, values: FloatArray, size: int) -> FloatArray:
    """Sums of the rows of ``values`` ``[n, K]`` for each index."""
    width = values.shape[1]
    flat = np.bincount((index[:, None] * width + np.arange(width)).ravel(), values.ravel(), size * width)
    return flat.astype(float, copy=False).reshape(size, width)
