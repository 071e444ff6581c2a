"""The chapter's three nested random-intercept models of neonatal death."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial

import numpy as np
from scipy.special import chdtrc

from fertdesk.api import BoolArray, Context, Dataset, IntArray, Options, Result, UserError
from fertdesk.stats.regression.glm import fit_glm
from fertdesk.stats.regression.matrix import Predictor, model_matrix
from fertdesk.stats.regression.random_intercept import RandomInterceptFit, fit_random_intercept
from fertdesk.stats.regression.reading import Cases, keep_rows, known_values, read_groups, read_predictors
from fertdesk.stats.regression.report import add_coefficients, add_variances, attempt, coefficient_rows, variance_row

from .births import Births


def add_community_models(result: Result, data: Dataset, births: Births, options: Options, context: Context) -> None:
    level, first = options["level"], births.order == 1
    community = read_groups(data, options["community"]).codes[births.cases.row]
    shared = _community_covariates(result, data, births, community, options)
    wanted = {"all": np.ones(len(first), bool), "first": first, "later": ~first}[options["community_births"]]
    needs = {"of other birth orders": wanted, "with no community": community >= 0}
    rows = keep_rows(result, needs | known_values([*births.covariates, *shared]), "births in the community models")
    if not rows.any():
        result.warn("No birth is left for the community models.")
        return
    # A covariate of the whole community belongs to the third model, though the Cox models adjust for it too.
    own = [p for p in births.predictors if p.name not in options["community_predictors"]]
    if first[rows].any() and not first[rows].all():
        own.append(Predictor("Birth order", first.astype(float), ("later", "first")))
    models = {"1": [], "2": own} | ({"3": own + shared} if shared else {})

    coefficients, variances, before = [], [], None
    for done, (model, predictors) in enumerate(models.items()):
        context.progress(0.55 + 0.15 * done, f"Fitting community model {model}")
        fit = attempt(result, f"Community model {model}", partial(_fit, births, predictors, community, rows))
        if fit:
            coefficients += coefficient_rows(fit, level, model=model)
            variances.append(variance_row(fit, level, model=model) | {"gain_p_value": _gain(before, fit)})
        before = fit
    note = "Model 1 has no predictor, model 2 those of the child and mother, and model 3 the community's too."
    add_coefficients(result, "community_models", coefficients, "Random-intercept models of neonatal death", level, note)
    add_variances(result, variances, f"Variation between the communities of '{options['community']}'", level)
    result.note(
        "The life table and the Cox and logistic models use the survey design. The community models do not use its "
        "weights or strata: they allow only for the communities."
    )


def _fit(births: Births, predictors: Sequence[Predictor], community: IntArray, rows: BoolArray) -> RandomInterceptFit:
    matrix, died = model_matrix(predictors, rows), births.neonatal.died[rows]
    return fit_random_intercept(matrix, died, community[rows], fit_glm(matrix, died))


def _gain(before: RandomInterceptFit | None, fit: RandomInterceptFit) -> float:
    """The p-value of the likelihood-ratio test against the model before."""
    if before is None:
        return np.nan
    return float(chdtrc(len(fit.terms) - len(before.terms), max(2 * (fit.loglik - before.loglik), 0)))


def _community_covariates(
    result: Result, data: Dataset, births: Births, community: IntArray, options: Options
) -> list[Predictor]:
    names, references = options["community_predictors"], options["community_reference"]
    if options["community"] in names:
        raise UserError(
            f"'{options['community']}' gives the communities, so it cannot describe them.", "community_predictors"
        )
    predictors = read_predictors(data, names, options["categorical"], references, result, Cases(births.cases.row))
    for predictor in predictors:
        known = ~np.isnan(predictor.values) & (community >= 0)
        usual = np.zeros(community.max() + 2)
        usual[community[known]] = predictor.values[known]
        if (usual[community] != predictor.values)[known].any():
            result.warn(
                f"'{predictor.name}' varies within a community of '{options['community']}', so model 3 does not "
                "show a purely community effect."
            )
    return predictors
