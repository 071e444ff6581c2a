"""Where a dataset's columns come from, and the cache that spares reading them twice."""

from __future__ import annotations

import hashlib
import threading
from abc import ABC, abstractmethod
from collections import OrderedDict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import lru_cache
from pathlib import Path
from typing import Any

from fertdesk.data.arrays import Array, BoolArray
from fertdesk.data.variables import Variable
from fertdesk.errors import UserError

CACHE_BYTES = 600_000_000


@dataclass(frozen=True)
class Origin:
    """The file a dataset came from, as it was when opened, and the settings it was read with."""

    path: str
    size: int
    modified_ns: int
    settings: Mapping[str, Any] = field(default_factory=dict)
    sha256: str | None = None

    @classmethod
    def of(cls, path: Path, settings: Mapping[str, Any] | None = None) -> Origin:
        status = path.stat()
        return cls(str(path.resolve()), status.st_size, status.st_mtime_ns, dict(settings or {}))

    def unchanged(self) -> bool:
        try:
            status = Path(self.path).stat()
        except OSError:
            return False
        return (status.st_size, status.st_mtime_ns) == (self.size, self.modified_ns)

    def require_unchanged(self) -> None:
        if not self.unchanged():
            raise UserError(f"File '{self.path}' was changed, moved or deleted after it was opened. Open it again.")

    def checksum(self) -> str | None:
        """SHA-256 of the file as it was opened; None if it has changed since and none was kept."""
        if self.sha256 is None and self.unchanged():
            return _sha256(self.path, self.size, self.modified_ns)
        return self.sha256


@lru_cache(maxsize=64)
def _sha256(path: str, size: int, modified_ns: int) -> str:
    with Path(path).open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


class Source(ABC):
    """An unchanging table that is read a few columns at a time.

    Numbers come as any numeric dtype with NaN for an empty cell, text as objects with None, dates as
    datetime64 with NaT. Declared missing codes are left in place. A source is sent to the computing
    process by pickle, so one backed by a file should not carry its columns along.
    """

    key: str
    """Equal keys mean equal contents."""
    variables: tuple[Variable, ...]
    n_rows: int
    origin: Origin | None = None
    notes: tuple[str, ...] = ()
    """What the user should know about how the table was read; repeated in every result."""
    absent: frozenset[str] = frozenset()
    """Columns that cannot be read, because a project left them in a source file that is not here."""

    @abstractmethod
    def read(self, names: Sequence[str]) -> dict[str, Array]:
        """Whole columns, by their exact names. Call ``fetch`` instead, which caches."""

    def read_rows(self, names: Sequence[str], start: int, stop: int) -> dict[str, Array]:
        """A page of rows for the data view. Sources that can seek override this."""
        return {name: values[start:stop] for name, values in self.fetch(names).items()}

    def kept(self) -> BoolArray | None:
        """The rows that pass the filters; None when there is no filter."""
        return None

    def fetch(self, names: Sequence[str]) -> dict[str, Array]:
        """Whole, read-only columns; those not yet cached are read in one pass."""
        found = _cache.get(self.key, names)
        wanted = [name for name in dict.fromkeys(names) if name not in found]
        if wanted:
            fresh = self.read(wanted)
            _cache.put(self.key, fresh)
            found.update(fresh)
        return {name: found[name] for name in names}


class _ColumnCache:
    """The most recently used columns of all sources, up to ``CACHE_BYTES``."""

    def __init__(self) -> None:
        self._columns: OrderedDict[tuple[str, str], Array] = OrderedDict()
        self._lock = threading.Lock()

    def get(self, key: str, names: Sequence[str]) -> dict[str, Array]:
        with self._lock:
            found = {name: self._columns[key, name] for name in names if (key, name) in self._columns}
            for name in found:
                self._columns.move_to_end((key, name))
            return found

    def put(self, key: str, columns: Mapping[str, Array]) -> None:
        with self._lock:
            for name, values in columns.items():
                values.flags.writeable = False
                self._columns[key, name] = values
            held = sum(values.nbytes for values in self._columns.values())
            while held > CACHE_BYTES and len(self._columns) > len(columns):
                held -= self._columns.popitem(last=False)[1].nbytes


_cache = _ColumnCache()
