"""What a project holds."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from fertdesk.data.dataset import Dataset
from fertdesk.data.manager import DatasetManager
from fertdesk.engine.analysis import Analysis


@dataclass(frozen=True)
class Draft:
    """A form that has never been run, or was changed after its last result. Replay and reports ignore it."""

    method: str
    title: str
    dataset: str | None
    options: Mapping[str, Any]
    """Only what the user entered, unchecked."""
    place: int
    """Its position among the project's analyses and drafts, from 0."""
    has_result: bool
    """Whether the analysis at that position is its last result."""


@dataclass(frozen=True, eq=False)
class Snapshot:
    """A project at one moment. Nothing in it changes, so another thread may save it."""

    datasets: tuple[Dataset, ...]
    analyses: tuple[Analysis, ...]
    drafts: tuple[Draft, ...] = ()

    def same_as(self, other: Snapshot | None) -> bool:
        return other is not None and self._identities() == other._identities() and self.drafts == other.drafts

    def _identities(self) -> list[int]:
        return [id(item) for item in (*self.datasets, *self.analyses)]


@dataclass(eq=False)
class Project:
    datasets: DatasetManager = field(default_factory=DatasetManager)
    analyses: list[Analysis] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    """What the user should be told about how it opened."""
    drafts: list[Draft] = field(default_factory=list)

    def snapshot(self) -> Snapshot:
        return Snapshot(tuple(self.datasets), tuple(self.analyses), tuple(self.drafts))

    def in_order(self) -> list[tuple[Analysis | None, Draft | None]]:
        """Each result with its draft, as the user had them listed."""
        listed: list[tuple[Analysis | None, Draft | None]] = [(analysis, None) for analysis in self.analyses]
        for draft in self.drafts:
            listed.insert(draft.place, (listed.pop(draft.place)[0] if draft.has_result else None, draft))
        return listed
