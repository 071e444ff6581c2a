"""The whole population, each residence and each sex, with the births that go with them."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from fertdesk.api import Options, Result, UserError
from fertdesk.stats.domains import ALL
from fertdesk.stats.wording import listed

from .census import Census
from .speeds import Population, alternative_birth_rate

_TYPED_RANGES = {"birth_rate": (1, 80), "nrr": (0.1, 5), "generation": (15, 45)}


@dataclass(frozen=True)
class Group:
    name: str
    population: Population
    births: float
    alternative_births: float
    """b* times the population; NaN without an NRR."""
    nrr: float = np.nan
    generation: float = np.nan
    sexes: tuple[Population, ...] = ()
    residences: tuple[Group, ...] = ()


def check_fertility(censuses: list[Census], options: Options) -> None:
    """Births must be given one way, and each row of summary rates must belong to one group."""
    typed = options["fertility"]
    if (censuses[0].births is None) != bool(typed):
        raise UserError(
            "Give births in one of two ways: by the mother's age ('births'), or as summary rates ('fertility').",
            "fertility",
        )
    free = {(c.period.casefold(), place.casefold()) for c in censuses for place in ("", *c.residences)}
    only_period = censuses[0].period if len(censuses) == 1 else ""
    for number, row in enumerate(typed, 1):
        where = f"Option 'fertility', row {number}"
        if _key(row, only_period) not in free:
            raise UserError(f"{where}: name a residence and period of the table, each once.", "fertility")
        free.remove(_key(row, only_period))
        for key, (low, high) in _TYPED_RANGES.items():
            if row[key] is not None and not low <= row[key] <= high:
                raise UserError(f"{where}: '{key}' must be from {low} to {high}, not {row[key]:g}.", "fertility")


def _key(row: Options, only_period: str) -> tuple[str, str]:
    place = (row["residence"] or "").casefold()
    return (row["period"] or only_period).casefold(), "" if place == ALL.casefold() else place


def groups_of(census: Census, options: Options, result: Result) -> list[Group]:
    """Everyone first. Births are shared between the sexes by the sex ratio at birth (section 2.3)."""
    girls = 100 / (100 + options["sex_ratio"])
    given = {_key(row, census.period): row for row in options["fertility"]}
    typed = {place: row for (period, place), row in given.items() if period == census.period.casefold()}

    def area(name: str, rows: slice, residences: tuple[Group, ...] = ()) -> Group:
        people, deaths = census.population[rows].sum(axis=0), census.deaths[rows].sum(axis=0)
        whole = Population(census.starts, people.sum(axis=0), deaths.sum(axis=0))
        sexes = tuple(Population(census.starts, *pair) for pair in zip(people, deaths, strict=True) if len(people) > 1)
        row = typed.get("" if name == ALL else name.casefold())
        if census.births is not None:
            by_age = census.births[rows].sum(axis=(0, 1))
            if not by_age.any():
                raise UserError(f"There are no births in {name} {census.period}".strip() + ". Fill them in.", "births")
            # Without sexes, births per person times survival of persons is the NRR of a stable population.
            mothers, share = (sexes[0], girls) if sexes else (whole, 1)
            rates = by_age / mothers.people
            births, nrr = by_age.sum(), share * rates @ mothers.table.person_years
            spans = np.append(np.diff(census.starts), 0)
            generation = np.average(mothers.ages, weights=rates * spans)
        elif row:
            births = row["birth_rate"] / 1000 * whole.size
            nrr, generation = row["nrr"] or np.nan, row["generation"] or np.nan
        else:
            births = sum(part.births for part in residences) if residences else np.nan
            nrr = generation = np.nan
        expectancy = whole.table.expectancy[0]
        rate = np.nan if np.isnan(nrr + generation) else alternative_birth_rate(nrr, generation, expectancy)
        if rate <= 0:
            result.warn(f"The life-table forms are left out for {name}: its NRR is so low that b* is not positive.")
            rate = np.nan
        return Group(name, whole, births, rate * whole.size, nrr, generation, sexes, residences)

    places = tuple(
        area(name, slice(i, i + 1)) for i, name in enumerate(census.residences) if len(census.residences) > 1
    )
    everyone = area(ALL, slice(None), places)
    if np.isnan(everyone.births):
        raise UserError(
            f"Option 'fertility' needs a row for the whole population {census.period}".strip() + ".", "fertility"
        )
    if unknown := [place.name for place in places if np.isnan(place.births)]:
        result.warn(f"There are no results for {listed(unknown)}: 'fertility' has no row for them.")
    sexes = [
        Group(name, part, share * everyone.births, share * everyone.alternative_births)
        for name, part, share in zip(census.sexes, everyone.sexes, (girls, 1 - girls), strict=False)
    ]
    return [everyone, *sexes, *(place for place in places if place.name not in unknown)]
