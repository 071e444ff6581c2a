from __future__ import annotations

from typing import Any

import numpy as np

from fertdesk.api import Context, Dataset, FloatArray, Options, Result, UserError
from fertdesk.stats.fertility import FertilitySettings, read_settings
from fertdesk.stats.intervals import critical_value
from fertdesk.stats.sampling.recent import require_indicator

from .expected import Expected, read_expected
from .plan import Index, Plan, allocations, round_up

_FEW_CLUSTERS = 20
_LABELS = {
    "indicator": "Indicator",
    "scheme": "Drawn as",
    "age": "Age",
    "value": "Expected",
    "rate": "Rate",
    "pse": "PSE %",
    "margin": "Margin",
    "simple_random": "Women if simple random",
    "women": "Women to interview",
    "to_select": "Women to select",
    "clusters": "Clusters",
    "share": "Share of women",
    "one_sample": "One sample",
    "equal": "By age, equal",
    "optimal": "By age, optimal",
    "lower_bound": "Lower bound",
    "variance": "Variance",
    "upper_bound": "Upper bound",
}
_WHOLE = ("simple_random", "women", "to_select", "clusters", "one_sample", "equal", "optimal")
_DIGITS = dict.fromkeys(_WHOLE, 0) | {"value": 2, "rate": 4, "pse": 1, "margin": 3, "share": 3}


def compute(data: Dataset | None, options: Options, context: Context) -> Result:
    result, settings = Result(), read_settings(options, has_girls=False)
    expected = read_expected(data, options, settings, result)
    p = expected.rates * options["months"] / 12
    if not p.any():
        raise UserError("Every expected rate is 0, so no sample size can be worked out. Give other rates.", "rates")
    if p.max() >= 1:
        raise UserError(
            f"A rate of {expected.rates.max():.3g} means one birth or more a woman in {options['months']} months, "
            "where the formula p(1 − p) fails. Use a shorter period.",
            "months",
        )
    deff = _design_effect(options, expected, result)
    if len(p) == len(settings.ages):
        _plan_indices(result, options, settings, expected, p, deff)
        _plan_rates(result, options, settings.ages.labels, expected.rates, p, deff, expected.shares)
    else:
        if options["margin"]:
            raise UserError("A margin for the indicator needs a rate for every age group.", "margin")
        whole = np.ones(1)
        women = _plan_rates(result, options, ("any",), expected.rates, p, deff, whole)[0]
        result.headline = (
            f"A rate of {expected.rates[0]:g} needs {_in_words(women, options)} in its age group for a percentage "
            f"standard error of {options['pse']:g}."
        )
        plan = Plan(Index(whole * 12 / options["months"], p), whole, deff, _population(options, whole))
        _add_curve(result, options, {"one sample": plan}, women)
    if options["months"] > 12:
        result.warn(
            "The formula allows one birth a woman at most. Over more than a year some women have two, so the true "
            "errors will be somewhat larger than planned."
        )
    return result


def _design_effect(options: Options, expected: Expected, result: Result) -> float:
    size = options["women_per_cluster"]
    if not size:
        if options["rho"]:
            raise UserError("ρ needs the number of women to interview in a cluster.", "women_per_cluster")
        result.note("No clusters are assumed. For a cluster survey give 'women_per_cluster'.")
        return 1.0
    if expected.rho is None:
        raise UserError(
            "Clusters need the intraclass correlation (option 'rho'). Type it, or open an earlier survey with several "
            "clusters of several women.",
            "rho",
        )
    deff: float = 1 + (size - 1) * expected.rho
    result.note(
        f"The design effect is 1 + ({size:g} − 1) × {expected.rho:.4g} = {deff:.3f}. Unequal weights would add to it."
    )
    return deff


def _population(options: Options, shares: FloatArray) -> FloatArray:
    return (options["population"] or np.inf) * shares


def _fieldwork(women: Any, options: Options) -> dict[str, FloatArray]:
    """The women to interview, the women to select so that so many respond, and the clusters that hold them."""
    interviewed = round_up(women)
    return {
        "women": interviewed,
        "to_select": round_up(interviewed * 100 / options["response_rate"]),
        "clusters": round_up(interviewed / (options["women_per_cluster"] or np.nan)),
    }


def _in_words(women: float, options: Options) -> str:
    sizes = _fieldwork(women, options)
    clusters = f" in {sizes['clusters']:,.0f} clusters" if options["women_per_cluster"] else ""
    selected = f" ({sizes['to_select']:,.0f} selected)" if options["response_rate"] < 100 else ""
    return f"{sizes['women']:,.0f} women interviewed{selected}{clusters}"


def _add(result: Result, options: Options, name: str, table: Any, title: str, note: str) -> None:
    clustered, complete = bool(options["women_per_cluster"]), options["response_rate"] == 100
    idle = {"clusters": not clustered, "simple_random": not clustered, "to_select": complete}
    result.add_table(name, table, title, labels=_LABELS, digits=_DIGITS, note=note)
    result.styles[name].hide = [column for column in result.tables[name] if idle.get(column)]


