"""One survey, read and ready to be tallied."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from fertdesk.api import BoolArray, Column, Columns, Dataset, FloatArray, IntArray, Options, Result, UserError
from fertdesk.stats.ages import AgeGroups
from fertdesk.stats.all_women import AllWomen, read_all_women
from fertdesk.stats.design import SurveyDesign, open_design
from fertdesk.stats.domains import Domains, read_domains
from fertdesk.stats.exposure import births_in, exposed_women, person_years
from fertdesk.stats.history import History, read_history
from fertdesk.stats.variance import Cells, locate_cells

from .form import METHOD


@dataclass(frozen=True)
class Survey:
    data: Dataset
    options: Options
    history: History
    design: SurveyDesign
    domains: Domains
    used: BoolArray
    factors: AllWomen


class CellCounter:
    """Sums births and person-years by cell and age, one period at a time, for "All" or for the groups."""

    def __init__(self, survey: Survey, by_group: bool) -> None:
        domains = survey.domains
        codes = (
            np.where(domains.codes < len(domains.labels), domains.codes, -1) if by_group else domains.codes.clip(max=0)
        )
        self.groups = domains.labels if by_group else domains.groups[:1]
        self.cells, self._cell, self._weight = locate_cells(survey.design, codes, len(self.groups))
        self._history = survey.history
        self._factor = survey.factors.within if by_group else survey.factors.overall

    def count(self, start: FloatArray, stop: FloatArray, ages: AgeGroups) -> tuple[FloatArray, FloatArray, FloatArray]:
        """Weighted births and person-years ``[cell, age]``, and unweighted person-years ``[cell]``."""
        woman, lived_in, years = person_years(self._history.mother_birth, start, stop, ages)
        years = years if self._factor is None else years * self._factor[woman]
        inside, born_in = births_in(self._history, start, stop, ages)
        mother = self._history.row[inside][born_in >= 0]
        births = self._sum(mother, born_in[born_in >= 0], self._weight[mother], len(ages))
        exposure = self._sum(woman, lived_in, self._weight[woman] * years, len(ages))
        return births, exposure, self._sum(woman, 0, years, 1)[:, 0]

    def holding(self, values: FloatArray) -> Cells:
        return replace(self.cells, values=values)

    def _sum(self, rows: IntArray, column: IntArray | int, values: FloatArray, width: int) -> FloatArray:
        sums = np.bincount(self._cell[rows] * width + column, values, (len(self.cells.domain) + 1) * width)
        return sums.astype(float, copy=False).reshape(-1, width)[:-1]


def read_survey(data: Dataset, options: Options, result: Result) -> Survey:
    history = read_history(data, options)
    design = open_design(data, options, result)
    domains = read_domains(data, options["by"])
    domains.report(result)
    used = exposed_women(data, history, design, result)
    history.warn_undated((options["birth_file"] or data).role("birth_sex"), result)
    return Survey(data, options, history, design, domains.only(used), used, read_all_women(data, options, result))


def other_surveys(data: Dataset, options: Options) -> list[tuple[Dataset, Options]]:
    """Each further survey with the form filled for it: by its own layout and design, else by the same names."""
    surveys, birth_files = options["other_surveys"], options["other_birth_files"]
    if birth_files and len(birth_files) != len(surveys):
        raise UserError(f"Give one birth file for each of the {len(surveys)} other surveys.", "other_birth_files")
    for index, other in enumerate(surveys):
        if any(other.source.key == earlier.source.key for earlier in (data, *surveys[:index])):
            raise UserError(f"'{other.name}' is listed twice among the surveys.", "other_surveys")
        if other.layout.calendar != data.layout.calendar:
            raise UserError(f"'{other.name}' and '{data.name}' are dated in different calendars.", "other_surveys")
    return [
        (other, _refill(other, births, options))
        for other, births in zip(surveys, birth_files or [None] * len(surveys), strict=True)
    ]


def _refill(data: Dataset, births: Dataset | None, options: Options) -> Options:
    filled = {**options, "birth_file": births}
    for item in METHOD.fields:
        if not isinstance(item, Column):
            continue
        holder, chosen = (births if item.of else None) or data, options[item.key] or []
        names = list(holder.role(item.role)) if item.role else []
        if not names and not (item.role and holder.layout.title and not item.required):
            names = [holder.variable(name).name for name in ([chosen] if isinstance(chosen, str) else chosen)]
        filled[item.key] = names if isinstance(item, Columns) else next(iter(names), None)
    return filled
