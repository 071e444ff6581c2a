"""How clusters, and the women or households in them, were selected."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from fertdesk.api import Dataset, FloatArray, IntArray, Options, Result, UserError
from fertdesk.stats.sampling.frame import Units, frame_size, kept, read_clusters, women_by_row
from fertdesk.stats.wording import count_of

# Probabilities are often copied with few digits.
_ROUNDING = 1e-3


@dataclass(frozen=True)
class FirstStage:
    clusters: Units
    drawn: int
    inclusion: FloatArray
    """By cluster. With replacement only the ratios matter."""
    replaced: bool
    unequal: bool
    population: float = np.inf

    def describe(self) -> str:
        source = "" if np.isinf(self.population) else f" from {self.population:,.0f}"
        certain = int((self.inclusion == 1).sum()) if self.unequal and not self.replaced else 0
        return (
            f"{count_of(self.drawn, 'cluster')} drawn{source} {'with' if self.replaced else 'without'} replacement "
            f"and with {'unequal' if self.unequal else 'equal'} chances"
            f"{f', {certain:,} of them with certainty' if certain else ''}"
        )


@dataclass(frozen=True)
class SecondStage:
    """``size`` and ``taken`` run over clusters; ``household`` and ``position`` over the rows that the filter keeps."""

    size: FloatArray
    taken: FloatArray
    household: IntArray | None
    position: IntArray | None

    @property
    def noun(self) -> str:
        return "woman" if self.household is None else "household"


def read_first_stage(data: Dataset, options: Options, result: Result) -> FirstStage:
    clusters, drawn = read_clusters(data, options)
    replaced = options["with_replacement"]
    if options["probability"] or options["total_size"]:
        if drawn > clusters.count and not replaced:
            raise UserError(
                "With unequal chances, a cluster without eligible women needs its own probability. Give it a row with "
                "0 in a column of women, and leave 'clusters_sampled' empty.",
                "clusters_sampled",
            )
        return FirstStage(clusters, drawn, _unequal_chances(clusters, drawn, options), replaced, unequal=True)
    if options["joint_probabilities"]:
        raise UserError("Joint probabilities need each cluster's own chance of selection too.", "probability")
    population = np.inf if replaced else frame_size(data, options, "clusters_in_population", drawn)
    if np.isinf(population) and not replaced:
        result.warn(
            "The number of clusters in the population ('clusters_in_population') is not given, so they are treated as "
            "drawn with replacement and equal chances. Errors are too large if the sample is a sizeable share of them."
        )
    inclusion = np.full(clusters.count, drawn / population or 1.0)
    return FirstStage(clusters, drawn, inclusion, bool(np.isinf(population)), False, population)


def _unequal_chances(clusters: Units, drawn: int, options: Options) -> FloatArray:
    if column := options["probability"]:
        chance = clusters.constant(column)
        clusters.refuse(column, (chance <= 0) | (chance > 1), "{value} is not a probability above 0 and at most 1")
        return chance
    column, total = options["cluster_size"], options["total_size"]
    size = clusters.constant(column)
    clusters.refuse(column, size <= 0, "a cluster of size {value} cannot be drawn in proportion to its size")
    if options["with_replacement"]:
        clusters.refuse(column, size > total, "{value} is more than option 'total_size'")
        return size / total
    if size.sum() > total:
        raise UserError(
            f"Option 'total_size' is {total:,.0f}, less than the {size.sum():,.0f} in the sampled clusters alone. "
            "Correct it.",
            "total_size",
        )
    clusters.refuse(
        column,
        drawn * size > total,
        "a cluster of size {value} would have a chance above 1, so it was taken with certainty",
        "Give every cluster's chance in a column ('probability') instead of 'total_size'.",
    )
    return drawn * size / total


def read_joint(data: Dataset, options: Options, first: FirstStage) -> FloatArray:
    """The matrix of joint inclusion probabilities. A certainty cluster is independent of all others."""
    key, names, chance = "joint_probabilities", data.whole.categories(options["cluster"]), first.inclusion
    name_of = first.clusters.first(names.codes)
    if len(set(name_of)) < len(name_of):
        raise UserError("Joint probabilities need cluster names that do not repeat from one stratum to another.", key)
    cluster_of = dict(zip(name_of.tolist(), range(len(name_of)), strict=True))
    named = {name for row in options[key] for name in (row["first"], row["second"])}
    places = {name: cluster_of.get(names.index(name, key), -1) for name in sorted(named)}
    certain = chance == 1
    joint = np.where(certain[:, None] | certain, np.outer(chance, chance), np.nan)
    np.fill_diagonal(joint, chance)
    for number, row in enumerate(options[key], 1):
        i, j, both = places[row["first"]], places[row["second"]], row["probability"]
        where = f"Option '{key}', row {number}"
        low, high = max(chance[i] + chance[j] - 1, 0), min(chance[i], chance[j])
        if both <= 0 or not low - _ROUNDING <= both <= high + _ROUNDING:
            raise UserError(
                f"{where}: given the two clusters' own chances, {both:g} must lie between {low:g} and {high:g}.", key
            )
        if abs(joint[i, j] - both) > _ROUNDING:
            raise UserError(f"{where}: this pair already has the probability {joint[i, j]:g}. Correct it.", key)
        if np.isnan(joint[i, j]):
            joint[i, j] = joint[j, i] = both
    if len(missing := np.argwhere(np.isnan(joint))):
        one, other = (names.labels[name_of[place]] for place in missing[0])
        raise UserError(
            f"Option '{key}' has no row for clusters {one} and {other}. Give every pair, or none to use an "
            "approximation.",
            key,
        )
    return joint


def read_second_stage(data: Dataset, options: Options, clusters: Units, result: Result) -> SecondStage:
    column, women = options["cluster_size"], women_by_row(data, options)
    if options["household"]:
        units = clusters.within(options["household"], "household")
        taken = _households_taken(clusters, units, women, options, result)
    else:
        rows = np.where(clusters.codes >= 0, np.arange(len(women)), -1)
        units, taken = Units(data, np.where(women > 0, rows, -1), len(women), "woman"), clusters.total(women)
    size = clusters.constant(column)
    members = "households" if options["household"] else "women"
    clusters.refuse(column, size < taken, f"the cluster has {{value}} {members}, fewer than were sampled from it")
    if unseen := int(((taken == 0) & (size > 0)).sum()):
        result.warn(
            f"No one was sampled in {count_of(unseen, 'cluster')} whose size is above 0. That is counted as having no "
            "women, which biases the rates if they differ from the rest."
        )
    position = None
    if options["order"]:
        if not options["household"]:
            advice = "Use one row a woman, or leave option 'order' empty."
            data.whole.refuse(options["women"] or column, women > 1, "a tally of {value} women has no order", advice)
        position = kept(data, _positions(clusters, units, taken, options["order"]))
    return SecondStage(size, taken, units.of_rows if options["household"] else None, position)


def _households_taken(
    clusters: Units, households: Units, women: FloatArray, options: Options, result: Result
) -> FloatArray:
    present = np.bincount(households.first(clusters.codes), minlength=clusters.count).astype(float)
    if not (column := options["households_sampled"]):
        if (households.total(women) > 0).all():
            result.warn(
                "Every household in the file has a woman. If some that were drawn had none and the cluster sizes "
                "count such households, choose 'households_sampled'; otherwise weights and errors are wrong."
            )
        return present
    taken = clusters.constant(column)
    clusters.refuse(column, taken != np.floor(taken), "{value} is not a count")
    clusters.refuse(column, taken < present, "{value} households are fewer than the file has for this cluster")
    return taken


def _positions(clusters: Units, units: Units, taken: FloatArray, column: str) -> IntArray:
    """Each row's place in its cluster's sample, from 0. Any rising numbers will do if no unit is absent."""
    listed = np.unique(units.codes[units.codes >= 0])
    order, cluster = units.constant(column)[listed], units.first(clusters.codes)[listed]
    sequence = np.lexsort((order, cluster))
    rank = np.empty(len(listed), np.intp)
    rank[sequence] = np.arange(len(listed)) - np.searchsorted(cluster[sequence], cluster[sequence])
    bad = np.zeros(units.count, bool)
    bad[listed[sequence[1:]]] = (np.diff(order[sequence]) == 0) & (np.diff(cluster[sequence]) == 0)
    units.refuse(column, bad, f"another {units.noun} in this cluster also has the place {{value}}")
    gapped = (np.bincount(cluster, minlength=len(taken)) < taken)[cluster]
    bad[listed] = gapped & ((order < 1) | (order > taken[cluster]) | (order != np.floor(order)))
    advice = "Where households without women have no row, number all that were drawn 1, 2, 3 and so on."
    units.refuse(column, bad, "{value} is not a place among the households drawn in this cluster", advice)
    place = np.zeros(units.count, np.intp)
    place[listed] = np.where(gapped, order - 1, rank)
    return place[units.codes]
