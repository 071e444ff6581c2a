"""Lines up the columns of several rounds: their names, kinds, missing codes and value labels."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from fertdesk.data.arrays import Array
from fertdesk.data.dataset import Dataset
from fertdesk.data.expression_values import fold
from fertdesk.data.steps.cells import blank, widened
from fertdesk.data.variables import Variable, plain


@dataclass(frozen=True)
class Stacked:
    """One column of the result, and the variable behind it in each round (None where a round lacks it)."""

    variable: Variable
    parts: tuple[Variable | None, ...]
    recodes: Mapping[int, Mapping[Any, float]] = field(default_factory=dict)
    """By round: the codes that move."""

    def piece(self, round_index: int, values: Array | None, size: int) -> Array:
        part = self.parts[round_index]
        if part is None or values is None:
            return blank(self.variable.kind, size)
        if part.kind != self.variable.kind:
            piece = np.array([plain(value) for value in values], object)
        else:
            piece = widened(part.name, values)
        for old, new in self.recodes.get(round_index, {}).items():
            piece[values == old] = new
        if not (self.variable.missing or self.variable.missing_ranges):
            piece[part.is_missing(values)] = None
        return piece

    @property
    def present(self) -> list[Variable]:
        return [part for part in self.parts if part]

    @property
    def labels_differ(self) -> bool:
        """Whether a code has different labels in different rounds, or a label different codes."""
        labels: dict[str, str] = {}
        codes: dict[str, set[str]] = {}
        for part in self.present:
            own: dict[str, set[str]] = {}
            for code, text in part.value_labels.items():
                own.setdefault(fold(text), set()).add(plain(code))
                if labels.setdefault(plain(code), fold(text)) != fold(text):
                    return True
            if any(not codes.setdefault(text, some) & some for text, some in own.items()):
                return True
        return False

    def by_label(self) -> Stacked:
        """Later rounds take the codes that earlier ones gave their labels; a new label whose code is taken moves."""
        labels: dict[Any, str] = {}
        spare = max(float(code) for part in self.present for code in part.value_labels)
        recodes: dict[int, dict[Any, float]] = {}
        for index, part in enumerate(self.parts):
            earlier = {fold(text): code for code, text in reversed(labels.items())}
            for code, text in part.value_labels.items() if part else ():
                if fold(labels.get(code, "")) == fold(text):
                    continue
                target = earlier.get(fold(text), code)
                if fold(text) not in earlier and code in labels:
                    target = spare = spare + 1
                labels.setdefault(target, text)
                recodes.setdefault(index, {})[code] = target
        variable = replace(self.variable, value_labels=labels, missing=(), missing_ranges=())
        return replace(self, variable=variable, recodes=recodes)


def loose_name(name: str) -> str:
    """SPSS writes b3$01 where Stata writes b3_01."""
    return re.sub(r"[$.](?=\d+$)", "_", fold(name))


def line_up(rounds: Sequence[Dataset]) -> dict[str, Stacked]:
    """The columns of all rounds, each under the name it first has."""
    parts: dict[str, list[Variable | None]] = {}
    for index, data in enumerate(rounds):
        for variable in data.source.variables:
            key = loose_name(variable.name)
            while parts.setdefault(key, [None] * len(rounds))[index]:
                key += "\0"  # One round has two names that differ only in spelling.
            parts[key][index] = variable
    stacked = [Stacked(_merged([part for part in row if part]), tuple(row)) for row in parts.values()]
    return {column.variable.name: column for column in stacked}


def _merged(present: Sequence[Variable]) -> Variable:
    first = present[0]
    mixed = any(part.kind != first.kind for part in present)
    labels = {plain(c) if mixed else c: text for part in reversed(present) for c, text in part.value_labels.items()}
    merged = replace(first, kind="text" if mixed else first.kind, value_labels=labels)
    # A code that is missing in one round may be real in another, so then each round's own are blanked.
    if mixed or any((set(p.missing), p.missing_ranges) != (set(first.missing), first.missing_ranges) for p in present):
        return replace(merged, missing=(), missing_ranges=())
    return merged
