"""Which columns of which sources a project must hold, and reading them for saving."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from typing import Any

from fertdesk.data.dataset import Dataset
from fertdesk.data.opening import Question
from fertdesk.data.source import Source
from fertdesk.data.steps.prepared import Stage, base_of, stages_of
from fertdesk.data.survey import DESIGN_ROLES
from fertdesk.data.variables import Variable
from fertdesk.errors import UserError
from fertdesk.project.model import Snapshot
from fertdesk.project.stored import StoredSource, encode_column, member_name

LARGE_CELLS = 25_000_000
"""A file with more rows times columns than this is saved by its columns in use."""
_BATCH_CELLS = 25_000_000


def lineage(datasets: Iterable[Dataset]) -> list[Dataset]:
    """These datasets, then those that were linked or appended to them, as they stood at the time."""
    found = list(datasets)
    for data in found:
        found += [other for stage in stages_of(data.source) for other in stage.others if other not in found]
    return found


def columns_to_keep(snapshot: Snapshot) -> dict[Source, list[Variable]]:
    """Each distinct source under the steps, with the columns of it to save."""
    datasets, kept = lineage(snapshot.datasets), {}
    bases: dict[str, Source] = {}
    names = _names_in_use(snapshot, datasets)
    for source in (base_of(data.source) for data in datasets):
        # The same file may be open twice, once through a project that holds only part of it.
        if source.key not in bases or len(source.absent) < len(bases[source.key].absent):
            bases[source.key] = source
        if isinstance(source, StoredSource) and len(source.members) < len(source.variables):
            names.update(source.members)
    for source in bases.values():
        whole = source.origin is None or source.n_rows * len(source.variables) <= LARGE_CELLS
        kept[source] = [v for v in source.variables if (whole or v.name in names) and v.name not in source.absent]
    return kept


def _names_in_use(snapshot: Snapshot, datasets: Sequence[Dataset]) -> set[str]:
    """Names are pooled over the project: keeping a column too many does no harm."""
    names = {name for analysis in snapshot.analyses for used in analysis.data_used for name in used.columns}
    names.update(_texts([analysis.result.options for analysis in snapshot.analyses]))
    names.update(_texts([draft.options for draft in snapshot.drafts]))
    stages = [stage for data in datasets for stage in stages_of(data.source)]
    holders: list[Dataset | Stage] = [*datasets, *stages]
    for holder in holders:
        names.update(_texts([holder.layout.roles, [getattr(holder.design, role) for role in DESIGN_ROLES]]))
    names.update(name for stage in stages for name in stage.reads)
    fresh = set(names)
    while fresh:
        fresh = {old for stage in stages for name in fresh for old in stage.change.stands_for(name)} - names
        names |= fresh
    return names


def _texts(value: Any) -> Iterator[str]:
    if isinstance(value, str):
        yield value
    elif isinstance(value, Mapping):
        yield from _texts(list(value.values()))
    elif isinstance(value, list | tuple):
        for item in value:
            yield from _texts(item)


def column_members(
    source: Source, variables: Sequence[Variable], rescue: Callable[[str, Exception], bytes | None] | None = None
) -> Iterator[tuple[str, bytes]]:
    """The encoded columns, read a few at a time to bound the memory used.

    A column with an open question is kept as typed. One that cannot be read, as when its file has gone, comes from
    ``rescue`` or is passed over.
    """
    size = max(1, _BATCH_CELLS // max(1, source.n_rows))
    for start in range(0, len(variables), size):
        yield from _members(source, variables[start : start + size], rescue)


def _members(
    source: Source, batch: Sequence[Variable], rescue: Callable[[str, Exception], bytes | None] | None
) -> Iterator[tuple[str, bytes]]:
    try:
        columns = source.fetch([variable.name for variable in batch])
    except (UserError, OSError) as error:
        member, name = member_name(source, batch[0]), batch[0].name
        if len(batch) > 1:
            # Halving finds the columns at fault in few passes over the file.
            yield from _members(source, batch[: len(batch) // 2], rescue)
            yield from _members(source, batch[len(batch) // 2 :], rescue)
        elif isinstance(error, Question):
            yield member, encode_column(source.read_rows([name], 0, source.n_rows)[name], error)
        elif rescue and (content := rescue(member, error)):
            yield member, content
    else:
        for variable in batch:
            yield member_name(source, variable), encode_column(columns[variable.name])
