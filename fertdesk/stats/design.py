"""The sampling design as arrays."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from fertdesk.api import Array, BoolArray, Dataset, FloatArray, IntArray, Options, Result, UserError
from fertdesk.data.categories import distinct_codes
from fertdesk.stats.wording import count_of, listed

_VARIANCE = {
    "linearised": "Standard errors are linearised.",
    "jackknife": "Standard errors are from the stratified jackknife, dropping one cluster at a time.",
    "dhs-jackknife": "Standard errors are from the jackknife of DHS reports, which ignores the strata.",
}


@dataclass(frozen=True)
class SurveyDesign:
    """Rows within first-stage units within strata. Without clusters, each row is its own unit.

    ``sampled`` counts units in the whole sample, so a design cut down by ``take`` or by a filter still
    gives a domain its right variance.
    """

    weight: FloatArray
    """By row."""
    cluster: IntArray
    """By row: its unit."""
    cluster_stratum: IntArray
    """By unit: its stratum."""
    sampled: FloatArray
    """By stratum: the number of units drawn."""
    correction: FloatArray
    """By stratum: what multiplies the with-replacement variance, usually 1 - sampling fraction."""
    stratum_labels: tuple[str, ...]
    clustered: bool
    copies: FloatArray | None = None
    """By row: how many identical women it stands for, if not one."""
    description: str = ""

    def take(self, rows: IntArray | BoolArray) -> SurveyDesign:
        """The design of some rows, as a domain. Rows may repeat, as a woman's does for each of her births."""
        copies = None if self.copies is None else self.copies[rows]
        return replace(self, weight=self.weight[rows], cluster=self.cluster[rows], copies=copies)

    def split(self, rows: IntArray, copies: FloatArray) -> SurveyDesign:
        """The design of tallies split into classes of ``copies`` identical women from these rows."""
        design = replace(self.take(rows), copies=copies)
        if self.clustered:
            return design
        return replace(design, cluster=np.arange(len(rows)), cluster_stratum=self.cluster_stratum[design.cluster])

    def unstratified(self) -> SurveyDesign:
        return replace(
            self,
            cluster_stratum=np.zeros_like(self.cluster_stratum),
            sampled=self.sampled.sum(keepdims=True),
            correction=np.ones(1),
            stratum_labels=("all",),
        )

    def report(self, result: Result) -> None:
        """Add the design's description to a result, and a warning for strata with one unit."""
        result.note(self.description)
        lone = [self.stratum_labels[h] for h in np.flatnonzero((self.sampled == 1) & (self.correction > 0))]
        if lone and len(self.sampled) > 1:
            which = f"stratum {lone[0]}" if len(lone) == 1 else f"each of strata {listed(lone)}"
            result.warn(
                f"Only one {'cluster' if self.clustered else 'row'} was sampled in {which}. It is centred on the "
                "grand mean, which tends to make errors a little too large."
            )


def read_design(data: Dataset, options: Options, women: str | None = None) -> SurveyDesign:
    """The design chosen in ``design_fields``. ``women`` names the column of counts if rows are tallies."""
    weight, stratum, cluster = options.get("weight"), options.get("stratum"), options.get("cluster")
    population = options.get("stratum_population")
    design = _structure(data, stratum, cluster, women)
    facts = [
        f"{count_of(len(design.sampled), 'stratum', 'strata')} ({stratum})" if stratum else "no strata",
        f"{count_of(design.sampled.sum(), 'cluster')} ({cluster})" if cluster else "no clusters",
    ]
    if population:
        design, fact = _with_population(data, design, population, cluster, women)
        facts.append(fact)
    if weight:
        design = replace(design, weight=read_weights(data, weight))
    facts.insert(0, f"weights {weight}" if weight else "weights from the sizes" if population else "equal weights")
    return replace(design, description=f"Design: {', '.join(facts)}.")


def open_design(data: Dataset, options: Options, result: Result, women: str | None = None) -> SurveyDesign:
    """``read_design``, made ready for the choice in ``variance_field`` and described in the result."""
    design = read_design(data, options, women)
    variance = options.get("variance", "linearised")
    if variance == "dhs-jackknife":
        design = design.unstratified()
    design.report(result)
    result.note(_VARIANCE[variance])
    if not any(options.get(key) for key in ("weight", "stratum", "cluster", "stratum_population")):
        result.warn(f"No weight, stratum or cluster is chosen, so '{data.name}' is treated as a simple random sample.")
    elif data.layout.title and not (options.get("cluster") and options.get("weight")):
        lacking = "weight, so estimates may be biased" if options.get("cluster") else "cluster, so errors are too small"
        result.warn(f"'{data.name}' is from a weighted cluster survey, but the design has no {lacking}.")
    return design


