"""What the planned survey is expected to find: as typed, or as an earlier survey found it."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from fertdesk.api import Dataset, FloatArray, Options, Result, UserError
from fertdesk.stats.design import read_design
from fertdesk.stats.domains import read_domains
from fertdesk.stats.fertility import FertilitySettings
from fertdesk.stats.sampling.recent import has_births, read_recent_births
from fertdesk.stats.sampling.sample import Sample
from fertdesk.stats.tally import GroupTotals

_STEADY_RHO_CLUSTERS = 50


@dataclass(frozen=True)
class Expected:
    rates: FloatArray
    """Births per woman a year: one for each age group, or just one."""
    shares: FloatArray
    """Of the women, by age group."""
    rho: float | None


def read_expected(data: Dataset | None, options: Options, settings: FertilitySettings, result: Result) -> Expected:
    """Typed values come first. The dataset is read only for what they leave open."""
    ages, rates, shares, rho = settings.ages, options["rates"], options["age_shares"], options["rho"]
    for key, values in (("rates", rates), ("age_shares", shares)):
        if values and len(values) != len(ages) and (key, len(values)) != ("rates", 1):
            raise UserError(
                f"Option '{key}' has {len(values)} values for {len(ages)} age groups ({ages.labels[0]} to "
                f"{ages.labels[-1]}). Give one for each, or change the age groups.",
                key,
            )
    if data is None and not rates:
        raise UserError(
            "Give the age-specific rates you expect (option 'rates'), or open an earlier survey to take them from.",
            "rates",
        )
    wants_rho, wants_shares = rho is None and options["women_per_cluster"], not shares and len(rates) != 1
    if data is not None and (not rates or (has_births(options) and (wants_rho or wants_shares))):
        counts = read_recent_births(data, options, ages, result)
        domains = read_domains(data, None).take(counts.row).only(counts.segment >= 0)
        sample = Sample(counts, settings, domains, options["months"])
        design = read_design(data, options, options["women"])
        design.report(result)
        totals = sample.totals(sample.split(design))
        births, _, exposure = totals.spread.total[0, :-2].reshape(3, -1)
        if (exposure <= 0).any():
            raise UserError(
                f"'{data.name}' has no woman aged {ages.labels[int(exposure.argmin())]}, so it gives no rate there. "
                "Change the age groups, or type the rates and work without the dataset.",
                "rates",
            )
        taken = [name for name, wanted in (("rates", not rates), ("age structure", wants_shares)) if wanted]
        if taken:
            result.note(f"Taken from '{data.name}': the {' and the '.join(taken)}.")
        rates, shares = rates or list(births / exposure), shares or list(exposure)
        if wants_rho and design.clustered:
            rho = _estimate_rho(data, options, sample, totals, result)
    elif not shares and len(rates) > 1:
        result.note("Every year of age is taken to hold as many women. Give 'age_shares' if the population is young.")
    weights = np.array(shares) if shares else ages.widths
    return Expected(np.array(rates), weights / weights.sum(), rho)


def _estimate_rho(data: Dataset, options: Options, sample: Sample, totals: GroupTotals, result: Result) -> float | None:
    """ρ = (deff - 1)/(m - 1), where deff is the TFR's variance with the clusters over that without them.

    Both variances keep the weights and strata and have no finite-population correction, so only clustering is in deff.
    """
    variances = []
    for cluster in (options["cluster"], None):
        design = read_design(data, {"stratum": options["stratum"], "cluster": cluster}, options["women"])
        weighted = replace(design, weight=read_design(data, options, options["women"]).weight)
        variances.append(sample.fit(sample.totals(sample.split(weighted))).estimates.variance[0, 0])
    clusters = totals.spread.units[0]
    size = totals.women[0] / clusters
    if not (size > 1 and variances[0] >= 0 and variances[1] > 0):
        return None
    rho = float((variances[0] / variances[1] - 1) / (size - 1))
    result.note(f"ρ is estimated as {rho:.4f} from the TFR in {clusters:,.0f} clusters of {size:.1f} women on average.")
    if rho < 0:
        result.warn("The estimate of ρ is below 0, so 0 is used. To be safe, type a small value such as 0.01 ('rho').")
    if clusters < _STEADY_RHO_CLUSTERS:
        result.warn(f"With only {clusters:,.0f} clusters the estimate of ρ is rough. Try other values too ('rho').")
    return min(max(rho, 0.0), 1.0)
