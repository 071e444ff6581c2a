from fertdesk.api import (
    Column,
    Columns,
    Example,
    Integer,
    Method,
    Topic,
    When,
    history_fields,
    hookimpl,
    per_birth_field,
)

METHOD = Method(
    id="data-quality",
    title="Data quality",
    summary="Heaping, displaced births, sex ratio, impossible dates, duplicates and missing values, with a list of "
    "rows to revisit.",
    topic=Topic.QUALITY,
    uses_design=True,
    keywords=("Whipple", "Myers", "heaping", "displacement", "interviewer", "field check", "duplicates", "missing"),
    citation="The classical indices of Whipple and Myers, with the birth-year ratios that DHS reports print.",
    fields=[
        Column(
            "by",
            "Interviewer or cluster",
            kind="category",
            role="interviewer",
            guess=("interviewer", "v021", "HH1", "cluster"),
        ),
        Column("age", "Age in years", kind="number", role="age", guess=("age",)),
        Columns("check", "Also count missing values in", help="The dates, age and design columns are always counted."),
        *history_fields(required=False),
        per_birth_field("death_age_months", "Age at death in months", when=When("birth_dates")),
        per_birth_field("birth_weight", "Birth weight", help="In grams or kilograms."),
        Integer(
            "cutoff_year",
            "First year of the health questions",
            minimum=1000,
            maximum=2999,
            section="Birth history",
            when=When("birth_dates"),
            help="Births from January of this year get extra questions. If empty, five years before the first "
            "interview.",
        ),
        Integer(
            "shortest_interval",
            "Shortest possible interval (months)",
            default=7,
            required=True,
            minimum=1,
            maximum=24,
            section="Birth history",
            advanced=True,
            when=When("birth_dates"),
        ),
    ],
    examples=[Example("Fieldwork with planted faults (synthetic)", "synthetic_fieldwork.csv")],
)


@hookimpl
def fertdesk_methods() -> list[Method]:
    return [METHOD]
