"""Drawing many samples at once, and passing them to the sampling methods' own estimators as groups."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from fertdesk.api import IntArray
from fertdesk.stats.sampling.frame import cluster_design, woman_design
from fertdesk.stats.sampling.published import published_cluster, published_stratified
from fertdesk.stats.sampling.sample import Fit
from fertdesk.stats.sampling.stages import second_stage_design
from fertdesk.stats.variance import replicate

from .population import Population


@dataclass(frozen=True)
class Stratified:
    """``taken`` women from each row of ``strata``. With one row it is a simple random sample."""

    population: Population
    strata: IntArray
    taken: IntArray

    @property
    def places(self) -> int:
        return len(self.strata)

    def draw(self, draws: int, rng: np.random.Generator) -> dict[str, Fit]:
        drawn = subsample(np.broadcast_to(self.strata, (draws, *self.strata.shape)), self.taken, rng)
        sample, _, stratum = self.population.samples(drawn)
        design = sample.split(woman_design(stratum, 1.0 * self.taken, 1.0 * self.strata.sum(axis=1)))
        totals = sample.totals(design)
        fits = {"design": sample.fit(totals)}
        if self.places > 1:
            fits |= {"published": published_stratified(sample, design, totals), "ignored": sample.ignoring_design()}
        return fits


@dataclass(frozen=True)
class Clustered:
    """``places`` rows of ``clusters``, and in each at most ``most`` women, or all if that is None."""

    population: Population
    clusters: IntArray
    places: int
    most: int | None = None

    def draw(self, draws: int, rng: np.random.Generator) -> dict[str, Fit]:
        n, frame = self.places, len(self.clusters)
        drawn = self.clusters[np.array([rng.choice(frame, n, replace=False) for _ in range(draws)])]
        size = drawn.sum(axis=2)
        taken = size if self.most is None else np.minimum(size, self.most)
        sample, draw, place = self.population.samples(drawn if self.most is None else subsample(drawn, taken, rng))
        design = cluster_design(draw * n + place, n, frame)
        design = replace(design, weight=design.weight * (size / np.maximum(taken, 1))[draw, place])
        totals = sample.totals(sample.split(design))
        fits = {"ignored": sample.ignoring_design()}
        if self.most is None:
            return fits | {"design": sample.fit(totals), "published": published_cluster(sample, totals)}
        inclusion = np.full(size.size, n / frame)
        inner = sample.split(second_stage_design(design, inclusion, 1.0 * size.ravel(), 1.0 * taken.ravel()))
        within = replicate(sample.group_cells(sample.sums(inner)), inner)
        return fits | {"design": sample.fit(replace(totals, spread=totals.spread.plus(within)))}


def subsample(women: IntArray, taken: IntArray, rng: np.random.Generator) -> IntArray:
    """Counts by kind ``[..., kind]`` in simple random samples of ``taken`` women, without replacement."""
    rest = women.sum(axis=-1)
    wanted, drawn = np.broadcast_to(taken, rest.shape), np.zeros(women.shape, np.intp)
    for kind in range(women.shape[-1]):
        rest = rest - women[..., kind]
        drawn[..., kind] = rng.hypergeometric(women[..., kind], rest, wanted)
        wanted = wanted - drawn[..., kind]
    return drawn


def proportional(sizes: IntArray, total: int) -> IntArray:
    """``total`` shared by largest remainders, then raised to two in each stratum so that it has a variance."""
    exact = total * sizes / sizes.sum()
    taken = np.floor(exact).astype(np.intp)
    taken[np.argsort(taken - exact, kind="stable")[: total - taken.sum()]] += 1
    return np.minimum(np.maximum(taken, 2), sizes)
