from fertdesk.api import (
    NO_DATA,
    Column,
    Example,
    Grid,
    GridColumn,
    Integer,
    Level,
    Method,
    Number,
    Topic,
    When,
    hookimpl,
)

FEMALE = ("female", "females", "f", "women", "woman")
_GROUPS = "Groups"
_FERTILITY = "Fertility"
_DEFINITIONS = "Definitions"

METHOD = Method(
    id="aging-speed",
    title="Speed of population aging",
    summary="The yearly change in the shares of old and young, the aged-child ratio and the median and mean age, from "
    "population and deaths by age.",
    topic=Topic.OTHER,
    data="optional",
    keywords=("ageing", "median age", "mean age", "aged-child ratio", "life table", "census", "Preston", "Liao"),
    citation="Nath and Islam (2024), in Pandey (ed.), Biostatistical Aspects of Population Health, chapter 8.",
    fields=[
        Grid(
            "table",
            "Population by age",
            columns=[
                GridColumn("age", "Age group", "text"),
                GridColumn("population", "Population"),
                GridColumn("deaths", "Deaths"),
                GridColumn("births", "Births to mothers", required=False),
                GridColumn("sex", "Sex", "text", required=False),
                GridColumn("residence", "Residence", "text", required=False),
            ],
            required=True,
            when=NO_DATA,
            help="Ages such as 0-4, 5-9 and 80+. Write sex as female or male.",
        ),
        Column(
            "age",
            "Age or age group",
            guess=("age", "age_group", "age group"),
            required=True,
            help="Groups such as 0-4 and 80+, single years, or the age at which each group starts.",
        ),
        Column("population", "Population", kind="number", guess=("population", "pop", "persons"), required=True),
        Column("deaths", "Deaths", kind="number", guess=("deaths",), required=True),
        Column("sex", "Sex", kind="category", guess=("sex",), section=_GROUPS),
        Level("female", "Code for female", column="sex", prefer=(*FEMALE, "2"), required=True, section=_GROUPS),
        Column(
            "residence",
            "Residence",
            kind="category",
            guess=("residence", "locality"),
            section=_GROUPS,
            help="Urban and rural, or any other parts that add up to the whole.",
        ),
        Column(
            "period",
            "Census or year",
            kind="category",
            guess=("period", "year", "census"),
            section=_GROUPS,
            help="Each is analysed by itself.",
        ),
        Column("births", "Births by mother's age", kind="number", guess=("births",), section=_FERTILITY),
        Grid(
            "fertility",
            "Summary birth rates",
            columns=[
                GridColumn("birth_rate", "Births per 1,000"),
                GridColumn("nrr", "NRR", required=False),
                GridColumn("generation", "Mean age at childbearing", required=False),
                GridColumn("residence", "Residence", "text", required=False),
                GridColumn("period", "Census or year", "text", required=False),
            ],
            section=_FERTILITY,
            when=When("births", unless=True),
            help="When births by mother's age are not known. One row for the whole, and one for each residence.",
        ),
        Number(
            "sex_ratio",
            "Boys per 100 girls at birth",
            default=105,
            required=True,
            minimum=50,
            maximum=200,
            section=_FERTILITY,
            advanced=True,
        ),
        Number(
            "years",
            "Years covered by deaths and births",
            default=1,
            required=True,
            above=0,
            maximum=20,
            section=_DEFINITIONS,
            advanced=True,
        ),
        Integer(
            "young", "Young means under", default=15, required=True, minimum=1, section=_DEFINITIONS, advanced=True
        ),
        Integer("old", "Old means from", default=60, required=True, minimum=2, section=_DEFINITIONS, advanced=True),
    ],
    examples=[Example("Two censuses by sex and residence (synthetic)", "synthetic_census.csv")],
)


@hookimpl
def fertdesk_methods() -> list[Method]:
    return [METHOD]