def _indices(options: Options, settings: FertilitySettings, p: FloatArray) -> dict[str, Index]:
    years, share = options["months"] / 12, settings.female_share
    assert share is not None
    indices = {"TFR": Index(settings.ages.widths / years, p)}
    for name, weights in (("GRR", settings.ages.widths), ("NRR", settings.survival)):
        if weights is not None:
            counted = options["daughters"] == "counted"
            indices[name] = Index(weights / years, share * p) if counted else Index(share * weights / years, p)
    return indices


def _plan_indices(
    result: Result, options: Options, settings: FertilitySettings, expected: Expected, p: FloatArray, deff: float
) -> None:
    chosen, indices = require_indicator(options, settings), _indices(options, settings, p)
    z, population = float(critical_value(options["level"])), _population(options, expected.shares)
    pse = 100 * options["margin"] / z / indices[chosen].value if options["margin"] else options["pse"]
    rows, plans, sizes = [], {}, {}
    for name, index in indices.items():
        se = pse / 100 * index.value
        for scheme, allocation in allocations(index, expected.shares).items():
            plan = Plan(index, allocation, deff, population)
            simple = float(round_up(Plan(index, allocation, 1, population).women(se)))
            fieldwork = {key: float(size) for key, size in _fieldwork(plan.women(se), options).items()}
            target = {"indicator": name, "scheme": scheme, "value": index.value, "pse": pse, "margin": z * se}
            rows.append(target | {"simple_random": simple} | fieldwork)
            if name == chosen:
                plans[scheme], sizes[scheme] = plan, fieldwork
    note = "One sample is drawn from all women at once; the others draw each age group separately."
    _add(result, options, "sizes", rows, "Women needed for each indicator", note)
    index, one = indices[chosen], sizes["one sample"]
    result.headline = (
        f"To estimate {'an' if chosen == 'NRR' else 'a'} {chosen} of {index.value:.2f} within "
        f"±{z * pse / 100 * index.value:.2f} at {options['level']:g}% confidence (PSE {pse:.1f}), you need "
        f"{_in_words(one['women'], options)}."
    )
    if one["clusters"] < _FEW_CLUSTERS:
        result.warn(
            "With so few clusters, intervals will be wider than planned, since they use Student's t. Take more "
            "clusters with fewer women in each."
        )
    by_age = {scheme: round_up(plan.allocation * sizes[scheme]["women"]) for scheme, plan in plans.items()}
    if any((women * 100 / options["response_rate"] > np.ceil(population)).any() for women in by_age.values()):
        result.warn("Some of these plans select more women of an age group than the population has, and cannot be met.")
    columns = dict(zip(("one_sample", "equal", "optimal"), by_age.values(), strict=True))
    table = {"age": settings.ages.labels, "share": expected.shares, **columns}
    note = "In one sample these numbers are expected, not fixed. Each is rounded up."
    _add(result, options, "allocation", table, f"Women to interview by age, for the {chosen}", note)
    _add_bounds(result, options, chosen, index, by_age, deff)
    _add_curve(result, options, plans, one["women"])


def _add_bounds(
    result: Result, options: Options, name: str, index: Index, by_age: dict[str, FloatArray], deff: float
) -> None:
    """Σ weight² p q / n lies between the sums with the largest and with the smallest n in every age group."""
    used = index.unit_variance > 0
    unit = deff * index.unit_variance[used]
    rows = [
        {
            "scheme": scheme,
            "lower_bound": unit.sum() / women[used].max(),
            "variance": (unit / women[used]).sum(),
            "upper_bound": unit.sum() / women[used].min(),
        }
        for scheme, women in by_age.items()
    ]
    note = "The bounds give every age group the largest, or the smallest, sample. The population is taken as large."
    _add(result, options, "bounds", rows, f"Bounds on the variance of the {name}", note)


def _plan_rates(
    result: Result,
    options: Options,
    ages: tuple[str, ...],
    rates: FloatArray,
    p: FloatArray,
    deff: float,
    shares: FloatArray,
) -> FloatArray:
    """n = 10,000 q / (p PSE²) for each age-specific rate."""
    large = 10_000 * (1 - p) / (np.where(p > 0, p, np.nan) * options["pse"] ** 2)
    simple, women = (factor * large / (1 + factor * large / _population(options, shares)) for factor in (1, deff))
    fieldwork = _fieldwork(women, options)
    del fieldwork["clusters"]
    table = {"age": ages, "rate": rates, "simple_random": round_up(simple), **fieldwork}
    title = f"Women needed in each age group for a PSE of {options['pse']:g} in its own rate"
    _add(result, options, "by_age", table, title, "A rate of 0 has no percentage error." if (p == 0).any() else "")
    return women


def _add_curve(result: Result, options: Options, plans: dict[str, Plan], needed: float) -> None:
    most = max(min(4 * needed, options["population"] or np.inf), 1)
    women, z = np.unique(np.geomspace(max(needed / 4, 1), most, 41).round()), float(critical_value(options["level"]))
    rows = [
        {"scheme": scheme, "women": n, "pse": 100 * se / plan.index.value, "margin": z * se}
        for scheme, plan in plans.items()
        for n, se in zip(women, np.sqrt(plan.variance(women)), strict=True)
    ]
    result.add_table("curve", rows, "Precision by sample size", labels=_LABELS, digits=_DIGITS, shown=False)
