"""From the columns chosen in ``regression.fields`` to outcomes, predictors and groups."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from fertdesk.api import BoolArray, Categories, Dataset, FloatArray, IntArray, Options, Result, UserError
from fertdesk.data.categories import distinct_codes
from fertdesk.stats.codes import warn_of_codes
from fertdesk.stats.regression.matrix import Predictor
from fertdesk.stats.wording import listed

_NUMBERED = re.compile(r"(.+)[_$. ](\d+)")
_DHS_PER_BIRTH = re.compile(r"bord|bidx|(b|m|h|hw)\d+[a-z]?", re.IGNORECASE)
_LONGEST_LABEL = 40
_NUMERAL = re.compile(r"\s*[-+]?[\d.]+\s*")


@dataclass(frozen=True)
class Cases:
    """The cases of an analysis as rows of the dataset. In a file with several births a row, ``number`` is what
    ends the names of each birth's columns, as 2 does in ``b3_02``."""

    row: IntArray
    number: IntArray | None = None

    @classmethod
    def of_births(cls, row: IntArray, slot: IntArray, columns: Sequence[str]) -> Cases:
        """``slot`` says which of ``columns`` holds each birth."""
        numbers = [int(match[2]) for name in columns if (match := _NUMBERED.fullmatch(name))]
        return cls(row, np.array(numbers)[slot] if len(numbers) == len(columns) else None)


def read_outcome(data: Dataset, options: Options) -> tuple[FloatArray, str]:
    """1 for the event, 0 for the other level and NaN for missing; and the event in words."""
    name = options["outcome"]
    groups = data.categories(name)
    if name in options["predictors"]:
        raise UserError(f"'{name}' is the outcome, so it cannot be a predictor too.", "predictors")
    if len(groups.labels) < 2:
        raise UserError(
            f"Column '{name}' is '{options['event']}' in every row that has a value, so there are no events or "
            "nothing but events. Choose an outcome that varies.",
            "outcome",
        )
    if len(groups.labels) > 2:
        raise UserError(
            f"Column '{name}' has {len(groups.labels):,} values ({listed(groups.labels)}), but the outcome must have "
            "two. Recode it, or mark codes such as 'don't know' as missing.",
            "outcome",
        )
    event = groups.index(options["event"], "event")
    return np.where(groups.codes < 0, np.nan, groups.codes == event), f"{name} = {groups.labels[event]}"


def read_case_counts(data: Dataset, column: str | None) -> FloatArray:
    if not column:
        return np.ones(data.n_rows)
    counts = data.numbers(column, complete=True)
    advice = "Correct it. A sampling weight is not a count."
    data.refuse(column, (counts < 0) | (counts > np.floor(counts)), "{value} is not a count of cases", advice)
    return counts


def read_groups(data: Dataset, column: str) -> Categories:
    """The groups of a random intercept. A design's cluster numbers may restart in each stratum."""
    groups = data.categories(column)
    if column != data.design.cluster or not data.design.stratum:
        return groups
    strata, size = data.categories(data.design.stratum), len(groups.labels)
    placed = (groups.codes >= 0) & (strata.codes >= 0)
    pairs, index = distinct_codes((strata.codes * size + groups.codes)[placed])
    if len(pairs) <= size:
        return groups
    codes = np.full(data.n_rows, -1, np.intp)
    codes[placed] = index
    labels = tuple(f"{groups.labels[pair % size]} in stratum {strata.labels[pair // size]}" for pair in pairs)
    return Categories(column, codes, labels, labels)


