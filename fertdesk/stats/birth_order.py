"""Each woman's births in order."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from fertdesk.api import BoolArray, IntArray, Options
from fertdesk.stats.history import History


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
    bad = (recorded < 1) | (recorded > np.floor(recorded))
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
