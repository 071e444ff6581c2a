"""Columns as a project file holds them, and the source that reads them back."""

from __future__ import annotations

import hashlib
import io
import json
from collections.abc import Callable, Mapping, Sequence
from functools import lru_cache

import numpy as np

from fertdesk.data.arrays import Array
from fertdesk.data.opening import Question, open_dataset
from fertdesk.data.source import Origin, Source
from fertdesk.data.variables import Variable
from fertdesk.errors import UserError
from fertdesk.project.archive import Archive, to_json

MAX_ROWS = 40_000_000
_HEADER_BYTES = 1024
_REOPEN = " The project holds the column as it was typed. To answer, open its file again."


def member_name(source: Source, variable: Variable) -> str:
    """Named after the contents, so that a column has one name in every save."""
    digest = hashlib.sha256(to_json([source.key, variable.name])).hexdigest()[:24]
    return f"columns/{digest}.{'json' if variable.kind == 'text' else 'npy'}"


def encode_column(values: Array, question: Question | None = None) -> bytes:
    """By what the values are: a large text file declares each column's kind from its first rows alone."""
    if question:
        return to_json({"question": str(question), "cells": values.tolist()})
    if values.dtype.kind == "O":
        return to_json(values.tolist())
    stream = io.BytesIO()
    np.lib.format.write_array(stream, values, version=(1, 0), allow_pickle=False)
    return stream.getvalue()


def decode_column(archive: Archive, member: str, variable: Variable, n_rows: int) -> tuple[Array, str | None]:
    """The values, and the unanswered question if they are only the text as typed."""
    values: Array
    question = None
    if not archive.starts_with(member, (b"[", b"{")):
        content = archive.read(member, 8 * n_rows + _HEADER_BYTES)
        stream = io.BytesIO(content)
        np.lib.format.read_magic(stream)
        dtype = np.lib.format.read_array_header_1_0(stream)[2]
        sound = dtype.kind in "Mbiuf"
        values = np.frombuffer(content, dtype, offset=stream.tell()) if sound else np.empty(0)
    else:
        cells = json.loads(archive.read(member))
        if isinstance(cells, dict):
            cells, question = cells["cells"], str(cells["question"])
        sound = isinstance(cells, list) and set(map(type, cells)) <= {str, type(None)}
        values = np.array(cells if sound else [], object)
    if not sound or len(values) != n_rows:
        raise ValueError(f"column '{variable.name}' does not hold {n_rows:,} values of its kind")
    return values, question


class StoredSource(Source):
    """The columns a project holds and, while the unchanged source file is at hand, the others too."""

    def __init__(
        self,
        key: str,
        variables: Sequence[Variable],
        n_rows: int,
        archive: Archive,
        members: Mapping[str, str],
        origin: Origin | None,
    ) -> None:
        if not isinstance(n_rows, int) or not 0 <= n_rows <= MAX_ROWS:
            raise ValueError(f"a table claims {n_rows} rows, and the limit is {MAX_ROWS:,}")
        self.key, self.variables, self.n_rows, self.origin = key, tuple(variables), n_rows, origin
        self.members, self._archive = dict(members), archive
        self._described = {variable.name: variable for variable in variables}
        left_out = frozenset(self._described) - set(members)
        self.absent = frozenset() if not left_out or (origin and origin.unchanged()) else left_out

    def read(self, names: Sequence[str]) -> dict[str, Array]:
        found = {}
        for name in names:
            if name in self.members:
                found[name], question = self._decode(name)
                if question:
                    raise Question(question.removesuffix(_REOPEN) + _REOPEN)
        return found | self._from_file(names, lambda source, rest: source.fetch(rest))

    def read_rows(self, names: Sequence[str], start: int, stop: int) -> dict[str, Array]:
        found: dict[str, Array] = {}
        for name in names:
            try:
                found |= super().read_rows([name], start, stop) if name in self.members else {}
            except Question:
                found[name] = self._decode(name)[0][start:stop]
        found |= self._from_file(names, lambda source, rest: source.read_rows(rest, start, stop))
        return {name: found[name] for name in names}

    def _decode(self, name: str) -> tuple[Array, str | None]:
        return decode_column(self._archive, self.members[name], self._described[name], self.n_rows)

    def _from_file(
        self, names: Sequence[str], get: Callable[[Source, list[str]], dict[str, Array]]
    ) -> dict[str, Array]:
        rest = [name for name in names if name not in self.members]
        if not rest:
            return {}
        if self.origin is None or self.absent:
            raise UserError(f"The project does not hold column '{rest[0]}', and its source file is not here.")
        self.origin.require_unchanged()
        source = _reopen(self.origin.path, self.origin.modified_ns, to_json(dict(self.origin.settings)))
        if source.n_rows != self.n_rows or not set(rest) <= {variable.name for variable in source.variables}:
            raise UserError(f"File '{self.origin.path}' no longer reads as it did. Open it as a new dataset.")
        return get(source, rest)


@lru_cache(maxsize=4)
def _reopen(path: str, modified_ns: int, settings: bytes) -> Source:
    return open_dataset(path, json.loads(settings)).source
