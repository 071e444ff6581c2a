"""The error of a rotation design and its best fresh fraction (Karna and Nath 2024, eqs. 14-26)."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

import numpy as np

from fertdesk.api import FloatArray, UserError


@dataclass(frozen=True)
class Plan:
    """Theorem 4.2's A1 and A2, the response rates f1 and f2, and the sampling fraction f."""

    a1: float
    a2: float
    f1: float
    f2: float
    f: float

    @property
    def least_fresh(self) -> float:
        """Only respondents can be matched: m ≤ r1."""
        return 1 - self.f1

    def with_full_response(self) -> Plan:
        """The plan of the estimator Δ."""
        return replace(self, f1=1, f2=1)

    def _precisions(self, fresh: float) -> tuple[float, float]:
        """Of T1 and T2, leaving out the term in 1 / N that eqs. 15-17 share."""
        matched = 1 - fresh
        return self.f2 * fresh / self.a1, matched / (self.a1 + self.a2 * (1 - matched / self.f1))

    def mse(self, fresh: float) -> float:
        """Eq. 20, in units of S²y / n."""
        return 1 / sum(self._precisions(fresh)) - self.f * self.a1

    def weight(self, fresh: float) -> float:
        """Of T1 (eq. 19)."""
        return self._precisions(fresh)[0] / sum(self._precisions(fresh))

    def stationary(self) -> float:
        """Where the slope of the MSE is 0: a minimum if A2 < 0 and a maximum if A2 > 0. It may lie out of range."""
        if abs(self.a2) < 1e-12:
            return 1 - self.f1 / 2 if self.f2 == 1 else math.nan
        both = self.a1 + self.a2
        return 1 - self.f1 * (both - math.sqrt(self.a1 * both / self.f2)) / self.a2

    def optimum(self) -> float:
        """With A2 ≥ 0 the MSE is least at an end, and matching every respondent never loses to matching none."""
        return min(max(self.stationary(), self.least_fresh), 1) if self.a2 < -1e-12 else self.least_fresh


def theorem_terms(rho_yx: float, rho_yz: FloatArray, among: FloatArray, joint: bool) -> tuple[float, float]:
    """A1 and A2. With separate slopes these are Theorem 4.2's; A1 + A2 is always 2 (1 − ρyx)."""
    slopes = np.linalg.solve(among, rho_yz) if joint else rho_yz
    a1 = float(1 - 2 * slopes @ rho_yz + slopes @ among @ slopes)
    return a1, 2 * (1 - rho_yx) - a1


def auxiliary_correlations(rho_yx: float, rho_yz: FloatArray, rho_z: list[float]) -> FloatArray:
    """The matrix of the auxiliary variables, once it is clear that all the correlations can hold together."""
    count, cannot = len(rho_yz), "This correlation matrix cannot exist:"
    pairs = np.triu_indices(count, 1)
    if len(rho_z) != len(pairs[0]) and (len(rho_z) != 1 or count == 1):
        wanted = {1: "no value", 2: "one value"}.get(count, f"one value, or {len(pairs[0])}")
        raise UserError(f"With {count} in 'rho_yz', the auxiliary correlations 'rho_z' need {wanted}.", "rho_z")
    among = np.eye(count)
    among[pairs] = among.T[pairs] = rho_z
    if np.linalg.eigvalsh(among)[0] < 1e-10:
        raise UserError(f"{cannot} the correlations among the auxiliary variables contradict each other.", "rho_z")
    explained = float(rho_yz @ np.linalg.solve(among, rho_yz))
    if explained > 1 - 1e-10:
        raise UserError(
            f"{cannot} the auxiliary variables would explain {explained:.0%} of the variance. Weaken 'rho_yz' or "
            "change 'rho_z'.",
            "rho_yz",
        )
    if rho_yx < 2 * explained - 1 - 1e-10:
        raise UserError(
            f"{cannot} two rounds so closely tied to the auxiliary variables must correlate by at least "
            f"{2 * explained - 1:.3f}, not {rho_yx:g}.",
            "rho_yx",
        )
    return among
