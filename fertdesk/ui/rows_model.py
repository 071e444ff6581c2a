"""A dataset's rows for the data view, read a block at a time in the background."""

from __future__ import annotations

from collections import OrderedDict
from collections.abc import Sequence
from typing import Any

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QFont
from PySide6.QtWidgets import QApplication

from fertdesk.data.arrays import Array, BoolArray
from fertdesk.data.dataset import Dataset
from fertdesk.data.variables import Variable, plain
from fertdesk.report.tables import inert, printable
from fertdesk.ui.messages import describe_error
from fertdesk.ui.tables import ALIGNMENT, DISPLAY, EDIT, FONT, FOREGROUND, HORIZONTAL, LEFT, RIGHT, TOOLTIP, TableModel
from fertdesk.ui.tasks import Latest
from fertdesk.ui.widgets import tooltip

BLOCK_ROWS, BLOCK_COLUMNS = 128, 16
BLOCKS_KEPT = 200
BLOCKS_QUEUED = 8

Cell = tuple[str, str, bool]
"""The stored value as text, its label, and whether it counts as missing."""
Block = tuple[int, int]

_ROLES = frozenset((DISPLAY, EDIT, TOOLTIP, ALIGNMENT, FOREGROUND, FONT))
_EDITABLE = Qt.ItemFlag.ItemIsEnabled | Qt.ItemFlag.ItemIsSelectable | Qt.ItemFlag.ItemIsEditable


class RowsModel(TableModel):
    """Every row of the source. Those that a filter leaves out are struck through."""

    cell_edited = Signal(int, str, str)
    """The row counted from 0, the column's name and the text typed."""
    failed = Signal(str)
    filtered = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.dataset: Dataset | None = None
        self.kept: BoolArray | None = None
        self.labels = True
        self._variables: Sequence[Variable] = ()
        self._n_rows = 0
        self._blocks: OrderedDict[Block, list[list[Cell]]] = OrderedDict()
        self._queue: list[Block] = []
        self._broken = False
        self._reader, self._filter = Latest(self), Latest(self)
        self._struck = QFont()
        self._struck.setStrikeOut(True)

    def show(self, data: Dataset | None) -> None:
        variables, n_rows = (data.variables, data.source.n_rows) if data else ((), 0)
        # An edit keeps the shape, and then the user keeps their place.
        reshaped = (len(variables), n_rows) != (len(self._variables), self._n_rows)
        if reshaped:
            self.beginResetModel()
        self.dataset, self._variables, self._n_rows, self.kept, self._broken = data, variables, n_rows, None, False
        self._blocks.clear()
        self._queue.clear()
        self._reader.abandon()
        self._filter.abandon()
        if reshaped:
            self.endResetModel()
        self.redraw()
        if data:
            self._filter.submit(lambda: data.kept, self._set_kept, self._fail)

    def redraw(self) -> None:
        if self._n_rows and self._variables:
            self.dataChanged.emit(self.index(0, 0), self.index(self._n_rows - 1, len(self._variables) - 1))

    def rowCount(self, parent: Any = None) -> int:
        return self._n_rows

    def columnCount(self, parent: Any = None) -> int:
        return len(self._variables)

    def flags(self, index: Any) -> Qt.ItemFlag:
        return _EDITABLE

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = DISPLAY) -> Any:
        if role not in (DISPLAY, TOOLTIP):
            return None
        if orientation != HORIZONTAL:
            return str(section + 1) if role == DISPLAY else None
        variable = self._variables[section]
        return variable.name if role == DISPLAY else tooltip(f"{variable.name}\n{variable.label}".strip())

    def data(self, index: Any, role: int = DISPLAY) -> Any:
        if role not in _ROLES:
            return None
        row, column = index.row(), index.column()
        left_out = self.kept is not None and not self.kept[row]
        if role == FONT:
            return self._struck if left_out else None
        cell = self._cell(row, column)
        if cell is None:
            return None
        text, value_label, missing = cell
        shown = value_label if self.labels and value_label else text
        if role == DISPLAY:
            return shown
        if role == EDIT:
            return text
        if role == ALIGNMENT:
            return RIGHT if shown is text and self._variables[column].kind == "number" else LEFT
        if role == FOREGROUND:
            return QApplication.palette().placeholderText() if missing or left_out else None
        remarks = ["Counts as missing"] * missing + ["Left out by a filter"] * left_out
        return tooltip("\n".join([f"{text} = {value_label}" if value_label else text, *remarks]).strip())

    def setData(self, index: Any, value: Any, role: int = EDIT) -> bool:
        cell = self._cell(index.row(), index.column())
        if cell is not None and str(value) != cell[0]:
            self.cell_edited.emit(index.row(), self._variables[index.column()].name, str(value))
        return False

    def copied(self, row: int, column: int) -> str | None:
        cell = self._cell(row, column)
        if cell is None:
            return None
        if self.labels and cell[1]:
            return inert(cell[1])
        return inert(cell[0]) if self._variables[column].kind == "text" else cell[0]

    def _cell(self, row: int, column: int) -> Cell | None:
        key = row // BLOCK_ROWS, column // BLOCK_COLUMNS
        if (block := self._blocks.get(key)) is not None:
            return block[column % BLOCK_COLUMNS][row % BLOCK_ROWS]
        if key not in self._queue and not self._broken:
            # Blocks that were only scrolled past fall off the front of the queue.
            self._queue = [*self._queue[1 - BLOCKS_QUEUED :], key]
            self._read_next()
        return None

    def _read_next(self) -> None:
        if self._reader.busy or not self._queue or self.dataset is None:
            return
        key, source = self._queue[-1], self.dataset.source
        variables = self._variables[key[1] * BLOCK_COLUMNS : (key[1] + 1) * BLOCK_COLUMNS]
        start, stop = key[0] * BLOCK_ROWS, min((key[0] + 1) * BLOCK_ROWS, self._n_rows)

        def read() -> list[list[Cell]]:
            page = source.read_rows([variable.name for variable in variables], start, stop)
            return [_cells(variable, page[variable.name]) for variable in variables]

        self._reader.submit(read, lambda block: self._store(key, block), self._fail)

    def _store(self, key: Block, block: list[list[Cell]]) -> None:
        self._blocks[key] = block
        if len(self._blocks) > BLOCKS_KEPT:
            self._blocks.popitem(last=False)
        self._queue = [other for other in self._queue if other != key]
        self._read_next()
        self.redraw()

    def _set_kept(self, kept: BoolArray | None) -> None:
        self.kept = kept
        self.filtered.emit()
        self.redraw()

    def _fail(self, error: Exception) -> None:
        self._broken = True
        self.failed.emit(describe_error("Reading the rows", error)[0])


def _cells(variable: Variable, values: Array) -> list[Cell]:
    labels = variable.value_labels
    # A float32 keeps its own shortest spelling, 0.1, only while it is a numpy value.
    items = values if values.dtype.kind in "Mf" else values.tolist()
    return [
        ("", "", True) if value is None or value != value else (plain(value), printable(labels.get(value, "")), missing)
        for value, missing in zip(items, variable.is_missing(values).tolist(), strict=True)
    ]
