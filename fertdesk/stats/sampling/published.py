"""The estimators that the papers print, where they differ from the design-unbiased one."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from fertdesk.stats.design import SurveyDesign
from fertdesk.stats.sampling.sample import Fit, Sample
from fertdesk.stats.tally import GroupTotals


def published_stratified(sample: Sample, design: SurveyDesign, totals: GroupTotals) -> Fit:
    """Bhattacharyya's plug-in covariance (eqs. 8-10): each stratum's unbiased one times (f - 1)/f × F/(F - 1)."""
    sampled, fraction = design.sampled, 1 - design.correction
    factor = np.divide(sampled - 1, sampled - fraction, out=np.zeros(len(sampled)), where=sampled > 1)
    spread = sample.totals(replace(design, correction=design.correction * factor)).spread
    return sample.fit(totals, spread.covariance())


def published_cluster(sample: Sample, totals: GroupTotals) -> Fit:
    """Bhattacharyya (1989, eqs. 3.1-3.3): each covariance is divided by t1 t2 - cov(t1, t2), not by t1 t2.

    That divisor is positive for a finite population of clusters, unless a total is 0; such a term adds 0.
    """
    spread = totals.spread
    covariance, product = spread.covariance(), spread.total[:, :, None] * spread.total[:, None, :]
    usable = (product > 0) & ~np.isnan(spread.df)[:, None, None]
    scaled = np.divide(covariance * product, product - covariance, out=np.zeros_like(product), where=usable)
    return sample.fit(totals, scaled)
