from __future__ import annotations

from typing import Any

import numpy as np

from fertdesk.api import Context, Dataset, FloatArray, Options, Result, UserError

from .census import read_censuses
from .groups import Group, check_fertility, groups_of
from .speeds import COMPONENTS, MEASURES, levels, speeds

FORMS = {
    "classical": "Classical",
    "life_table": "Life table",
    "life_table_by_sex": "Life table, by sex",
    "life_table_by_residence": "Life table, by residence",
}
_LABELS = {
    "period": "Period",
    "group": "Group",
    "label": "Measure",
    "level": "Now",
    **FORMS,
    "births": "Births",
    "deaths": "Deaths",
    "growing_older": "Growing older",
    "population": "Population",
    "birth_rate": "Birth rate",
    "death_rate": "Death rate",
    "alternative_birth_rate": "b*",
    "nrr": "NRR",
    "generation": "Mean age at childbearing",
    "e0": "e0",
    "e_old": "e at old age",
    "mean_age_at_death": "Mean age at death",
    "age": "Age",
    "rate": "mx",
    "survivors": "lx",
    "person_years": "nLx",
    "expectancy": "ex",
}
Rows = list[dict[str, Any]]


def compute(data: Dataset | None, options: Options, context: Context) -> Result:
    young, old = options["young"], options["old"]
    if young >= old:
        raise UserError(f"Option 'old' must be above 'young', which is {young}.", "old")
    result = Result()
    censuses = read_censuses(data, options, result)
    check_fertility(censuses, options)
    tables: dict[str, Rows] = {"speeds": [], "components": [], "rates": [], "life_table": []}
    for census in censuses:
        for group in groups_of(census, options, result):
            _check(result, group, f"{group.name} {census.period}".strip())
            for name, rows in _rows(group, young, old).items():
                tables[name] += [{"period": census.period or None, "group": group.name, **row} for row in rows]
    _add_tables(result, tables, old)
    latest = result.tables["speeds"].query("group == 'All'").tail(len(MEASURES)).set_index("measure")
    measure = "median" if np.isfinite(latest.classical["median_age"]) else "mean"
    age, share = latest.loc[f"{measure}_age"], latest.loc["old_share"]
    result.headline = (
        f"{f'In {age.period} the' if censuses[-1].period else 'The'} {measure} age, {age.level:.1f}, is "
        f"{_moving(age.classical, 2, 'years')}, and the share aged {old} and over, {100 * share.level:.1f}%, is "
        f"{_moving(100 * share.classical, 3, 'percentage points')}."
    )
    result.note(
        "The classical forms give the actual change of a population without migration, and are the same whether or "
        "not it is split by sex or residence. The life-table forms put 1/e0 and b* in place of the crude rates: they "
        "are indices for comparison, not forecasts."
    )
    result.note("The table is taken as a complete count, so there are no sampling errors.")
    return result


def _moving(speed: float, digits: int, unit: str) -> str:
    if round(speed, digits) == 0:
        return "steady"
    return f"{'rising' if speed > 0 else 'falling'} by {abs(speed):.{digits}f} {unit} a year"


def _forms(group: Group, young: int, old: int) -> dict[str, FloatArray]:
    whole = group.population
    splits = {
        "classical": ([whole], group.births),
        "life_table": ([whole], group.alternative_births),
        "life_table_by_sex": (list(group.sexes), group.alternative_births),
        "life_table_by_residence": (
            [part.population for part in group.residences],
            sum(part.alternative_births for part in group.residences),
        ),
    }
    return {
        form: speeds(whole, parts, births, young, old, life_table_form=form != "classical")
        if parts
        else np.full((len(MEASURES), len(COMPONENTS)), np.nan)
        for form, (parts, births) in splits.items()
    }


