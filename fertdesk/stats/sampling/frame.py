"""Reading sampling units and the size of the frame. Units are counted before any filter, which makes it a domain."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from fertdesk.api import Array, BoolArray, Dataset, FloatArray, IntArray, Options, Result, UserError
from fertdesk.stats.design import SurveyDesign
from fertdesk.stats.wording import count_of, listed


@dataclass(frozen=True)
class Units:
    """``codes`` gives the unit of every row of ``data.whole``, or -1 for a filtered-out row that has none."""

    data: Dataset
    codes: IntArray
    count: int
    noun: str

    @property
    def of_rows(self) -> IntArray:
        """The unit of each row that the filter keeps."""
        return kept(self.data, self.codes)

    def within(self, column: str, noun: str) -> Units:
        """Each unit split by a column, whose codes may restart from one unit to the next."""
        groups = self.data.whole.categories(column)
        missing = kept(self.data, groups.codes) < 0
        self.data.refuse(column, missing, "the value is missing", "The design needs it in every row.")
        placed = (self.codes >= 0) & (groups.codes >= 0)
        codes = np.full(len(placed), -1, np.intp)
        pairs, codes[placed] = np.unique((self.codes * len(groups.labels) + groups.codes)[placed], return_inverse=True)
        return Units(self.data, codes, len(pairs), noun)

    def total(self, values: FloatArray) -> FloatArray:
        """Sums by unit of values that run over ``data.whole``."""
        placed = self.codes >= 0
        return np.bincount(self.codes[placed], values[placed], self.count).astype(float)

    def first(self, values: Array) -> Array:
        """Each unit's value in its first row."""
        rows = np.flatnonzero(self.codes >= 0)[::-1]
        first = np.zeros(self.count, values.dtype)
        first[self.codes[rows]] = values[rows]
        return first

    def constant(self, column: str) -> FloatArray:
        """The one value that a column has in each unit."""
        whole, placed = self.data.whole, self.codes >= 0
        values = whole.numbers(column)
        whole.refuse(column, placed & np.isnan(values), "the value is missing", "The design needs it in every row.")
        first = self.first(values)
        problem = f"{{value}} differs from the value in earlier rows of the same {self.noun}"
        whole.refuse(column, placed & (values != first[self.codes]), problem, f"Each {self.noun} must have one value.")
        return first

    def refuse(self, column: str, bad: BoolArray, problem: str, advice: str = "Correct it.") -> None:
        """Raise an error naming the first row of a unit for which ``bad`` is true."""
        self.data.whole.refuse(column, (self.codes >= 0) & bad[self.codes], problem, advice)


def kept(data: Dataset, values: Array) -> Array:
    return values if data.kept is None else values[data.kept]


def everyone(data: Dataset) -> Units:
    return Units(data, np.zeros(data.whole.n_rows, np.intp), 1, "sample")


def women_by_row(data: Dataset, options: Options) -> FloatArray:
    """Over ``data.whole``."""
    return np.nan_to_num(data.whole.numbers(options["women"])) if options["women"] else np.ones(data.whole.n_rows)


def declared_strata(data: Dataset) -> Units:
    return everyone(data).within(data.design.stratum, "stratum") if data.design.stratum else everyone(data)


def read_clusters(data: Dataset, options: Options) -> tuple[Units, int]:
    """The clusters that have rows, and how many were drawn. A design's cluster numbers may restart in each stratum."""
    parent = declared_strata(data) if options["cluster"] == data.design.cluster else everyone(data)
    clusters = parent.within(options["cluster"], "cluster")
    drawn = options.get("clusters_sampled") or clusters.count
    if drawn < clusters.count:
        raise UserError(
            f"Option 'clusters_sampled' is {drawn:,}, but column '{options['cluster']}' names {clusters.count:,} "
            "clusters. Correct it or leave it empty.",
            "clusters_sampled",
        )
    return clusters, drawn


def frame_size(data: Dataset, options: Options, key: str, drawn: float) -> float:
    """The units in the population: as typed under ``key``, or else as the dataset declares, or else infinite."""
    size, source, column = options[key], f"Option '{key}'", data.design.population
    # The design's population column counts clusters if it has clusters, and women otherwise.
    if size is None and column and data.design.cluster == options.get("cluster"):
        size, source = declared_strata(data).constant(column).sum(), f"Column '{column}'"
    if size is None:
        return np.inf
    if size < drawn:
        sample = count_of(drawn, "cluster") if options.get("cluster") else count_of(drawn, "woman", "women")
        raise UserError(
            f"{source}: a population of {size:,.0f} is smaller than the sample of {sample}. Correct it.", key
        )
    return float(size)


def woman_design(stratum: IntArray, sampled: FloatArray, size: FloatArray) -> SurveyDesign:
    """Simple random samples of ``sampled`` women from strata of ``size``, which may be infinite."""
    fraction = sampled / np.maximum(size, 1)
    weight = 1 / np.where(fraction > 0, fraction, 1)
    labels = tuple(map(str, range(len(sampled))))
    return SurveyDesign(weight[stratum], np.arange(len(stratum)), stratum, sampled, 1 - fraction, labels, False)


def cluster_design(cluster: IntArray, drawn: int, population: float) -> SurveyDesign:
    """A simple random sample of ``drawn`` whole clusters from a ``population`` of them, which may be infinite."""
    fraction = drawn / population
    return SurveyDesign(
        np.full(len(cluster), 1 / (fraction or 1)),
        cluster,
        np.zeros(cluster.max(initial=0) + 1, np.intp),
        np.array([float(drawn)]),
        np.array([1 - fraction]),
        ("all",),
        True,
    )


def warn_of_unused_design(data: Dataset, result: Result, **used: str | None) -> None:
    """Warn of each design column that the dataset declares and that is not the one ``used`` for its role."""
    nouns = {"weight": "weights", "stratum": "strata", "cluster": "clusters", "cluster_size": "a second stage"}
    unused = [
        f"{noun} ('{name}')" for role, noun in nouns.items() for name in data.role(role) if name != used.get(role)
    ]
    if unused:
        result.warn(
            f"'{data.name}' declares {listed(unused)}, which this method ignores, so its estimates and errors may be "
            "wrong for this survey. The method 'Fertility rates' uses the whole design."
        )
