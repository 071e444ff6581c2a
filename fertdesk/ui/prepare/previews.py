"""What a dialog shows of its result before it is accepted. These run off the window's thread."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from fertdesk.data.arrays import Array
from fertdesk.data.dataset import Dataset
from fertdesk.data.variables import Variable, plain
from fertdesk.data.wording import count_of

SHOWN_ROWS = 50
SHOWN_COLUMNS = 8


@dataclass(frozen=True)
class Preview:
    summary: str
    header: Sequence[str] = ()
    rows: Sequence[Sequence[str]] = ()


def cell_texts(variable: Variable, values: Array) -> list[str]:
    """Stored values as they would be typed, codes that mean missing included."""
    empty = Variable(variable.name).is_missing(values)
    return ["" if gone else plain(value) for value, gone in zip(values, empty, strict=True)]


def first_rows(summary: str, data: Dataset, names: Sequence[str]) -> Preview:
    names = list(dict.fromkeys(names))[-SHOWN_COLUMNS:]
    data.load(names)
    columns = [[str(number) for number in data.row_numbers[:SHOWN_ROWS]]]
    for variable in map(data.variable, names):
        labels = {plain(code): f"{plain(code)} · {text}" for code, text in variable.value_labels.items()}
        columns.append([labels.get(c, c) for c in cell_texts(variable, data.stored(variable.name)[:SHOWN_ROWS])])
    return Preview(summary, ["Row", *names], list(zip(*columns, strict=True)))


def missing_count(data: Dataset, name: str) -> int:
    return int(data.variable(name).is_missing(data.stored(name)).sum())


def filled(data: Dataset, name: str) -> str:
    missing = missing_count(data, name)
    return f"'{name}' has a value in {count_of(data.n_rows - missing, 'row')} and is missing in {missing:,}."


def frequencies(data: Dataset, name: str) -> Preview:
    groups = data.categories(name)
    counts = np.bincount(groups.codes + 1, minlength=len(groups.labels) + 1)[1:]
    rows = [(text, f"{count:,}") for text, count in zip(groups.labels[:SHOWN_ROWS], counts, strict=False)]
    if len(counts) > SHOWN_ROWS:
        rows.append((count_of(len(counts) - SHOWN_ROWS, "other value"), f"{counts[SHOWN_ROWS:].sum():,}"))
    return Preview(filled(data, groups.column), [groups.column, "Rows"], rows)
