from __future__ import annotations

from typing import Any

import numpy as np

from fertdesk.api import Context, Dataset, Options, Result, UserError
from fertdesk.stats.fertility import point_estimates, read_settings
from fertdesk.stats.sampling.recent import require_indicator
from fertdesk.stats.wording import listed

from .designs import Clustered, Stratified, proportional
from .form import DESIGNS
from .population import Population, from_dataset, synthetic
from .summary import Outcomes, accuracy, coverage, outcomes

_NUMBERS_IN_A_BLOCK = 1_000_000
_FEWEST_USABLE = 10
_LABELS = {
    "design": "Design",
    "estimator": "Estimator",
    "mean": "Mean",
    "true_bias": "True bias",
    "true_bias_mc": "± MC error",
    "estimated_bias": "Estimated bias",
    "true_mse": "True MSE",
    "true_mse_mc": "± MC error",
    "estimated_mse": "Estimated MSE",
    "estimated_mse_mc": "± MC error",
    "interval": "Interval",
    "coverage": "Coverage %",
    "mc_error": "± MC error",
    "width": "Mean width",
    "truth": "True value",
    "women": "Women a sample",
    "draws": "Samples drawn",
    "usable": "Samples used",
}


def compute(data: Dataset | None, options: Options, context: Context) -> Result:
    result = Result()
    settings = read_settings(options, has_girls=data is None or bool(options["girls"] or options["birth_sex"]))
    indicator = require_indicator(options, settings)
    key = settings.keys.index((indicator, None))
    population = from_dataset(data, options, settings, result) if data else synthetic(options, settings, context.rng)
    truth = _truth(population, key)
    designs = _designs(population, options, result)
    found = {}
    for place, (name, design) in enumerate(designs.items()):
        # Each design has its own stream, so that it gives the same result alone and beside the others.
        rng = np.random.default_rng([context.seed, list(DESIGNS).index(name) + 1])
        width = 3 * len(settings.ages) + 2
        block = max(_NUMBERS_IN_A_BLOCK // (width * (width + design.places * len(population.kinds.row))), 1)
        parts = []
        for start in range(0, options["draws"], block):
            context.progress((place + start / options["draws"]) / len(designs), f"{DESIGNS[name]} samples")
            parts.append(outcomes(design.draw(min(block, options["draws"] - start), rng), key, options["level"]))
        joined = {column: np.concatenate([part[column] for part in parts]) for column in parts[0]}
        found[DESIGNS[name]] = _usable(joined, name, result)
    _report(result, found, truth, options)
    source = f"'{data.name}'" if data else "a synthetic population"
    result.note(f"Samples were drawn without replacement from the {population.size:,} women of {source}.")
    return result


def _truth(population: Population, key: int) -> float:
    kinds, settings = population.kinds, population.settings
    tally = kinds.tally(population.months / 12)
    total = np.bincount(tally.column, tally.value * kinds.copies[tally.row], tally.width)
    truth = float(point_estimates(total[None] @ settings.from_segments(kinds.segments), settings)[0, key])
    if np.isnan(truth):
        raise UserError("The population has no women in one of the age groups. Change the age groups.", "age_max")
    return truth


def _designs(population: Population, options: Options, result: Result) -> dict[str, Stratified | Clustered]:
    strata, clusters, wanted = population.by_stratum, population.by_cluster, options["design"]
    lacking = {"stratified": "stratum"} if strata is None else {}
    lacking |= {"cluster": "cluster", "two-stage": "cluster"} if clusters is None else {}
    if wanted in lacking:
        raise UserError(
            f"The {wanted} design needs each woman's {lacking[wanted]}. Choose its column.", lacking[wanted]
        )
    if wanted == "all" and lacking:
        result.note(f"Not simulated, for want of a column of strata or clusters: {listed(list(lacking))} sampling.")
    names = [name for name in DESIGNS if wanted in ("all", name) and name not in lacking]
    drawn, size = options["clusters"], options["sample_size"]
    if clusters is not None and drawn > len(clusters) and (size is None or {"cluster", "two-stage"} & set(names)):
        raise UserError(f"Option 'clusters': {drawn:,} is more than the population's {len(clusters):,}.", "clusters")
    if size is None:
        if clusters is None:
            raise UserError("Give the number of women in a sample (option 'sample_size').", "sample_size")
        size = max(round(drawn * population.size / len(clusters)), 2)
    if size > population.size:
        raise UserError(
            f"Option 'sample_size': {size:,} is more than the population's {population.size:,} women.", "sample_size"
        )
    designs: dict[str, Stratified | Clustered] = {
        "srs": Stratified(population, population.kinds.copies.astype(np.intp)[None], np.array([size]))
    }
    if strata is not None:
        designs["stratified"] = Stratified(population, strata, proportional(strata.sum(axis=1), size))
    if clusters is not None:
        designs["cluster"] = Clustered(population, clusters, drawn)
        designs["two-stage"] = Clustered(population, clusters, drawn, options["women_per_cluster"])
    return {name: designs[name] for name in names}


def _usable(found: Outcomes, name: str, result: Result) -> Outcomes:
    usable = ~np.isnan(found["design variance"])
    problem = f"{(~usable).sum():,} of the {len(usable):,} {DESIGNS[name].lower()} samples"
    cause = "had no woman in some age group, or women from only one cluster"
    if usable.sum() < _FEWEST_USABLE:
        option = "clusters" if name in ("cluster", "two-stage") else "sample_size"
        raise UserError(f"{problem} {cause}. Draw larger samples or use wider age groups.", option)
    if not usable.all():
        result.warn(f"{problem} {cause}. They give no estimate with an error, and are left out.")
    return {column: values[usable] for column, values in found.items()}


def _report(result: Result, found: dict[str, Outcomes], truth: float, options: Options) -> None:
    def by_design(summarise: Any) -> list[dict[str, Any]]:
        return [{"design": name, **row} for name, values in found.items() for row in summarise(values, truth)]

    level, indicator = options["level"], options["indicator"]
    result.add_table(
        "coverage",
        by_design(coverage),
        f"Coverage of {level:g}% intervals",
        labels=_LABELS,
        digits={"coverage": 1, "mc_error": 1, "width": 3},
        note="MC error is the Monte Carlo standard error, which more samples would shrink. Corrected intervals, and "
        "Chebyshev's, lie around the corrected estimate. Design ignored is the t "
        "interval of a simple random sample of a large population.",
    )
    result.add_table(
        "accuracy",
        by_design(accuracy),
        f"True and estimated bias and MSE of the {indicator}",
        labels=_LABELS,
        digits={name: 4 for name in _LABELS if "bias" in name or "mse" in name or name == "mean"},
        hide=["estimated_bias_mc"],
        note="True values compare the estimates with the population's own. Estimated values are the mean of what each "
        "sample claims; a corrected estimate claims no bias.",
    )
    sizes = [
        {
            "design": name,
            "truth": truth,
            "women": one["women"].mean(),
            "draws": options["draws"],
            "usable": len(one["women"]),
        }
        for name, one in found.items()
    ]
    result.add_table("designs", sizes, "The samples", labels=_LABELS, digits={"truth": 4, "women": 0})
    _add_distribution(result, found)
    table = result.tables["coverage"]
    shares = table.loc[table["interval"] == "Student's t", ["design", "coverage"]]
    covered = listed([f"{share:.0f}% of {name.lower()}" for name, share in shares.itertuples(index=False)])
    result.headline = f"The {level:g}% t interval covered the true {indicator} of {truth:.2f} in {covered} samples."


def _add_distribution(result: Result, found: dict[str, Outcomes]) -> None:
    estimates = {name: one["design estimate"] for name, one in found.items()}
    pooled = np.concatenate(list(estimates.values()))
    edges = np.linspace(pooled.min() - 0.005, pooled.max() + 0.005, 31)
    rows = [
        {"design": name, "estimate": middle, "percent": 100 * count / len(values)}
        for name, values in estimates.items()
        for middle, count in zip((edges[1:] + edges[:-1]) / 2, np.histogram(values, edges)[0], strict=True)
    ]
    result.add_table("distribution", rows, "Distribution of the plain estimate", shown=False)
