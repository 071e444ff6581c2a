"""Which children can be used, when they died, and their groups."""

from __future__ import annotations

import numpy as np

from fertdesk.api import BoolArray, Dataset, FloatArray, Options, Result
from fertdesk.stats.deaths import dead_without_age, death_ages
from fertdesk.stats.domains import Domains, read_domains
from fertdesk.stats.history import History
from fertdesk.stats.regression.reading import Cases, birth_family, read_predictors


def read_deaths(history: History, options: Options, weight: FloatArray, result: Result) -> tuple[FloatArray, BoolArray]:
    """Each child's age at death in months, NaN if living, and whether the child can be used."""
    columns = options["death_age_months"]
    age, lived = death_ages(history, columns), history.interview[history.row] - history.date
    if late := int((age > lived).sum()):
        result.warn(
            f"{late:,} children have an age at death that they could not have reached by the interview. They are "
            "used as recorded."
        )
    ageless = dead_without_age(history, options, ["death_age_months"], ~np.isnan(age), result)
    if ageless.any():
        result.warn(
            f"{ageless.sum():,} dead children have no age at death and were left out, so the rates are too low. "
            "Impute their ages."
        )
    history.warn_undated(options["birth_alive"] or columns, result)
    return age, ~ageless & ~np.isnan(lived) & (weight > 0)


def read_groups(data: Dataset, history: History, by: str | None, result: Result) -> Domains:
    """Each birth's group. In a women's file a column such as ``b4_01`` stands for each child's own value."""
    if by and history.births_data is data:
        cases = Cases.of_births(history.row, history.slot, history.date_columns)
        if birth_family(data, by, [by], cases)[1]:
            own = read_predictors(data, [by], [by], {}, result, cases)[0]
            domains = Domains(np.where(own.codes < 0, len(own.levels), own.codes), own.levels, own.name)
            domains.report(result)
            return domains
    domains = read_domains(data, by)
    domains.report(result)
    return domains.take(history.row)
