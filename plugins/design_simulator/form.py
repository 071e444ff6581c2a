from dataclasses import replace

from fertdesk.api import (
    NO_DATA,
    WITH_DATA,
    Choice,
    Example,
    Integer,
    Method,
    Number,
    Seed,
    Topic,
    age_fields,
    hookimpl,
    level_field,
    reproduction_fields,
)
from fertdesk.stats.sampling.fields import (
    cluster_field,
    indicator_field,
    months_field,
    recent_births_fields,
    stratum_field,
)

_SAMPLES, _POPULATION, _SYNTHETIC = "Samples to draw", "The dataset as a population", "Synthetic population"

DESIGNS = {
    "srs": "Simple random",
    "stratified": "Stratified",
    "cluster": "Cluster",
    "two-stage": "Two-stage",
}

METHOD = Method(
    id="design-simulator",
    title="Design simulator",
    summary="Draws many samples from a known population to show each design's true bias and error, and how often its "
    "intervals cover the truth.",
    topic=Topic.PLANNING,
    data="optional",
    uses_design=True,
    quick=False,
    keywords=("simulation", "Monte Carlo", "coverage", "bias", "MSE", "Chebyshev"),
    citation="The estimators of Bhattacharyya (1989), Sankhya B 51, 134-139, and Nath and Deka (2015), EJASA 8(1).",
    fields=[
        Choice("design", "Design", choices={"all": "Compare all", **DESIGNS}, section=_SAMPLES),
        indicator_field(_SAMPLES),
        Integer(
            "clusters",
            "Clusters in a sample",
            default=20,
            required=True,
            minimum=2,
            section=_SAMPLES,
            help="For the cluster and two-stage designs.",
        ),
        Integer(
            "women_per_cluster",
            "Women drawn in a cluster",
            default=20,
            required=True,
            minimum=2,
            section=_SAMPLES,
            help="For the two-stage design. A smaller cluster is taken whole.",
        ),
        Integer(
            "sample_size",
            "Women in a sample",
            minimum=2,
            section=_SAMPLES,
            help="For the simple random and stratified designs. If empty, as many as a cluster sample has on average.",
        ),
        Integer(
            "draws", "Number of samples", default=2000, required=True, minimum=20, maximum=200_000, section=_SAMPLES
        ),
        Integer(
            "population_clusters",
            "Clusters",
            default=200,
            required=True,
            minimum=4,
            maximum=10_000,
            section=_SYNTHETIC,
            when=NO_DATA,
        ),
        Number(
            "mean_cluster_size",
            "Women in a cluster, on average",
            default=40,
            required=True,
            minimum=2,
            maximum=500,
            section=_SYNTHETIC,
            when=NO_DATA,
        ),
        Number(
            "tfr",
            "Total fertility",
            default=4,
            required=True,
            minimum=0.5,
            maximum=10,
            section=_SYNTHETIC,
            when=NO_DATA,
            help="What the population is generated from; its own TFR differs by chance.",
        ),
        Number(
            "variation",
            "Variation between clusters",
            default=0.3,
            required=True,
            minimum=0,
            maximum=1,
            section=_SYNTHETIC,
            when=NO_DATA,
            help="The standard deviation of the clusters' fertility within a stratum, as a share of its mean.",
        ),
        stratum_field(required=False, section=_POPULATION),
        cluster_field(required=False, section=_POPULATION),
        replace(months_field(_POPULATION), when=WITH_DATA),
        *recent_births_fields(),
        *age_fields(),
        *reproduction_fields(),
        level_field(),
        Seed(),
    ],
    examples=[
        Example("Four designs in a synthetic population", options={"draws": 1000}),
        Example("What goes wrong with five clusters (synthetic)", options={"design": "cluster", "clusters": 5}),
    ],
)


@hookimpl
def fertdesk_methods() -> list[Method]:
    return [METHOD]
