"""Population, deaths and births by age, from a dataset or a typed table."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from fertdesk.api import BoolArray, Dataset, FloatArray, IntArray, Options, Result, UserError
from fertdesk.stats.ages import age_span, read_ages

from .form import FEMALE

_COUNTS = ("population", "deaths", "births")
_FACTORS = ("period", "residence", "sex")
_TOTALS = {"all", "total", "both", "both sexes", "person", "persons", "national", "combined"}


@dataclass(frozen=True)
class Census:
    """One period's yearly counts as ``[residence, sex, age]``. Females come first. The last age group is open."""

    period: str
    starts: FloatArray
    residences: tuple[str, ...]
    sexes: tuple[str, ...]
    population: FloatArray
    deaths: FloatArray
    births: FloatArray | None


@dataclass(frozen=True)
class _Rows:
    start: FloatArray
    end: FloatArray
    counts: dict[str, FloatArray]
    factors: dict[str, tuple[IntArray, tuple[str, ...]]]
    female: str | None
    refuse: Callable[[str, BoolArray, str, str], None]
    """Takes the option's key, the bad rows, the problem and the advice."""


def read_censuses(data: Dataset | None, options: Options, result: Result) -> list[Census]:
    rows = _from_data(data, options) if data else _from_table(options)
    _check(rows)
    result.count_rows(len(rows.start))
    nowhere = (np.zeros(len(rows.start), np.intp), ("",))
    (period, periods), (place, residences), (sex, sexes) = (rows.factors.get(key, nowhere) for key in _FACTORS)
    if "sex" in rows.factors:
        if len(sexes) != 2 or rows.female not in sexes:
            raise UserError(f"Sex must have two levels, female and male, not: {', '.join(sexes[:6])}.", "sex")
        if sexes[0] != rows.female:
            sex, sexes = 1 - sex, sexes[::-1]
        if "births" in rows.counts:
            bad = (rows.counts["births"] > 0) & (sex == 1)
            rows.refuse("births", bad, "births stand in a row of males", "Give them in the row of their mothers.")
    if "births" in rows.counts and (rows.counts["births"] > 0).any():
        blank = np.isnan(rows.counts["births"]) & (sex == 0) & (rows.start >= 20) & (rows.start < 40)
        rows.refuse("births", blank, "the births are missing at a main age of childbearing", "Fill them in.")
    censuses = []
    for code, label in enumerate(periods):
        own = period == code
        starts = _starts(rows, own, options, result)
        present, position = np.unique(place[own], return_inverse=True)
        shape = (len(present), len(sexes), len(starts))
        cell = np.ravel_multi_index((position, sex[own], np.searchsorted(starts, rows.start[own])), shape)
        if len(np.unique(cell)) < len(cell):
            result.warn("Several rows have the same age, sex and residence. They were added together.")
        cubes = {
            key: np.bincount(cell, np.nan_to_num(values[own]), int(np.prod(shape))).reshape(shape)
            / (1 if key == "population" else options["years"])
            for key, values in rows.counts.items()
        }
        places = tuple(residences[index] for index in present)
        names = [" ".join(filter(None, (label, where, who))) or "the table" for where in places for who in sexes]
        last = _open_group(starts, cubes, names, options["old"], result)
        for absent in np.setdiff1d(np.arange(np.prod(shape)), cell)[:1]:
            group, age = divmod(absent, len(starts))
            result.warn(f"There is no row for {names[group]} at age {starts[age]:g}. A missing row counts as nobody.")
        people, deaths, births = (
            np.add.reduceat(cubes[key], np.arange(last + 1), axis=-1) if key in cubes else None for key in _COUNTS
        )
        assert people is not None and deaths is not None
        censuses.append(Census(label, starts[: last + 1], places, sexes, people, deaths, births))
    return censuses


def _from_data(data: Dataset, options: Options) -> _Rows:
    counts = {key: data.numbers(options[key], complete=key != "births") for key in _COUNTS if options[key]}
    groups = {key: data.categories(options[key], complete=True) for key in _FACTORS if options[key]}
    return _Rows(
        *read_ages(data, options["age"]),
        counts,
        {key: (group.codes, group.labels) for key, group in groups.items()},
        options["female"],
        lambda key, bad, problem, advice: data.refuse(options[key], bad, problem, advice),
    )


def _from_table(options: Options) -> _Rows:
    table = options["table"]

    def refuse(key: str, bad: BoolArray, problem: str, advice: str) -> None:
        if bad.any():
            raise UserError(f"Option 'table', row {bad.argmax() + 1}, '{key}': {problem}. {advice}", "table")

    filled = {key for row in table for key, cell in row.items() if cell is not None}
    factors = {}
    for key in _FACTORS:
        if key in filled:
            refuse(key, np.array([row[key] is None for row in table]), "the value is missing", "Fill it in.")
            labels, codes = np.unique([row[key].capitalize() for row in table], return_inverse=True)
            factors[key] = (codes, tuple(labels.tolist()))
    spans = np.array([age_span(row["age"]) or (np.nan, np.nan) for row in table])
    counts = {key: np.array([row[key] for row in table], float) for key in _COUNTS if key in filled}
    female = next((label for label in factors.get("sex", ((), ()))[1] if label.casefold() in FEMALE), None)
    return _Rows(spans[:, 0], spans[:, 1], counts, factors, female, refuse)


