from fertdesk.api import NO_DATA, Choice, Column, Example, Integer, Method, Number, Topic, When, hookimpl, level_field

_PRIOR = "Earlier study (optional)"

METHOD = Method(
    id="concordance",
    title="Agreement between two measurements",
    summary="Lin's concordance correlation of two raters or instruments, with limits of agreement, combined with an "
    "earlier study if there is one.",
    topic=Topic.QUALITY,
    data="optional",
    keywords=("CCC", "concordance", "Lin", "Bland-Altman", "reproducibility", "raters", "Bayesian"),
    citation="Nath, Vishwakarma and Bhattacharjee (2024), in Pandey (ed.), Biostatistical Aspects of Population "
    "Health, chapter 12; Lin (1989), Biometrics 45, 255-268.",
    fields=[
        Column("x", "First measurement", kind="number", required=True, help="The standard, if one of them is."),
        Column("y", "Second measurement", kind="number", required=True, help="The same quantity in the same unit."),
        Number("ccc", "Concordance found", required=True, above=-1, below=1, when=NO_DATA),
        Integer("n", "Number of pairs", required=True, minimum=3, maximum=1e12, when=NO_DATA),
        Number("prior_ccc", "Its concordance", above=-1, below=1, section=_PRIOR),
        Integer(
            "prior_n",
            "Its number of pairs",
            required=True,
            minimum=1,
            maximum=1e12,
            when=When("prior_ccc"),
            section=_PRIOR,
        ),
        Choice(
            "variance",
            "Weigh this study by",
            choices={"pairs": "Its number of pairs, as the chapter does", "lin": "Lin's variance"},
            when=(When("prior_ccc"), When("x")),
            section=_PRIOR,
            advanced=True,
        ),
        level_field(),
    ],
    examples=[
        Example(
            "Bilirubin and albumin in cirrhosis (Nath and others)",
            None,
            {"ccc": 0.63, "n": 180, "prior_ccc": 0.70, "prior_n": 418},
        ),
        Example(
            "Haemoglobin in the field and the laboratory (synthetic)",
            "synthetic_haemoglobin.csv",
            {"x": "laboratory", "y": "field", "prior_ccc": 0.88, "prior_n": 60},
        ),
    ],
)


@hookimpl
def fertdesk_methods() -> list[Method]:
    return [METHOD]
