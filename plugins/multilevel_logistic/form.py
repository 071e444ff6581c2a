from fertdesk.api import Column, Example, Integer, Method, Topic, When, hookimpl, level_field
from fertdesk.stats.regression.fields import count_field, outcome_fields, predictor_fields

METHOD = Method(
    id="multilevel-logistic",
    title="Multilevel logistic regression",
    summary="What goes with a yes/no outcome when households or women are nested in villages or districts, and how "
    "much those differ.",
    topic=Topic.HEALTH,
    quick=False,
    keywords=("random intercept", "mixed model", "odds ratio", "ICC", "chi-square", "Tukey", "cross-table", "village"),
    citation="Nath and Das (2024), in Biostatistical Aspects of Population Health, 17-27.",
    fields=[
        *outcome_fields(),
        *predictor_fields(),
        Column(
            "group",
            "Groups, such as villages",
            kind="category",
            role="cluster",
            help="Each group gets its own intercept. If empty, only the ordinary model is fitted.",
        ),
        count_field(),
        Integer(
            "points",
            "Quadrature points",
            minimum=1,
            maximum=100,
            advanced=True,
            when=When("group"),
            help="If empty, as many as the data need. 1 is Laplace's approximation.",
        ),
        level_field(),
    ],
    examples=[
        Example(
            "Illness in households within villages (synthetic)",
            "synthetic_households.csv",
            {"outcome": "illness", "predictors": ["residence", "toilet", "water", "members"], "group": "village"},
        ),
        Example(
            "Illness by state: the chapter's Table 1",
            "illness_by_state.csv",
            {"outcome": "illness", "predictors": ["state"], "reference": {"state": "Assam"}, "count": "households"},
        ),
    ],
)


@hookimpl
def fertdesk_methods() -> list[Method]:
    return [METHOD]
