"""A table typed by people, in a text file or on a sheet."""

from __future__ import annotations

import re
from array import array
from collections import defaultdict, deque
from collections.abc import Iterable, Sequence
from itertools import chain, count, islice
from operator import itemgetter
from typing import Any

import numpy as np

from fertdesk.data.arrays import Array
from fertdesk.data.limits import check_shape
from fertdesk.data.readers.blocks import Block
from fertdesk.data.readers.columns import RawColumn, Reading, habits_of
from fertdesk.data.readers.files import DataFile, FileSource
from fertdesk.data.readers.grid import (
    Cell,
    Grid,
    Row,
    column_names,
    filled,
    find_header,
    is_closing,
    is_footnote,
    is_units,
    listed,
    numbered,
    spell,
)
from fertdesk.data.readers.numerals import as_number
from fertdesk.data.readers.settings import Question, Settings
from fertdesk.data.readers.totals import LABEL_COLUMNS, adding_up, may_say_total, says_total
from fertdesk.data.variables import Variable
from fertdesk.errors import UserError

KEPT_CELLS = 2_000_000
"""Of a larger text file only the first rows are kept, and a column is read when it is needed."""
_HEAD_ROWS = 50
_TAIL_ROWS = 20
_EMPTY = frozenset(("", "NA", " ", "."))


class _Collector:
    """Gathers some columns as their distinct cells and a code for each row."""

    def __init__(self, positions: Iterable[int]) -> None:
        self.cells = {position: defaultdict[Cell, int](count().__next__) for position in positions}
        self.codes = {position: array("i") for position in self.cells}

    def add(self, batch: Block | list[Row]) -> None:
        if isinstance(batch, Block):
            for position, cells in self.cells.items():
                distinct, codes = batch.column(position)
                self.codes[position].frombytes(np.array([cells[cell] for cell in distinct], np.intc)[codes].tobytes())
            return
        width = max(self.cells, default=0) + 1
        rows = [cells if len(cells) >= width else cells + [""] * width for _, cells in batch]
        for position, cells in self.cells.items():
            self.codes[position].extend(map(cells.__getitem__, map(itemgetter(position), rows)))


def _last_rows(block: Block | None) -> Iterable[Row]:
    return block.rows(max(len(block.lines) - _TAIL_ROWS, 0)) if block else ()


