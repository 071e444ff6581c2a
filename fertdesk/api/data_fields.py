"""Fields that point into a dataset."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from fnmatch import fnmatchcase
from typing import Any, Literal

from fertdesk.api.fields import WITH_DATA, Field, Scope, When, as_list
from fertdesk.data.categories import Categories
from fertdesk.data.dataset import Dataset
from fertdesk.errors import UserError


@dataclass(frozen=True, kw_only=True)
class DatasetField(Field):
    """A field about the main dataset, or about the ``OtherData`` field ``of`` whenever that is filled in."""

    of: str | None = None

    def dataset(self, scope: Scope) -> Dataset | None:
        other: Dataset | None = scope.values.get(self.of) if self.of else None
        return other or scope.data

    def depends_on(self) -> tuple[str, ...]:
        return super().depends_on() + ((self.of,) if self.of else ())

    def unmet(self, scope: Scope) -> When | None:
        return WITH_DATA if self.dataset(scope) is None else super().unmet(scope)


@dataclass(frozen=True, kw_only=True)
class Column(DatasetField):
    """One column, by name. It is pre-filled from ``role``, or else from the first of ``guess`` that exists.

    ``kind`` decides which columns the picker offers first; ``compute`` checks the values.
    """

    kind: Literal["any", "number", "category", "date"] = "any"
    role: str | None = None
    guess: tuple[str, ...] = ()

    def suggest(self, scope: Scope) -> Any:
        names = self._known(scope)
        return names[0] if len(names) == 1 else None

    def parse(self, value: Any, scope: Scope) -> Any:
        data = self.dataset(scope)
        assert data is not None
        try:
            return data.variable(str(value)).name
        except UserError as error:
            raise self.error(str(error)) from None

    def describe(self) -> str:
        return "column"

    def _known(self, scope: Scope) -> list[str]:
        data = self.dataset(scope)
        if data is None:
            return []
        if self.role and data.role(self.role):
            return list(data.role(self.role))
        for guess in self.guess:
            if names := _matching(data, guess):
                return names
        return []


@dataclass(frozen=True, kw_only=True)
class Columns(Column):
    """A list of columns. A pattern such as ``b3_*`` stands for all that match, in the file's order."""

    def empty(self) -> list[str]:
        return []

    def suggest(self, scope: Scope) -> list[str]:
        return self._known(scope)

    def parse(self, value: Any, scope: Scope) -> list[str]:
        data = self.dataset(scope)
        assert data is not None
        items = [value] if isinstance(value, str) and data.find(value) else as_list(value)
        names = [name for item in items for name in _matching(data, str(item)) or [Column.parse(self, item, scope)]]
        return list(dict.fromkeys(names))

    def describe(self) -> str:
        return "list of columns"


def _matching(data: Dataset, pattern: str) -> list[str]:
    if exact := data.find(pattern):
        return [exact]
    if "*" not in pattern and "?" not in pattern:
        return []
    return [v.name for v in data.variables if fnmatchcase(v.name.casefold(), pattern.casefold())]


@dataclass(frozen=True, kw_only=True)
class Level(DatasetField):
    """One level of the column chosen in field ``column``, given by label or code and passed on as its label.

    It is pre-filled with the first of ``prefer`` that is a label or code, or else by ``fallback``.
    """

    column: str
    prefer: tuple[str, ...] = ()
    fallback: Literal["first", "last"] | None = None

    def depends_on(self) -> tuple[str, ...]:
        return (*super().depends_on(), self.column)

    def unmet(self, scope: Scope) -> When | None:
        chosen = When(self.column)
        return super().unmet(scope) or (None if chosen.holds(scope) else chosen)

    def categories(self, scope: Scope) -> Categories:
        """The levels on offer: those of the first column, if the field holds several."""
        data, name = self.dataset(scope), scope.values[self.column]
        assert data is not None
        return data.categories(name if isinstance(name, str) else name[0])

    def suggest(self, scope: Scope) -> str | None:
        groups = self.categories(scope)
        for level in self.prefer:
            try:
                return groups.labels[groups.index(level)]
            except UserError:
                continue
        return groups.labels[0 if self.fallback == "first" else -1] if self.fallback and groups.labels else None

    def parse(self, value: Any, scope: Scope) -> str:
        groups = self.categories(scope)
        return groups.labels[groups.index(value, self.key)]

    def describe(self) -> str:
        return f"a level of '{self.column}'"


@dataclass(frozen=True, kw_only=True)
class Levels(DatasetField):
    """A level for any of the columns chosen in field ``columns``: a dict from column name to label.

    As text it is written ``race:2,smoke:no``.
    """

    columns: str

    def depends_on(self) -> tuple[str, ...]:
        return (*super().depends_on(), self.columns)

    def empty(self) -> dict[str, str]:
        return {}

    def parse(self, value: Any, scope: Scope) -> dict[str, str]:
        data = self.dataset(scope)
        assert data is not None
        if not isinstance(value, Mapping):
            pairs = [str(item).partition(":") for item in as_list(value)]
            if not all(level for _, _, level in pairs):
                raise self.error("write each one as column:level.")
            value = {name.strip(): level for name, _, level in pairs}
        levels = {}
        for name, level in value.items():
            if data.find(name) not in as_list(scope.values[self.columns] or []):
                raise self.error(f"column '{name}' is not among '{self.columns}'.")
            groups = data.categories(name)
            levels[groups.column] = groups.labels[groups.index(level, self.key)]
        return levels

    def describe(self) -> str:
        return "list of column:level"


@dataclass(frozen=True, kw_only=True)
class OtherData(Field):
    """A second dataset, or with ``many`` a list of them: open ones in the window, paths elsewhere."""

    many: bool = False
    companion: bool = False
    """Whether the window pre-fills it with the birth history that belongs to the women's file."""

    def suggest(self, scope: Scope) -> Any:
        return scope.companion if self.companion else self.default

    def empty(self) -> Any:
        return [] if self.many else None

    def parse(self, value: Any, scope: Scope) -> Dataset | list[Dataset]:
        try:
            if not self.many:
                return scope.open_other(value)
            items = as_list(value) if isinstance(value, str | list | tuple) else [value]
            return [scope.open_other(item) for item in items]
        except UserError as error:
            raise self.error(str(error)) from None

    def describe(self) -> str:
        return "list of data files" if self.many else "data file"
