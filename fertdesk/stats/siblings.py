"""Birth histories for methods that relate a birth to the mother's other births."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from fertdesk.api import BoolArray, Dataset, IntArray, Options
from fertdesk.stats.history import History, read_history

_HIGHEST_ORDER = 50


@dataclass(frozen=True)
class Siblings:
    """The births of a history sorted by mother and date. ``birth`` leads to the history's own arrays."""

    birth: IntArray
    rank: IntArray
    """From 1, among the mother's dated births."""
    with_previous: BoolArray
    """Born in the same month as the one before."""
    multiple: BoolArray


def sort_siblings(history: History, options: Options) -> Siblings:
    """The per-birth fields ``birth_order`` and ``birth_twin``, where filled in, order and identify twins."""
    recorded = history.per_birth(options["birth_order"])
    bad = (recorded < 1) | (recorded > _HIGHEST_ORDER) | (recorded > np.floor(recorded))
    history.refuse(bad, "{value} is not a birth order", "Correct it or mark it as missing.", options["birth_order"])
    birth = np.lexsort((recorded, history.date, history.mother))
    place, first = np.arange(len(birth)), np.diff(history.mother[birth], prepend=-1) != 0
    eldest = np.maximum.accumulate(np.where(first, place, 0))

    born, strangers = history.mother_birth[history.row[birth]], np.zeros(len(birth), bool)
    strangers[birth] = np.abs(born - born[eldest]) > 0
    problem = "this birth shares its mother's identifier with a birth to a woman of another age"
    history.refuse(strangers, problem, "Add columns to 'mother_id' until it tells all women apart.")

    with_previous = ~first & (np.diff(history.date[birth], prepend=np.nan) == 0)
    multiple = with_previous | np.roll(with_previous, -1)
    if options["birth_twin"]:
        code = history.per_birth(options["birth_twin"])[birth]
        multiple = np.where(np.isnan(code), multiple, code > 0)
    return Siblings(birth, place - eldest + 1, with_previous, multiple)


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
