from __future__ import annotations

from dataclasses import replace

import numpy as np

from fertdesk.api import Context, Dataset, FloatArray, Options, Result
from fertdesk.stats.sampling.frame import cluster_design, warn_of_unused_design
from fertdesk.stats.sampling.report import report_sample
from fertdesk.stats.sampling.sample import Sample, read_sample, without_errors
from fertdesk.stats.sampling.stages import (
    approximate_first_stage,
    second_stage_design,
    successive_differences,
    yates_grundy,
)
from fertdesk.stats.tally import GroupTotals, group_totals
from fertdesk.stats.variance import Cells, Replicates, replicate
from fertdesk.stats.wording import count_of

from .selection import FirstStage, SecondStage, read_first_stage, read_joint, read_second_stage

_APPROXIMATIONS = {"brewer": "Brewer's approximation", "hajek": "Hájek's approximation"}


def compute(data: Dataset, options: Options, context: Context) -> Result:
    result = Result()
    warn_of_unused_design(data, result, cluster=options["cluster"], cluster_size=options["cluster_size"])
    first = read_first_stage(data, options, result)
    sample = read_sample(data, options, result, women_are_units=not (options["household"] or first.replaced))
    second = read_second_stage(data, options, first.clusters, result)
    members = count_of(second.taken.sum(), second.noun, "women" if second.household is None else "")
    result.note(f"Design: {first.describe()}, then {members} within them.")
    fit = sample.fit(two_stage_totals(data, options, sample, first, second, result))
    if (negative := fit.estimates.variance < 0).any():
        result.warn(
            "These joint probabilities give a negative Yates-Grundy variance for some estimates, which therefore have "
            "no error. Check them, or leave them out to use an approximation."
        )
        fit = replace(fit, estimates=without_errors(fit.estimates, negative))
    report_sample(result, sample, fit)
    return result


def two_stage_totals(
    data: Dataset, options: Options, sample: Sample, first: FirstStage, second: SecondStage, result: Result
) -> GroupTotals:
    """Horvitz-Thompson totals with the variance of both stages (Nath and Deka 2015, eqs. 3, 7 and 26)."""
    cluster = first.clusters.of_rows
    weight = (second.size / np.maximum(second.taken, 1) / first.inclusion)[cluster]
    # With unequal chances this size only tells the design effect that the population is finite.
    population = (1 / first.inclusion).sum() if first.unequal and not first.replaced else first.population
    by_row = replace(cluster_design(cluster, first.drawn, population), weight=weight)
    design = sample.split(replace(by_row, cluster_stratum=np.zeros(first.clusters.count, np.intp)))
    sums = sample.sums(design)
    totals = group_totals(sums, design, sample.domains)
    if first.replaced:
        result.note("With replacement, the variation between draws already holds that within clusters.")
        return totals

    spread, cells = totals.spread, sample.group_cells(sums)
    if options["joint_probabilities"]:
        spread = yates_grundy(spread, cells, first.inclusion, read_joint(data, options, first))
        result.note("The first stage's variance is Yates and Grundy's, from the joint probabilities given.")
    elif first.unequal:
        spread = approximate_first_stage(spread, cells, first.inclusion, options["approximation"])
        result.note(f"The first stage's variance uses {_APPROXIMATIONS[options['approximation']]}.")

    inner = sample.split(second_stage_design(by_row, first.inclusion, second.size, second.taken, second.household))
    inner_cells = sample.group_cells(sample.sums(inner))
    within = replicate(inner_cells, inner)
    df = _degrees_of_freedom(cells, first, within, result)
    if second.position is None:
        result.note("The sample within each cluster is treated as simple random.")
    else:
        position = np.zeros(len(inner.cluster_stratum), np.intp)
        position[inner.cluster] = second.position[sample.counts.row]
        within = successive_differences(inner_cells, inner, position)
        result.note("The variance within clusters comes from successive differences in the systematic sample.")
    if lone := int(((second.taken == 1) & (second.size > 1)).sum()):
        result.warn(
            f"Only one {second.noun} was sampled in {count_of(lone, 'cluster')}. The variance within such a cluster is "
            "taken about the grand mean, which tends to make errors a little too large."
        )
    return replace(totals, spread=replace(spread.plus(within), df=df))


def _degrees_of_freedom(cells: Cells, first: FirstStage, within: Replicates, result: Result) -> FloatArray:
    """A group's clusters drawn by chance less one, or the second stage's if all its clusters were certain."""
    chance = first.inclusion < 1
    held = np.bincount(cells.domain, chance[cells.cluster], cells.n_domains)
    df = np.where(np.bincount(cells.domain, minlength=cells.n_domains) > 1, np.maximum(held - 1, 1), np.nan)
    if chance.sum() == 1 and first.drawn > 1 and first.unequal:
        result.warn("Besides the certainty clusters only one was drawn, which allows no variance between clusters.")
        df[:] = np.nan
    return np.where(held == 0, within.df, df)
