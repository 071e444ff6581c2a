"""Which of the Bayesian models the data allow, and setting them up."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from fertdesk.api import BoolArray, IntArray, Options, Result, UserError
from fertdesk.stats.regression.matrix import FitError, model_matrix
from fertdesk.stats.regression.reading import keep_rows, known_values

from .births import Births
from .mixture import GammaMixture
from .posterior import Model
from .smooth import AgeSmooth
from .zeros import FAMILIES, ZeroModel

_FEWEST_BIRTHS, _FEWEST_MOTHERS, _FEWEST_ZEROS = 30, 10, 5
_MOST_UNASKED = 5_000
"""Births above which the models with mothers' effects take minutes, and are fitted only on request."""


class UnsuitedError(Exception):
    """The data cannot give this model. The message says why."""


def choose_models(births: Births, options: Options, result: Result) -> dict[str, Model]:
    """A model asked for by name must be possible. Otherwise one that is not is passed over, with the reason."""
    asked = options["models"]
    builders: dict[str, tuple[str, Callable[[Births, Result, bool], dict[str, Model]]]] = {
        "smooth": ("The smooth curve of age", _smooth),
        "zeros": ("The Poisson models for zeros", _zeros),
        "mixture": ("The mixture", _mixture),
    }
    models: dict[str, Model] = {}
    for name, (title, build) in builders.items():
        if asked in (name, "auto", "all"):
            try:
                models |= build(births, result, asked != "auto")
            except (UnsuitedError, FitError) as cause:
                message = f"{title} cannot be fitted. {cause}"
                if asked == name:
                    raise UserError(message, getattr(cause, "option", "models")) from None
                (result.note if asked == "auto" and isinstance(cause, UnsuitedError) else result.warn)(message)
    return models


def _require(condition: object, reason: str) -> None:
    if not condition:
        raise UnsuitedError(reason)


def _check_durations(births: Births, used: BoolArray) -> None:
    _require(used.sum() >= _FEWEST_BIRTHS, f"At least {_FEWEST_BIRTHS} usable durations are needed.")
    _require(np.ptp(np.floor(births.reported[used] + 0.5)) > 0, "All the durations are the same.")


def _mothers(births: Births, used: BoolArray, insist: bool) -> IntArray:
    _check_durations(births, used)
    if births.mother is None:
        raise UnsuitedError("It needs to know whose each birth is (option 'mother').")
    repeated = (np.bincount(births.mother[used]) > 1).sum()
    _require(repeated >= _FEWEST_MOTHERS, f"At least {_FEWEST_MOTHERS} mothers must have two or more durations.")
    _require(insist or used.sum() <= _MOST_UNASKED, "With so many births it takes minutes; choose it in 'models'.")
    return births.mother[used]


def _count(births: Births, needs: dict[str, BoolArray], result: Result, model: str) -> None:
    keep_rows(result, {reason: met[births.complete] for reason, met in needs.items()}, f"durations for the {model}")


def _smooth(births: Births, result: Result, insist: bool) -> dict[str, Model]:
    aged = ~np.isnan(births.age)
    used = births.complete & aged
    age = np.floor(births.age[used])
    _require(len(np.unique(age)) >= 3, "It needs mothers of at least three different ages (option 'age').")
    mother = _mothers(births, used, insist)
    _count(births, {"without an age": aged}, result, "age smooth")
    return {"smooth": AgeSmooth(births.reported[used], age, mother)}


def _zeros(births: Births, result: Result, insist: bool) -> dict[str, Model]:
    needs = known_values(births.predictors)
    used = np.logical_and.reduce([births.complete, *needs.values()])
    months = births.reported[used]
    fewest = min((months == 0).sum(), (months > 0).sum())
    _require(fewest >= _FEWEST_ZEROS, f"At least {_FEWEST_ZEROS} durations must be zero, and as many not.")
    _require(not (months % 1).any(), "The durations must be whole months.")
    mother = _mothers(births, used, insist)
    matrix = model_matrix(births.predictors, used)
    for caution in matrix.checked_basis()[1]:
        result.warn(caution)
    for predictor in matrix.predictors:
        sizes = np.bincount(predictor.codes) if predictor.levels else np.zeros(0, np.intp)
        for level in np.flatnonzero(sizes):
            if (months[predictor.codes == level] == 0).sum() in (0, sizes[level]):
                result.warn(
                    f"Separation: the durations of '{predictor.name}: {predictor.levels[level]}' are all zero or never "
                    "zero, so the prior and not the data sets the size of its effect. Merge it with another level."
                )
    if needs:
        _count(births, needs, result, "models for zeros")
    terms = [str(term) for term in matrix.terms[1:]]
    return {family: ZeroModel(family, months, matrix.x[:, 1:], terms, mother) for family in FAMILIES}


def _mixture(births: Births, result: Result, insist: bool) -> dict[str, Model]:
    used = births.complete
    _check_durations(births, used)
    age = births.age_group.take(used)
    names = (*age.levels, "unknown")
    present, group = np.unique(age.codes % len(names), return_inverse=True)
    labels = [names[code] for code in present] if len(present) > 1 else []
    model = GammaMixture(births.reported[used], group, labels)
    if not model.beats_one_gamma():
        reason = "One gamma distribution describes the durations as well as two, so there is no sign of two groups."
        _require(insist, reason)
        result.warn(f"{reason} The mixture's components and w mean little.")
    return {"mixture": model}
