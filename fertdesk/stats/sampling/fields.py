"""Form pieces of the sampling methods. Forms load at start-up, so this imports ``fertdesk.api`` alone."""

from __future__ import annotations

from fertdesk.api import (
    WITH_DATA,
    Choice,
    Column,
    Field,
    Integer,
    Switch,
    When,
    age_fields,
    count_fields,
    domain_field,
    history_fields,
    interval_fields,
    reproduction_fields,
)

DESIGN = "How the women were chosen"
EXAMPLE_LIFE_TABLE = [470_000, 466_000, 461_000, 455_000, 448_000, 440_000, 430_000]

_BIRTHS = "Births in the reference period"


def fertility_form(*design: Field, survival: tuple[Field, ...] = ()) -> list[Field]:
    """A whole form around one design's own fields. Read by ``sample.read_sample``."""
    return [
        domain_field(),
        *count_fields(),
        months_field(),
        Switch("married_only", "Only married women were asked", section=_BIRTHS),
        *design,
        *age_fields(),
        *reproduction_fields(),
        *survival,
        *interval_fields(),
    ]


def months_field(section: str = _BIRTHS) -> Integer:
    return Integer(
        "months", "Reference period (months)", default=12, required=True, minimum=1, maximum=600, section=section
    )


def stratum_field(*, required: bool = True, section: str = DESIGN) -> Column:
    return Column(
        "stratum", "Stratum", kind="category", role="stratum", guess=("stratum",), required=required, section=section
    )


def cluster_field(*, required: bool = True, section: str = DESIGN) -> Column:
    return Column(
        "cluster",
        "Cluster or village",
        kind="category",
        role="cluster",
        guess=("cluster", "village", "psu"),
        required=required,
        section=section,
    )


def cluster_count_fields() -> list[Field]:
    """Read by ``frame.read_clusters`` and ``frame.frame_size``."""
    return [
        Integer(
            "clusters_in_population",
            "Clusters in the population",
            minimum=1,
            section=DESIGN,
            help="How many the sample was drawn from. If empty, it is taken from the dataset's design.",
        ),
        Integer(
            "clusters_sampled",
            "Clusters drawn",
            minimum=1,
            maximum=1_000_000,
            section=DESIGN,
            advanced=True,
            help="Only if some clusters that were drawn had no eligible women and so have no row.",
        ),
    ]


def recent_births_fields() -> list[Field]:
    """Counts of births or a birth history, in a dataset that is optional. Read by ``recent.read_recent_births``."""
    return [
        *history_fields(required=False, when=WITH_DATA),
        *count_fields(required=False, when=When("birth_dates", unless=True)),
    ]


def indicator_field(section: str = "") -> Choice:
    """Checked by ``recent.require_indicator``."""
    return Choice("indicator", "Indicator", choices={name: name for name in ("TFR", "GRR", "NRR")}, section=section)
