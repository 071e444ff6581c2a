"""Predictors, and the model matrix they make."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from fertdesk.api import BoolArray, FloatArray, IntArray, UserError
from fertdesk.stats.wording import listed

MOST_TERMS = 200
MOST_CELLS = 100_000_000
_COLLINEAR = 1e-7
_INFLATED = 1000


class FitError(UserError):
    """These data cannot give this model. A method with other results to show turns it into a warning."""


@dataclass(frozen=True)
class Predictor:
    """Numbers, or with ``levels`` each row's position among them. NaN is missing."""

    name: str
    values: FloatArray
    levels: tuple[str, ...] = ()
    reference: int = 0
    label: str = ""

    @property
    def title(self) -> str:
        return self.label or self.name

    def take(self, rows: IntArray | BoolArray) -> Predictor:
        return replace(self, values=self.values[rows])

    @property
    def codes(self) -> IntArray:
        """Positions among the levels, with -1 for missing."""
        return np.nan_to_num(self.values, nan=-1).astype(np.intp)


@dataclass(frozen=True)
class Term:
    """One column of a model matrix."""

    predictor: str
    level: str | None = None
    reference: str | None = None
    label: str = field(default="", compare=False)

    def __str__(self) -> str:
        title = self.label or self.predictor
        return title if self.level is None else f"{title}: {self.level}"


INTERCEPT = Term("(Intercept)")


@dataclass(frozen=True)
class Basis:
    """Coordinates in which the columns are orthonormal, so that no unit of measurement upsets a fit."""

    transform: FloatArray
    """``[term, rank]``: ``x @ transform`` has orthogonal columns of mean square 1."""
    null: FloatArray
    """``[term, terms - rank]``: changes to the coefficients that change no row."""
    estimable: BoolArray

    @classmethod
    def of(cls, x: FloatArray) -> Basis:
        n_rows, width = x.shape
        triangle = np.zeros((width, width))
        triangle[: min(n_rows, width)] = np.linalg.qr(x, mode="r")
        norm = np.linalg.norm(triangle, axis=0)
        norm[norm == 0] = 1
        _, singular, right = np.linalg.svd(triangle / norm)
        real = singular > _COLLINEAR
        directions = right.T / norm[:, None]
        estimable = np.linalg.norm(right[~real], axis=0) < 1e-6
        return cls(directions[:, real] * np.sqrt(n_rows) / singular[real], directions[:, ~real], estimable)

    def restore(self, estimate: FloatArray, covariance: FloatArray) -> tuple[FloatArray, FloatArray]:
        """Coefficients of the terms and their covariance, NaN where the rows do not determine them."""
        transform = np.where(self.estimable[:, None], self.transform, np.nan)
        return transform @ estimate, transform @ covariance @ transform.T


@dataclass(frozen=True)
class ModelMatrix:
    """The intercept, then a column for each number and for each level but the reference."""

    x: FloatArray
    terms: tuple[Term, ...]
    predictors: tuple[Predictor, ...]

    def named(self, chosen: BoolArray) -> str:
        """Some of the terms, the intercept apart, for a sentence."""
        return listed([f"'{self.terms[j]}'" for j in np.flatnonzero(chosen) if j] or ["the intercept"])

    def checked_basis(self) -> tuple[Basis, list[str]]:
        """The basis of all rows, with a caution for near collinearity. Exact collinearity is an error."""
        n_rows, width = self.x.shape
        basis = Basis.of(self.x)
        if n_rows < width:
            raise FitError(f"{n_rows:,} rows cannot give {width} coefficients. Use fewer predictors.", "predictors")
        if not basis.estimable.all():
            raise FitError(
                f"The predictors are collinear: among {self.named(~basis.estimable)}, one can be worked out from "
                "the rest, so their effects cannot be told apart. Remove one of these predictors.",
                "predictors",
            )
        inflated = (basis.transform**2).sum(axis=1) * self.x.var(axis=0) > _INFLATED
        caution = (
            f"The terms {self.named(inflated)} are nearly collinear, so their separate effects are very "
            "uncertain. Consider removing a predictor or merging small levels."
        )
        return basis, [caution] if inflated.any() else []


def model_matrix(predictors: Sequence[Predictor], rows: BoolArray) -> ModelMatrix:
    """The matrix of some complete rows. Levels they lack get no column; if they lack the reference, the first
    level they have takes its place."""
    if not rows.any():
        raise FitError("No row has both the outcome and every predictor.", "predictors")
    taken = [predictor.take(rows) for predictor in predictors]
    terms, sources = [INTERCEPT], []
    for predictor in taken:
        if np.ptp(predictor.values) == 0:
            raise FitError(
                f"'{predictor.name}' has the same value in every row used, so it is collinear with the intercept "
                "and has no effect to estimate. Remove it.",
                "predictors",
            )
        if not predictor.levels:
            terms.append(Term(predictor.name, label=predictor.label))
            sources.append((predictor, -1))
            continue
        present = np.flatnonzero(np.bincount(predictor.codes))
        reference = predictor.reference if predictor.reference in present else present[0]
        for level in present[present != reference]:
            terms.append(Term(predictor.name, predictor.levels[level], predictor.levels[reference], predictor.label))
            sources.append((predictor, level))
    if len(terms) > min(MOST_TERMS, MOST_CELLS / rows.sum()):
        widest = max(taken, key=lambda predictor: len(predictor.levels))
        raise FitError(
            f"The model would have {len(terms):,} coefficients, which is too many. Remove '{widest.name}' or merge "
            "its levels.",
            "predictors",
        )
    x = np.ones((int(rows.sum()), len(terms)), order="F")
    for j, (predictor, code) in enumerate(sources, 1):
        x[:, j] = predictor.values if code < 0 else predictor.values == code
    return ModelMatrix(x, tuple(terms), tuple(taken))