class TableSource(FileSource):
    def __init__(self, file: DataFile, settings: Settings, grid: Grid) -> None:
        super().__init__(file, settings)
        self._grid, self._notes = grid, list(grid.notes)
        self._place = f"'{file.name}'" + (f", sheet '{grid.detected['sheet']}'" if "sheet" in grid.detected else "")
        self._find_header()
        self._names = column_names(self._header, self._notes)
        collector, late = self._scan()
        self._whole = len(collector.codes[0]) == len(self._lines)
        self._leave_out(collector)
        columns = [self._column(collector, position) for position in range(len(self._names))]
        self._habits = habits_of(columns, grid.detected.get("separator") == "comma")
        self._kept: dict[str, tuple[Reading, Array]] = {}
        variables = []
        for position, column in enumerate(columns):
            if filled(self._header[position : position + 1]) or column.present or position in late:
                reading = column.interpret(self._habits)
                self._kept[column.name] = reading, column.codes
                variables.append(Variable(column.name, late[position].kind if position in late else reading.kind))
        self.declare(variables, int(self._used.sum()))
        self._report()

    def read(self, names: Sequence[str]) -> dict[str, Array]:
        found = self._kept if self._whole else self._read_again(names)
        for name in names:
            if question := found[name][0].question:
                raise Question(str(question), question.option, question.answers)
        return {name: found[name][0].values[found[name][1]] for name in names}

    def read_rows(self, names: Sequence[str], start: int, stop: int) -> dict[str, Array]:
        """A column with an open question is shown as it was typed."""
        if self._whole or all(stop <= len(self._kept[name][1]) for name in names):
            found = self._kept
        else:
            try:
                return super().read_rows(names, start, stop)
            except Question:
                found = self._read_again(names)
        return {name: found[name][0].values[found[name][1][start:stop]] for name in names}

    def _find_header(self) -> None:
        unit, wanted = self._grid.unit, self.settings.header_row
        head = list(islice(self._grid.rows(), _HEAD_ROWS))
        if not head:
            raise UserError(f"{self._place} is empty: it holds no table.")
        check_shape(self.file.name, columns=max(len(cells) for _, cells in head))
        self._header_line = line = find_header(head, self._place, unit) if wanted is None else wanted
        self._header: list[Cell] = [""] * max(len(cells) for _, cells in head)
        if line:
            found = next((row for row in self._grid.rows() if row[0] >= line), None)
            if found is None or found[0] != line:
                raise UserError(f"Read setting 'header_row': {unit} {line} of {self._place} is empty.", "header_row")
            self._header = found[1]
        if above := [number for number, _ in head if number < line]:
            self._notes.append(f"Left out as a title above the column names: {numbered(unit, above)}.")

    def _scan(self) -> tuple[_Collector, dict[int, Reading]]:
        """One pass that notes every row's line and oddities, and keeps the first cells.

        Also returns a reading of the first value of each column that starts only after the kept rows.
        """
        width, header = len(self._header), self._header
        collector = _Collector(range(width))
        late: dict[int, Reading] = {}
        room = max(KEPT_CELLS // width, 100) if self._grid.streamed else None
        lines = array("q")
        self._short: list[int] = []
        self._repeats: list[int] = []
        self._totals: list[int] = []
        self._tail: deque[Row] = deque(maxlen=_TAIL_ROWS)
        self._units = False
        block: Block | None = None
        unseen, name = None, re.sub("[0-9]", "0", spell(header[0]))
        for batch in self._grid.batches(self._header_line, width):
            keep = room is None or len(lines) < room
            if isinstance(batch, Block) and (
                not lines or keep or batch.any_in_first(LABEL_COLUMNS, lambda c: says_total(c) or spell(c) == name)
            ):
                batch = list(batch.rows(0))
            if isinstance(batch, Block):
                lines.extend(batch.lines)
                block = batch
            else:
                self._examine(batch, len(lines))
                lines.extend(line for line, _ in batch)
                self._tail.extend(chain(_last_rows(block), batch[-_TAIL_ROWS:]))
                block = None
            if keep:
                collector.add(batch)
            else:
                if unseen is None:
                    unseen = [position for position, cells in collector.cells.items() if _EMPTY.issuperset(cells)]
                late |= self._first_values(batch, unseen)
                unseen = [position for position in unseen if position not in late]
            check_shape(self.file.name, len(lines))
        self._tail.extend(_last_rows(block))
        self._lines = np.array(lines, np.int64)
        return collector, late

    def _examine(self, rows: list[Row], first: int) -> None:
        for index, (line, cells) in enumerate(rows, first):
            if len(cells) != len(self._header):
                self._fit(index, line, cells)
            if cells == self._header:
                self._repeats.append(index)
            elif any(map(says_total, cells[:LABEL_COLUMNS])):
                self._totals.append(index)
        if rows and not first:
            self._units = len(self._header) > 1 and is_units(rows[0][1])

    def _fit(self, index: int, line: int, cells: list[Any]) -> None:
        width = len(self._header)
        if filled(cells[width:]):
            raise UserError(
                f"{self._place}, line {line} has {len(cells)} values but there are {width} column names. Put quotes "
                "around values that hold the separator, or check read settings 'separator' and 'header_row'.",
                "separator",
            )
        if len(cells) < width and filled(self._header[len(cells) :]):
            self._short.append(index)
        cells[:] = cells[:width] + [""] * (width - len(cells))

    def _first_values(self, batch: Block | list[Row], positions: list[int]) -> dict[int, Reading]:
        found = {}
        for position in batch.filled(positions) if isinstance(batch, Block) else positions:
            seen = batch.column(position)[0] if isinstance(batch, Block) else (row[position] for _, row in batch)
            if cells := sorted(set(seen) - _EMPTY):
                codes = np.arange(len(cells))
                column = RawColumn(self._names[position], cells, codes, codes, "", self.settings)
                found[position] = column.interpret(habits_of([], True))
                if column.dates and self.settings.calendar in (None, "gregorian"):
                    found[position].kind = "date"
                elif column.numbers and found[position].question:
                    found[position].kind = "number"
        return found

    def _leave_out(self, collector: _Collector) -> None:
        lines, unit = self._lines, self._grid.unit
        self._used = used = np.ones(len(lines), bool)

        def drop(rows: list[int], what: str) -> None:
            if rows:
                used[rows] = False
                self._notes.append(f"Left out as {what}: {numbered(unit, lines[sorted(rows)].tolist())}.")

        tail, end = list(self._tail), len(lines)
        while len(self._header) > 1 and len(tail) > 1 and is_footnote(tail[-1][1], tail[-1][0] > tail[-2][0] + 1):
            end, _ = end - 1, tail.pop()
        below = end - 1 - self._totals[-1] if self._totals and self.settings.totals != "keep" else 0
        if 0 < below < len(tail) and all(is_closing(cells) for _, cells in tail[-below:]):  # noqa: SIM102
            # In a table of words alone, "Total" may be a value like any other.
            if any(as_number(text) for text in filled(tail[-below - 1][1])):
                end, tail = end - below, tail[:-below]
        short = [index for index in self._short if index < end]
        if short == [len(lines) - 1] and self._grid.ends_abruptly and short[0] not in self._totals:
            raise self.file.damaged(f"its last line, {lines[-1]}, stops before the last column")
        drop(list(range(end, len(lines))), "a note under the table")
        drop([0] if self._units else [], "units under the column names")
        drop(self._repeats, "a repeat of the column names")
        if tail and self.settings.totals != "keep":
            drop(self._total_rows(collector, end - 1, tail[-1][1]), "a total")
        first, last = (int(lines[0]), int(lines[end - 1])) if end else (0, 0)
        if blank := [line for line in self._grid.blank_lines if first < line < last]:
            self._notes.append(f"Left out as blank: {numbered(unit, blank)}.")
        if short := [int(lines[index]) for index in short if used[index]]:
            self._notes.append(
                f"Fewer values than column names on {numbered(unit, short)}; the last columns are missing there."
            )

    def _total_rows(self, collector: _Collector, last: int, last_cells: list[Any]) -> list[int]:
        labelled = [index for index in self._totals if index <= last]
        if self.settings.totals == "drop" or labelled == [last]:
            return labelled
        vague = self._whole and not labelled and last > 2 and may_say_total(last_cells)
        if not labelled and not vague:
            return []
        if self._whole:
            columns = [self._column(collector, position) for position in collector.cells]
            position = np.cumsum(self._used) - 1
            if vague:
                # With no word to go by, the row must add up wherever it holds a number.
                numbers = sum(int(column.codes[-1]) in column.numbers for column in columns)
                needed = max(numbers, 1 if spell(last_cells[0]).isalpha() else 2)
                return [last] if adding_up(columns, [position[last]], needed) else []
            if len(adding_up(columns, position[labelled].tolist())) == len(labelled):
                return labelled
        raise Question(
            f"{self._place}, {numbered(self._grid.unit, self._lines[labelled].tolist())}: the label says total, but "
            "the numbers are not plain sums of the rows around. Do such rows repeat others? Read setting 'totals' "
            "says (drop or keep).",
            "totals",
            {"Yes, leave them out": {"totals": "drop"}, "No, they are data": {"totals": "keep"}},
        )

    def _column(self, collector: _Collector, position: int) -> RawColumn:
        cells = list(collector.cells[position])
        codes: Array = np.frombuffer(collector.codes[position], np.intc)
        used, lines = self._used[: len(codes)], self._lines[: len(codes)]
        if not used.all():
            remaining, codes = np.unique(codes[used], return_inverse=True)
            cells, lines = [cells[index] for index in remaining], lines[used]
        place = f"{self._place}, {self._grid.unit}"
        return RawColumn(self._names[position], cells, codes, lines, place, self.settings)

    def _read_again(self, names: Sequence[str]) -> dict[str, tuple[Reading, Array]]:
        positions = {name: self._names.index(name) for name in names}
        collector = _Collector(positions.values())
        for batch in self._grid.batches(self._header_line, len(self._header)):
            collector.add(batch)
        columns = (self._column(collector, position) for position in positions.values())
        return {column.name: (column.interpret(self._habits), column.codes) for column in columns}

    def _report(self) -> None:
        remarks = defaultdict(list)
        for name, (reading, _) in self._kept.items():
            for remark in reading.remarks:
                remarks[remark].append(f"'{name}'")
        self._notes += [remark.replace("{columns}", listed(names)) for remark, names in remarks.items()]
        if not self._whole:
            self._notes.append(
                "The file is large, so these notes come from its first rows. Throughout, 'NA' and '-' are missing and "
                "spellings that differ only by spaces or letter case are one level."
            )
        self.notes = tuple(self._notes)
        self.questions = tuple(reading.question for reading, _ in self._kept.values() if reading.question)
        habits = {"decimal": self._habits.decimal, "date_order": self._habits.date_order}
        self.detected = {**self._grid.detected, "header_row": self._header_line} | {
            k: v for k, v in habits.items() if v
        }
