from fertdesk.api import (
    NO_DATA,
    Column,
    Example,
    Grid,
    GridColumn,
    Integer,
    Method,
    Number,
    Topic,
    When,
    hookimpl,
    level_field,
)

LARGEST_HOUSEHOLD = 60

_CHAINS_OF_FIVE = (
    "1-0 1-1-0 1-2-0 1-1-1-0 1-3-0 1-1-2-0 1-2-1-0 1-1-1-1-0 1-4 1-3-1 1-1-3 1-2-2 1-2-1-1 1-1-2-1 1-1-1-2 1-1-1-1-1"
)


def _example(title: str, size: int, counts: list[int]) -> Example:
    rows = [list(row) for row in zip(_CHAINS_OF_FIVE.split(), counts, strict=False)]
    return Example(title, None, {"chains": rows, "household_size": size})


METHOD = Method(
    id="chain-binomial",
    title="Spread of infection in households",
    summary="The chance of catching an infection from a member of the household, from the chains of cases: the "
    "Reed-Frost, Becker and weighted models compared.",
    topic=Topic.HEALTH,
    data="optional",
    keywords=("chain binomial", "epidemic", "outbreak", "Reed-Frost", "Becker", "secondary attack rate"),
    citation="Chakraborty, Nath and Das (2024), in Pandey (ed.), Biostatistical Aspects of Population Health, "
    "chapter 10; Becker (1980), Biometrics 36, 249-254.",
    fields=[
        Column(
            "chain",
            "Chain of cases",
            kind="category",
            required=True,
            guess=("chain",),
            help="Cases in each generation: 1-2-0 is one first case, then two, then none.",
        ),
        Column(
            "count",
            "Households with that chain",
            kind="number",
            guess=("households", "count", "frequency"),
            help="If empty, each row is one household.",
        ),
        Grid(
            "chains",
            "Chains of cases",
            columns=[GridColumn("chain", "Chain, such as 1-2-0", "text"), GridColumn("count", "Households")],
            required=True,
            when=NO_DATA,
        ),
        Column("sizes", "Column of household sizes", kind="number", help="For households of different sizes."),
        Integer(
            "household_size",
            "People in each household",
            required=True,
            minimum=2,
            maximum=LARGEST_HOUSEHOLD,
            when=When("sizes", unless=True),
            help="Count the first cases and everyone who could be infected.",
        ),
        Number(
            "gamma",
            "Power of the weight (γ)",
            default=1,
            required=True,
            advanced=True,
            help="For the weighted model. The data cannot estimate it.",
        ),
        level_field(),
    ],
    examples=[
        _example(
            "Common cold in 664 households of five (Heasman and Reid)",
            5,
            [423, 131, 24, 36, 3, 8, 11, 14, 0, 0, 2, 1, 3, 2, 2, 4],
        ),
        _example("Guwahati 2016, households of four (Chakraborty and others)", 4, [130, 53, 16, 10]),
        _example("Guwahati 2016, households of five (Chakraborty and others)", 5, [64, 30, 10, 13, 0, 1, 0, 1]),
    ],
)


@hookimpl
def fertdesk_methods() -> list[Method]:
    return [METHOD]
