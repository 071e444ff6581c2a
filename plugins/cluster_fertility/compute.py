from __future__ import annotations

import numpy as np

from fertdesk.api import Context, Dataset, Options, Result
from fertdesk.stats.cautions import FEW_DEGREES_OF_FREEDOM
from fertdesk.stats.sampling.frame import cluster_design, frame_size, read_clusters, warn_of_unused_design
from fertdesk.stats.sampling.published import published_cluster
from fertdesk.stats.sampling.report import add_published, report_sample
from fertdesk.stats.sampling.sample import read_sample
from fertdesk.stats.wording import count_of


def compute(data: Dataset, options: Options, context: Context) -> Result:
    result = Result()
    warn_of_unused_design(data, result, cluster=options["cluster"])
    sample = read_sample(data, options, result, women_are_units=False)
    clusters, drawn = read_clusters(data, options)
    population = frame_size(data, options, "clusters_in_population", drawn)
    source = "a very large number" if np.isinf(population) else f"{population:,.0f}"
    result.note(f"Design: {count_of(drawn, 'cluster')} drawn at random from {source} and covered in full.")
    totals = sample.totals(sample.split(cluster_design(clusters.of_rows, drawn, population)))
    report_sample(result, sample, sample.fit(totals))
    if np.isinf(population):
        result.warn(
            "The number of clusters in the population ('clusters_in_population') is not given. Errors are too large if "
            "the sample is a sizeable share of them, and the paper's own estimator cannot be computed."
        )
        return result
    add_published(result, sample, published_cluster(sample, totals), "With the paper's own estimator")
    if drawn < population and (totals.spread.df < FEW_DEGREES_OF_FREEDOM).any():
        result.warn(
            "With few clusters the paper's own estimator is unstable, and its MSE can be many times too large. Rely "
            "on the first table."
        )
    return result
