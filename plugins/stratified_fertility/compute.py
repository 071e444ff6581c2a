from __future__ import annotations

import numpy as np

from fertdesk.api import Context, Dataset, Options, Result, UserError
from fertdesk.stats.design import read_design
from fertdesk.stats.sampling.frame import warn_of_unused_design
from fertdesk.stats.sampling.published import published_stratified
from fertdesk.stats.sampling.report import add_published, report_sample
from fertdesk.stats.sampling.sample import read_sample
from fertdesk.stats.wording import listed


def compute(data: Dataset, options: Options, context: Context) -> Result:
    result, size = Result(), options["stratum_size"]
    if data.design.cluster and size == data.design.population:
        raise UserError(
            f"In the design of '{data.name}', column '{size}' counts clusters, not women. Choose the column with each "
            "stratum's women, or use the method 'Fertility rates'.",
            "stratum_size",
        )
    warn_of_unused_design(data, result, stratum=options["stratum"])
    sample = read_sample(data, options, result, women_are_units=True)
    by_row = read_design(data, {"stratum": options["stratum"], "stratum_population": size}, options["women"])
    by_row.report(result)
    stratum = by_row.cluster_stratum[by_row.cluster]
    if len(unseen := np.unique(stratum[(by_row.sampled[stratum] == 0) & (data.numbers(size) > 0)])):
        result.warn(
            f"No woman was sampled in stratum {listed([by_row.stratum_labels[h] for h in unseen])}, so the rates do "
            "not cover it."
        )
    design = sample.split(by_row)
    totals = sample.totals(design)
    report_sample(result, sample, sample.fit(totals))
    add_published(result, sample, published_stratified(sample, design, totals), "With the paper's plug-in covariance")
    return result
