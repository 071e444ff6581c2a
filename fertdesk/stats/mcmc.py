"""Hamiltonian Monte Carlo with the chains as an array axis (Neal 2011).

All chains take the same number of steps, so one call of the density serves them all.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import TypeAlias

import numpy as np

from fertdesk.api import BoolArray, FloatArray

Density: TypeAlias = Callable[[FloatArray], tuple[FloatArray, FloatArray]]
"""From positions ``[chain, D]`` to the log density ``[chain]``, up to a constant, and its gradient ``[chain, D]``."""

_ACCEPTANCE = 0.9
_MOST_STEPS = 32
_DIVERGENT_ENERGY = 1000
_WINDOW_ENDS = (0.12, 0.25, 0.5, 0.85)
"""Shares of the warm-up at which the metric is learnt anew. The rest tunes the step alone."""


class Hamiltonian:
    """``scale`` guesses each parameter's posterior SD. The first ``dense`` have their correlations learnt too."""

    def __init__(
        self, density: Density, start: FloatArray, scale: FloatArray, dense: int, rng: np.random.Generator
    ) -> None:
        self.position = start
        self._density, self._rng = density, rng
        with np.errstate(all="ignore"):
            self._height, self._gradient = density(start)
        self._root, self._scale = np.diag(scale[:dense]), scale
        self._step = 0.2

    def warm_up(self, iterations: int, progress: Callable[[float], None]) -> None:
        """Tune the step by stochastic approximation, and the metric from the draws of ever longer windows."""
        ends = {round(share * iterations) for share in _WINDOW_ENDS}
        window: list[FloatArray] = []
        steps = []
        for iteration in range(1, iterations + 1):
            progress(iteration / iterations)
            acceptance, _ = self._move(_MOST_STEPS if iteration > min(ends) else 10)
            window.append(self.position)
            self._step *= np.exp((acceptance.mean() - _ACCEPTANCE) * 2 / np.sqrt(len(window) + 1))
            steps.append(self._step)
            if iteration in ends:
                self._learn_metric(np.array(window[len(window) // (2 if iteration == min(ends) else 10) :]))
                window = []
        self._step = float(np.exp(np.log(steps[-max(len(window) * 2 // 3, 1) :]).mean()))

    def draw(self) -> BoolArray:
        """Move every chain once, and say in which the trajectory diverged."""
        return self._move(_MOST_STEPS)[1]

    def _learn_metric(self, draws: FloatArray) -> None:
        dense = len(self._root)
        centred = (draws - draws.mean(axis=0)).reshape(-1, draws.shape[-1])
        n = len(centred)
        self._scale = np.sqrt(((centred**2).sum(axis=0) + 0.5 * self._scale**2) / (n + 0.5))
        covariance = centred[:, :dense].T @ centred[:, :dense] / n
        trust = n / (n + 2 * dense)
        self._root = np.linalg.cholesky(trust * covariance + (1 - trust) * np.diag(self._scale[:dense] ** 2))

    def _stretch(self, vectors: FloatArray, root: FloatArray) -> FloatArray:
        stretched = vectors * self._scale
        stretched[:, : len(root)] = vectors[:, : len(root)] @ root
        return stretched

    def _move(self, most_steps: int) -> tuple[FloatArray, BoolArray]:
        rng, position, gradient = self._rng, self.position, self._gradient
        # A random length avoids orbits that return to their start; a random step lets a chain out of a narrow place.
        steps = min(int(np.ceil(rng.uniform(1.2, 3.2) / self._step)), most_steps)
        step = self._step * rng.uniform(0.6, 1.2, (len(position), 1))
        momentum = rng.standard_normal(position.shape)
        before = self._height - (momentum**2).sum(axis=1) / 2
        # A trajectory that overflows is simply rejected.
        with np.errstate(all="ignore"):
            momentum += step / 2 * self._stretch(gradient, self._root)
            for left in range(steps, 0, -1):
                position = position + step * self._stretch(momentum, self._root.T)
                height, gradient = self._density(position)
                momentum += (step if left > 1 else step / 2) * self._stretch(gradient, self._root)
            gain = height - (momentum**2).sum(axis=1) / 2 - before
        gain[~np.isfinite(gain)] = -np.inf
        acceptance = np.exp(np.minimum(gain, 0))
        accepted = rng.random(len(position)) < acceptance
        self.position = np.where(accepted[:, None], position, self.position)
        self._gradient = np.where(accepted[:, None], gradient, self._gradient)
        self._height = np.where(accepted, height, self._height)
        return acceptance, gain < -_DIVERGENT_ENERGY


class PartlyCentred:
    """Standard normal effects ``u``, written so that the sampler's ``z`` hardly depends on their scale.

    The data are taken to measure each ``sd * u`` as ``estimate`` with ``precision``, and ``z`` is u standardised by
    the posterior that would follow (Papaspiliopoulos, Roberts and Sköld 2007). Poor guesses cost speed, not accuracy.
    """

    def __init__(self, z: FloatArray, sd: FloatArray, estimate: FloatArray, precision: FloatArray) -> None:
        self._variance = 1 / (1 + sd**2 * precision)
        self._root = np.sqrt(self._variance)
        self._pull = sd * precision * self._variance
        self._mean, self._noise = self._pull * estimate, self._root * z
        self.u = self._mean + self._noise

    @property
    def log_jacobian(self) -> FloatArray:
        return np.log(self._root).sum(axis=1)

    def gradients(self, by_u: FloatArray) -> tuple[FloatArray, FloatArray, FloatArray]:
        """From a gradient in u to those in z, log sd and the estimate, with the Jacobian's part."""
        shrunk = 1 - self._variance
        by_log_sd = by_u * (self._mean * (1 - 2 * shrunk) - shrunk * self._noise) - shrunk
        return by_u * self._root, by_log_sd.sum(axis=1), by_u * self._pull