def read_weights(data: Dataset, column: str) -> FloatArray:
    weights = data.numbers(column, complete=True)
    data.refuse(column, weights < 0, "the weight {value} is negative", "Correct it.")
    if not weights.any():
        raise UserError(f"Column '{column}': every weight is zero. Choose another column.", "weight")
    return weights / data.design.weight_divisor if column == data.design.weight else weights


def constant_within(data: Dataset, column: str, group: IntArray, n_groups: int, what: str) -> FloatArray:
    """The one value a column has in each group (NaN for a group without rows), or an error naming the row."""
    values = data.numbers(column, complete=True)
    first = np.full(n_groups, np.nan)
    first[group[::-1]] = values[::-1]
    problem = f"{{value}} differs from the value in earlier rows of the same {what}"
    data.refuse(column, values != first[group], problem, f"Each {what} must have one value.")
    return first


def _structure(data: Dataset, stratum: str | None, cluster: str | None, women: str | None) -> SurveyDesign:
    """Units are counted on the unfiltered rows."""
    whole = data.whole
    kept: slice | Array = slice(None) if data.kept is None else data.kept
    codes, labels = [], []
    for name in (stratum, cluster):
        groups = whole.categories(name) if name else None
        if name and groups:
            data.refuse(name, groups.codes[kept] < 0, "the value is missing", "The design needs it in every row.")
        codes.append(groups.codes if groups else np.zeros(whole.n_rows, np.intp))
        labels.append(groups.labels if groups else ("all",))
    placed = (codes[0] >= 0) & (codes[1] >= 0)
    unit = np.full(whole.n_rows, -1, np.intp)
    if cluster:
        # Cluster numbers may restart in each stratum, so a cluster is the pair.
        pairs, unit[placed] = distinct_codes((codes[0] * len(labels[1]) + codes[1])[placed])
        unit_stratum, size = pairs // len(labels[1]), None
    else:
        unit[placed] = np.arange(placed.sum())
        unit_stratum, size = codes[0][placed], _women(whole, women)[placed]
    sampled = np.bincount(unit_stratum, size, len(labels[0])).astype(float)
    ones = np.ones(data.n_rows)
    return SurveyDesign(ones, unit[kept], unit_stratum, sampled, np.ones(len(sampled)), labels[0], bool(cluster))


def _women(data: Dataset, women: str | None) -> FloatArray:
    return np.nan_to_num(data.numbers(women)) if women else np.ones(data.n_rows)


def _with_population(
    data: Dataset, design: SurveyDesign, column: str, cluster: str | None, women: str | None
) -> tuple[SurveyDesign, str]:
    stratum = design.cluster_stratum[design.cluster]
    size = constant_within(data, column, stratum, len(design.sampled), "stratum")
    problem = f"the stratum has {{value}} {'clusters' if cluster else 'members'}, fewer than were sampled from it"
    data.refuse(column, (size < design.sampled)[stratum], problem, "Correct the size.")
    fraction = np.nan_to_num(design.sampled / np.maximum(size, 1))
    weight = size[stratum] / np.maximum(design.sampled[stratum], 1)
    second = data.design.cluster_size if cluster and cluster == data.design.cluster else None
    if second is None:
        fact = f"finite-population correction ({column}){' with clusters taken whole' if cluster else ''}"
        return replace(design, weight=weight, correction=1 - fraction), fact
    # With a second stage, the correction alone would leave out the variance within clusters.
    everyone = _structure(data.whole, data.design.stratum, cluster, women)
    taken = np.bincount(everyone.cluster, _women(data.whole, women))[everyone.cluster]
    taken = taken if data.kept is None else taken[data.kept]
    members = constant_within(data, second, design.cluster, len(design.cluster_stratum), "cluster")[design.cluster]
    data.refuse(second, members < taken, "the cluster has {value} members, fewer than were sampled from it")
    fact = "two stages, with clusters treated as drawn with replacement"
    return replace(design, weight=weight * members / np.maximum(taken, 1)), fact
