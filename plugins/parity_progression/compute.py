from __future__ import annotations

from fertdesk.api import Column, Columns, Context, Dataset, Options, Result, UserError
from fertdesk.stats.codes import Codebook
from fertdesk.stats.design import open_design
from fertdesk.stats.domains import read_domains
from fertdesk.stats.regression.report import interval_labels
from fertdesk.stats.wording import listed

from .excess import excess_births
from .form import METHOD
from .intervals import read_intervals
from .progression import SMALL, Progression, Row, estimate_progression
from .typed import dataset_rows, read_table

_LABELS = {
    "survey": "Survey",
    "group": "Group",
    "parity": "Parity",
    "sons": "Sons",
    "women": "Women",
    "share": "% of parity",
    "closed": "Closed",
    "open": "Open",
    "ratio": "Ratio",
    "se": "Standard error",
    "flag": "Sample",
    "actual": "Actual",
    "expected": "Expected",
    "excess": "Excess",
    "percent": "Excess (%)",
    "smallest_ratio": "Smallest ratio",
    "chi_square": "Chi-square",
    "df": "df",
    "p_value": "p-value",
    "reason": "Reason",
    "applied": "Applied",
}
_DIGITS = {"share": 1, "percent": 1, "chi_square": 2, "p_value": 4, "actual": 0, "expected": 0, "excess": 0}
_DIGITS |= dict.fromkeys(("ratio", "se", "lower", "upper", "smallest_ratio"), 3)
_SIGNIFICANT = 0.05


def compute(data: Dataset | None, options: Options, context: Context) -> Result:
    result, surveyed = Result(), bool(options["birth_dates"])
    exclusions: list[Row] = []
    if data and surveyed:
        found, exclusions = _from_surveys(result, data, options, context)
    else:
        found = read_table(options["table"] or dataset_rows(data, options["by"]))
        result.note("The ratios are taken as given: no survey design is used and no errors can be had.")
    keys = ["survey", "group"] if options["other_surveys"] else ["group"]
    excess, totals = excess_births(found, keys)
    if not totals:
        raise UserError("There are no women at parity 1.", "table")
    top = max(row["parity"] for row in excess)

    def add(name: str, rows: list[Row], title: str, note: str = "", *, shown: bool = True) -> None:
        if rows:
            labels = _LABELS | interval_labels(options["level"])
            hide = ["flag"] if name == "excess" else []
            result.add_table(name, rows, title, labels=labels, digits=_DIGITS, note=note, shown=shown, hide=hide)

    counted = (
        f"Women, and their intervals closed by a birth within {options['years']} years or left open, are unweighted. "
        f"A sample is small under {SMALL} women and very small under {SMALL // 2}. A ratio of 0 or 1, or from one "
        "cluster, has no error."
    )
    add("ratios", found.ratios, "Parity progression ratios", counted if surveyed else "")
    rule = "Expected = actual women at the parity before × the smallest ratio there. Sons is where that ratio occurs."
    add("excess", excess, "Women reaching each parity", rule)
    add(
        "totals",
        totals,
        f"Births up to order {top}",
        "Actual and expected counts are weighted." if options["weight"] else "",
    )
    add(
        "tests",
        found.tests,
        "Tests that progression is the same for any number of sons",
        "Ratios with no error are left out.",
    )
    add("exclusions", exclusions, "Women left out", "Each woman is counted under the first reason that applies.")
    add("curves", found.curves, "Share with another birth by each year", shown=False)
    _warn(result, found, excess, keys)

    if surveyed and any(row["excess"] < 0 for row in totals):
        result.warn(
            "A negative excess means that many women have not finished childbearing: the ratios count births still "
            "to come, and the actual births do not. Use older women."
        )

    first = totals[0]
    where = (
        f" in {first['survey']}"
        if "survey" in keys
        else ""
        if surveyed or len(totals) == 1
        else f" in {first['group']}"
    )
    result.headline = (
        f"Had all mothers{where} progressed at the lowest ratio found for any number of sons, there would have been "
        f"{first['expected']:,.0f} births up to order {top} instead of {first['actual']:,.0f}: an excess of "
        f"{first['percent']:.1f}%."
    )
    return result


