from fertdesk.api import (
    Choice,
    Column,
    Columns,
    Example,
    Integer,
    Levels,
    Method,
    Switch,
    Topic,
    When,
    design_fields,
    history_fields,
    hookimpl,
    level_field,
    per_birth_field,
    survival_fields,
)
from fertdesk.stats.regression.fields import predictor_fields

_HISTORY, _COMMUNITY = "Birth history", "Community models"
_COMMUNITIES = When("community")

METHOD = Method(
    id="neonatal-survival",
    title="Birth spacing and neonatal survival",
    summary="Neonatal mortality after short and long birth intervals at each birth order, with hazard ratios and "
    "models of the differences between communities.",
    topic=Topic.CHILD_SURVIVAL,
    uses_design=True,
    quick=False,
    keywords=("Cox", "proportional hazards", "life table", "birth interval", "newborn", "random intercept", "DHS"),
    citation="Pandey, Nath and Sharma (2024), in Biostatistical Aspects of Population Health, 10-16.",
    fields=[
        Integer("cut", "A short interval is up to (months)", default=33, required=True, minimum=9, maximum=120),
        Integer("months", "Births in the last (months)", default=120, required=True, minimum=1, maximum=600),
        *predictor_fields("Covariates", "In a DHS women's file, m1_1 and the like stand for each child's own value."),
        Switch("adjust_for_sex", "Adjust for the child's sex", default=True),
        Choice(
            "follow_up",
            "Cox models follow children for",
            choices={"neonatal": "The neonatal period", "infant": "The first year"},
        ),
        Choice(
            "baseline",
            "Ratios compare with",
            choices={"long": "Long intervals", "short": "Short intervals"},
            advanced=True,
        ),
        Choice(
            "neonatal_days",
            "Neonatal means under",
            choices={"28": "28 days (WHO)", "31": "31 days (DHS)"},
            advanced=True,
            help="Applies where the age at death is in days.",
        ),
        Integer("top_order", "Pool birth orders from", default=7, required=True, minimum=2, maximum=20, advanced=True),
        Switch("single_births", "Leave out twins and triplets", default=True, advanced=True),
        Column(
            "community",
            "Community",
            kind="category",
            role="cluster",
            section=_COMMUNITY,
            help="Leave empty to skip the random-intercept models.",
        ),
        Columns(
            "community_predictors",
            "Community covariates",
            section=_COMMUNITY,
            when=_COMMUNITIES,
            role="residence",
            help="What is the same for a whole community, such as its distance from a road.",
        ),
        Levels(
            "community_reference",
            "Their reference levels",
            columns="community_predictors",
            section=_COMMUNITY,
            advanced=True,
            when=When("community_predictors"),
        ),
        Choice(
            "community_births",
            "Births in these models",
            choices={"all": "All", "first": "First births", "later": "Second and later births"},
            section=_COMMUNITY,
            advanced=True,
            when=_COMMUNITIES,
        ),
        *design_fields(),
        *history_fields(),
        per_birth_field("death_age_code", "Age at death, DHS code", help="1xx days, 2xx months, 3xx years."),
        per_birth_field("death_age_days", "Age at death in days", when=When("death_age_code", unless=True)),
        per_birth_field("death_age_months", "Age at death in months", help="Empty for a living child."),
        *survival_fields(),
        per_birth_field("birth_order", "Birth order", advanced=True, help="If empty, it is found from the dates."),
        per_birth_field(
            "birth_interval",
            "Preceding interval in months",
            advanced=True,
            help="If empty, it is found from the dates.",
        ),
        per_birth_field(
            "birth_twin",
            "Twin code",
            advanced=True,
            help="0 is a single birth. If empty, twins are found from the dates.",
        ),
        Column(
            "marriage_date",
            "Date of first marriage",
            kind="date",
            role="marriage_date",
            section=_HISTORY,
            help="Starts the interval of a first birth. If empty, first births are left out.",
        ),
        level_field(),
    ],
    examples=[
        Example("Spacing and neonatal deaths in a synthetic survey", "synthetic_births.zip", {"months": 300}),
        Example(
            "Infant deaths, adjusted for education (synthetic)",
            "synthetic_women.zip",
            {"months": 300, "predictors": ["v106"], "follow_up": "infant", "top_order": 4},
        ),
    ],
)


@hookimpl
def fertdesk_methods() -> list[Method]:
    return [METHOD]
