"""The form fields of a regression. ``regression.reading`` reads them."""

from __future__ import annotations

from fertdesk.api import Column, Columns, Field, Level, Levels, When


def outcome_fields(*, required: bool = True, help: str = "") -> list[Field]:
    return [
        Column(
            "outcome",
            "Outcome",
            kind="category",
            required=required,
            help=f"A column with two values, such as yes and no. {help}".strip(),
        ),
        Level(
            "event",
            "The event is",
            column="outcome",
            prefer=("yes", "y", "true", "positive", "case", "oui", "sí", "sim"),
            fallback="last",
            required=True,
        ),
    ]


def predictor_fields(label: str = "Predictors", help: str = "") -> list[Field]:
    chosen = When("predictors")
    return [
        Columns("predictors", label, help=f"Text and labelled columns are categories. {help}".strip()),
        Columns(
            "categorical",
            "Numbers to treat as categories",
            kind="category",
            when=chosen,
            help="Predictors whose numbers are only codes, such as 1, 2 and 3 for three castes.",
        ),
        Levels(
            "reference",
            "Reference levels",
            columns="predictors",
            when=chosen,
            help="The level that the others are compared with. If none is chosen, the first.",
        ),
    ]


def count_field() -> Column:
    return Column(
        "count",
        "Cases in the row",
        kind="number",
        advanced=True,
        help="For a table of counts. Leave empty when each row is one case.",
    )
