from __future__ import annotations

import numpy as np

from fertdesk.api import Context, Dataset, FloatArray, Options, Result, UserError
from fertdesk.stats.codes import measured, warn_of_codes

from .claims import LogNormal, fit_tests
from .classical import NEGLIGIBLE, Fund, ruin_and_times, ruin_bounds
from .taxed import TAXED_ERROR, Terms, large_surplus_ruin, taxed_ruin

_CURVE_POINTS = 201
_FEWEST_CLAIMS = 8
_LEAST_TAXED = 1e-5
"""Below this, the single-claim approximation beyond the grid can spoil even the first digit."""


def compute(data: Dataset | None, options: Options, context: Context) -> Result:
    result = Result()
    logs = _read_logs(data, options["claims"], result) if data else None
    claims = LogNormal(options["mu"], options["sigma"]) if logs is None else LogNormal(logs.mean(), logs.std())
    fund = Fund(claims, options["loading"])
    terms = _read_terms(options)
    usual = float(f"{5 * (1 + fund.loading) * fund.mean_loss:.1g}")
    asked = np.array(options["surplus"] or usual * np.array([0, 0.1, 0.2, 0.5, 1]))
    surplus = np.append(asked, np.linspace(0, asked.max() or usual, _CURVE_POINTS))

    context.progress(0.1, "Bounding the probability of ruin")
    columns = _classical(fund, surplus, options, context)
    table = {name: values[: len(asked)] for name, values in columns.items()}
    _report_classical(table, options, result)
    if terms:
        context.progress(0.8, "Adding interest and tax")
        columns["taxed_ruin"] = _report_taxed(fund, terms, surplus, len(asked), result)
    result.add_table("curve", {name: values[len(asked) :] for name, values in columns.items()}, shown=False)
    result.add_table(
        "claim_size",
        [{"mu": claims.mu, "sigma": claims.sigma, "median": np.exp(claims.mu), "mean": claims.moment(1)}],
        "Log-normal claim size",
        labels={"mu": "Mean of logs", "sigma": "SD of logs", "median": "Median claim", "mean": "Mean claim"},
        digits={"mu": 6, "sigma": 6, "median": 2, "mean": 2},
    )
    if logs is not None:
        _report_fit(claims, logs, result)
    return result


def _read_logs(data: Dataset, column: str, result: Result) -> FloatArray:
    amounts = measured(data, column)
    warn_of_codes(data, column, amounts, result)
    data.refuse(column, amounts <= 0, "{value} is not a claim above 0", "Correct it or filter it out.")
    logs = np.log(amounts[~np.isnan(amounts)])
    result.count_rows(len(logs), {"with no amount": len(amounts) - len(logs)}, "claims")
    if len(logs) < _FEWEST_CLAIMS:
        raise UserError(f"Column '{column}' has {len(logs)} claims; the fit needs at least {_FEWEST_CLAIMS}.", "claims")
    if logs.std() < 0.01:
        raise UserError(f"Column '{column}' is constant, or nearly so: no log-normal can be fitted to it.", "claims")
    if logs.std() > 5 or not -30 <= logs.mean() <= 40:
        raise UserError(f"The amounts in '{column}' are too extreme to be claims. Check them and their unit.", "claims")
    return logs


def _report_fit(claims: LogNormal, logs: FloatArray, result: Result) -> None:
    result.add_table(
        "fit_tests",
        fit_tests(logs),
        "Do the claims follow a log-normal?",
        labels={"test": "Test", "statistic": "Statistic", "p_value": "p-value"},
        digits={"statistic": 4, "p_value": 4},
    )
    if (result.tables["fit_tests"]["p_value"] < 0.05).any():
        result.warn(
            "The claims do not follow a log-normal (p < 0.05). Ruin depends on the largest claims, so the figures "
            "may be far off."
        )
    result.note("The fitted parameters are taken as exact: the bounds cover numerical error, not sampling error.")
    observed, edges = np.histogram(logs, min(40, int(2 * len(logs) ** (1 / 3))))
    result.add_table(
        "claim_histogram",
        {
            "log10_claim": (edges[1:] + edges[:-1]) / 2 / np.log(10),
            "observed": observed,
            "expected": -len(logs) * np.diff(claims.tail(np.exp(edges), 0)),
        },
        shown=False,
    )


def _read_terms(options: Options) -> Terms | None:
    if options["interest"] is None and not options["tax_bands"]:
        return None
    bands = {0.0: 0.0}
    previous = -1.0
    for number, band in enumerate(options["tax_bands"], 1):
        if band["above"] < 0 or band["above"] <= previous:
            raise UserError(f"Tax band {number}: bands must start at 0 or more, each above the last.", "tax_bands")
        if not 0 <= band["rate"] < 1:
            raise UserError(
                f"Tax band {number}: the rate {band['rate']:g} must be at least 0 and below 1. Write 18% as 0.18.",
                "tax_bands",
            )
        previous = band["above"]
        bands[previous] = band["rate"]
    return Terms(options["intensity"], options["interest"] or 0, np.array(list(bands)), np.array(list(bands.values())))


