from __future__ import annotations

from functools import partial

import numpy as np

from fertdesk.api import Context, Dataset, Options, Result, UserError
from fertdesk.stats.regression.reading import keep_rows
from fertdesk.stats.wording import count_of

from .births import NOT_RETURNED, Births, read_births
from .describe import describe
from .models import choose_models
from .posterior import Posterior, sample
from .status import current_status
from .summaries import summarise

_LONGEST_LIKELY = 60


def compute(data: Dataset, options: Options, context: Context) -> Result:
    if not options["duration"] and not options["amenorrheic"]:
        raise UserError(
            f"Nothing on amenorrhea was found in '{data.name}'. Choose the months it lasted ('duration', m6 in DHS) "
            "or whether it still lasts ('amenorrheic', v405 in DHS).",
            "duration",
        )
    if options["amenorrheic"] and not (options["elapsed"] or options["birth_dates"]):
        raise UserError("Current status needs the months since each birth ('elapsed').", "elapsed")
    result = Result()
    births = read_births(data, options, result)
    births.design.report(result)
    if options["duration"]:
        _count_durations(births, result)
    if births.complete.any():
        describe(births, options["level"], result)
    if options["amenorrheic"] or not np.isnan(births.still + births.elapsed).all():
        current_status(births, options, result)
    if not result.tables:
        raise UserError(f"No birth can be used. {' '.join(result.notes[1:])}", "duration")
    fits = _fit_models(births, options, context, result) if options["duration"] else {}
    result.headline = _headline(result, fits, options["level"])
    return result


def _count_durations(births: Births, result: Result) -> None:
    unfinished = births.reported == NOT_RETURNED
    needs = {
        "whose period had not returned": ~unfinished,
        "without a duration": births.reported < NOT_RETURNED,
        "with no weight": births.design.weight > 0,
    }
    months = births.reported[keep_rows(result, needs, "births")]
    if long := int((months > _LONGEST_LIKELY).sum()):
        result.warn(
            f"The figures include {count_of(long, 'duration')} of over {_LONGEST_LIKELY} months, up to "
            f"{months.max():g}. If these are codes and not months, mark them as missing."
        )
    if cut := int(unfinished.sum()):
        result.warn(
            f"After {count_of(cut, 'birth')} the period had not returned. Leaving these out makes the reported "
            "durations and the models too short; estimates from current status do not have this fault."
        )


def _fit_models(births: Births, options: Options, context: Context, result: Result) -> dict[str, Posterior]:
    models = choose_models(births, options, result)

    def progress(done: int, title: str, fraction: float) -> None:
        context.progress((done + fraction) / len(models), f"Sampling: {title}")

    # Each model has its own stream, so that its draws do not depend on which others are fitted.
    streams = dict(zip(("smooth", "zip", "hurdle", "zap", "mixture"), context.rng.spawn(5), strict=True))
    fits = {
        name: sample(model, streams[name], options["chains"], options["draws"], partial(progress, done, model.title))
        for done, (name, model) in enumerate(models.items())
    }
    if fits:
        summarise(fits, options["level"], result)
        if options["weight"] or options["stratum"] or options["cluster"]:
            result.warn(
                "The Bayesian models do not use the survey design: they describe the sample, and their intervals may "
                "be too narrow. The other tables do use it."
            )
    if "mixture" in fits and births.mother is not None:
        result.note("The mixture treats a mother's births as independent, so its intervals may be too narrow.")
    return fits


def _headline(result: Result, fits: dict[str, Posterior], level: float) -> str:
    def interval(lower: float, upper: float) -> str:
        return f" ({level:g}% interval {lower:.1f} to {upper:.1f})" if lower < upper else ""

    status = result.tables["current_status"].iloc[0] if "current_status" in result.tables else None
    if status is not None and np.isfinite(status["median"]):
        finding = f"by current status the median duration of amenorrhea is {status['median']:.1f} months"
        finding += interval(status.median_lower, status.median_upper)
        finding += f" and the mean {status['mean']:.1f}" if np.isfinite(status["mean"]) else ""
    elif "durations" in result.tables:
        row = result.tables["durations"].iloc[0]
        finding = f"amenorrhea lasted {row['mean']:.1f} months on average{interval(row.lower, row.upper)}"
        finding += f", with a median of {row['median']:.1f}"
    else:
        finding = "the births are too few or too recent to give a median duration of amenorrhea"
    if failed := sum(bool(fit.faults) for fit in fits.values()):
        return f"NOT CONVERGED: {count_of(failed, 'Bayesian model')} must not be reported; without a model, {finding}."
    return f"{finding[0].upper()}{finding[1:]}."
