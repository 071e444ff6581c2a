"""Tables of the posteriors, and the verdict on their convergence."""

from __future__ import annotations

from typing import Any

import numpy as np

from fertdesk.api import FloatArray, Result
from fertdesk.stats.convergence import monte_carlo_error
from fertdesk.stats.regression.report import interval_labels

from .mixture import month_chances
from .posterior import Posterior
from .zeros import ZeroModel

_TRACED = {
    "smooth": ("age_trend", "d22"),
    "mixture": ("mean", "w"),
    "zip": ("sigma1",),
    "hurdle": ("sigma1",),
    "zap": ("alteration",),
}
_TRACE_POINTS, _BINS = 250, 30
_OVERDISPERSED = 1.5
_CLEAR_DIC = 5


def summarise(fits: dict[str, Posterior], level: float, result: Result) -> None:
    rows = [row for name, fit in fits.items() for row in _rows(name, fit, level)]
    labels = interval_labels(level) | {"label": "Parameter", "title": "Model", "mean": "Mean", "sd": "SD"}
    labels |= {"median": "Median", "r_hat": "R-hat", "ess_bulk": "Bulk ESS", "ess_tail": "Tail ESS"}
    digits = dict.fromkeys(("mean", "sd", "median", "lower", "upper", "r_hat"), 3) | {"ess_bulk": 0, "ess_tail": 0}
    curve = [row for row in rows if row["parameter"].startswith("curve:")]
    result.add_table(
        "posterior",
        [row for row in rows if row not in curve],
        "Posterior distributions",
        labels=labels,
        digits=digits,
        hide=("model", "parameter", "mcse", "converged"),
        note="Intervals are central credible intervals. ESS is the effective number of draws.",
    )
    if curve:
        table = [{"age": float(row["parameter"].partition(":")[2])} | row for row in curve]
        result.add_table("age_curve", table, "Smooth curve of age", shown=False)
    _add_convergence(fits, result)
    _add_traces(fits, result)
    if "zap" in fits:
        _compare_zero_models(fits, level, result)
    if "mixture" in fits:
        _add_components(fits["mixture"], result)


def _limits(draws: FloatArray, level: float) -> FloatArray:
    return np.percentile(draws, [50 - level / 2, 50 + level / 2])


def _rows(name: str, fit: Posterior, level: float) -> list[dict[str, Any]]:
    errors, converged = monte_carlo_error(fit.draws), not fit.faults
    title = fit.model.title if converged else f"{fit.model.title} (NOT CONVERGED)"
    return [
        {"model": name, "title": title, "parameter": parameter, "label": label}
        | {"mean": draws.mean(), "sd": draws.std(ddof=1), "median": np.median(draws)}
        | dict(zip(("lower", "upper"), _limits(draws, level), strict=True))
        | {key: values[index] for key, values in fit.diagnostics.items()}
        | {"mcse": errors[index], "converged": converged}
        for index, ((parameter, label), draws) in enumerate(zip(fit.model.parameters.items(), fit.draws, strict=True))
    ]


def _add_convergence(fits: dict[str, Posterior], result: Result) -> None:
    rows = []
    for name, fit in fits.items():
        if faults := fit.faults:
            result.warnings.insert(
                0,
                f"NOT CONVERGED: {fit.model.title}. Do not report its numbers: {'; '.join(faults)}. Ask for more "
                "draws; if that does not help, the data cannot support this model.",
            )
        rows.append(
            {
                "model": name,
                "title": fit.model.title,
                "draws": fit.draws[0].size,
                "r_hat": fit.diagnostics["r_hat"].max(),
                "ess": np.minimum(fit.diagnostics["ess_bulk"], fit.diagnostics["ess_tail"]).min(),
                "divergent": fit.divergent,
                "converged": not faults,
            }
        )
    result.add_table(
        "convergence",
        rows,
        "Convergence",
        labels={
            "title": "Model",
            "draws": "Draws",
            "r_hat": "Worst R-hat",
            "ess": "Least ESS",
            "divergent": "Divergent moves",
            "converged": "Converged",
        },
        digits={"r_hat": 3, "ess": 0},
        hide=("model",),
        note="Convergence needs R-hat of at most 1.01, an ESS of 400, and at most 1% of moves divergent.",
    )


