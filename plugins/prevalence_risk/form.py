from fertdesk.api import Column, Columns, Example, Method, Number, Topic, When, design_fields, hookimpl, level_field
from fertdesk.stats.regression.fields import count_field, outcome_fields, predictor_fields

_PRESET = "Low birth weight"
_TABLE: dict[str, object] = {"outcome": "low_birth_weight", "count": "births"}

METHOD = Method(
    id="prevalence-risk",
    title="Prevalence and risk factors",
    summary="How common low birth weight or any yes/no outcome is, by background and district, with unadjusted and "
    "adjusted odds ratios.",
    topic=Topic.HEALTH,
    uses_design=True,
    keywords=("logistic regression", "odds ratio", "low birth weight", "LBW", "heaping", "forest plot", "proportion"),
    citation="Dubey and Nath (2024), in Biostatistical Aspects of Population Health, from p. 110.",
    fields=[
        *outcome_fields(required=False, help="Leave empty to study low birth weight."),
        Columns(
            "birth_weight",
            "Birth weight in grams",
            kind="number",
            role="birth_weight",
            guess=("birth_weight", "birth weight", "birthweight", "bwt", "m19", "m19_*"),
            section=_PRESET,
            when=When("outcome", unless=True),
            help="One column, or one for each of a woman's births. Codes from 9996 up are missing.",
        ),
        Number(
            "low_below",
            "Low is under (grams)",
            default=2500,
            required=True,
            minimum=500,
            maximum=6000,
            section=_PRESET,
            advanced=True,
            when=When("birth_weight"),
        ),
        *predictor_fields("Risk factors", "In a DHS women's file, b4_01 or bord_01 stands for each child's own value."),
        Column(
            "by",
            "Districts",
            kind="category",
            role="district",
            help="Adds the prevalence in each area. Areas are not part of the regression.",
        ),
        count_field(),
        *design_fields(),
        level_field(),
    ],
    examples=[
        Example(
            "Low birth weight in a synthetic survey",
            "synthetic_women.zip",
            {"predictors": ["v025", "v106", "v190", "b4_01"]},
        ),
        Example(
            "By education in Assam: the chapter's Table 1",
            "assam_education.csv",
            _TABLE | {"predictors": ["education"], "reference": {"education": "No education"}},
        ),
        Example(
            "By residence in Assam: the chapter's Table 1",
            "assam_residence.csv",
            _TABLE | {"predictors": ["residence"], "reference": {"residence": "Urban"}},
        ),
        Example("By district in Assam: the chapter's Table 2", "assam_districts.csv", _TABLE | {"by": "district"}),
    ],
)


@hookimpl
def fertdesk_methods() -> list[Method]:
    return [METHOD]
