from fertdesk.api import NO_DATA, Column, Example, Grid, GridColumn, Method, Number, Numbers, When, hookimpl

_CLAIMS = "Size of claims"
_FUND = "The fund"
_TAX = "Interest and tax"
_CHAPTER = {"mu": 9.327069, "sigma": 0.9254849, "loading": 0.3, "intensity": 32.427}

METHOD = Method(
    id="ruin",
    title="Probability of ruin",
    summary="The chance that an insurance fund with log-normal claims ever runs out, and how soon, with or without "
    "interest and tax.",
    data="optional",
    keywords=("insurance", "claims", "log-normal", "surplus", "solvency", "actuarial"),
    citation="Das and Nath (2024), in Pandey (ed.), Biostatistical Aspects of Population Health, chapter 6.",
    fields=[
        Column(
            "claims",
            "Claim amounts",
            kind="number",
            required=True,
            guess=("claim", "claims", "amount"),
            section=_CLAIMS,
        ),
        Number("mu", "Mean of log claims", required=True, minimum=-30, maximum=40, when=NO_DATA, section=_CLAIMS),
        Number("sigma", "SD of log claims", required=True, minimum=0.01, maximum=5, when=NO_DATA, section=_CLAIMS),
        Number(
            "loading",
            "Safety loading",
            required=True,
            above=0,
            maximum=1000,
            section=_FUND,
            help="0.3 means premiums 30% above expected claims. At or below 0, ruin is certain whatever the surplus.",
        ),
        Numbers(
            "surplus",
            "Initial surplus",
            minimum=0,
            maximum=1e30,
            section=_FUND,
            help="One or more amounts in the unit of the claims, without thousands separators. If empty, a range "
            "is chosen.",
        ),
        Number(
            "intensity",
            "Claims a year",
            minimum=1e-6,
            maximum=1e12,
            section=_FUND,
            help="Needed for the time to ruin, and for interest and tax.",
        ),
        Number(
            "interest",
            "Force of interest",
            minimum=0,
            maximum=1,
            when=When("intensity"),
            section=_TAX,
            help="0.05 means 5% a year, compounded continuously.",
        ),
        Grid(
            "tax_bands",
            "Tax bands",
            columns=[GridColumn("above", "Surplus above"), GridColumn("rate", "Rate (0.1 is 10%)")],
            when=When("intensity"),
            section=_TAX,
            help="Tax is paid on income while the surplus is at a new high. Each rate holds up to the next band.",
        ),
        Number(
            "tolerance",
            "Widest gap between the bounds",
            default=1e-4,
            required=True,
            minimum=1e-5,
            maximum=0.1,
            advanced=True,
        ),
    ],
    examples=[
        Example("Motor insurance in India (Das and Nath)", None, {**_CHAPTER, "surplus": [10, 100, 1000, 500_000]}),
        Example(
            "The same with interest and tax",
            None,
            {
                **_CHAPTER,
                "surplus": [10, 1000, 100_000, 500_000],
                "interest": 0.05,
                "tax_bands": [[0, 0.10], [10_000, 0.18], [100_000, 0.30], [1_000_000, 0.50]],
            },
        ),
        Example("Fitted to 400 claims (synthetic)", "synthetic_claims.csv", {"loading": 0.25, "intensity": 100}),
    ],
)


@hookimpl
def fertdesk_methods() -> list[Method]:
    return [METHOD]