def _add_traces(fits: dict[str, Posterior], result: Result) -> None:
    """The main parameters of each model and, if it has not converged, the one that mixes worst."""
    traces: list[dict[str, Any]] = []
    densities: list[dict[str, Any]] = []
    for name, fit in fits.items():
        worst = [list(fit.model.parameters)[fit.diagnostics["r_hat"].argmax()]] if fit.faults else []
        for parameter in dict.fromkeys([*_TRACED[name], *worst]):
            draws = fit[parameter]
            head = {"model": name, "title": fit.model.title, "parameter": parameter}
            head["label"] = fit.model.parameters[parameter]
            kept = range(0, draws.shape[1], -(-draws.shape[1] // _TRACE_POINTS))
            traces += [
                head | {"chain": chain, "draw": at + 1, "value": values[at]}
                for chain, values in enumerate(draws, 1)
                for at in kept
            ]
            counts, edges = np.histogram(draws, _BINS, tuple(_limits(draws, 99.5)))
            heights = counts / draws.size / np.diff(edges)
            middles = (edges[1:] + edges[:-1]) / 2
            densities += [head | {"value": x, "density": y} for x, y in zip(middles, heights, strict=True)]
    result.add_table("traces", traces, "Traces of the chains", shown=False)
    result.add_table("densities", densities, "Posterior densities", shown=False)


def _compare_zero_models(fits: dict[str, Posterior], level: float, result: Result) -> None:
    rows: list[dict[str, Any]] = []
    for name, fit in fits.items():
        if isinstance(fit.model, ZeroModel):
            mean = fit["deviance"].mean()
            complexity = mean - fit.model.deviance_at_mean
            rows.append(
                {"model": name, "title": fit.model.title, "deviance": mean, "pd": complexity, "dic": mean + complexity}
                | {"mcse": 2 * monte_carlo_error(fit["deviance"][None])[0]}
            )
            if name == "hurdle" and fit.model.dispersion > _OVERDISPERSED:
                result.warn(
                    f"The durations vary {fit.model.dispersion:.1f} times as much as a Poisson model allows, so the "
                    "intervals of the three Poisson models are too narrow."
                )
    best, second = sorted(rows, key=lambda row: row["dic"])[:2]
    if any(fits[row["model"]].faults for row in rows):
        verdict = "Not all have converged, so they cannot be compared."
    elif second["dic"] - best["dic"] > max(_CLEAR_DIC, 2 * np.hypot(best["mcse"], second["mcse"])):
        verdict = f"The {best['title']} model fits best."
    else:
        verdict = "The two lowest are too close to choose between."
    result.add_table(
        "dic",
        [row | {"difference": row["dic"] - best["dic"]} for row in rows],
        "The Poisson models compared",
        labels={
            "title": "Model",
            "deviance": "Mean deviance",
            "pd": "pD",
            "dic": "DIC",
            "mcse": "Monte Carlo error",
            "difference": "Above the lowest",
        },
        digits=dict.fromkeys(("deviance", "pd", "dic", "mcse", "difference"), 1),
        hide=("model",),
        note=f"A lower DIC is better. {verdict}",
    )
    if not fits["zap"].faults:
        lower, upper = _limits(fits["zap"]["alteration"], level)
        zeros = "more zeros than" if upper < 0 else "fewer zeros than" if lower > 0 else "about as many zeros as"
        result.note(
            f"A typical mother has {zeros} a Poisson model expects: β of eq. 11 has the {level:g}% interval "
            f"{lower:.2f} to {upper:.2f}, against 0."
        )


def _add_components(fit: Posterior, result: Result) -> None:
    months, every = result.tables["distribution"]["months"], slice(None, None, -(-fit["w"].size // 200))
    table = {"months": months}
    for name, share in (("short", fit["w"]), ("long", 1 - fit["w"])):
        mean, shape = (fit[f"{name}_{part}"].ravel()[every] for part in ("mean", "shape"))
        table[name] = 100 * share.ravel()[every] @ month_chances(mean, shape, len(months) - 1) / len(mean)
        if np.median(mean / np.sqrt(shape)) < 0.5:
            result.warn(
                f"The mixture's {name} component is just the heap of answers at {np.median(mean):.0f} months. It "
                "probably reflects rounding or the questionnaire, not a group of women."
            )
    result.add_table("components", table, "Per cent of births in each component of the mixture", shown=False)
