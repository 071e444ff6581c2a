"""The two rounds from a dataset, checked."""

from __future__ import annotations

import numpy as np

from fertdesk.api import BoolArray, Dataset, Options, Result, UserError
from fertdesk.stats.codes import measured, warn_of_codes

from .estimation import Sample


def read_sample(data: Dataset, options: Options, result: Result) -> tuple[Sample, BoolArray | None]:
    """The sample, and which rows were drawn afresh if a column says so."""
    names, means = options["auxiliary"], options["auxiliary_means"]
    if len({options["x"], options["y"], *names}) < len(names) + 2:
        raise UserError("The two rounds and the auxiliary variables must all be different columns.", "auxiliary")
    if len(means) != len(names):
        raise UserError(
            f"Give one population mean for each auxiliary variable: {len(names)}, not {len(means)}.", "auxiliary_means"
        )
    columns = {name: measured(data, name) for name in (options["x"], options["y"], *names)}
    for name, values in columns.items():
        data.refuse(name, np.abs(values) > 1e50, "{value} is too large", "Correct it or mark it as missing.")
        warn_of_codes(data, name, values, result)
    x, y, *auxiliary = columns.values()
    drawn_fresh = _read_fresh(data, options, ~np.isnan(x), ~np.isnan(y))
    used = ~np.isnan(x) | ~np.isnan(y) | (drawn_fresh is not None)
    z = np.column_stack(auxiliary) - means
    for name, values in zip(names, z.T, strict=True):
        data.refuse(name, np.isnan(values) & used, "the value is missing", "Every unit needs its auxiliary values.")
    result.count_rows(used.sum(), {"with no answer in either round": (~used).sum()}, "units")
    if options["population"] and options["population"] < data.n_rows:
        raise UserError(
            f"The population of {options['population']:,} is smaller than the {data.n_rows:,} units drawn.",
            "population",
        )
    sample = Sample(x, y, z, options["slopes"] == "joint")
    _check_part(sample, sample.matched, "matched units (answers in both rounds)", options, result)
    _check_part(sample, sample.fresh, "fresh respondents (an answer in the second round only)", options, result)
    _check_levels(sample, options, result)
    return sample, drawn_fresh


def _read_fresh(data: Dataset, options: Options, has_x: BoolArray, has_y: BoolArray) -> BoolArray | None:
    if not options["sample"]:
        return None
    groups = data.categories(options["sample"], complete=True)
    fresh: BoolArray = groups.codes == groups.index(options["fresh"], "fresh")
    data.refuse(options["x"], fresh & has_x, "a fresh unit has a first-round value", "Correct its sample or value.")
    data.refuse(
        options["x"],
        ~fresh & has_y & ~has_x,
        "a unit of the first sample answered only in the second round",
        "The method matches first-round respondents only. Filter it out or mark it as fresh.",
    )
    return fresh


def _check_part(sample: Sample, rows: BoolArray, part: str, options: Options, result: Result) -> None:
    count, fewest = int(rows.sum()), sample.z.shape[1] + 3
    if count < fewest:
        raise UserError(f"There are {count} {part}; at least {fewest} are needed.", "y")
    if count < 10 * (fewest - 2):
        result.warn(f"There are only {count} {part}. The errors assume a large sample and may be too small.")
    columns = [("y", options["y"], sample.y), ("x", options["x"], sample.x)]
    columns += [("auxiliary", name, values) for name, values in zip(options["auxiliary"], sample.z.T, strict=True)]
    for key, name, values in columns:
        if np.ptp(values[rows]) == 0:
            raise UserError(f"Column '{name}' is constant among the {part}. Choose a column that varies.", key)
    correlations = np.corrcoef(np.column_stack([sample.y[rows], sample.z[rows]]).T)
    if np.linalg.eigvalsh(correlations)[0] < 1e-10:
        raise UserError(
            f"Among the {part}, '{options['y']}' or an auxiliary variable is an exact combination of the others. "
            "Leave one auxiliary variable out.",
            "auxiliary",
        )


def _check_levels(sample: Sample, options: Options, result: Result) -> None:
    matched_x = sample.adjusted(sample.x, sample.matched)
    if abs(matched_x.mean()) < 3 * matched_x.std() / np.sqrt(len(matched_x)):
        raise UserError(
            f"The mean of '{options['x']}' cannot be told from 0, and T2 divides by it. The method needs a "
            "quantity whose mean is well away from 0.",
            "x",
        )
    z = sample.z[sample.first | sample.fresh]
    for name, values in zip(options["auxiliary"], z.T, strict=True):
        if abs(values.mean()) > 4 * values.std() / np.sqrt(len(values)):
            result.warn(
                f"The respondents' mean of '{name}' is far from the population mean given. Check that figure and "
                "the order of the means: the estimate leans on them."
            )