def _from_surveys(result: Result, main: Dataset, options: Options, context: Context) -> tuple[Progression, list[Row]]:
    found, exclusions = Progression(), []
    surveys, names = [main, *options["other_surveys"]], []
    for number, data in enumerate(surveys, 1):
        context.progress(number / (len(surveys) + 1), f"Building the life tables of '{data.name}'")
        names.append(f"{data.name} ({number})" if data.name in names else data.name)
        named = {"survey": names[-1]} if len(surveys) > 1 else {}
        own, said = options if number == 1 else _carry_over(options, main, data), Result()
        design, domains = open_design(data, own, said), read_domains(data, own["by"])
        domains.report(said)
        intervals, counts = read_intervals(data, own, design.weight, said)
        rows = intervals.row
        found.extend(estimate_progression(intervals, design.take(rows), domains.take(rows), own), **named)
        exclusions += [named | count for count in counts]
        start = f"'{names[-1]}': " if named else ""
        result.notes += [start + text for text in said.notes]
        result.warnings += [start + text for text in said.warnings]
    return found, exclusions


def _carry_over(options: Options, main: Dataset, other: Dataset) -> Options:
    """The same choices for another survey: its own column for a role, or else the column of the same name."""
    carried = dict(options)
    for item in METHOD.fields:
        if not isinstance(item, Column):
            continue
        value, role = options[item.key], item.role or ""
        chosen = tuple([value] if isinstance(value, str) else value or ())
        if chosen == main.role(role) and other.role(role):
            names = list(other.role(role))
        else:
            names = [found for name in chosen if (found := other.find(name))]
        if chosen and not names and item.key in ("by", "interview", "mother_birth", "birth_dates", "birth_sex"):
            raise UserError(f"'{other.name}' has no column like '{chosen[0]}' ({item.label}).", "other_surveys")
        carried[item.key] = names if isinstance(item, Columns) else next(iter(names), None)
    # Rounds word their labels differently, but keep their codes.
    if options["married_code"]:
        groups = main.categories(options["marital_status"])
        carried["married_code"] = groups.values[groups.index(options["married_code"])]
    if options["girl_code"]:
        book = Codebook(main)
        for name in options["birth_sex"]:
            book.read(name)
        carried["girl_code"] = book.value_of(options["girl_code"])
    return carried


def _warn(result: Result, found: Progression, excess: list[Row], keys: list[str]) -> None:
    def name(row: Row) -> str:
        return ", ".join(row[key] for key in keys)

    def among(groups: list[str]) -> str:
        return f" ({listed(groups)})" if len({name(row) for row in excess}) > 1 else ""

    if thin := list(dict.fromkeys(name(row) for row in excess if row["flag"])):
        result.warn(
            f"The smallest ratio at some parity rests on under {SMALL} women or on a life table that is cut "
            f"short{among(thin)}, so the excess is probably overstated."
        )
    if any(row.get("flag") == "cut short" for row in found.ratios):
        result.note("A ratio is marked 'cut short' where no woman was followed to the end, so it may be too low.")
    p_values: dict[str, list[float]] = {}
    for row in found.tests:
        p_values.setdefault(name(row), []).append(row["p_value"])
    if alike := [group for group, tests in p_values.items() if not any(p * len(tests) < _SIGNIFICANT for p in tests)]:
        result.warn(
            f"Progression does not differ clearly by number of sons at any parity{among(alike)}. The smallest of "
            "several ratios is low by chance alone, so this excess is no evidence of son preference."
        )
    if daughters := list(dict.fromkeys(name(row) for row in excess if row["sons"] == 0)):
        result.note(
            f"At some parity mothers without sons are the least likely to go on{among(daughters)}, which is not "
            "what son preference would cause."
        )
