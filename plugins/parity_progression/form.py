from fertdesk.api import (
    Column,
    Example,
    Grid,
    GridColumn,
    Integer,
    Level,
    Method,
    OtherData,
    Switch,
    Topic,
    When,
    design_fields,
    domain_field,
    history_fields,
    hookimpl,
    level_field,
    per_birth_field,
)

_HISTORY, _WOMEN = When("birth_dates"), "Women included"

# The chapter's Table 2: women at parities 1 to 5, then the ratios at parities 1 to 4 from no sons upwards.
_TABLE_2 = {
    "NFHS-3": ([18309, 17421, 13977, 9896, 6393], [[95, 94], [88, 78, 77], [86, 71, 70, 65], [85, 66, 64, 60, 64], []]),
    "NFHS-4": (
        [119065, 109369, 73802, 43175, 24112],
        [[93, 89], [81, 58, 55], [81, 52, 53, 46], [81, 54, 54, 44, 52], []],
    ),
}


def _table_rows() -> list[dict[str, object]]:
    rows: list[dict[str, object]] = []
    for group, (counts, ratios) in _TABLE_2.items():
        for parity, (women, by_sons) in enumerate(zip(counts, ratios, strict=True), 1):
            rows.append({"parity": parity, "women": women, "group": group})
            rows += [{"parity": parity, "sons": sons, "ratio": r, "group": group} for sons, r in enumerate(by_sons)]
    return rows


def _whole(key: str, label: str, default: int, least: int, most: int) -> Integer:
    return Integer(
        key, label, default=default, required=True, minimum=least, maximum=most, section=_WOMEN, when=_HISTORY
    )


def _leave_out(key: str, label: str) -> Switch:
    return Switch(f"exclude_{key}", f"Leave out {label}", default=True, section=_WOMEN, when=_HISTORY)


METHOD = Method(
    id="parity-progression",
    title="Parity progression and son preference",
    summary="The share of mothers who go on to another birth, by how many sons they have, and the births this adds.",
    topic=Topic.FERTILITY,
    data="optional",
    uses_design=True,
    keywords=("PPR", "Kaplan-Meier", "sex preference", "excess births", "life table", "birth history", "DHS"),
    citation="Narayan, Nath, Das and Pandey (2024), in Biostatistical Aspects of Population Health, 36-45.",
    fields=[
        domain_field(),
        *history_fields(required=False),
        per_birth_field(
            "birth_order", "Birth order", advanced=True, when=_HISTORY, help="Reveals births with no date."
        ),
        per_birth_field(
            "birth_twin",
            "Twin code",
            advanced=True,
            when=_HISTORY,
            help="0 is a single birth. If empty, twins are found from the dates.",
        ),
        Grid(
            "table",
            "Counts and ratios",
            columns=[
                GridColumn("parity", "Parity"),
                GridColumn("sons", "Sons", required=False),
                GridColumn("women", "Women", required=False),
                GridColumn("ratio", "Ratio", required=False),
                GridColumn("group", "Group", "text", required=False),
            ],
            when=When("birth_dates", unless=True),
            help="In place of a birth history. Give a ratio for each parity and number of sons, and the women either "
            "beside it or in a row with no sons entered. End with the women at the next parity.",
        ),
        OtherData(
            "other_surveys",
            "Compare with other surveys",
            many=True,
            when=(_HISTORY, When("birth_file", unless=True)),
            help="Each is analysed in the same way, with its own design.",
        ),
        _whole("age_min", "Youngest age", 40, 10, 119),
        _whole("age_max", "Oldest age", 49, 10, 119),
        _leave_out("unmarried", "women not now married"),
        _leave_out("remarried", "women married more than once"),
        _leave_out("multiple_births", "mothers of twins"),
        _leave_out("early_marriage", "women married before age 10"),
        _leave_out("early_birth", "mothers before age 13"),
        _leave_out("premarital_birth", "mothers before marriage"),
        Column(
            "marital_status",
            "Marital status",
            kind="category",
            role="marital_status",
            guess=("v501",),
            section=_WOMEN,
            advanced=True,
            when=(_HISTORY, When("exclude_unmarried")),
        ),
        Level(
            "married_code",
            "Code for now married",
            column="marital_status",
            prefer=("currently married", "married", "1"),
            required=True,
            section=_WOMEN,
            advanced=True,
        ),
        Column(
            "unions",
            "Number of marriages",
            kind="number",
            guess=("v503",),
            section=_WOMEN,
            advanced=True,
            when=(_HISTORY, When("exclude_remarried")),
        ),
        Column(
            "marriage_date",
            "Date of first marriage",
            kind="date",
            role="marriage_date",
            section=_WOMEN,
            advanced=True,
            when=_HISTORY,
        ),
        Integer(
            "years",
            "Next birth within (years)",
            default=10,
            required=True,
            minimum=1,
            maximum=35,
            section="Life tables",
            advanced=True,
            when=_HISTORY,
        ),
        Integer(
            "top_parity",
            "Highest parity",
            default=4,
            required=True,
            minimum=1,
            maximum=10,
            section="Life tables",
            advanced=True,
            when=_HISTORY,
        ),
        Switch(
            "exclude_after_gap",
            "Leave out births after a longer gap",
            section="Life tables",
            advanced=True,
            when=_HISTORY,
            help="Otherwise a woman whose next birth came later still counts at the next parity.",
        ),
        *design_fields(),
        level_field(),
    ],
    examples=[
        Example("Town and country in a synthetic survey", "synthetic_births.zip", {"by": "v025"}),
        Example("India, NFHS-3 and NFHS-4: the chapter's Table 2", None, {"table": _table_rows()}),
    ],
)


@hookimpl
def fertdesk_methods() -> list[Method]:
    return [METHOD]
