"""What a running computation may ask of the host."""

from __future__ import annotations

from collections.abc import Callable
from functools import cached_property

import numpy as np


class Context:
    def __init__(self, seed: int = 1, report: Callable[[float, str], None] | None = None) -> None:
        self.seed = seed
        self._report = report

    @cached_property
    def rng(self) -> np.random.Generator:
        """The one source of random numbers, seeded from the form's ``Seed`` field."""
        return np.random.default_rng(self.seed)

    def progress(self, fraction: float, text: str = "") -> None:
        """Say how far the work is, from 0 to 1. Cheap enough to call in a loop."""
        if self._report:
            self._report(fraction, text)