def _classical(fund: Fund, surplus: FloatArray, options: Options, context: Context) -> dict[str, FloatArray]:
    lower, upper = ruin_bounds(fund, surplus, options["tolerance"])
    context.progress(0.5, "Finding the time to ruin")
    ruin, first, second = ruin_and_times(fund, surplus)
    columns = {"surplus": surplus, "ruin": np.clip(ruin, lower, upper), "lower": lower, "upper": upper}
    if intensity := options["intensity"]:
        columns |= {
            "mean_time": first / intensity,
            "second_moment": second / intensity**2,
            "sd_time": np.sqrt(second - first**2) / intensity,
        }
    return columns


def _report_classical(table: dict[str, FloatArray], options: Options, result: Result) -> None:
    last = {name: values[table["surplus"].argmax()] for name, values in table.items()}
    chance = f"{last['ruin']:.4g}" if last["ruin"] >= NEGLIGIBLE else "below one in a billion"
    timed = np.isfinite(last.get("mean_time", np.nan))
    time = f"; if ruin comes, it comes after {last['mean_time']:,.4g} years on average" if timed else ""
    untaxed = " without interest or tax" if options["interest"] is not None or options["tax_bands"] else ""
    result.headline = f"From a surplus of {last['surplus']:,.12g} the probability of ruin{untaxed} is {chance}{time}."
    gap = np.max(table["upper"] - table["lower"])
    if gap > options["tolerance"]:
        result.warn(
            f"On the finest grid the bounds still lie up to {gap:.2g} apart, more than the {options['tolerance']:g} "
            "asked for. They hold all the same."
        )
    if not options["intensity"]:
        result.note("Give the number of claims a year to get the time to ruin.")
    elif np.isnan(table["mean_time"]).any():
        result.warn(
            "The time to ruin is left empty where it cannot be computed reliably: ruin is rarer than one in a "
            "billion there, or the surplus is too large beside a single claim."
        )
    result.add_table(
        "ruin",
        table,
        "Probability of ruin and time to ruin",
        labels={
            "surplus": "Initial surplus",
            "ruin": "Probability of ruin",
            "lower": "Lower bound",
            "upper": "Upper bound",
            "mean_time": "Mean time (years)",
            "second_moment": "Second moment",
            "sd_time": "SD of time",
        },
        digits=dict.fromkeys(("ruin", "lower", "upper"), 6) | {"surplus": _surplus_digits(table["surplus"])},
        note="Without interest or tax. Times are those of the funds that are ruined.",
    )


def _report_taxed(fund: Fund, terms: Terms, surplus: FloatArray, asked: int, result: Result) -> FloatArray:
    ruin, error = taxed_ruin(fund, terms, surplus)
    ruin[error > TAXED_ERROR] = np.nan
    limit = large_surplus_ruin(fund, terms, surplus[:asked])
    result.add_table(
        "interest_and_tax",
        {"surplus": surplus[:asked], "ruin": ruin[:asked], "large_surplus": np.where(limit <= 1, limit, np.nan)},
        "Probability of ruin with interest and tax",
        labels={"surplus": "Initial surplus", "ruin": "Probability of ruin", "large_surplus": "Large-surplus formula"},
        digits={"surplus": _surplus_digits(surplus[:asked]), "ruin": 4, "large_surplus": 6},
        note="The large-surplus formula is the chapter's eq. 24. It holds only for a large surplus, and is left "
        "empty where it exceeds 1.",
    )
    largest = surplus[:asked].argmax()
    if np.isfinite(ruin[largest]):
        chance = f"{ruin[largest]:.3g}" if ruin[largest] >= _LEAST_TAXED else "below one in 100,000"
        result.headline = f"{result.headline[:-1]}; with interest and tax the probability is {chance}."
    if np.isnan(ruin[:asked]).any():
        result.warn(
            "With interest and tax, the probability is left empty where it could not be computed to 0.001: the "
            "claims' tail is too heavy or the loading too small. The large-surplus formula is no substitute."
        )
    elif np.any(np.abs(limit - ruin[:asked]) > 0.1 * ruin[:asked]):
        result.warn(
            "The large-surplus formula (eq. 24) is more than 10% off at some of these surpluses. Use the "
            "probability beside it."
        )
    return ruin


def _surplus_digits(surplus: FloatArray) -> int:
    return next((digits for digits in range(6) if np.allclose(surplus, surplus.round(digits), atol=0)), 6)
