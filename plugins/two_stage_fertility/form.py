from fertdesk.api import (
    Choice,
    Column,
    Example,
    Grid,
    GridColumn,
    GuideAnswer,
    Method,
    Number,
    Switch,
    Topic,
    When,
    hookimpl,
)
from fertdesk.stats.sampling.fields import DESIGN, cluster_count_fields, cluster_field, fertility_form

_SECOND = "Within each cluster"
_WITHOUT_REPLACEMENT = When("with_replacement", unless=True)

METHOD = Method(
    id="two-stage-fertility",
    title="Fertility: two-stage sample",
    summary="Bias-corrected TFR, GRR and NRR with their errors when clusters were drawn first, and then women or "
    "households in each.",
    topic=Topic.FERTILITY,
    uses_design=True,
    keywords=("TFR", "ASFR", "GRR", "NRR", "PPS", "Horvitz-Thompson", "Yates-Grundy", "systematic", "household"),
    citation="Nath and Deka (2015), Electronic Journal of Applied Statistical Analysis 8(1).",
    guide=GuideAnswer(
        "Villages first, then some women or households in each",
        "Clusters were drawn with equal or unequal chances, and only part of each was covered.",
        roles=("cluster", "population", "cluster_size"),
    ),
    fields=fertility_form(
        cluster_field(),
        Column(
            "cluster_size",
            "Size of the whole cluster",
            kind="number",
            role="cluster_size",
            guess=("cluster_size",),
            required=True,
            section=DESIGN,
            help="The women listed in it, or the households if households were drawn.",
        ),
        Switch(
            "with_replacement",
            "Clusters were drawn with replacement",
            section=DESIGN,
            advanced=True,
            help="Give a cluster that was drawn twice a different name for each draw.",
        ),
        Column(
            "probability",
            "Cluster's chance of selection",
            kind="number",
            guess=("probability",),
            section=DESIGN,
            help="For unequal chances: its probability of being in the sample, 1 for a certainty cluster. With "
            "replacement, its probability at each draw.",
        ),
        Number(
            "total_size",
            "Total size of all clusters",
            above=0,
            section=DESIGN,
            advanced=True,
            when=When("probability", unless=True),
            help="Only if clusters were drawn with probability proportional to their size. Count the whole population.",
        ),
        *cluster_count_fields(),
        Grid(
            "joint_probabilities",
            "Joint probabilities",
            columns=(
                GridColumn("first", "One cluster", "text"),
                GridColumn("second", "The other", "text"),
                GridColumn("probability", "Chance of both"),
            ),
            section=DESIGN,
            advanced=True,
            when=_WITHOUT_REPLACEMENT,
            help="For unequal chances: one row for each pair of sampled clusters, certainty clusters aside.",
        ),
        Choice(
            "approximation",
            "If joint probabilities are unknown",
            choices={"brewer": "Brewer's approximation", "hajek": "Hájek's approximation"},
            section=DESIGN,
            advanced=True,
            when=(_WITHOUT_REPLACEMENT, When("joint_probabilities", unless=True)),
        ),
        Column(
            "household",
            "Household",
            kind="category",
            section=_SECOND,
            help="If households were drawn and all their women counted. Leave empty if women were drawn.",
        ),
        Column(
            "households_sampled",
            "Households drawn in the cluster",
            kind="number",
            guess=("households_sampled",),
            section=_SECOND,
            when=When("household"),
            help="Counting those with no eligible woman. If empty, only households that have a row are counted.",
        ),
        Column(
            "order",
            "Order in a systematic sample",
            kind="number",
            section=_SECOND,
            advanced=True,
            help="1 for the first woman or household drawn in the cluster, 2 for the next. If chosen, errors use "
            "successive differences; if empty, the sample is treated as simple random.",
        ),
    ),
    examples=[
        Example(
            "Women drawn in 40 of 300 villages (synthetic)",
            "synthetic_women_in_villages.csv",
            {"clusters_in_population": 300},
        ),
        Example(
            "Households in 5 of 25 slums, sized as in the paper (synthetic)",
            "synthetic_slums.csv",
            {"clusters_in_population": 25, "household": "household", "months": 24, "married_only": True},
        ),
    ],
)


@hookimpl
def fertdesk_methods() -> list[Method]:
    return [METHOD]
