from dataclasses import replace

from fertdesk.api import (
    Choice,
    Column,
    Columns,
    Example,
    Field,
    Integer,
    Level,
    Method,
    Seed,
    Topic,
    When,
    design_fields,
    history_fields,
    hookimpl,
    level_field,
    per_birth_field,
)
from fertdesk.stats.regression.fields import predictor_fields

_BIRTH = "One row a birth"
_STATUS = "Current status"
_MODELS = "Bayesian models"
_PLAIN = When("birth_dates", unless=True)
_FITTED = When("models", ("none",), unless=True)


def _history_fields() -> list[Field]:
    fields = []
    for item in history_fields(required=False):
        if isinstance(item, Columns) and item.key == "birth_dates":
            # A DHS children's file is no full history, but holds every birth that this method uses.
            item = replace(item, guess=("b3",))
        if item.key not in ("birth_sex", "girl_code"):
            fields.append(replace(item, advanced=True))
    return fields


METHOD = Method(
    id="amenorrhea",
    title="Duration of postpartum amenorrhea",
    summary="Months without menstruation after a birth: by age, birth order and district, from current status, and by "
    "three Bayesian models.",
    topic=Topic.HEALTH,
    uses_design=True,
    quick=False,
    keywords=("PPA", "amenorrhoea", "current status", "Bayesian", "MCMC", "zero-inflated", "hurdle", "mixture", "DIC"),
    citation="Nath, Singh and Bhattacharjee (2024), in Pandey (ed.), Biostatistical Aspects of Population Health, "
    "chapter 4; Vehtari and others (2021) for convergence.",
    fields=[
        *_history_fields(),
        per_birth_field("birth_order", "Order of each birth", advanced=True, when=When("birth_dates")),
        Columns(
            "duration",
            "Months of amenorrhea",
            kind="number",
            of="birth_file",
            guess=("duration", "ppa", "amenorrhea", "m6", "m6_*", "m6$*"),
            help="One column, or one for each birth of a history. As in DHS, 96 means that the period has not "
            "returned, and 97 to 99 are missing.",
        ),
        Column("district", "District", kind="category", role="district", guess=("district", "v024")),
        Column(
            "mother",
            "Mother",
            kind="category",
            guess=("mother", "mother_id", "woman"),
            section=_BIRTH,
            when=_PLAIN,
            help="A code that is the same for all of a mother's births, and hers alone.",
        ),
        Column("age", "Her age at the birth", kind="number", guess=("age",), section=_BIRTH, when=_PLAIN),
        Column("order", "Birth order", kind="number", guess=("order", "birth_order"), section=_BIRTH, when=_PLAIN),
        Column(
            "count",
            "Births in the row",
            kind="number",
            guess=("count",),
            section=_BIRTH,
            advanced=True,
            when=(_PLAIN, When("mother", unless=True)),
            help="For a table of counts.",
        ),
        Column(
            "amenorrheic",
            "Still amenorrheic",
            kind="category",
            guess=("amenorrheic", "v405"),
            section=_STATUS,
            help="Whether the period had still not returned at the interview.",
        ),
        Level(
            "amenorrheic_code",
            "Code for yes",
            column="amenorrheic",
            prefer=("yes", "y", "true", "1"),
            required=True,
            section=_STATUS,
        ),
        Column(
            "elapsed",
            "Completed months since the birth",
            kind="number",
            guess=("elapsed", "months_since_birth"),
            section=_STATUS,
            when=_PLAIN,
        ),
        Choice(
            "models",
            "Fit",
            choices={
                "auto": "Those that suit the data",
                "smooth": "Smooth curve of age",
                "zeros": "Poisson models for zeros",
                "mixture": "Mixture of short and long",
                "all": "All three",
                "none": "None",
            },
            section=_MODELS,
        ),
        *(
            replace(item, section=_MODELS)
            for item in predictor_fields(help="For the Poisson models, such as religion and type of family.")
        ),
        Integer(
            "chains",
            "Chains",
            default=4,
            required=True,
            minimum=2,
            maximum=16,
            section=_MODELS,
            advanced=True,
            when=_FITTED,
        ),
        Integer(
            "draws",
            "Draws from each chain",
            minimum=20,
            maximum=50_000,
            section=_MODELS,
            advanced=True,
            when=_FITTED,
            help="If empty, 500, and up to 3,000 if the chains need more.",
        ),
        Seed(section=_MODELS),
        *design_fields(),
        level_field(),
    ],
    examples=[
        Example("540 births in Manipur (the chapter's Table 3)", "manipur.csv"),
        Example(
            "Duration and the mother's age (synthetic)",
            "synthetic_mothers.csv",
            {"duration": "months_smooth", "models": "smooth"},
        ),
        Example(
            "Three models for zeros (synthetic)",
            "synthetic_mothers.csv",
            {"duration": "months_zeros", "predictors": "family", "models": "zeros"},
        ),
        Example(
            "Short and long durations by age (synthetic)",
            "synthetic_mothers.csv",
            {"duration": "months_mixture", "models": "mixture"},
        ),
        Example("Current status (synthetic)", "synthetic_status.csv"),
    ],
)


@hookimpl
def fertdesk_methods() -> list[Method]:
    return [METHOD]
