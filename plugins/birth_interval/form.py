from fertdesk.api import (
    NO_DATA,
    Choice,
    Column,
    Example,
    Grid,
    GridColumn,
    Integer,
    Method,
    Number,
    Topic,
    When,
    design_fields,
    domain_field,
    history_fields,
    hookimpl,
    level_field,
    per_birth_field,
)

_GROUPED = "Intervals counted in classes"
_RANGE = "Intervals to use"
_UNGROUPED = When("lower", unless=True)
_HISTORY = (_UNGROUPED, When("length", unless=True))
_NO_CLASSES = (_UNGROUPED, When("table", unless=True))

METHOD = Method(
    id="birth-interval",
    title="Birth intervals and conception",
    summary="Fits a truncated exponential distribution to closed birth intervals, gives the yearly risk of "
    "conception and tests the fit.",
    topic=Topic.FERTILITY,
    data="optional",
    uses_design=True,
    keywords=("closed birth interval", "spacing", "fecundability", "truncated exponential", "DHS"),
    citation="Nath and Baruah (2024), in Pandey (ed.), Biostatistical Aspects of Population Health, chapter 1.",
    fields=[
        Grid(
            "table",
            "Intervals by length",
            columns=[
                GridColumn("lower", "From"),
                GridColumn("upper", "Up to", required=False),
                GridColumn("count", "Intervals"),
            ],
            required=True,
            when=NO_DATA,
            help="Each class ends where the next begins. Leave the last end empty for an open class.",
        ),
        Column("lower", "Class starts at", kind="number", guess=("lower", "from_year", "from"), section=_GROUPED),
        Column(
            "upper",
            "Class ends at",
            kind="number",
            guess=("upper", "to_year", "to"),
            required=True,
            section=_GROUPED,
            when=When("lower"),
        ),
        Column(
            "count",
            "Intervals in the class",
            kind="number",
            guess=("count", "women", "frequency", "intervals", "n"),
            section=_GROUPED,
            when=When("lower"),
            help="Leave empty when each row is one interval.",
        ),
        Column(
            "length",
            "Length of the interval",
            kind="number",
            guess=("length", "interval", "birth_interval"),
            section="One row an interval",
            when=_UNGROUPED,
        ),
        *(item for item in history_fields(required=False, when=_HISTORY) if item.key not in ("birth_sex", "girl_code")),
        per_birth_field(
            "birth_order",
            "Order of each birth",
            advanced=True,
            when=_HISTORY,
            help="Reveals births without a date, which would join two intervals into one.",
        ),
        Choice(
            "unit",
            "Lengths are in",
            choices={"years": "Years", "months": "Months"},
            section=_RANGE,
            when=When("birth_dates", unless=True),
        ),
        Number(
            "shortest",
            "From (years)",
            default=1,
            required=True,
            minimum=0,
            maximum=30,
            section=_RANGE,
            when=_NO_CLASSES,
            help="The model holds only beyond the longest pregnancy plus amenorrhea.",
        ),
        Number(
            "longest", "Up to (years)", default=6, required=True, above=0, maximum=40, section=_RANGE, when=_NO_CLASSES
        ),
        Number(
            "width",
            "Width of the classes shown (years)",
            default=1,
            required=True,
            minimum=0.25,
            section=_RANGE,
            advanced=True,
            when=_NO_CLASSES,
        ),
        Integer(
            "parity",
            "Only after birth number",
            minimum=1,
            section=_RANGE,
            advanced=True,
            when=When("birth_dates"),
            help="1 keeps the intervals from first to second birth. Leave empty for all.",
        ),
        domain_field(),
        *design_fields(),
        level_field(),
    ],
    examples=[
        Example(
            "Adivasi women of Assam (the chapter's Table 1)",
            options={"table": [[1, 2, 113], [2, 3, 64], [3, 4, 33], [4, 5, 18], [5, 6, 10]]},
        ),
        Example(
            "Town and country, from birth histories (synthetic)",
            "synthetic_women.zip",
            {"by": "v025", "shortest": 2, "longest": 7},
        ),
    ],
)


@hookimpl
def fertdesk_methods() -> list[Method]:
    return [METHOD]
