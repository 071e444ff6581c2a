"""The variance terms of two-stage samples, as rows for the variance engine.

Cell values are already weighted, so a cluster's cell is its Horvitz-Thompson term z = M ȳ / π.
"""

from __future__ import annotations

from dataclasses import replace
from itertools import pairwise

import numpy as np

from fertdesk.api import FloatArray, IntArray
from fertdesk.stats.design import SurveyDesign
from fertdesk.stats.variance import Cells, Replicates, replicate, sum_by


def second_stage_design(
    first: SurveyDesign, inclusion: FloatArray, size: FloatArray, taken: FloatArray, household: IntArray | None = None
) -> SurveyDesign:
    """Women or households within the clusters of ``first``, whose weights cover both stages.

    ``inclusion``, ``size`` and ``taken`` run over clusters. The design's variance is the second-stage term
    Σ M² (1 - m/M) s² / (m π) of Nath and Deka (2015, eq. 26).
    """
    unit = np.arange(len(first.cluster)) if household is None else household
    parent = np.zeros(unit.max(initial=0) + 1, np.intp)
    parent[unit] = first.cluster
    correction = inclusion * (1 - taken / np.maximum(size, 1))
    return SurveyDesign(first.weight, unit, parent, taken, correction, (), household is not None, first.copies)


def successive_differences(cells: Cells, design: SurveyDesign, position: IntArray) -> Replicates:
    """The second-stage term of a systematic sample, with s² = Σ (neighbours' difference)² / 2(m - 1).

    ``position`` is each unit's place in its cluster's sample, from 0. A unit without a cell counts as zeros.
    """
    cluster, place = design.cluster_stratum[cells.cluster], position[cells.cluster]
    taken = design.sampled[cluster]
    before, after = place > 0, place < taken - 1
    starts = (np.cumsum(design.sampled) - design.sampled).astype(np.intp)
    n_gaps = int(design.sampled.sum())
    gap = cells.domain * n_gaps + starts[cluster] + place
    gaps, index = np.unique(np.concatenate([gap[before], gap[after] + 1]), return_inverse=True)
    shift = sum_by(index, np.concatenate([cells.values[before], -cells.values[after]]), len(gaps))
    scale = design.correction[cluster] * taken / (2 * np.maximum(taken - 1, 1))
    factor = np.zeros(len(gaps))
    factor[index] = np.concatenate([scale[before], scale[after]])
    # A cluster with one unit has no neighbours, and is treated as it is in a simple random second stage.
    lone = replicate(cells, replace(design, correction=np.where(design.sampled == 1, design.correction, 0)))
    return lone.plus(replace(lone, domain=gaps // n_gaps, shift=shift, factor=factor))


def approximate_first_stage(spread: Replicates, cells: Cells, inclusion: FloatArray, name: str) -> Replicates:
    """``spread`` with the variance n/(n - 1) Σ (1 - π)(z - centre)² over the n clusters drawn by chance.

    The centre is their plain mean for "brewer", as in R survey, and their mean weighted by 1 - π for "hajek".
    """
    chance = inclusion < 1
    n = int(chance.sum())
    factor = (1 - inclusion) * n / max(n - 1, 1)
    share = chance / max(n, 1) if name == "brewer" or n == 0 else factor / factor.sum()
    centre = sum_by(cells.domain, cells.values * share[cells.cluster, None], cells.n_domains)
    absent = factor.sum() - np.bincount(cells.domain, factor[cells.cluster], cells.n_domains)
    return replace(
        spread,
        domain=np.concatenate([cells.domain, np.arange(cells.n_domains)]),
        shift=np.concatenate([cells.values - centre[cells.domain], centre]),
        factor=np.concatenate([factor[cells.cluster], np.maximum(absent, 0)]),
    )


def yates_grundy(spread: Replicates, cells: Cells, inclusion: FloatArray, joint: FloatArray) -> Replicates:
    """``spread`` with the variance Σ (πi πj - πij) / πij (zi - zj)² over pairs (Nath and Deka 2015, eq. 26)."""
    pairs = np.outer(inclusion, inclusion) / joint - 1
    np.fill_diagonal(pairs, 0)
    # The sum over pairs is a quadratic form in z, so n eigenvectors stand in for n(n - 1)/2 differences.
    factor, vectors = np.linalg.eigh(np.diag(pairs.sum(axis=1)) - pairs)
    ends = np.searchsorted(cells.domain, np.arange(cells.n_domains + 1))
    shifts = [vectors[cells.cluster[start:stop]].T @ cells.values[start:stop] for start, stop in pairwise(ends)]
    return replace(
        spread,
        domain=np.repeat(np.arange(cells.n_domains), len(factor)),
        shift=np.concatenate(shifts),
        factor=np.tile(factor, cells.n_domains),
    )
