from fertdesk.api import Choice, Column, Example, GuideAnswer, Integer, Method, Numbers, Topic, When, hookimpl
from fertdesk.stats.sampling.fields import DESIGN, EXAMPLE_LIFE_TABLE, fertility_form

METHOD = Method(
    id="srs-fertility",
    title="Fertility: simple random sample",
    summary="TFR, GRR and NRR with their errors when women were drawn at random from one list, or separately in each "
    "age group.",
    topic=Topic.FERTILITY,
    uses_design=True,
    keywords=("TFR", "ASFR", "GRR", "NRR", "SRS", "PSE", "sampling error"),
    citation="On the estimation of sampling error in certain fertility indices; Koop (1951), Biometrics 7.",
    guide=GuideAnswer(
        "At random from one list of all women",
        "Every woman had the same chance, or a separate random sample was drawn in each age group.",
        roles=("population",),
    ),
    fields=fertility_form(
        Choice(
            "scheme",
            "The sample was drawn",
            choices={"one-sample": "From all women at once", "by-age": "Separately in each age group"},
            section=DESIGN,
        ),
        Integer(
            "population",
            "Women in the population",
            minimum=1,
            section=DESIGN,
            when=When("scheme", ("one-sample",)),
            help="If empty, it is taken from the dataset's design, or else as very large.",
        ),
        Column(
            "age_population",
            "Women of that age group in the population",
            kind="number",
            guess=("age_population",),
            section=DESIGN,
            when=When("scheme", ("by-age",)),
            help="If empty, each age group is taken as very large, and there is no GFR.",
        ),
        survival=(
            Numbers(
                "life_table_se",
                "Standard errors of nLx",
                minimum=0,
                section="Daughters and survival",
                advanced=True,
                when=When("life_table"),
                help="If the life table is itself an estimate, from another sample.",
            ),
        ),
    ),
    examples=[
        Example(
            "3,000 women drawn from a register (synthetic)",
            "synthetic_register.csv",
            {"population": 40_000, "life_table": EXAMPLE_LIFE_TABLE},
        ),
        Example("Tallies of 400 women from each age group (synthetic)", "synthetic_by_age.csv", {"scheme": "by-age"}),
    ],
)


@hookimpl
def fertdesk_methods() -> list[Method]:
    return [METHOD]
