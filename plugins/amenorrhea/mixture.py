"""Eq. 15: a mixture of a short and a long gamma distribution."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property

import numpy as np
from scipy.optimize import minimize
from scipy.special import expit, gammaincc, gammaln, log_expit

from fertdesk.api import FloatArray, IntArray

_PRIOR_MEAN, _PRIOR_SD = np.array([np.log(6), np.log(6), 1, 1]), 1.5
"""Of the normal priors on the logarithms of the two means and the two shapes."""
_SHAPE_STEP = 1e-5
_RIVAL_MODE = 5
"""A mode this close to the best in log density gets a chain, so that R-hat shows if they cannot be joined."""


class GammaMixture:
    """The components are common to all groups, and each group has its own share of short durations.

    A duration stands for the half month on either side of it: with a density, a component could shrink onto a
    heap of equal answers and make the likelihood infinite. A position is the log of the short mean, the log of
    log(long / short), which keeps the labels from switching, the log shapes, and the logits of the shares.
    """

    title = "Gamma mixture"

    def __init__(self, months: FloatArray, group: IntArray, labels: Sequence[str] = ()) -> None:
        self._months = np.floor(months + 0.5)
        values, value = np.unique(self._months, return_inverse=True)
        shape = (max(len(labels), 1), len(values))
        self._counts = np.bincount(group * shape[1] + value, minlength=shape[0] * shape[1]).reshape(shape)
        self._shares = self._counts.sum(axis=1) / len(months)
        self._edges, ends = np.unique(np.append(values - 0.5, values + 0.5).clip(1e-300), return_inverse=True)
        self._from, self._to = ends.reshape(2, -1)
        self._by_group = bool(labels)
        self.dense = 4 + shape[0]
        self.scale = 2 / np.sqrt(np.append(np.full(4, len(months)), self._counts.sum(axis=1) + 4))
        self.parameters = {
            "mean": "Mean duration (months)",
            "w": "Share of short durations (w)",
            "short_mean": "Short: mean (months)",
            "long_mean": "Long: mean (months)",
            "short_shape": "Short: shape",
            "long_shape": "Long: shape",
            **{f"mean:{label}": f"Mean at age {label}" for label in labels},
        }

    @cached_property
    def _modes(self) -> list[FloatArray]:
        """The best mode and its rivals, reached from several ways of cutting the durations in two."""

        def depth(point: FloatArray) -> tuple[float, FloatArray]:
            height, gradient = self.density(point[None])
            return -height[0], -gradient[0]

        ordered, modes = np.sort(self._months), []
        for share in (0.1, 0.3, 0.5, 0.7, 0.9):
            short, long = (part.mean() + 0.5 for part in np.split(ordered, [round(share * len(ordered))]))
            guess = np.full(self.dense, np.log(share / (1 - share)))
            guess[:4] = np.log(short), np.log(np.log(long / short) + 0.1), 1, 1
            limits = [(-3, 5), (-6, 1.8), (-3, 8), (-3, 8), *[(-10, 10)] * (self.dense - 4)]
            modes.append(minimize(depth, guess, jac=True, method="L-BFGS-B", bounds=limits, options={"ftol": 1e-7}))
        modes.sort(key=lambda mode: mode.fun)
        rivals = [modes[0]]
        for mode in modes[1:]:
            if rivals[-1].fun + 0.01 < mode.fun < modes[0].fun + _RIVAL_MODE:
                rivals.append(mode)
        return [mode.x for mode in rivals]

    def beats_one_gamma(self) -> bool:
        """Whether the best mode has a lower BIC than a single gamma distribution."""
        counts, longest = np.bincount(self._months.astype(np.intp)), int(self._months.max())

        def deviance(weights: FloatArray, means: FloatArray, shapes: FloatArray) -> float:
            return -2 * counts @ np.log(np.maximum(weights @ month_chances(means, shapes, longest), 1e-200))

        guess = [np.log(self._months.mean()), 1]
        single = minimize(lambda x: deviance(np.ones(1), *np.exp(x)[:, None]), guess, method="Nelder-Mead")
        best = self.report(self._modes[0][None])[0]
        mixed = deviance(np.array([best[1], 1 - best[1]]), best[2:4], best[4:6])
        return bool(single.fun - mixed > 3 * np.log(len(self._months)))

    def start(self, chains: int, rng: np.random.Generator) -> FloatArray:
        centres = np.array([self._modes[chain % len(self._modes)] for chain in range(chains)])
        return centres + self.scale * rng.uniform(-1.5, 1.5, centres.shape)

    def density(self, position: FloatArray) -> tuple[FloatArray, FloatArray]:
        gap, logit = np.exp(position[:, 1]), position[:, 4:]
        logs = position[:, :4].copy()
        logs[:, 1] = logs[:, 0] + gap
        shape = np.exp(logs[:, 2:, None])
        relative = self._edges * np.exp(-logs[:, :2, None])
        # The incomplete gamma function has no closed derivative in its shape.
        shapes = shape * np.array([1, np.exp(_SHAPE_STEP)])[:, None, None, None]
        beyond, nudged = gammaincc(shapes, shapes * relative)
        by_mean = np.exp(shape * (np.log(shape * relative) - relative) - gammaln(shape))
        at_edges = np.array([beyond, by_mean, (nudged - beyond) / _SHAPE_STEP])
        cells = at_edges[..., self._from] - at_edges[..., self._to]
        short = expit(logit)
        weights = np.stack([short, 1 - short], axis=2)
        chance = np.maximum(weights @ cells[0], 1e-200)
        by_cell = self._counts / chance
        away = (logs - _PRIOR_MEAN) / _PRIOR_SD
        height = (self._counts * np.log(chance)).sum(axis=(1, 2)) + position[:, 1] - (away**2).sum(axis=1) / 2
        height += (2 * log_expit(logit) - logit).sum(axis=1)

        by_logs = np.concatenate((cells[1:] * (weights.transpose(0, 2, 1) @ by_cell)).sum(axis=3), axis=1)
        by_logs -= away / _PRIOR_SD
        by_logs[:, 0] += by_logs[:, 1]
        by_logs[:, 1] = by_logs[:, 1] * gap + 1
        by_share = (by_cell * (cells[0, :, :1] - cells[0, :, 1:])).sum(axis=2)
        return height, np.concatenate([by_logs, by_share * short * (1 - short) + 1 - 2 * short], axis=1)

    def report(self, position: FloatArray) -> FloatArray:
        short, shares = np.exp(position[:, :1]), expit(position[:, 4:])
        long = short * np.exp(np.exp(position[:, 1:2]))
        means = long - shares * (long - short)
        overall = [means @ self._shares, shares @ self._shares, short, long, np.exp(position[:, 2:4])]
        return np.column_stack([*overall, means] if self._by_group else overall)


def month_chances(mean: FloatArray, shape: FloatArray, longest: int) -> FloatArray:
    """The chance of each whole month from 0 to ``longest``, ``[draw, month]``, for draws of one component."""
    edges = (np.arange(longest + 2) - 0.5).clip(0)
    return -np.diff(gammaincc(shape[:, None], (shape / mean)[:, None] * edges), axis=1)
