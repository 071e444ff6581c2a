from fertdesk.api import (
    NO_DATA,
    WITH_DATA,
    Choice,
    Column,
    Columns,
    Example,
    Integer,
    Level,
    Method,
    Number,
    Numbers,
    Topic,
    hookimpl,
    level_field,
)

_ROUNDS = "The two rounds"
_AUXILIARY = "Known for the whole population"
_CORRELATIONS = "Correlations expected"
_PLAN = "The sample"


def _nonresponse(key: str, label: str) -> Number:
    return Number(
        key, label, default=0, required=True, minimum=0, maximum=0.99, when=NO_DATA, section=_PLAN, help="0.05 is 5%."
    )


def _plan(title: str, rho_yx: float, rho_yz: float, rho_z: float) -> Example:
    sample = {"t1": 0.05, "t2": 0.05, "sample_size": 50}
    return Example(title, None, {"rho_yx": rho_yx, "rho_yz": [rho_yz, rho_yz], "rho_z": [rho_z], **sample})


METHOD = Method(
    id="rotation-sampling",
    title="Repeated survey with rotation",
    summary="The current mean from a survey that revisits part of its last sample, allowing for non-response; or, "
    "with no data, how much of the sample to replace.",
    topic=Topic.PLANNING,
    data="optional",
    keywords=("rotation", "successive sampling", "panel", "non-response", "imputation", "matched sample"),
    citation="Karna and Nath (2024), in Pandey (ed.), Biostatistical Aspects of Population Health, chapter 9.",
    fields=[
        Column("x", "Value in the first round", kind="number", required=True, section=_ROUNDS),
        Column("y", "Value in the second round", kind="number", required=True, section=_ROUNDS),
        Column(
            "sample",
            "Sample the unit belongs to",
            kind="category",
            guess=("sample",),
            section=_ROUNDS,
            help="Tells which round a non-respondent was drawn for. Needed for the imputed values.",
        ),
        Level(
            "fresh",
            "Level of the fresh sample",
            column="sample",
            required=True,
            prefer=("fresh", "new"),
            section=_ROUNDS,
        ),
        Columns("auxiliary", "Auxiliary variables", kind="number", required=True, section=_AUXILIARY),
        Numbers(
            "auxiliary_means",
            "Their population means",
            required=True,
            when=WITH_DATA,
            section=_AUXILIARY,
            minimum=-1e50,
            maximum=1e50,
            help="In the same order.",
        ),
        Integer(
            "population",
            "Units in the population",
            minimum=1,
            when=WITH_DATA,
            section=_AUXILIARY,
            help="If empty, the population is taken as very large.",
        ),
        Number(
            "rho_yx",
            "Correlation between the rounds",
            required=True,
            above=-1,
            below=1,
            when=NO_DATA,
            section=_CORRELATIONS,
        ),
        Numbers(
            "rho_yz",
            "Correlation with each auxiliary",
            required=True,
            above=-1,
            below=1,
            when=NO_DATA,
            section=_CORRELATIONS,
        ),
        Numbers(
            "rho_z",
            "Correlation among the auxiliaries",
            above=-1,
            below=1,
            when=NO_DATA,
            section=_CORRELATIONS,
            help="One value for all pairs, or one for each pair in the order 1-2, 1-3, ..., 2-3, ...",
        ),
        _nonresponse("t1", "Non-response in the first round"),
        _nonresponse("t2", "Non-response in the fresh sample"),
        Integer("sample_size", "Units in each round", minimum=2, maximum=1e12, when=NO_DATA, section=_PLAN),
        Number(
            "sampling_fraction",
            "Share of the population sampled",
            default=0.1,
            required=True,
            minimum=0,
            maximum=0.5,
            when=NO_DATA,
            section=_PLAN,
            help="The fresh sample must fit in the rest of the population. The chapter's tables use 0.1.",
        ),
        Choice(
            "slopes",
            "Slopes on the auxiliary variables",
            choices={"separate": "One at a time, as the chapter does", "joint": "Together, by multiple regression"},
            advanced=True,
        ),
        level_field(),
    ],
    examples=[
        _plan("How much to replace (Karna and Nath, Table 1)", 0.9, 0.5, 0.7),
        _plan("Weakly correlated rounds (Karna and Nath, Table 2)", 0.5, 0.7, 0.9),
        Example(
            "Births in villages over two years (synthetic)",
            "synthetic_villages.csv",
            {
                "x": "births_before",
                "y": "births_now",
                "auxiliary": ["households", "literacy"],
                "auxiliary_means": [400, 65],
                "population": 5000,
            },
        ),
    ],
)


@hookimpl
def fertdesk_methods() -> list[Method]:
    return [METHOD]
