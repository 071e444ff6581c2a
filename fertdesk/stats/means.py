"""Design-based means by group."""

from __future__ import annotations

import numpy as np
import pandas as pd

from fertdesk.api import Dataset, FloatArray, Options, Result, UserError
from fertdesk.stats.cautions import warn_few_clusters
from fertdesk.stats.design import open_design
from fertdesk.stats.domains import read_domains
from fertdesk.stats.intervals import critical_value
from fertdesk.stats.variance import Replicates, linearised_variance, replicate, sum_cells


def group_means(data: Dataset, values: FloatArray, options: Options, result: Result) -> pd.DataFrame:
    """The mean of one value a row (NaN if missing) for "All" and each group, with its error and interval.

    It reads ``design_fields``, ``domain_field`` and ``level_field`` where the form has them, and adds the design,
    the count of rows and any cautions to ``result``. The columns are group, estimate, se, lower and upper.
    """
    design, known = open_design(data, options, result), ~np.isnan(values)
    used = known & (design.weight > 0)
    if not used.any():
        raise UserError(f"No row of '{data.name}' has a value to take the mean of. Choose another column.")
    left_out = {"with no value": int((~known).sum()), "with a weight of 0": int((known & ~used).sum())}
    result.count_rows(int(used.sum()), left_out)
    domains = read_domains(data, options.get("by")).only(used)
    domains.report(result)
    cells = sum_cells(design, np.column_stack([values, np.ones(len(values))]), domains.codes, domains.size)
    spread = Replicates.stack([replicate(part, design) for part in (cells.pooled(), cells)]).first(domains.size)
    warn_few_clusters(result, domains.groups, spread, design.clustered)

    weight = np.where(spread.units > 0, spread.total[:, 1], np.nan)
    mean = spread.total[:, 0] / weight
    gradient = np.column_stack([1 / weight, -mean / weight])[:, None]
    se = np.sqrt(np.where(np.isnan(spread.df), np.nan, linearised_variance(gradient, spread.covariance())[:, 0]))
    reach = critical_value(options.get("level", 95), spread.df) * se
    return pd.DataFrame(
        {"group": domains.groups, "estimate": mean, "se": se, "lower": mean - reach, "upper": mean + reach}
    )
