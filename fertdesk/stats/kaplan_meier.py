"""The weighted Kaplan-Meier estimator for many groups at once, with design-based errors."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from fertdesk.api import BoolArray, FloatArray, IntArray
from fertdesk.data.categories import distinct_codes
from fertdesk.stats.design import SurveyDesign
from fertdesk.stats.intervals import critical_value
from fertdesk.stats.variance import replicate, sum_cells


@dataclass(frozen=True)
class KaplanMeier:
    """Weighted life tables ``[group, time]`` at every time that occurs. A group without rows is NaN."""

    times: FloatArray
    at_risk: FloatArray
    events: FloatArray
    survival: FloatArray
    group: IntArray
    """By row, as are ``slot`` (its place in ``times``) and ``event``."""
    slot: IntArray
    event: BoolArray

    def failure(self, time: float) -> FloatArray:
        """By group: the share who have had the event up to and including ``time``."""
        passed = int(np.searchsorted(self.times, time, side="right"))
        return 1 - self.survival[:, passed - 1] if passed else 0 * self.survival[:, 0]

    def influence(self, time: float) -> FloatArray:
        """By row: the derivative of its group's ``failure`` with respect to the row's weight."""
        left = self.at_risk - self.events
        # Once all at risk have failed, failure is 1 whatever the weights.
        counted = (left > 1e-12 * self.at_risk) & (self.times <= time)
        own = np.divide(1, left, out=np.zeros_like(left), where=counted)
        expected = np.divide(own * self.events, self.at_risk, out=np.zeros_like(left), where=counted).cumsum(axis=1)
        place = (self.group, self.slot)
        return (1 - self.failure(time))[self.group] * (self.event * own[place] - expected[place])

    def estimate(self, time: float, design: SurveyDesign, level: float) -> dict[str, FloatArray]:
        """By group: ``failure`` with its linearised error and its complementary log-log interval.

        A share of 0 or 1, or a group within one cluster, gets neither.
        """
        share = self.failure(time)
        spread = replicate(sum_cells(design, self.influence(time)[:, None], self.group, len(share)), design)
        inner = np.where((share > 0) & (share < 1 - 1e-12) & ~np.isnan(spread.df), share, np.nan)
        se = np.sqrt(spread.covariance()[:, 0, 0]) + 0 * inner
        hazard = -np.log1p(-inner)
        reach = np.exp(np.minimum(critical_value(level, spread.df) * se / ((1 - inner) * hazard), 100))
        return {"estimate": share, "se": se, "lower": -np.expm1(-hazard / reach), "upper": -np.expm1(-hazard * reach)}


def kaplan_meier(
    time: FloatArray,
    event: BoolArray,
    weight: FloatArray | None = None,
    group: IntArray | None = None,
    n_groups: int = 1,
) -> KaplanMeier:
    """Kaplan and Meier (1958), with weights. A row censored at a time is still at risk at that time."""
    weight = np.ones(len(time)) if weight is None else weight
    group = np.zeros(len(time), np.intp) if group is None else group
    times, slot = distinct_codes(time)
    leaving, events = (
        np.bincount(group * len(times) + slot, mass, n_groups * len(times)).reshape(n_groups, -1)
        for mass in (weight, weight * event)
    )
    at_risk = leaving[:, ::-1].cumsum(axis=1)[:, ::-1]
    survival = (1 - np.divide(events, at_risk, out=np.zeros_like(at_risk), where=at_risk > 0)).cumprod(axis=1)
    survival[at_risk[:, 0] == 0] = np.nan
    return KaplanMeier(times.astype(float), at_risk, events, survival, group, slot, event)
