"""Births in a reference period, given one row a woman or as tallies."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from fertdesk.api import Dataset, FloatArray, IntArray, Options, Result, UserError
from fertdesk.stats.ages import AgeGroups, read_ages
from fertdesk.stats.cautions import warn_partial_ages
from fertdesk.stats.codes import measured
from fertdesk.stats.exposure import require_childless
from fertdesk.stats.tally import Tally


@dataclass(frozen=True)
class Counts:
    """Classes of ``copies`` identical women, each class from one ``row`` of the dataset.

    A tally's births are spread over its women as evenly as possible, which is exact when no woman had two.
    Women who cannot be used stay in the list with ``segment`` -1, since they belong to the design.
    """

    row: IntArray
    copies: FloatArray
    segment: IntArray
    births: FloatArray
    girls: FloatArray
    segments: AgeGroups
    has_girls: bool
    tallied: bool
    left_out: dict[str, int]
    span: tuple[AgeGroups, float, float] | None = None
    """The groups asked for, and the exact ages that the women run from and up to."""

    def tally(self, years: float, factor: FloatArray | None = None) -> Tally:
        """Births, girls and exposure by segment, for a period of ``years``. ``factor`` by row scales exposure."""
        used, size = np.flatnonzero(self.segment >= 0), len(self.segments)
        mothers = used[self.births[used] > 0]
        exposure = np.full(len(used), years) if factor is None else years * factor[self.row[used]]
        parts = [
            (mothers, self.segment[mothers], self.births[mothers]),
            (mothers, size + self.segment[mothers], self.girls[mothers]),
            (used, 2 * size + self.segment[used], exposure),
        ]
        return Tally.of(3 * size, parts)

    def report(self, result: Result, clustered: bool) -> None:
        result.count_rows(int(self.copies[self.segment >= 0].sum()), self.left_out, "women")
        if unknown := sum(count for reason, count in self.left_out.items() if "missing" in reason):
            result.warn(f"{unknown:,} women with a missing age or number of births were left out.")
        if self.span:
            warn_partial_ages(result, *self.span)
        if self.tallied and not clustered:
            result.note(
                "Tallies do not say how births are shared among women. They are taken as evenly shared, so errors "
                "are slightly too small if some women had twins or two births in the period."
            )


def read_counts(data: Dataset, options: Options, ages: AgeGroups) -> Counts:
    """The counts chosen in ``count_fields``."""
    for key in ("age", "births"):
        if not options[key]:
            raise UserError(f"Option '{key}' is needed to count births by age.", key)
    require_childless(data, data.layout.unit == "birth", "births")
    low, high = read_ages(data, options["age"])
    births = _whole_numbers(data, options["births"])
    women = _whole_numbers(data, options["women"], complete=True) if options["women"] else np.ones(data.n_rows)
    advice = "If rows are tallies, choose the column of women; if it is a code, mark it as missing."
    too_many = births > _most_births(options) * women
    data.refuse(
        options["births"], too_many, "{value} births in the period are too many for the women in this row", advice
    )
    girls = np.zeros(data.n_rows)
    if options["girls"]:
        girls = _whole_numbers(data, options["girls"])
        data.refuse(options["girls"], girls > births, "{value} girls are more than the row's births", "Correct it.")
        advice = "Fill it in, or leave option 'girls' empty and give a sex ratio."
        data.refuse(
            options["girls"],
            np.isnan(girls) & (births > 0),
            "there are births but the number of girls is missing",
            advice,
        )

    # No fertility survey has mothers this old, whereas many write 97 to 99 for an unknown age.
    low, high = (np.where(low >= max(97, ages.breaks[-1]), np.nan, edge) for edge in (low, high))
    outside = (high <= ages.breaks[0]) | (low >= ages.breaks[-1])
    inside = ~outside & ~np.isnan(low)

    def straddles(edge: int) -> np.ndarray:
        return inside & (low < edge) & (high > edge)

    problem = f"ages {{value}} do not fit within one of the age groups ({ages.labels[0]} to {ages.labels[-1]})"
    data.refuse(
        options["age"],
        np.any([straddles(edge) for edge in ages.breaks], axis=0),
        problem,
        "Set the age groups to match the data.",
    )
    # The general fertility rate needs these edges, where the data's own groups allow them.
    extra = [e for e in (15, 45, 50) if ages.breaks[0] < e < ages.breaks[-1] and not straddles(e).any()]
    segments = AgeGroups(tuple(sorted({*ages.breaks, *extra})))
    segment = np.where(inside & ~np.isnan(births), segments.locate(low), -1)
    left_out = {
        "with a missing age": int(women[np.isnan(low)].sum()),
        f"outside ages {ages.breaks[0]}-{ages.breaks[-1] - 1}": int(women[outside].sum()),
        "with a missing number of births": int(women[inside & np.isnan(births)].sum()),
    }
    row, copies, each_births, each_girls = _classes(women, np.nan_to_num(births), np.nan_to_num(girls))
    seen = (segment >= 0) & (women > 0)
    return Counts(
        row,
        copies,
        segment[row],
        each_births,
        each_girls,
        segments,
        bool(options["girls"]),
        bool(options["women"]),
        left_out,
        (ages, low[seen].min(), high[seen].max()) if seen.any() else None,
    )


def _most_births(options: Options) -> int:
    """For one woman: quadruplets, and another birth every nine months. It stops 8 or 9 for "unknown" being counted."""
    return 4 + (options["months"] or 12) // 9 if "months" in options else 20


def _whole_numbers(data: Dataset, column: str, complete: bool = False) -> FloatArray:
    values = data.numbers(column, complete=True) if complete else measured(data, column)
    data.refuse(
        column,
        (values < 0) | (values > np.floor(values)),
        "{value} is not a count",
        "Correct it or mark it as missing.",
    )
    return values


def _classes(
    women: FloatArray, births: FloatArray, girls: FloatArray
) -> tuple[IntArray, FloatArray, FloatArray, FloatArray]:
    """Up to three classes a row: the remainders of births and of girls go to its first women, one each."""
    base_births, more_births = np.divmod(births, np.maximum(women, 1))
    base_girls, more_girls = np.divmod(girls, np.maximum(women, 1))
    edges = np.stack(
        [0 * women, np.minimum(more_births, more_girls), np.maximum(more_births, more_girls), women], axis=1
    )
    row, part = np.nonzero(np.diff(edges) > 0)
    start = edges[row, part]
    return (
        row,
        edges[row, part + 1] - start,
        base_births[row] + (start < more_births[row]),
        base_girls[row] + (start < more_girls[row]),
    )
