from fertdesk.api import Column, Example, GuideAnswer, Method, Topic, hookimpl
from fertdesk.stats.sampling.fields import DESIGN, EXAMPLE_LIFE_TABLE, fertility_form, stratum_field

METHOD = Method(
    id="stratified-fertility",
    title="Fertility: stratified sample",
    summary="Bias-corrected TFR, GRR and NRR with their errors when women were drawn at random within each stratum.",
    topic=Topic.FERTILITY,
    uses_design=True,
    keywords=("TFR", "ASFR", "GRR", "NRR", "strata", "bias", "MSE"),
    citation="Bhattacharyya, Bias and sampling variability of some fertility measures under stratified random "
    "sampling.",
    guide=GuideAnswer(
        "At random within each stratum",
        "The women were listed by area or group, and some were drawn from every list.",
        roles=("stratum", "population"),
    ),
    fields=fertility_form(
        stratum_field(),
        Column(
            "stratum_size",
            "Women in the whole stratum",
            kind="number",
            role="population",
            guess=("stratum_size",),
            required=True,
            section=DESIGN,
            help="The number of women on the list that the stratum's sample was drawn from.",
        ),
    ),
    examples=[
        Example(
            "Tallies from four strata, with the town oversampled (synthetic)",
            "synthetic_strata.csv",
            {"life_table": EXAMPLE_LIFE_TABLE},
        )
    ],
)


@hookimpl
def fertdesk_methods() -> list[Method]:
    return [METHOD]
