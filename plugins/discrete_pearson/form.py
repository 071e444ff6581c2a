from fertdesk.api import NO_DATA, Choice, Column, Example, Grid, GridColumn, Method, Number, When, hookimpl

_MOMENTS = "Or its moments"
_NO_TABLE = (NO_DATA, When("frequencies", unless=True))
_WITH_MEAN = When("mean")

METHOD = Method(
    id="discrete-pearson",
    title="Distribution of a count",
    summary="Finds which of Ord's discrete Pearson distributions (binomial, Poisson, hypergeometric and their "
    "relatives) has the moments of a count, and gives its fitted frequencies.",
    data="optional",
    keywords=("Pearson", "Ord", "Ord plot", "frequency", "moments", "dispersion", "negative binomial"),
    citation="Mahanta and Nath (2024), in Pandey (ed.), Biostatistical Aspects of Population Health, chapter 7; "
    "Ord (1967), Biometrika 54, 649-656.",
    fields=[
        Column("value", "Values", kind="number", required=True, guess=("value",), help="Whole numbers."),
        Column(
            "count",
            "Frequency of each value",
            kind="number",
            guess=("count", "frequency"),
            help="If empty, each row is one observation.",
        ),
        Grid(
            "frequencies",
            "Frequency table",
            columns=[GridColumn("value", "Value"), GridColumn("count", "Frequency")],
            when=NO_DATA,
        ),
        Number("mean", "Mean", minimum=-1e9, maximum=1e9, when=_NO_TABLE, section=_MOMENTS),
        Number("variance", "Variance", required=True, minimum=1e-9, when=_WITH_MEAN, section=_MOMENTS),
        Number(
            "mu3",
            "Third central moment",
            required=True,
            minimum=-1e30,
            maximum=1e30,
            when=_WITH_MEAN,
            section=_MOMENTS,
        ),
        Number(
            "mu4",
            "Fourth central moment",
            above=0,
            maximum=1e40,
            when=_WITH_MEAN,
            section=_MOMENTS,
            help="Needed only for a range that does not start at 0.",
        ),
        Choice(
            "range",
            "Range of the values",
            choices={
                "auto": "From 0, unless some are negative",
                "from-zero": "From 0 upwards (three moments)",
                "unbounded": "Any whole number (four moments)",
            },
        ),
    ],
    examples=[
        Example("Children ever born (synthetic)", "synthetic_children.csv", {"value": "children", "count": "women"}),
        Example(
            "Moments of a hypergeometric: 10 drawn from 50, of which 20 are marked",
            None,
            {"mean": 4, "variance": 96 / 49, "mu3": 12 / 49},
        ),
    ],
)


@hookimpl
def fertdesk_methods() -> list[Method]:
    return [METHOD]
