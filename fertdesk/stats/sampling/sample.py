"""Counted births, ready to be totalled under any design."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from fertdesk.api import BoolArray, Dataset, FloatArray, Options, Result, UserError
from fertdesk.stats.all_women import read_all_women
from fertdesk.stats.counts import Counts, read_counts
from fertdesk.stats.design import SurveyDesign
from fertdesk.stats.domains import Domains, read_domains
from fertdesk.stats.fertility import Estimates, FertilitySettings, estimate_fertility, read_settings
from fertdesk.stats.tally import GroupTotals, Sums, group_totals, sum_tally
from fertdesk.stats.variance import Cells


@dataclass(frozen=True)
class Fit:
    """Estimates for "All" and each domain, with the totals they came from."""

    estimates: Estimates
    totals: GroupTotals

    def limits(self, level: float, kind: str, corrected: bool = False) -> tuple[FloatArray, FloatArray]:
        """The interval of the table ``rates``, or one around the corrected estimate with the root of its MSE."""
        estimates = self.estimates
        if corrected:
            estimates = replace(
                estimates, estimate=estimates.corrected, variance=estimates.mse, bias=0 * estimates.bias
            )
        return estimates.interval(self.totals.spread.df, level, kind)


@dataclass(frozen=True)
class Sample:
    """Designs and ``domains`` run over the classes of ``counts``, as ``SurveyDesign.split`` makes them."""

    counts: Counts
    settings: FertilitySettings
    domains: Domains
    months: int
    marital: bool = False

    def split(self, design: SurveyDesign) -> SurveyDesign:
        """A design over the dataset's rows, carried over to the classes."""
        return design.split(self.counts.row, self.counts.copies)

    def sums(self, design: SurveyDesign) -> Sums:
        matrix = self.settings.from_segments(self.counts.segments)
        return sum_tally(self.counts.tally(self.months / 12), design, self.domains).combine(matrix)

    def totals(self, design: SurveyDesign) -> GroupTotals:
        return group_totals(self.sums(design), design, self.domains)

    def group_cells(self, sums: Sums) -> Cells:
        """Cells numbered as results list the groups: "All" first, then each domain."""
        cells, pooled = sums.cells, sums.cells.pooled()
        named = cells.domain < len(self.domains.labels)
        return Cells(
            len(self.domains.groups),
            np.concatenate([pooled.domain, cells.domain[named] + 1]),
            np.concatenate([pooled.cluster, cells.cluster[named]]),
            np.concatenate([pooled.values, cells.values[named]]),
            np.concatenate([pooled.copies, cells.copies[named]]),
        )

    def fit(self, totals: GroupTotals, covariance: FloatArray | None = None) -> Fit:
        """The estimates with the design-unbiased covariance of the totals, unless another is given."""
        spread = totals.spread
        covariance = spread.covariance() if covariance is None else covariance
        estimates = estimate_fertility(spread.total, covariance, self.settings).measurable(spread.df)
        # In a simple random sample the two terms of the bias cancel, all but their rounding error.
        bias = np.where(np.abs(estimates.bias) < 1e-13 * estimates.estimate, 0, estimates.bias)
        return Fit(replace(estimates, bias=bias), totals)

    def ignoring_design(self) -> Fit:
        """Each group as an unweighted simple random sample of a large population (Nath and Deka 2015, sec. 5.1)."""
        n_classes, one = len(self.counts.row), np.ones(1)
        nowhere = np.zeros(n_classes, np.intp)
        # One unit holds everyone, since only the women's own cross-products are wanted.
        pool = SurveyDesign(np.ones(n_classes), nowhere, np.zeros(1, np.intp), one, one, ("all",), True)
        totals = self.totals(replace(pool, copies=self.counts.copies))
        df = np.where(totals.women > 1, totals.women - 1, np.nan)
        covariance = np.where(np.isnan(df)[:, None, None], 0, totals.srs_covariance)
        return self.fit(replace(totals, spread=replace(totals.spread, df=df)), covariance)


def read_sample(data: Dataset, options: Options, result: Result, women_are_units: bool) -> Sample:
    """The sample chosen in ``fertility_form``. If ``women_are_units``, errors depend on which woman had each birth."""
    settings = read_settings(options, has_girls=bool(options["girls"]))
    counts = read_counts(data, options, settings.ages)
    require_women(counts, options["age"])
    counts.report(result, clustered=not women_are_units)
    domains = read_domains(data, options["by"])
    domains.report(result)
    marital = read_all_women(data, options, result).marital
    return Sample(counts, settings, domains.take(counts.row).only(counts.segment >= 0), options["months"], marital)


def require_women(counts: Counts, column: str) -> None:
    if not (counts.segment >= 0).any():
        low, high = counts.segments.breaks[0], counts.segments.breaks[-1] - 1
        raise UserError(
            f"Column '{column}': no woman is aged {low}-{high} and has a known number of births. Check the columns "
            "and the age groups.",
            "age",
        )


def without_errors(estimates: Estimates, unknown: BoolArray) -> Estimates:
    """The estimates with no error or bias where ``unknown[group, key]``."""
    gap = np.where(unknown, np.nan, 0)
    return replace(estimates, variance=estimates.variance + gap, bias=estimates.bias + gap)