def _rows(group: Group, young: int, old: int) -> dict[str, Rows]:
    whole, forms = group.population, _forms(group, young, old)
    table, starts = whole.table, whole.starts
    names = (
        f"Share aged {old}+",
        f"Share under {young}",
        "Aged-child ratio",
        "Share below today's median",
        "Median age",
        "Mean age",
    )
    heads = [{"measure": measure, "label": name} for measure, name in zip(MEASURES, names, strict=True)]
    now = levels(whole, young, old)
    rates = {
        "population": whole.size,
        "birth_rate": group.births / whole.size,
        "death_rate": whole.deaths.sum() / whole.size,
        "nrr": group.nrr,
        "generation": group.generation,
        "alternative_birth_rate": group.alternative_births / whole.size,
        "e0": table.expectancy[0],
        "e_old": table.expectancy[starts == old][0],
        "mean_age_at_death": whole.mean_age_at_death,
    }
    columns = {
        "age": starts,
        "population": whole.people,
        "rate": whole.deaths / whole.people,
        "survivors": table.survivors,
        "person_years": table.person_years,
        "expectancy": table.expectancy,
    }
    return {
        "speeds": [
            head | {"level": now[i]} | {form: parts[i].sum() for form, parts in forms.items()}
            for i, head in enumerate(heads)
        ],
        "components": [
            head | dict(zip(COMPONENTS, forms["classical"][i], strict=True)) for i, head in enumerate(heads)
        ],
        "rates": [rates],
        "life_table": [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)],
    }


def _check(result: Result, group: Group, name: str) -> None:
    whole = group.population
    expectancy, birth_rate = whole.table.expectancy[0], 1000 * group.births / whole.size
    found = f"{name} has a life expectancy of {expectancy:,.0f} and {birth_rate:,.1f} births per 1,000"
    advice = "Check that deaths and births are complete counts, in the same unit as the population."
    if not (5 < expectancy < 150 and birth_rate < 120):
        raise UserError(f"{found}, which no population has. {advice}")
    start, remaining = whole.starts[-1], whole.table.expectancy[-1]
    if not (25 < expectancy < 92 and 3 < birth_rate < 65):
        result.warn(f"{found}, which is not plausible. {advice}")
    elif remaining > max(105 - start, 15):
        result.warn(
            f"In {name} those aged {start:g} and over have so few deaths that they would live {remaining:,.0f} more "
            "years. Life expectancy and the mean age are too high."
        )
    if np.isnan(whole.median_age):
        result.warn(f"The median age of {name} lies in the open age group, so it and its speed are unavailable.")
    if np.isnan(group.alternative_births):
        result.warn("Some life-table forms are empty: they need a usable NRR and mean age at childbearing.")
    if group.residences:
        result.note("Migration is left out, so the speeds of each residence are those of births and deaths alone.")


def _add_tables(result: Result, tables: dict[str, Rows], old: int) -> None:
    digits = dict.fromkeys((*FORMS, *COMPONENTS, "rate"), 5) | {"population": 0, "age": 0, "level": 3, "nrr": 3}
    digits |= dict.fromkeys(("birth_rate", "death_rate", "alternative_birth_rate", "survivors", "person_years"), 4)
    digits |= dict.fromkeys(("generation", "e0", "e_old", "mean_age_at_death", "expectancy"), 1)
    for name, title, note in (
        ("speeds", "Change in a year", "Shares are proportions: 0.00100 is a tenth of a percentage point a year."),
        ("components", "What makes up the classical change", "The three parts add up to the change in a year."),
        ("rates", "Birth rates, death rates and life expectancy", "Rates are per person. b* = NRR^(1/T) − 1 + 1/e0."),
        ("life_table", "Life tables", ""),
    ):
        rows = tables[name]
        empty = [key for key in rows[0] if all(row[key] is None or row[key] != row[key] for row in rows)]
        result.add_table(
            name,
            rows,
            title,
            labels={key: label for key, label in (_LABELS | {"e_old": f"e{old}"}).items() if key in rows[0]},
            digits={key: places for key, places in digits.items() if key in rows[0]},
            hide=[key for key in rows[0] if key == "measure" or key in empty],
            note=note,
            shown=name != "life_table",
        )
