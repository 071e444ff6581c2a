from fertdesk.api import (
    NO_DATA,
    Choice,
    Column,
    Example,
    Integer,
    Level,
    Method,
    Number,
    Numbers,
    Seed,
    Topic,
    When,
    hookimpl,
    level_field,
)

LARGEST_SET = 20

_PRIOR = "Prior, Beta(α, β)"
_RISK = "Comparing the estimators"
_NOT_RANKED = When("rank", unless=True)

METHOD = Method(
    id="ranked-set",
    title="Ranked set sampling",
    summary="Estimates a proportion from a ranked set sample in five ways, compares their risks, and draws such a "
    "sample from a list.",
    topic=Topic.PLANNING,
    data="optional",
    keywords=("RSS", "proportion", "infant mortality", "Bayesian", "Pitman closeness", "risk"),
    citation="Verma and Nath (2024), in Pandey (ed.), Biostatistical Aspects of Population Health, chapter 11.",
    fields=[
        Column("outcome", "Yes/no outcome", kind="category", help="May be empty if you only want to draw a sample."),
        Level(
            "event",
            "The event",
            column="outcome",
            required=True,
            prefer=("yes", "died", "dead", "true"),
            fallback="last",
        ),
        Column("rank", "Rank in the set", kind="number", help="If the rows already are a ranked set sample."),
        Column("rank_by", "Or draw a sample, ranking by", kind="number", when=_NOT_RANKED),
        Numbers(
            "counts",
            "Events at each rank",
            minimum=0,
            when=NO_DATA,
            help="From the lowest rank to the highest. If empty, the estimators are only compared.",
        ),
        Choice(
            "likelier",
            "The event is likelier at",
            choices={"high": "High ranks or values", "low": "Low ranks or values"},
        ),
        Integer(
            "set_size",
            "Units in a set (s)",
            minimum=2,
            maximum=LARGEST_SET,
            when=_NOT_RANKED,
            help="Needed to draw or plan a sample.",
        ),
        Integer(
            "cycles",
            "Units measured at each rank (m)",
            required=True,
            minimum=2,
            maximum=1e6,
            when=_NOT_RANKED,
        ),
        Number("alpha", "α", default=0.5, required=True, minimum=0.05, maximum=1e6, section=_PRIOR),
        Number("beta", "β", default=0.5, required=True, minimum=0.05, maximum=1e6, section=_PRIOR),
        Number(
            "proportion",
            "True proportion to compare at",
            minimum=1e-6,
            maximum=1 - 1e-6,
            section=_RISK,
            help="If empty, the estimate.",
        ),
        Integer(
            "draws",
            "Simulated samples at each proportion",
            default=2000,
            required=True,
            minimum=100,
            maximum=50_000,
            section=_RISK,
            advanced=True,
        ),
        level_field(),
        Seed(),
    ],
    examples=[
        Example(
            "Three ranks, 20 units at each (synthetic)",
            None,
            {"counts": [1, 5, 12], "cycles": 20, "alpha": 2, "beta": 2},
        ),
        Example(
            "Risk curves for s = 4, m = 25 and Beta(5, 3) (Verma and Nath)",
            None,
            {"set_size": 4, "cycles": 25, "alpha": 5, "beta": 3, "proportion": 0.3},
        ),
        Example(
            "Infant deaths, drawn by the mother's age (synthetic)",
            "synthetic_infants.csv",
            {"outcome": "died", "rank_by": "mother_age", "likelier": "low", "set_size": 3, "cycles": 170},
        ),
    ],
)


@hookimpl
def fertdesk_methods() -> list[Method]:
    return [METHOD]
