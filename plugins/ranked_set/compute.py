from __future__ import annotations

import math

import numpy as np

from fertdesk.api import Context, Dataset, IntArray, Options, Result, UserError

from . import samples
from .estimators import NAMES, Model, perfect_ranking_test, summaries
from .risk import closeness, exact_risks, simulated_errors

_PROPORTIONS = np.r_[0.005, np.linspace(0.025, 0.975, 39), 0.995]


def compute(data: Dataset | None, options: Options, context: Context) -> Result:
    result = Result()
    if data is None:
        ranked = samples.typed(options)
    elif options["rank"]:
        ranked = samples.held(data, options, result)
    elif options["rank_by"]:
        ranked = samples.drawn(data, options, context.rng, result)
    else:
        raise UserError(
            "Choose each row's rank ('rank'), or a column by which to rank and draw a sample ('rank_by').", "rank"
        )
    order = slice(None, None, 1 if options["likelier"] == "high" else -1)
    model = Model(ranked.sizes[order], options["alpha"], options["beta"])
    p = options["proportion"]
    if ranked.events is not None:
        events = ranked.events[order]
        _report_estimates(model, events, order, options, result)
        if "sample" in result.tables:
            # The first table is the one that CSV output prints.
            result.tables["sample"] = result.tables.pop("sample")
        p = p or float(np.clip(model.mean(events), 0.5 / model.n, 1 - 0.5 / model.n))
    elif data is not None:
        result.headline = f"{model.n:,} units were drawn, {options['cycles']:,} at each of {len(model.sizes)} ranks."
    if p:
        _report_comparison(model, p, options["draws"], context, result)
    curves = []
    for index, proportion in enumerate(_PROPORTIONS):
        context.progress(index / len(_PROPORTIONS), "Simulating the risk curves")
        errors = simulated_errors(model, proportion, options["draws"], context.rng)["rss_bayes_1"]
        curves.append({"proportion": proportion, "rss_bayes_1": np.mean(errors**2), **exact_risks(model, proportion)})
    result.add_table("risk_curves", curves, shown=False)
    result.note("Risks and closeness assume perfect ranking. With errors in ranking the gain is smaller.")
    return result


def _report_estimates(model: Model, events: IntArray, order: slice, options: Options, result: Result) -> None:
    found, level = summaries(model, events, options["level"]), options["level"]
    mean, se, lower, upper = found["rss"]
    result.headline = f"The proportion is {mean:#.3g}, {level:g}% interval {lower:#.3g} to {upper:#.3g}."
    labels = {"estimate": "Estimate", "se": "SE or posterior SD", "lower": "Lower", "upper": "Upper"}
    result.add_table(
        "estimates",
        [{"estimator": NAMES[name], **dict(zip(labels, values, strict=True))} for name, values in found.items()],
        "The five estimators",
        labels={"estimator": "Estimator", **labels},
        digits=dict.fromkeys(labels, 4),
        note=f"{level:g}% intervals; prior Beta({model.alpha:g}, {model.beta:g}). Bayes I assumes perfect ranking. "
        "The last two treat the same units as a simple random sample.",
    )
    if math.isnan(se):
        result.note(
            "Within each rank the outcomes are all alike, so the mean has no standard error. Its interval is that of "
            "a simple random sample."
        )
    result.add_table(
        "ranks",
        {
            "rank": np.arange(1, len(events) + 1),
            "units": model.sizes[order],
            "events": events[order],
            "expected": (model.sizes * model.rank_chances(mean))[order],
        },
        "Events by rank",
        labels={"rank": "Rank", "units": "Units", "events": "Events", "expected": "If ranking were perfect"},
        digits={"expected": 1},
    )
    if perfect_ranking_test(model, events) < 0.05:
        trend = (events / model.sizes) @ np.linspace(-1, 1, len(events))
        other = " Events are commoner at the other end: check 'likelier'." if trend < 0 else ""
        result.warn(
            "The events by rank do not fit perfect ranking (p < 0.05), so do not use Bayes I. The ranked set mean "
            f"is unbiased however poor the ranking.{other}"
        )
    elif options["rank_by"]:
        result.warn(f"Ranking by '{options['rank_by']}' is unlikely to be perfect, so Bayes I may be biased.")


def _report_comparison(model: Model, p: float, draws: int, context: Context, result: Result) -> None:
    errors, exact = simulated_errors(model, p, 10 * draws, context.rng), exact_risks(model, p)
    squares = errors["rss_bayes_1"] ** 2
    risks = {"rss_bayes_1": float(squares.mean()), **exact}
    result.add_table(
        "risk",
        [
            {
                "estimator": label,
                "proportion": p,
                "risk": risks[name],
                "simulation_se": math.nan if name in exact else squares.std() / math.sqrt(len(squares)),
                "efficiency": exact["srs"] / risks[name] if risks[name] else math.nan,
            }
            for name, label in NAMES.items()
        ],
        f"Risk (mean squared error) if the proportion is {p:.4g}",
        labels={"estimator": "Estimator", "risk": "Risk", "simulation_se": "Simulation SE", "efficiency": "Efficiency"},
        digits={"risk": 6, "simulation_se": 6, "efficiency": 2},
        hide=["proportion"],
        note="Efficiency is the risk of a simple random sample's mean over this risk.",
    )
    result.add_table(
        "closeness",
        closeness(errors),
        f"Pitman closeness if the proportion is {p:.4g}",
        labels={"first": "First", "second": "Second", "closer": "First closer", "tied": "Tied"}
        | {"farther": "Second closer"},
        digits=dict.fromkeys(("closer", "tied", "farther"), 3),
        note=f"Shares of {len(squares):,} simulated samples, each with an error of at most "
        f"{0.5 / math.sqrt(len(squares)):.3f}.",
    )
    result.headline = result.headline or (
        f"At a proportion of {p:.4g}, {model.n:,} perfectly ranked units are worth "
        f"{model.n * exact['srs'] / exact['rss']:,.0f} drawn at random."
    )
