from fertdesk.api import Example, GuideAnswer, Method, Topic, hookimpl
from fertdesk.stats.sampling.fields import EXAMPLE_LIFE_TABLE, cluster_count_fields, cluster_field, fertility_form

METHOD = Method(
    id="cluster-fertility",
    title="Fertility: cluster sample",
    summary="Bias-corrected TFR, GRR and NRR with their errors when villages were drawn at random and all their women "
    "were counted.",
    topic=Topic.FERTILITY,
    uses_design=True,
    keywords=("TFR", "ASFR", "GRR", "NRR", "village", "bias", "MSE"),
    citation="Bhattacharyya (1989), Sankhya B 51, 134-139.",
    guide=GuideAnswer(
        "Villages at random, then every woman in them",
        "Each village, block or other cluster had the same chance, and was covered in full.",
        roles=("cluster", "population"),
    ),
    fields=fertility_form(cluster_field(), *cluster_count_fields()),
    examples=[
        Example(
            "Tallies from 30 of 200 villages (synthetic)",
            "synthetic_villages.csv",
            {"clusters_in_population": 200, "life_table": EXAMPLE_LIFE_TABLE},
        )
    ],
)


@hookimpl
def fertdesk_methods() -> list[Method]:
    return [METHOD]
