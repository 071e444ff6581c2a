from fertdesk.api import (
    Column,
    Example,
    GuideAnswer,
    Integer,
    Method,
    Switch,
    Topic,
    When,
    age_fields,
    calendar_fields,
    count_fields,
    design_fields,
    domain_field,
    history_fields,
    hookimpl,
    interval_fields,
    reproduction_fields,
    variance_field,
)

_MARRIED = "Ever-married samples"
_LIFE_TABLE = [470_000, 466_000, 461_000, 455_000, 448_000, 440_000, 430_000]

METHOD = Method(
    id="fertility-rates",
    title="Fertility rates",
    summary="Age-specific, total and general fertility and reproduction rates from a survey, with errors that "
    "respect its design.",
    topic=Topic.FERTILITY,
    uses_design=True,
    keywords=("TFR", "ASFR", "GFR", "GRR", "NRR", "DHS", "MICS", "birth history", "mean age at childbearing"),
    citation="Bhattacharyya (1989), Sankhya B 51, 134-139, for bias and MSE; Rust and Rao (1996) for the jackknife.",
    guide=GuideAnswer(
        "By a weighted survey such as DHS or MICS",
        "The file has a weight for each woman, usually with strata and clusters.",
        roles=("weight",),
    ),
    fields=[
        domain_field(),
        *calendar_fields(),
        Integer(
            "months",
            "Months before the interview",
            minimum=1,
            maximum=600,
            section="Period",
            when=When("first_year", unless=True),
            help="If empty, 36 for a birth history and 12 for counts of births.",
        ),
        *design_fields(),
        *history_fields(required=False),
        *count_fields(required=False, when=When("birth_dates", unless=True)),
        Column(
            "all_women_factor",
            "All-women factor",
            kind="number",
            role="all_women_factor",
            section=_MARRIED,
            advanced=True,
        ),
        Column(
            "domain_factor",
            "The groups' own factor",
            kind="number",
            section=_MARRIED,
            advanced=True,
            when=(When("all_women_factor"), When("by")),
            help="If empty, a DHS file's factor for residence, region, education or wealth is found by itself.",
        ),
        Switch("married_only", "Only married women were asked", section=_MARRIED, advanced=True),
        *age_fields(),
        *reproduction_fields(),
        variance_field(),
        *interval_fields(),
    ],
    examples=[
        Example("Fertility in a synthetic survey", "synthetic_women.zip"),
        Example(
            "Town and country compared, with NRR (synthetic)",
            "synthetic_women.zip",
            {"by": "v025", "life_table": _LIFE_TABLE},
        ),
    ],
)


@hookimpl
def fertdesk_methods() -> list[Method]:
    return [METHOD]
