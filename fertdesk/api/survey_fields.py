"""Groups of fields that survey methods share, so that they look and are named alike.

``fertdesk.stats`` has a reader for each group.
"""

from __future__ import annotations

from fertdesk.api.data_fields import Column, Columns, Level, OtherData
from fertdesk.api.fields import WITH_DATA, Field, Scope, When
from fertdesk.api.value_fields import Choice, Integer, Number, Numbers
from fertdesk.data.categories import Categories

Conditions = When | tuple[When, ...]


class _BirthLevel(Level):
    """A code of a fact about each birth. Neither a filter nor a sparse first column may hide the codes."""

    def categories(self, scope: Scope) -> Categories:
        data = self.dataset(scope)
        assert data is not None
        seen = []
        for name in scope.values[self.column]:
            seen.append(data.whole.categories(name))
            if len(seen[-1].labels) > 1:
                break
        return max(seen, key=lambda groups: len(groups.labels))

    def suggest(self, scope: Scope) -> None:
        return None


def design_fields() -> list[Field]:
    """Pre-filled from the dataset's design. Read by ``stats.design.read_design``."""
    section = "Survey design"
    return [
        Column("weight", "Weight", kind="number", role="weight", section=section),
        Column("stratum", "Stratum", kind="category", role="stratum", section=section),
        Column("cluster", "Cluster", kind="category", role="cluster", section=section),
        Column(
            "stratum_population",
            "Units in the stratum",
            kind="number",
            role="population",
            section=section,
            advanced=True,
            help="Clusters in the whole stratum, or women if there are no clusters. Leave empty for a small sampling "
            "fraction.",
        ),
    ]


def domain_field() -> Column:
    """Read by ``stats.domains.read_domains``."""
    return Column("by", "Separately by", kind="category", help="Adds a result for each group, such as a district.")


def variance_field() -> Choice:
    choices = {
        "linearised": "Linearised",
        "jackknife": "Stratified jackknife",
        "dhs-jackknife": "Jackknife as in DHS reports",
    }
    return Choice("variance", "Standard errors", choices=choices, section="Errors and intervals", advanced=True)


def level_field() -> Number:
    return Number(
        "level",
        "Confidence level (%)",
        default=95,
        required=True,
        minimum=50,
        below=100,
        section="Errors and intervals",
        advanced=True,
    )


def interval_fields() -> list[Field]:
    choices = {"t": "Student's t", "normal": "Normal", "chebyshev": "Chebyshev bound"}
    return [
        Choice("interval", "Interval", choices=choices, section="Errors and intervals", advanced=True),
        level_field(),
    ]


def calendar_fields() -> list[Field]:
    """Whole years in place of months before the interview. Read by ``stats.dates.calendar_period``."""
    note = "Counts whole years of the survey's own calendar instead of months before the interview."
    return [
        Integer(key, label, minimum=1000, maximum=2999, section="Period", advanced=True, help=text, when=when)
        for key, label, text, when in [
            ("first_year", "From calendar year", note, ()),
            ("last_year", "To calendar year", "", (When("first_year"),)),
        ]
    ]


def age_fields() -> list[Field]:
    """Read by ``stats.ages.read_age_groups``."""
    section, regular = "Age groups", When("age_breaks", unless=True)
    whole = [
        ("age_min", "Youngest age", 15, 0),
        ("age_max", "Oldest age", 49, 0),
        ("age_width", "Width in years", 5, 1),
    ]
    return [
        Numbers(
            "age_breaks",
            "Unequal groups",
            minimum=0,
            maximum=120,
            section=section,
            advanced=True,
            help="Where each group starts and the last one ends: 15, 18, 20, 30, 45, 50.",
        ),
        *(
            Integer(
                key,
                label,
                default=usual,
                required=True,
                minimum=least,
                maximum=119,
                section=section,
                advanced=True,
                when=regular,
            )
            for key, label, usual, least in whole
        ),
    ]


