"""The population that samples are drawn from, as counts of each kind of woman."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from fertdesk.api import Dataset, FloatArray, IntArray, Options, Result
from fertdesk.stats.counts import Counts
from fertdesk.stats.design import SurveyDesign
from fertdesk.stats.domains import Domains
from fertdesk.stats.fertility import FertilitySettings
from fertdesk.stats.sampling.frame import everyone, read_clusters
from fertdesk.stats.sampling.recent import read_recent_births
from fertdesk.stats.sampling.sample import Sample
from fertdesk.stats.sampling.synthetic import synthetic_population
from fertdesk.stats.tally import GroupTotals, Sums, group_totals
from fertdesk.stats.variance import Cells


class Draws(Sample):
    """Many samples as the domains of one. Their union means nothing, so the group "All" is left empty."""

    def totals(self, design: SurveyDesign) -> GroupTotals:
        sums = self.sums(design)
        cells = sums.cells
        nobody = Cells(1, cells.domain[:0], cells.cluster[:0], cells.values[:0], cells.copies[:0])
        empty = Sums(nobody, *(0 * part[:1] for part in (sums.products, sums.unweighted, sums.women, sums.weight)))
        return group_totals(sums, design, self.domains, overall=empty)

    def group_cells(self, sums: Sums) -> Cells:
        return replace(sums.cells, domain=sums.cells.domain + 1)


@dataclass(frozen=True)
class Population:
    """Women of one age group with the same births and girls are one kind, so a sample is a count of each kind."""

    kinds: Counts
    """One class for each kind, with its women in the whole population."""
    by_stratum: IntArray | None
    """``[stratum, kind]``."""
    by_cluster: IntArray | None
    """``[cluster, kind]``."""
    settings: FertilitySettings
    months: int

    @property
    def size(self) -> int:
        return int(self.kinds.copies.sum())

    def samples(self, drawn: IntArray) -> tuple[Draws, IntArray, IntArray]:
        """Counts ``[draw, place, kind]`` as one sample whose domains are the draws, and each class's draw and place."""
        draw, place, kind = np.nonzero(drawn)
        counts = replace(
            self.kinds,
            row=np.arange(len(kind)),
            copies=drawn[draw, place, kind].astype(float),
            segment=self.kinds.segment[kind],
            births=self.kinds.births[kind],
            girls=self.kinds.girls[kind],
        )
        return Draws(counts, self.settings, Domains(draw, ("",) * len(drawn)), self.months), draw, place


def from_dataset(data: Dataset, options: Options, settings: FertilitySettings, result: Result) -> Population:
    """The rows that the filter keeps, each counting once."""
    counts = read_recent_births(data, options, settings.ages, result)
    if data.design.weight:
        result.warn(
            f"The rows of '{data.name}' are taken as a whole population, without their weights. The true value here is "
            "therefore not the survey's estimate."
        )
    stratum = everyone(data).within(options["stratum"], "stratum").of_rows if options["stratum"] else None
    cluster = read_clusters(data, options)[0].of_rows if options["cluster"] else None
    return _population(counts, stratum, cluster, settings, options)


def synthetic(options: Options, settings: FertilitySettings, rng: np.random.Generator) -> Population:
    women = synthetic_population(
        rng, options["population_clusters"], options["mean_cluster_size"], options["tfr"], options["variation"]
    )
    age, births, girls = (women[name].to_numpy(float) for name in ("age", "births", "girls"))
    ages, rows = settings.ages, np.arange(len(age))
    counts = Counts(rows, np.ones(len(age)), ages.locate(age), births, girls, ages, True, False, {})
    return _population(counts, women["stratum"].factorize()[0], women["cluster"].to_numpy(), settings, options)


def _population(
    counts: Counts, stratum: IntArray | None, cluster: IntArray | None, settings: FertilitySettings, options: Options
) -> Population:
    used = counts.segment >= 0
    # The TFR does not depend on the girls, and fewer kinds are quicker to draw.
    daughters = counts.girls * (options["indicator"] != "TFR")
    traits: FloatArray = np.column_stack([counts.segment, counts.births, daughters])[used]
    shape = traits.max(axis=0, initial=0).astype(np.intp) + 1
    keys, kind = np.unique(np.ravel_multi_index(tuple(traits.T.astype(np.intp)), shape), return_inverse=True)
    segment, births, girls = np.unravel_index(keys, shape)

    def table(unit: IntArray) -> IntArray:
        units, index = np.unique(unit[counts.row], return_inverse=True)
        women = np.bincount(index[used] * len(keys) + kind, counts.copies[used], len(units) * len(keys))
        return women.astype(np.intp).reshape(len(units), len(keys))

    copies = np.bincount(kind, counts.copies[used], len(keys)).astype(float)
    kinds = replace(
        counts, row=np.arange(len(keys)), copies=copies, segment=segment, births=1.0 * births, girls=1.0 * girls
    )
    by_stratum, by_cluster = (None if unit is None else table(unit) for unit in (stratum, cluster))
    return Population(kinds, by_stratum, by_cluster, settings, options["months"] or 12)
