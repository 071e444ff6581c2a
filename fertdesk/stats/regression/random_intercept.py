"""Two-level logistic regression: an intercept that varies normally between groups."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.special import chdtrc

from fertdesk.api import FloatArray, IntArray
from fertdesk.stats.regression.fitting import Fit
from fertdesk.stats.regression.glm import GlmFit
from fertdesk.stats.regression.matrix import FitError, ModelMatrix
from fertdesk.stats.regression.quadrature import MarginalLikelihood

LOGISTIC_VARIANCE = np.pi**2 / 3
MOST_ITERATIONS = 200
_FIRST_POINTS, _MOST_POINTS = 9, 159
_LARGEST_SD = 30
_SETTLED, _ROUGH = 0.002, 0.05
"""How many standard errors twice the points may move the estimates: when choosing points, and before a caution."""
_FEW_GROUPS = 10
_NOT_CONVERGED = (
    "The fit did not converge, so it gives no estimates. This happens when the outcome hardly varies within "
    "groups, or when the predictors and groups together give it away. Use fewer predictors or larger groups, and "
    "leave the number of quadrature points empty."
)


@dataclass(frozen=True)
class RandomInterceptFit(Fit):
    sd: float
    sd_se: float
    points: int
    likelihood_ratio: float
    """Against the ordinary model."""
    groups: IntArray
    """The groups that occur; ``effect`` and ``effect_se`` are their conditional modes and deviations."""
    effect: FloatArray
    effect_se: FloatArray

    @property
    def p_value(self) -> float:
        """Of a variance of zero. That lies on the boundary, which halves the tail (Self and Liang 1987)."""
        return float(chdtrc(1, self.likelihood_ratio)) / 2 if self.sd else 1.0


def fit_random_intercept(
    matrix: ModelMatrix,
    y: FloatArray,
    group: IntArray,
    ordinary: GlmFit,
    *,
    counts: FloatArray | None = None,
    points: int | None = None,
    progress: Callable[[], None] = lambda: None,
) -> RandomInterceptFit:
    """Maximum likelihood, starting from the unweighted ``ordinary`` fit of the same rows.

    Without ``points``, their number is doubled until the estimates stop moving.
    """
    kept, cautions = ordinary.kept, list(ordinary.cautions)
    counts = np.ones(len(y)) if counts is None else counts
    z = matrix.x[kept] @ ordinary.basis.transform
    likelihood = MarginalLikelihood(z, np.asarray(y, float)[kept], counts[kept], group[kept])
    _check_groups(likelihood)
    n_groups = len(likelihood.groups)
    if n_groups < _FEW_GROUPS:
        cautions.append(
            f"With only {n_groups} groups the variance between them is poorly estimated, and often too low."
        )

    def evaluate(parameters: FloatArray, points: int) -> tuple[float, FloatArray]:
        progress()
        return likelihood(parameters, points)

    used = points or _FIRST_POINTS
    # A random intercept of variance 1 stretches the coefficients by about this much (Zeger et al. 1988).
    parameters = np.append(ordinary.coordinates * np.sqrt(1.346), 1.0)
    information = _information(evaluate, parameters, 1)
    while True:
        parameters, loglik = _climb(evaluate, parameters, information, used)
        if loglik < ordinary.loglik + 1e-6:
            return _at_zero(ordinary, likelihood, cautions, used)
        information = _information(evaluate, parameters, used)
        gradient, finer = (evaluate(parameters, size)[1] for size in (used, 2 * used + 1))
        peaked = np.linalg.eigvalsh(information)[0] > 1e-6
        drift = np.sqrt(finer @ np.linalg.solve(information, finer)) if peaked else np.inf
        if points or drift < _SETTLED or used >= _MOST_POINTS:
            break
        used = 2 * used + 1
    if not peaked or gradient @ np.linalg.solve(information, gradient) > 1e-5 or (not points and drift > 1):
        raise FitError(_NOT_CONVERGED)
    if drift > _ROUGH:
        advice = "Treat the estimates as approximate."
        if points:
            # A coarse rule can also make a maximum where the likelihood has none, and then this fit fails.
            better = fit_random_intercept(matrix, y, group, ordinary, counts=counts, progress=progress)
            advice = f"With {better.points} the variance is {better.sd**2:.4g}. Leave the number of points empty."
        cautions.append(f"The number of quadrature points, {used}, is too few for these data. {advice}")

    covariance = np.linalg.inv(information)
    parameters = parameters + covariance @ gradient
    mode, curvature, _ = likelihood.modes(parameters)
    sd = float(parameters[-1])
    return RandomInterceptFit(
        matrix.terms,
        *ordinary.basis.restore(parameters[:-1], covariance[:-1, :-1]),
        df=np.inf,
        loglik=loglik,
        cautions=tuple(cautions),
        sd=abs(sd),
        sd_se=float(np.sqrt(covariance[-1, -1])),
        points=used,
        likelihood_ratio=2 * (loglik - ordinary.loglik),
        groups=likelihood.groups,
        effect=sd * mode,
        effect_se=abs(sd) / np.sqrt(curvature),
    )


_Evaluate = Callable[[FloatArray, int], tuple[float, FloatArray]]


def _check_groups(likelihood: MarginalLikelihood) -> None:
    if len(likelihood.groups) < 2:
        raise FitError("All rows are in one group, so there is no variance between groups to estimate.")
    if likelihood.cases.max() < 2:
        raise FitError("Every group has a single case, so variation between and within groups cannot be told apart.")
    if ((likelihood.events == 0) | (likelihood.events == likelihood.cases)).all():
        raise FitError(
            "Complete separation by group: the outcome never varies within a group, so the variance between groups "
            "has no finite estimate. Check that the outcome describes the case and not its group."
        )


def _information(evaluate: _Evaluate, parameters: FloatArray, points: int, step: float = 1e-6) -> FloatArray:
    """By differences of the exact gradient. In the orthonormal basis one step suits every parameter."""
    gradient = evaluate(parameters, points)[1]
    changes = np.array([gradient - evaluate(moved, points)[1] for moved in parameters + step * np.eye(len(parameters))])
    return (changes + changes.T) / (2 * step)


def _climb(evaluate: _Evaluate, start: FloatArray, information: FloatArray, points: int) -> tuple[FloatArray, float]:
    """BFGS in units of rough standard errors. The likelihood is even in sd, so sd needs no bound at zero."""
    from scipy.optimize import minimize

    values, vectors = np.linalg.eigh(information)
    units = vectors / np.sqrt(np.maximum(np.abs(values), 1))

    def loss(shift: FloatArray) -> tuple[float, FloatArray]:
        value, gradient = evaluate(start + units @ shift, points)
        return -value, -gradient @ units

    def watch(shift: FloatArray) -> None:
        if abs(start[-1] + units[-1] @ shift) > _LARGEST_SD:
            raise FitError(_NOT_CONVERGED)

    settings = {"gtol": 1e-4, "maxiter": MOST_ITERATIONS}
    best = minimize(loss, np.zeros(len(start)), jac=True, method="BFGS", callback=watch, options=settings)
    if best.nit >= MOST_ITERATIONS or not np.abs(best.jac).max() < 1e-2:
        raise FitError(_NOT_CONVERGED)
    return start + units @ best.x, -float(best.fun)


def _at_zero(ordinary: GlmFit, likelihood: MarginalLikelihood, cautions: list[str], points: int) -> RandomInterceptFit:
    caution = (
        "The variance between groups is estimated at zero: they differ no more than chance would make them. The "
        "coefficients are therefore those of the ordinary model, and the variance has no error or interval."
    )
    none = np.zeros(len(likelihood.groups))
    return RandomInterceptFit(
        ordinary.terms,
        ordinary.estimate,
        ordinary.covariance,
        df=np.inf,
        loglik=ordinary.loglik,
        cautions=(*cautions, caution),
        sd=0.0,
        sd_se=np.nan,
        points=points,
        likelihood_ratio=0.0,
        groups=likelihood.groups,
        effect=none,
        effect_se=none,
    )
