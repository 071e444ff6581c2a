from fertdesk.api import (
    Choice,
    Column,
    Example,
    Integer,
    Level,
    Method,
    OtherData,
    Topic,
    When,
    design_fields,
    domain_field,
    history_fields,
    hookimpl,
    level_field,
)
from fertdesk.stats.regression.fields import predictor_fields

_TREND, _COMPARE = "Trend", "Recent fertility compared"

METHOD = Method(
    id="fertility-trends",
    title="Fertility trends and differences",
    summary="Total fertility by calendar year from one or several surveys, rate ratios between groups, and tests of "
    "a difference.",
    topic=Topic.FERTILITY,
    uses_design=True,
    keywords=("TFR", "trend", "tfr2", "Poisson", "rate ratio", "compare districts", "rounds", "test"),
    citation="The Poisson reconstruction of total fertility used by Schoumaker's Stata module tfr2.",
    fields=[
        domain_field(),
        OtherData(
            "other_surveys", "Other surveys", many=True, help="Further rounds, each a women's file with its own design."
        ),
        OtherData(
            "other_birth_files",
            "Their birth files",
            many=True,
            advanced=True,
            when=When("other_surveys"),
            help="For surveys that keep births in a second file: one for each, in the same order.",
        ),
        Integer("years", "Years back", default=10, required=True, minimum=1, maximum=25, section=_TREND),
        Integer(
            "period_years", "Years in each period", default=1, required=True, minimum=1, maximum=10, section=_TREND
        ),
        Choice(
            "age_pattern",
            "Age pattern",
            choices={"single": "Single years of age", "five-year": "Five-year groups, as tfr2"},
            section=_TREND,
            advanced=True,
        ),
        Integer(
            "months", "Months before the interview", default=36, required=True, minimum=1, maximum=60, section=_COMPARE
        ),
        Level(
            "first_group",
            "Test this group",
            column="by",
            section=_COMPARE,
            help="If there are only two, they are tested.",
        ),
        Level("second_group", "against this one", column="by", section=_COMPARE),
        *predictor_fields("Rate ratios by", "If empty, by the groups of 'Separately by'."),
        *design_fields(),
        *(item for item in history_fields() if item.key not in ("birth_sex", "girl_code")),
        Column(
            "all_women_factor",
            "All-women factor",
            kind="number",
            role="all_women_factor",
            section="Ever-married samples",
            advanced=True,
        ),
        level_field(),
    ],
    examples=[
        Example("Ten years of fertility in a synthetic survey", "synthetic_women.zip"),
        Example(
            "Town and country, allowing for education (synthetic)",
            "synthetic_women.zip",
            {"by": "v025", "years": 12, "period_years": 3, "predictors": ["v025", "v106"]},
        ),
    ],
)


@hookimpl
def fertdesk_methods() -> list[Method]:
    return [METHOD]
