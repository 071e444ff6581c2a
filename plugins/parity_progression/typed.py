"""Counts and ratios given as a table."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence

from fertdesk.api import Dataset, UserError
from fertdesk.stats.domains import ALL

from .progression import Progression, Row


def dataset_rows(data: Dataset | None, by: str | None) -> list[Row]:
    """A dataset that has the table's columns, as the form's grid would give it."""
    if data is None or not all(data.find(name) for name in ("parity", "sons", "women", "ratio")):
        raise UserError(
            "Choose the dates of births ('birth_dates'), or give a table of counts and ratios ('table') with the "
            "columns parity, sons, women and ratio.",
            "birth_dates" if data else "table",
        )
    columns = {
        name: data.numbers(name, complete=name == "parity").tolist() for name in ("parity", "sons", "women", "ratio")
    }
    rows: list[Row] = [
        {name: None if values[k] != values[k] else values[k] for name, values in columns.items()} | {"group": None}
        for k in range(data.n_rows)
    ]
    if column := by or data.find("group"):
        groups = data.categories(column, complete=True)
        rows = [row | {"group": groups.labels[code]} for row, code in zip(rows, groups.codes, strict=True)]
    return rows


def read_table(rows: Sequence[Row]) -> Progression:
    """Ratios are per cent if any is above 1."""
    scale = 100 if any((row["ratio"] or 0) > 1 for row in rows) else 1
    cells: dict[str, dict[int, dict[int | None, Row]]] = defaultdict(lambda: defaultdict(dict))
    for number, row in enumerate(rows, 1):
        if problem := _problem(row, scale):
            raise UserError(f"Table, row {number}: {problem}.", "table")
        sons = None if row["sons"] is None else int(row["sons"])
        if cells[row["group"] or ALL][int(row["parity"])].setdefault(sons, row) is not row:
            raise UserError(f"Table, row {number}: this parity and number of sons are given twice.", "table")
    found = Progression()
    for group, parities in cells.items():
        top, before = max(*parities, 2), float("inf")
        for parity in range(1, top + 1):
            place = f"Table{'' if group == ALL else f', {group}'}, parity {parity}"
            by_sons = parities[parity]
            counts = [by_sons[None]["women"]] if None in by_sons else [row["women"] for row in by_sons.values()]
            ratios = {
                sons: row["ratio"] for sons, row in by_sons.items() if sons is not None and row["ratio"] is not None
            }
            if not counts or None in counts:
                raise UserError(f"{place}: the number of women is missing.", "table")
            if sum(counts) > before:
                raise UserError(
                    f"{place}: there are more women than at the parity before. Count all who reached it.", "table"
                )
            if parity < top and len(ratios) < 2:
                raise UserError(f"{place}: ratios for at least two numbers of sons are needed.", "table")
            named, before = {"group": group, "parity": parity}, sum(counts)
            found.women.append(named | {"women": before})
            found.ratios += [named | {"sons": sons, "ratio": ratios[sons] / scale} for sons in sorted(ratios)]
    return found


def _problem(row: Row, scale: int) -> str:
    parity, sons = row["parity"], row["sons"]
    if parity % 1 or not 1 <= parity <= 30:
        return "the parity must be a whole number from 1 to 30"
    if sons is not None and (sons % 1 or not 0 <= sons <= parity):
        return "the number of sons must be a whole number from 0 to the parity"
    if (row["women"] or 0) < 0:
        return "the number of women is negative"
    if not 0 <= (row["ratio"] or 0) <= scale:
        return "the ratio must lie between 0 and 1, or 0 and 100 per cent"
    if scale == 100 and 0 < (row["ratio"] or 0) <= 1:
        return "this ratio looks like a proportion while others are per cent; write all the same way"
    return ""