def read_predictors(
    data: Dataset,
    names: Sequence[str],
    categorical: Sequence[str],
    references: Mapping[str, str],
    result: Result,
    cases: Cases | None = None,
) -> list[Predictor]:
    """One value a case. Text, labelled and 0/1 columns are categories, as is any with a reference level."""
    cases = cases or Cases(np.arange(data.n_rows))
    predictors: dict[str, Predictor] = {}
    labels = []
    for name in names:
        title, family = birth_family(data, name, names, cases)
        if title in predictors:
            continue
        label = data.variable(name).label
        labels.append(label[:1].upper() + label[1:] if len(label) <= _LONGEST_LABEL else "")
        if family:
            result.note(f"'{title}' is read for each birth from its own column ({listed(list(family.values()), 3)}).")
            data.load(family.values())
        columns = {column: np.asarray(cases.number == number) for number, column in family.items()}
        columns = columns or {name: np.ones(len(cases.row), bool)}
        declared = any(column in categorical or column in references for column in (name, *columns))
        values = np.full(len(cases.row), np.nan)
        if declared or _holds_categories(data, name):
            parts = {column: data.categories(column) for column in columns}
            levels = _merged_levels(list(parts.values()))
            position = {value: index for index, value in enumerate(levels)}
            for column, chosen in columns.items():
                codes = np.array([*(position[value] for value in parts[column].values), np.nan])
                values[chosen] = codes[parts[column].codes[cases.row[chosen]]]
            wanted = [parts[c].values[parts[c].index(references[c])] for c in columns if c in references]
            predictors[title] = Predictor(title, values, tuple(levels.values()), position[wanted[0]] if wanted else 0)
            continue
        for column, chosen in columns.items():
            values[chosen] = data.numbers(column)[cases.row[chosen]]
        warn_of_codes(data, name, values, result)
        binary = np.isin(values[~np.isnan(values)], (0, 1)).all()
        predictors[title] = Predictor(title, values, ("0", "1") if binary else ())
    uses = Counter(labels)
    return [
        replace(p, label=label if uses[label] == 1 else "")
        for p, label in zip(predictors.values(), labels, strict=True)
    ]


def chosen_predictors(data: Dataset, options: Options, result: Result, cases: Cases | None = None) -> list[Predictor]:
    """Those of ``predictor_fields``."""
    for name in options["categorical"]:
        if name not in (*options["predictors"], *options.get("community_predictors", ())):
            raise UserError(f"'{name}' is to be treated as categories but is not a predictor.", "categorical")
    return read_predictors(data, options["predictors"], options["categorical"], options["reference"], result, cases)


def known_values(predictors: Sequence[Predictor]) -> dict[str, BoolArray]:
    """The needs, for ``keep_rows``, of a model with these predictors."""
    return {f"with no '{predictor.name}'": ~np.isnan(predictor.values) for predictor in predictors}


def keep_rows(result: Result, needs: Mapping[str, BoolArray], unit: str = "rows") -> BoolArray:
    """The rows that meet every need. The others are counted in a note, under the first reason that applies."""
    used: BoolArray = np.ones(len(next(iter(needs.values()))), bool)
    left_out = {}
    for reason, met in needs.items():
        left_out[reason] = int((used & ~met).sum())
        used &= met
    result.count_rows(int(used.sum()), left_out, unit)
    return used


def birth_family(data: Dataset, name: str, chosen: Sequence[str], cases: Cases) -> tuple[str, dict[int, str]]:
    """The predictor's title, and its column for each birth if it describes births and not their mother."""
    own = _NUMBERED.fullmatch(name)
    if cases.number is None or not own:
        return name, {}
    matches = (_NUMBERED.fullmatch(variable.name) for variable in data.variables)
    family = {int(match[2]): match[0] for match in matches if match and match[1] == own[1]}
    dhs = data.layout.title.startswith("DHS") and _DHS_PER_BIRTH.fullmatch(own[1])
    if not dhs and not all(family.get(int(k)) in chosen for k in np.flatnonzero(np.bincount(cases.number))):
        return name, {}
    return own[1], family


def _holds_categories(data: Dataset, name: str) -> bool:
    if data.variable(name).kind != "text":
        return data.is_labelled(name)
    # Many different numbers and some words are a column of numbers with mistakes, to be reported as such.
    labels = data.categories(name).labels
    numerals = sum(bool(_NUMERAL.fullmatch(label)) for label in labels)
    return numerals < 15


def _merged_levels(parts: Sequence[Categories]) -> dict[object, str]:
    levels = {value: label for part in reversed(parts) for value, label in zip(part.values, part.labels, strict=True)}
    if len(parts) == 1:
        return levels
    return dict(sorted(levels.items(), key=lambda level: (isinstance(level[0], str), level[0])))
