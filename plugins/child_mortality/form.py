from fertdesk.api import (
    Example,
    Integer,
    Method,
    Topic,
    When,
    calendar_fields,
    design_fields,
    domain_field,
    history_fields,
    hookimpl,
    level_field,
    per_birth_field,
    survival_fields,
    variance_field,
)

_RECENT = When("first_year", unless=True)

METHOD = Method(
    id="child-mortality",
    title="Child mortality",
    summary="Neonatal, post-neonatal, infant, child and under-five mortality from birth histories, as DHS computes "
    "them.",
    topic=Topic.CHILD_SURVIVAL,
    uses_design=True,
    keywords=("U5MR", "IMR", "NNMR", "under-five", "infant", "neonatal", "deaths", "DHS", "MICS"),
    citation="The DHS synthetic-cohort life table, as set out in the R package DHS.rates (Elkasabi 2018).",
    fields=[
        domain_field(),
        *calendar_fields(),
        Integer(
            "months",
            "Length in months",
            default=60,
            required=True,
            minimum=12,
            maximum=360,
            section="Period",
            when=_RECENT,
        ),
        Integer(
            "periods",
            "Number of periods",
            default=1,
            required=True,
            minimum=1,
            maximum=25,
            section="Period",
            when=_RECENT,
            help="More than one shows the trend, going back from the interview.",
        ),
        *design_fields(),
        *(item for item in history_fields() if item.key not in ("birth_sex", "girl_code")),
        per_birth_field("death_age_months", "Age at death in months", required=True, help="Empty for a living child."),
        *survival_fields(),
        variance_field(),
        level_field(),
    ],
    examples=[
        Example("Child mortality in a synthetic survey", "synthetic_births.zip"),
        Example("Three periods, town and country (synthetic)", "synthetic_women.zip", {"periods": 3, "by": "v025"}),
    ],
)


@hookimpl
def fertdesk_methods() -> list[Method]:
    return [METHOD]
