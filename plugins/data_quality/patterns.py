"""Checks on distributions: heaping, displacement and the sex ratio."""

from __future__ import annotations

import numpy as np

from fertdesk.api import FloatArray, IntArray, Options, Result
from fertdesk.stats.history import History

from .findings import Check, Findings
from .heaping import blended_digits, myers, share, whipple, whipple_ages

ROUGH_WHIPPLE = 125
BOY_SHARE = 105 / 205
NOT_WEIGHED = 9996


def age_heaping(found: Findings, age: FloatArray, result: Result) -> None:
    rows = np.flatnonzero((age >= 0) & (age < 95))  # Surveys keep 95 and up for codes.
    if not len(rows):
        return
    years = age[rows].astype(int)
    counts = found.count(rows, years, 95)
    # A stray age must not stretch the range: the indices assume that all ages in it were eligible.
    youngest, oldest = (int(np.quantile(years, q, method="nearest")) for q in (0.002, 0.998))
    result.add_table(
        "ages", {"age": range(youngest, oldest + 1), "count": counts[0, youngest : oldest + 1]}, shown=False
    )
    ages = whipple_ages(youngest, oldest)
    base, index = counts[:, ages.start : ages.stop].sum(axis=1), whipple(counts, ages)
    heaped = (index >= ROUGH_WHIPPLE) & found.beyond_chance(np.nan_to_num(index * base / 500).round(), base, 0.2)
    if len(ages):
        title = f"Whipple's index, ages {ages.start}-{ages.stop - 1}"
        found.checks.append(Check("whipple", title, index, base, "100; rough from 125", heaped))
    digits = blended_digits(counts, youngest, oldest)
    if np.isnan(digits[0, 0]):
        result.note("Myers' index needs ages that span at least 19 years.")
        return
    base = counts.sum(axis=1)
    found.checks.append(
        Check("myers", "Myers' blended index", myers(digits), base, "near 0 in a large sample", base < 0)
    )
    result.add_table("digits", {"digit": range(10), "percent": digits[0]}, shown=False)


def weight_heaping(found: Findings, rows: IntArray, weight: FloatArray, result: Result) -> tuple[IntArray, FloatArray]:
    """Returns which of the weights are implausible, and those in grams."""
    known = ~np.isnan(weight)
    if not known.any():
        return rows[:0], weight[:0]
    grams = np.round(weight * 1000 if np.median(weight[known]) < 20 else weight)
    weighed = grams < NOT_WEIGHED
    plausible = weighed & (grams >= 250) & (grams <= 6500)
    base, round_count = found.count(rows[plausible]), found.count(rows[plausible & (grams % 500 == 0)])
    percent = share(100 * round_count, base)
    heaped = (percent > 40) & found.beyond_chance(round_count, base, 0.2)
    expected = "20 or less with a scale read to 100 g"
    found.checks.append(
        Check("weight_heaping", "Birth weights at a multiple of 500 g, %", percent, base, expected, heaped)
    )
    at_limit = share(100 * found.count(rows[grams == 2500]), base)
    found.checks.append(
        Check("weight_2500", "Birth weights of exactly 2,500 g, %", at_limit, base, "about 4 or less", base < 0)
    )
    bins, counts = np.unique(grams[plausible] // 100 * 100, return_counts=True)
    result.add_table("weights", {"grams": bins, "count": counts}, shown=False)
    if unweighed := int((known & ~weighed).sum()):
        result.note(
            f"{unweighed:,} birth weights are codes of {NOT_WEIGHED} and up, such as 'not weighed', and are not "
            "counted."
        )
    odd = np.flatnonzero(weighed & ~plausible)
    return odd, grams[odd]


def displacement(found: Findings, history: History, options: Options, result: Result) -> None:
    layout = found.data.layout
    if np.isnan(history.interview).all():
        return
    # A low quantile, so that one mistyped date of interview does not move the cut-off.
    began = layout.year_of(float(np.nanquantile(history.interview, 0.01, method="nearest")))
    cutoff = options["cutoff_year"] or began - 5
    year = ((history.date - layout.month_code(cutoff)) // 12).astype(int)
    after, before = found.count(history.row[year == 0]), found.count(history.row[year == -1])
    ratio = share(100 * after, before)
    moved = (ratio < 90) & found.beyond_chance(before, before + after, 0.5)
    title = f"Births in {layout.years_label(cutoff)} per 100 in the year before"
    found.checks.append(Check("displacement", title, ratio, before + after, "about 100", moved))
    result.note(
        f"The questionnaire's cut-off is taken as the start of {layout.years_label(cutoff)} (option 'cutoff_year')."
    )
    offsets = np.arange(-6, max(began - cutoff, 2))
    births = np.array([(year == offset).sum() for offset in offsets], float)
    around = np.r_[np.nan, share(200 * births[1:-1], births[:-2] + births[2:]), np.nan]
    table = {"year": cutoff + offsets, "births": births, "ratio": around, "asked": offsets >= 0}
    labels = {"year": "Year", "births": "Births", "ratio": "Per 100 in the two adjacent years"}
    title = "Births by year" + layout.years_label(cutoff).removeprefix(str(cutoff))
    result.add_table("birth_years", table, title, labels=labels, digits={"births": 0, "ratio": 1}, hide=["asked"])


def sex_ratio(found: Findings, history: History, options: Options, result: Result) -> None:
    girl = history.girls(options, result, strict=False)
    girls, boys = found.count(history.row[girl == 1]), found.count(history.row[girl == 0])
    ratio = share(100 * boys, girls)
    skewed = ~((ratio >= 102) & (ratio <= 107)) & found.beyond_chance(boys, boys + girls, BOY_SHARE, either_way=True)
    found.checks.append(Check("sex_ratio", "Boys per 100 girls at birth", ratio, boys + girls, "102 to 107", skewed))