def count_fields(*, required: bool = True, when: Conditions = ()) -> list[Field]:
    """Births in a reference period, one row a woman or rows of counts. Read by ``stats.counts.read_counts``."""
    section = "Births in the reference period"
    return [
        Column(
            "births",
            "Births",
            kind="number",
            guess=("births",),
            required=required,
            section=section,
            when=when,
        ),
        Column(
            "age",
            "Age or age group",
            role="age",
            guess=("age", "age_group", "age group"),
            required=required,
            section=section,
            when=when,
            help="Completed years, or groups such as 15-19.",
        ),
        Column(
            "women",
            "Women in the row",
            kind="number",
            guess=("women",),
            section=section,
            when=when,
            help="For tallies. Leave empty when each row is one woman.",
        ),
        Column("girls", "Girls among the births", kind="number", guess=("girls",), section=section, when=when),
    ]


def reproduction_fields() -> list[Field]:
    """What GRR and NRR need. Read by ``stats.fertility.read_settings``."""
    section = "Daughters and survival"
    return [
        Number(
            "sex_ratio",
            "Boys per 100 girls at birth",
            minimum=50,
            maximum=200,
            section=section,
            advanced=True,
            help="If given, GRR and NRR use this ratio instead of the recorded sex. About 105 is usual.",
        ),
        Numbers(
            "life_table",
            "Life table nLx, for NRR",
            above=0,
            section=section,
            advanced=True,
            help="Person-years lived by women in each age group, youngest first.",
        ),
        Number(
            "radix",
            "Life table radix l0",
            default=100_000,
            required=True,
            above=0,
            section=section,
            advanced=True,
            when=When("life_table"),
        ),
    ]


def history_fields(*, required: bool = True, when: Conditions = ()) -> list[Field]:
    """A birth history: wide, in a linked file, or one row a birth. Read by ``stats.history.read_history``."""
    section = "Birth history"
    shown = (when,) if isinstance(when, When) else when
    linked = (*shown, When("birth_file"))

    def date(key: str, label: str) -> Column:
        note = "A century-month code, a date, or a year with its month under More options."
        return Column(key, label, kind="date", role=key, required=required, section=section, when=shown, help=note)

    def month(key: str, label: str) -> Column:
        note = "Only when the date column holds the year alone."
        return Column(key, label, kind="number", role=key, section=section, advanced=True, when=shown, help=note)

    return [
        date("interview", "Date of interview"),
        month("interview_month", "Month of interview"),
        date("mother_birth", "Woman's date of birth"),
        month("mother_birth_month", "Woman's month of birth"),
        OtherData(
            "birth_file",
            "Births in a second file",
            companion=True,
            section=section,
            when=(WITH_DATA, *shown),
            help="A file with one row a birth, as MICS has. Leave empty if the births are in this file.",
        ),
        Columns(
            "mother_id",
            "Woman's identifier",
            role="mother_id",
            section=section,
            advanced=True,
            when=shown,
            help="Needed when births are in a second file, or when each row is a birth.",
        ),
        Columns(
            "birth_mother_id",
            "Her identifier in the second file",
            of="birth_file",
            role="mother_id",
            section=section,
            when=linked,
        ),
        per_birth_field("birth_dates", "Dates of births", required=required, when=shown),
        per_birth_field(
            "birth_months",
            "Months of births",
            advanced=True,
            when=shown,
            help="Only when the dates of births hold the year alone.",
        ),
        per_birth_field("birth_sex", "Sex of each child", when=shown),
        _BirthLevel(
            "girl_code",
            "Code for a girl",
            of="birth_file",
            column="birth_sex",
            help="If empty, the one labelled female, or 2 where the codes are 1 and 2.",
            section=section,
            advanced=True,
            when=shown,
        ),
    ]


def survival_fields() -> list[Field]:
    """Which children are alive. Read by ``stats.deaths``."""
    return [
        per_birth_field("birth_alive", "Whether alive", help="Finds dead children with no age at death."),
        _BirthLevel(
            "alive_code",
            "Code for alive",
            of="birth_file",
            column="birth_alive",
            section="Birth history",
            advanced=True,
            help="If empty, it is told from which children have an age at death.",
        ),
    ]


def per_birth_field(
    key: str,
    label: str,
    *,
    required: bool = False,
    advanced: bool = False,
    when: Conditions = (),
    help: str = "",
) -> Columns:
    """One more fact about each birth, pre-filled from the role ``key``. Read by ``History.per_birth``."""
    return Columns(
        key,
        label,
        of="birth_file",
        role=key,
        required=required,
        section="Birth history",
        advanced=advanced,
        when=when,
        help=help,
    )
