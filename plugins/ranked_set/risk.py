"""Risk and Pitman closeness of the estimators under perfect ranking (Verma and Nath 2024, section 3)."""

from __future__ import annotations

from itertools import combinations

import numpy as np

from fertdesk.api import FloatArray

from .estimators import NAMES, Model

_TIE = 1e-10


def exact_risks(model: Model, p: float) -> dict[str, float]:
    """Eqs. 21-23. Bayes I has no formula."""
    chances, s, prior = model.rank_chances(p), len(model.sizes), model.alpha + model.beta
    spread = model.sizes * chances * (1 - chances) / s**2
    return {
        "rss": np.sum(spread / model.sizes**2),
        "rss_bayes_2": np.sum(spread / (model.sizes + prior) ** 2) + (model.bayes_two(model.sizes * chances) - p) ** 2,
        "srs": p * (1 - p) / model.n,
        "srs_bayes": (model.n * p * (1 - p) + (model.alpha - p * prior) ** 2) / (model.n + prior) ** 2,
    }


def simulated_errors(model: Model, p: float, draws: int, rng: np.random.Generator) -> dict[str, FloatArray]:
    """Each estimator's distance from p. The ranked and the simple random samples are independent and of one size."""
    events = rng.binomial(model.sizes, model.rank_chances(p), (draws, len(model.sizes)))
    total = rng.binomial(model.n, p, draws)
    grid, weights = model.posterior(events, 129)
    estimates = (model.mean(events), weights @ grid, model.bayes_two(events), total / model.n, model.srs_bayes(total))
    return {name: np.abs(estimate - p) for name, estimate in zip(NAMES, estimates, strict=True)}


def closeness(errors: dict[str, FloatArray]) -> list[dict[str, object]]:
    """For each pair, how often the first estimator is closer, as close, and farther."""
    rows: list[dict[str, object]] = []
    for first, second in combinations(errors, 2):
        lead = errors[second] - errors[first]
        closer, farther = float(np.mean(lead > _TIE)), float(np.mean(lead < -_TIE))
        tied = float(np.mean(np.abs(lead) <= _TIE))
        rows.append(
            {"first": NAMES[first], "second": NAMES[second], "closer": closer, "tied": tied, "farther": farther}
        )
    return rows