def _check(rows: _Rows) -> None:
    unread = ~(rows.start <= 130)
    rows.refuse("age", unread, "this is not an age or an age group", "Write it like 0-4 or 80+, or remove the row.")
    for key, values in rows.counts.items():
        rows.refuse(key, values < 0, "the count is negative", "Correct it.")
        rows.refuse(key, values > 1e11, "the count is more than all the people on earth", "Correct it.")
    for key in ("residence", "sex"):
        if key in rows.factors:
            codes, labels = rows.factors[key]
            total = np.array([label.casefold() in _TOTALS for label in labels])[codes] & (len(labels) > 1)
            rows.refuse(key, total, "a total would count people twice", "Remove or filter out the rows of totals.")
    if "births" in rows.counts:
        rows.refuse(
            "births",
            (rows.counts["births"] > 0) & ((rows.end <= 10) & (rows.start < 10) | (rows.start >= 60)),
            "births stand at an age without mothers",
            "Give births by the mother's age, or leave them out and give summary rates in 'fertility'.",
        )


def _starts(rows: _Rows, own: BoolArray, options: Options, result: Result) -> FloatArray:
    """The ages at which a period's groups start. Plain numbers such as 0, 1, 5, 10 each run up to the next."""
    starts = np.unique(rows.start[own])
    if starts[0] != 0:
        raise UserError(f"The table starts at age {starts[0]:g}. It must hold all ages from 0.", "age")
    last = rows.start == starts[-1]
    plain = ((rows.end == rows.start + 1) | last)[own].all()
    following = np.append(starts[1:], np.inf)[np.searchsorted(starts, rows.start).clip(max=len(starts) - 1)]
    rows.refuse(
        "age",
        own & ~last & (rows.end != following) & ~plain,
        "the next age group does not begin where this one ends",
        "Groups must neither overlap nor leave gaps, and be the same for each sex and residence.",
    )
    if plain and (np.diff(starts) > 1).any():
        result.note("Each age is read as the start of a group that runs up to the next.")
    widths = np.diff(starts)
    beside = np.maximum(np.append(0, widths[:-1]), np.append(widths[1:], 0))
    if plain and (odd := np.flatnonzero((widths > beside) & (starts[:-1] < 90))).size:
        result.warn(
            f"The ages jump from {starts[odd[0]]:g} to {starts[odd[0] + 1]:g}, which is read as one wide group. If a "
            "row is missing, or an age is a code for 'not stated', the results are wrong."
        )
    if widths.max(initial=0) > 10:
        result.warn(
            f"An age group is {widths.max():g} years wide. People are taken to be spread evenly within it, so the "
            "median and mean age, the NRR and the speeds are rough. Use five-year groups if you can."
        )
    if np.isfinite(rows.end[own & last]).any():
        result.note(f"The last age group is taken as {starts[-1]:g} and over.")
    for key in ("young", "old"):
        if options[key] not in starts:
            raise UserError(
                f"No age group starts at {options[key]}. Split the groups there, or set option '{key}' to an age at "
                "which one starts.",
                key,
            )
    return starts


def _open_group(starts: FloatArray, cubes: dict[str, FloatArray], names: list[str], old: int, result: Result) -> int:
    """The highest age group at which every subgroup's life table can be closed."""
    people, deaths = (cubes[key].reshape(len(names), -1) for key in ("population", "deaths"))
    onward = [np.cumsum(counts[:, ::-1], axis=1)[:, ::-1] for counts in (people, deaths)]
    gap = (people == 0) | (deaths > people)
    # Among the very old a few deaths may outnumber the living by chance, and an age may be empty.
    for impossible, problem in (
        (deaths > 1.5 * people + 10, "more deaths than people"),
        ((people[:, :-1] == 0) & (people[:, 1:] > 50), "nobody"),
    ):
        for group, age in np.argwhere(impossible):
            raise UserError(
                f"No life table can be made: {names[group]} has {problem} in the group starting at age "
                f"{starts[age]:g}. Correct it."
            )
    usable = (np.cumsum(gap, axis=1) - gap == 0) & (onward[0] > 0) & (onward[1] > 0)
    last = int(usable.all(axis=0).sum()) - 1
    if last < 0 or starts[last] < old:
        group = int(usable[:, last + 1].argmin())
        if last >= 0 and gap[group, last]:
            problem = "nobody" if people[group, last] == 0 else "more deaths than people"
            problem += f" in the group starting at age {starts[last]:g}"
        else:
            problem = f"no people or no deaths from age {starts[last + 1]:g} on"
        raise UserError(f"No life table can be made: {names[group]} has {problem}. Correct it or join groups.")
    if last < len(starts) - 1:
        result.note(f"Ages from {starts[last]:g} on are joined, because some of them have too few people or no deaths.")
    if starts[last] < 75:
        result.warn(
            f"The open age group starts at {starts[last]:g}, so life expectancy and the mean age are rough. In a "
            "growing population they come out too high."
        )
    return last
