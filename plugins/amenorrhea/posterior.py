"""Running a model's chains and judging them."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Protocol

import numpy as np

from fertdesk.api import FloatArray
from fertdesk.stats.convergence import bulk_ess, r_hat, tail_ess
from fertdesk.stats.mcmc import Hamiltonian

_MOST_R_HAT = 1.01
_LEAST_ESS = 400
_MOST_DIVERGENT = 0.01
_WARM_UP = 250
_ROUNDS = (500, 750, 1000, 1500, 2000, 3000)
"""Draws a chain after which convergence is checked, when the user sets no number."""


class Model(Protocol):
    title: str
    parameters: dict[str, str]
    """Public name to label, for what ``report`` gives."""
    scale: FloatArray
    dense: int

    def start(self, chains: int, rng: np.random.Generator) -> FloatArray:
        """Scattered starting points."""

    def density(self, position: FloatArray) -> tuple[FloatArray, FloatArray]:
        """The log posterior and its gradient."""

    def report(self, position: FloatArray) -> FloatArray:
        """The ``parameters`` as ``[chain, parameter]``. Called once for each kept draw."""


@dataclass(frozen=True)
class Posterior:
    model: Model
    draws: FloatArray
    """``[parameter, chain, draw]``."""
    divergent: int

    def __getitem__(self, name: str) -> FloatArray:
        return self.draws[list(self.model.parameters).index(name)]

    @cached_property
    def diagnostics(self) -> dict[str, FloatArray]:
        return {"r_hat": r_hat(self.draws), "ess_bulk": bulk_ess(self.draws), "ess_tail": tail_ess(self.draws)}

    @property
    def faults(self) -> list[str]:
        """Why the chains cannot be trusted; empty if they have converged."""
        labels, found = list(self.model.parameters.values()), []
        ratio, size = self.diagnostics["r_hat"], np.minimum(self.diagnostics["ess_bulk"], self.diagnostics["ess_tail"])
        if np.isnan(ratio + size).any():
            return ["the chains are stuck"]
        if ratio.max() > _MOST_R_HAT:
            found.append(f"the chains disagree on '{labels[ratio.argmax()]}' (R-hat {ratio.max():.3f})")
        if size.min() < _LEAST_ESS:
            found.append(f"'{labels[size.argmin()]}' has only {int(size.min())} effective draws")
        if self.divergent > _MOST_DIVERGENT * self.draws[0].size:
            found.append(f"{self.divergent:,} moves broke down in a region the sampler cannot explore")
        return found


def sample(
    model: Model,
    rng: np.random.Generator,
    chains: int = 4,
    draws: int | None = None,
    progress: Callable[[float], None] = lambda fraction: None,
) -> Posterior:
    """``draws`` from each chain, or else as many as convergence needs, up to a limit."""
    sampler = Hamiltonian(model.density, model.start(chains, rng), model.scale, model.dense, rng)
    sampler.warm_up(max(_WARM_UP, (draws or 0) // 4), lambda fraction: progress(fraction / 3))
    kept: list[FloatArray] = []
    divergent = 0
    for target in (draws,) if draws else _ROUNDS:
        while len(kept) < target:
            progress(1 / 3 + 2 / 3 * len(kept) / (draws or len(kept) + _ROUNDS[0] / 2))
            divergent += int(sampler.draw().sum())
            kept.append(model.report(sampler.position))
        posterior = Posterior(model, np.ascontiguousarray(np.transpose(kept)), divergent)
        # More draws do not cure a sampler that keeps breaking down.
        if not posterior.faults or divergent > 3 * _MOST_DIVERGENT * target * chains:
            break
    return posterior
