"""What a project holds."""

from __future__ import annotations

from dataclasses import dataclass, field

from fertdesk.data.dataset import Dataset
from fertdesk.data.manager import DatasetManager
from fertdesk.engine.analysis import Analysis


@dataclass(frozen=True, eq=False)
class Snapshot:
    """A project at one moment. Nothing in it changes, so another thread may save it."""

    datasets: tuple[Dataset, ...]
    analyses: tuple[Analysis, ...]

    def same_as(self, other: Snapshot | None) -> bool:
        return other is not None and self._identities() == other._identities()

    def _identities(self) -> list[int]:
        return [id(item) for item in (*self.datasets, *self.analyses)]


@dataclass(eq=False)
class Project:
    datasets: DatasetManager = field(default_factory=DatasetManager)
    analyses: list[Analysis] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    """What the user should be told about how it opened."""

    def snapshot(self) -> Snapshot:
        return Snapshot(tuple(self.datasets), tuple(self.analyses))
