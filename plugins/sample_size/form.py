from dataclasses import replace

from fertdesk.api import (
    Choice,
    Example,
    Integer,
    Method,
    Number,
    Numbers,
    Topic,
    age_fields,
    design_fields,
    hookimpl,
    level_field,
    reproduction_fields,
)
from fertdesk.stats.sampling.fields import EXAMPLE_LIFE_TABLE, indicator_field, months_field, recent_births_fields

_TARGET, _EXPECTED, _FIELDWORK = "Precision wanted", "What you expect to find", "Fieldwork"
_SEX_RATIO, *_LIFE_TABLE = reproduction_fields()

METHOD = Method(
    id="sample-size",
    title="Sample size for fertility",
    summary="How many women and clusters a survey needs to reach a chosen precision of the age-specific rates, TFR, "
    "GRR or NRR.",
    topic=Topic.PLANNING,
    data="optional",
    uses_design=True,
    keywords=("PSE", "margin of error", "precision", "design effect", "intraclass correlation", "non-response"),
    citation="On the estimation of sampling error in certain fertility indices; Sukhatme (1953).",
    fields=[
        indicator_field(_TARGET),
        Number(
            "pse",
            "Percentage standard error",
            default=5,
            required=True,
            minimum=0.01,
            maximum=100,
            section=_TARGET,
            help="100 × standard error / estimate. It applies to the indicator, and to each age-specific rate.",
        ),
        Number(
            "margin",
            "Or a margin of error",
            minimum=0.0001,
            section=_TARGET,
            help="Half the interval's width, in children per woman. If given, it is the indicator's target.",
        ),
        Numbers(
            "rates",
            "Age-specific rates",
            minimum=0,
            below=1,
            section=_EXPECTED,
            help="Births per woman a year, youngest group first, or just one rate. If empty, they come from "
            "the dataset.",
        ),
        Numbers(
            "age_shares",
            "Women in each age group",
            above=0,
            section=_EXPECTED,
            help="Numbers or shares. If empty, they come from the dataset, or every year of age has as many.",
        ),
        months_field(_EXPECTED),
        Number(
            "women_per_cluster",
            "Women to interview in a cluster",
            minimum=1,
            section=_FIELDWORK,
            help="Leave empty if there are no clusters.",
        ),
        Number(
            "rho",
            "Intraclass correlation ρ",
            minimum=0,
            maximum=1,
            section=_FIELDWORK,
            help="How alike the women of a cluster are. If empty, it is estimated from the dataset's clusters.",
        ),
        Number(
            "response_rate", "Response rate (%)", default=100, required=True, minimum=1, maximum=100, section=_FIELDWORK
        ),
        Integer(
            "population",
            "Women in the population",
            minimum=1,
            section=_FIELDWORK,
            advanced=True,
            help="Lowers the size needed in a small population. If empty, it is taken as very large.",
        ),
        *recent_births_fields(),
        *design_fields(),
        *age_fields(),
        Choice(
            "daughters",
            "GRR and NRR will come from",
            choices={"counted": "The daughters counted", "ratio": "All births and the sex ratio"},
            section=_SEX_RATIO.section,
            advanced=True,
        ),
        replace(_SEX_RATIO, default=105, required=True, help=""),
        *_LIFE_TABLE,
        level_field(),
    ],
    examples=[
        Example(
            "TFR within 0.3 children, in clusters of 25",
            options={
                "rates": [0.06, 0.19, 0.19, 0.14, 0.09, 0.04, 0.01],
                "age_shares": [21, 18, 16, 14, 12, 10, 9],
                "margin": 0.3,
                "pse": 10,
                "women_per_cluster": 25,
                "rho": 0.02,
                "response_rate": 90,
                "life_table": EXAMPLE_LIFE_TABLE,
            },
        ),
        Example("One rate of 0.1 with a PSE of 10", options={"rates": [0.1], "pse": 10}),
        Example("Rates and ρ from an earlier survey (synthetic)", "synthetic_women.zip", {"women_per_cluster": 25}),
    ],
)


@hookimpl
def fertdesk_methods() -> list[Method]:
    return [METHOD]
