"""The open datasets, shared by all methods."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import replace

from fertdesk.data.dataset import Dataset
from fertdesk.errors import UserError, did_you_mean


class DatasetManager:
    """Datasets by name, each with its own undo history. Listeners are told the name that changed."""

    def __init__(self) -> None:
        self._past: dict[str, list[Dataset]] = {}
        self._undone: dict[str, list[Dataset]] = {}
        self._listeners: list[Callable[[str], None]] = []

    def __iter__(self) -> Iterator[Dataset]:
        return iter([versions[-1] for versions in self._past.values()])

    def __len__(self) -> int:
        return len(self._past)

    def __contains__(self, name: object) -> bool:
        return name in self._past

    def __getitem__(self, name: str) -> Dataset:
        if name not in self._past:
            raise UserError(f"No dataset named '{name}' is open.{did_you_mean(name, self._past)}")
        return self._past[name][-1]

    def listen(self, listener: Callable[[str], None]) -> None:
        self._listeners.append(listener)

    def add(self, data: Dataset) -> Dataset:
        """Add a dataset, numbering its name if that is taken, and return it as added."""
        name, copy = data.name, 1
        while name in self._past:
            copy += 1
            name = f"{data.name} ({copy})"
        self._past[name] = [data if name == data.name else replace(data, name=name)]
        self._undone[name] = []
        self._tell(name)
        return self[name]

    def update(self, data: Dataset) -> None:
        """Make ``data`` the current version of the dataset with its name."""
        self._past[self[data.name].name].append(data)
        self._undone[data.name].clear()
        self._tell(data.name)

    def remove(self, name: str) -> None:
        del self._past[self[name].name], self._undone[name]
        self._tell(name)

    def can_undo(self, name: str) -> bool:
        return len(self._past.get(name, ())) > 1

    def can_redo(self, name: str) -> bool:
        return bool(self._undone.get(name))

    def undo(self, name: str) -> None:
        if self.can_undo(name):
            self._undone[name].append(self._past[name].pop())
            self._tell(name)

    def redo(self, name: str) -> None:
        if self.can_redo(name):
            self._past[name].append(self._undone[name].pop())
            self._tell(name)

    def _tell(self, name: str) -> None:
        for listener in self._listeners:
            listener(name)
