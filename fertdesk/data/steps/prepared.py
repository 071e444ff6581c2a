"""A source with preparation steps laid over it."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, TypeAlias

from fertdesk.data.arrays import Array, BoolArray
from fertdesk.data.dataset import Dataset
from fertdesk.data.expression_values import fold
from fertdesk.data.source import Source
from fertdesk.data.survey import Design, Layout
from fertdesk.data.variables import Variable
from fertdesk.errors import UserError

Step: TypeAlias = Mapping[str, Any]
Columns: TypeAlias = dict[str, Array]


class Change:
    """What a step does to the values of columns. This one does nothing."""

    def writes(self, name: str) -> bool:
        return False

    def needs(self, name: str) -> Sequence[str]:
        """The columns, as they were before the step, from which one that it writes is made."""
        return ()

    def make(self, names: Sequence[str], before: Columns) -> Columns:
        return {}

    def stands_for(self, name: str) -> Sequence[str]:
        """The names that one of its columns has in the other datasets."""
        return ()


@dataclass(frozen=True)
class Outcome:
    """What a step leaves. Whatever is None stays as it was."""

    change: Change | None = None
    variables: Sequence[Variable] | None = None
    n_rows: int | None = None
    kept: BoolArray | None = None
    design: Design | None = None
    layout: Layout | None = None
    notes: Sequence[str] = ()
    reads: Sequence[str] = ()
    """Columns without which the step cannot be repeated."""
    alters: Sequence[str] = ()
    """Existing columns whose meaning it changes."""
    absent: Sequence[str] = ()
    """New columns that come from absent ones."""


@dataclass(frozen=True)
class Stage:
    """A step with what it was applied to, so that it can be saved and repeated."""

    step: Step
    design: Design
    layout: Layout
    others: tuple[Dataset, ...]
    reads: tuple[str, ...]
    change: Change


class Prepared(Source):
    """The stages are a flat list, not a chain of sources, so a thousand edits cannot exhaust the stack."""

    def __init__(self, before: Source, stage: Stage, outcome: Outcome, key: str) -> None:
        self.base: Source = base_of(before)
        self.stages: tuple[Stage, ...] = (*stages_of(before), stage)
        self.key = key
        self.variables = before.variables if outcome.variables is None else tuple(outcome.variables)
        self.n_rows = before.n_rows if outcome.n_rows is None else outcome.n_rows
        self.origin = before.origin
        self.notes = tuple(dict.fromkeys((*before.notes, *outcome.notes)))
        self.absent = before.absent.union(outcome.absent)
        self._kept = before.kept() if outcome.kept is None else outcome.kept

    def kept(self) -> BoolArray | None:
        return self._kept

    def read(self, names: Sequence[str]) -> Columns:
        wanted, plan = set(names), []
        for stage in reversed(self.stages):
            if made := [name for name in wanted if stage.change.writes(name)]:
                plan.append((stage.change, made))
                wanted = wanted.difference(made).union(*map(stage.change.needs, made))
        columns = self.base.fetch(sorted(wanted))
        for change, made in reversed(plan):
            columns |= change.make(made, columns)
        return {name: columns[name] for name in names}

    def fetch(self, names: Sequence[str]) -> Columns:
        return self._split(names, self.base.fetch, super().fetch)

    def read_rows(self, names: Sequence[str], start: int, stop: int) -> Columns:
        page = super().read_rows
        return self._split(
            names, lambda some: self.base.read_rows(some, start, stop), lambda some: page(some, start, stop)
        )

    def _split(
        self, names: Sequence[str], plain: Callable[[list[str]], Columns], changed: Callable[[list[str]], Columns]
    ) -> Columns:
        """Columns that no step touches come straight from the base, and are cached there alone."""
        touched = {name: any(stage.change.writes(name) for stage in self.stages) for name in names}
        found: Columns = {}
        for get, wanted in ((plain, False), (changed, True)):
            if some := [name for name in touched if touched[name] is wanted]:
                found |= get(some)
        return {name: found[name] for name in names}


def base_of(source: Source) -> Source:
    return source.base if isinstance(source, Prepared) else source


def stages_of(source: Source) -> tuple[Stage, ...]:
    return source.stages if isinstance(source, Prepared) else ()


def with_variables(data: Dataset, changed: Sequence[Variable]) -> list[Variable]:
    """The dataset's variables with these replaced or, if new, added at the end."""
    return list(({v.name: v for v in data.source.variables} | {v.name: v for v in changed}).values())


def new_name(data: Dataset, name: str, overwrite: bool = False) -> str:
    """The name for a column a step writes."""
    if not name.strip():
        raise UserError("The new column needs a name.")
    existing = data.find(name)
    if (existing and not overwrite) or fold(name) in map(fold, data.source.absent):
        raise UserError(f"'{data.name}' already has a column '{existing or name}'. Choose another name.")
    return existing or name.strip()


def choice(step: Step, key: str, allowed: Sequence[str]) -> str:
    """One of a step's settings; the first allowed is the default."""
    chosen = step.get(key) or allowed[0]
    if chosen not in allowed:
        raise UserError(f"In a step of kind '{step['kind']}', '{key}' must be one of: {', '.join(allowed)}.")
    return chosen


def some_names(names: Sequence[str]) -> str:
    return ", ".join(f"'{name}'" for name in names[:6]) + (f" and {len(names) - 6:,} more" if len(names) > 6 else "")
