"""Birth histories for methods that relate a birth to the mother's other births."""

from __future__ import annotations

import numpy as np

from fertdesk.api import Dataset, IntArray, Options
from fertdesk.stats.birth_order import Siblings, sort_siblings
from fertdesk.stats.history import History, read_history


def read_siblings(data: Dataset, options: Options) -> tuple[History, Siblings, IntArray]:
    """The history with the births that a filter hides, their order, and in that order each one's row in ``data``.

    The row is -1 for a hidden birth. A filter on births chooses which are analysed; it must not change which birth
    came before or after them.
    """
    history, row = _whole_history(data, options)
    siblings = sort_siblings(history, {"birth_twin": [], **options})
    return history, siblings, row[siblings.birth]


def _whole_history(data: Dataset, options: Options) -> tuple[History, IntArray]:
    history, linked = read_history(data, options), options["birth_file"]
    kept = history.births_data.kept
    if kept is None or not (linked or history.rows_are_births):
        return history, history.row
    if linked:
        history = read_history(data, {**options, "birth_file": linked.whole}, faults=[])
        return history, np.where(kept[history.births_row], history.row, -1)
    history = read_history(data.whole, options, faults=[])
    return history, np.where(kept, np.cumsum(kept) - 1, -1)[history.row]
