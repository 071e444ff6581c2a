"""What all file readers share: the bytes to read, and a source that is pickled as its address."""

from __future__ import annotations

import hashlib
import math
from abc import abstractmethod
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from typing import Any, BinaryIO

import numpy as np

from fertdesk.data.arrays import Array
from fertdesk.data.limits import check_shape
from fertdesk.data.readers.settings import Question, Settings
from fertdesk.data.readers.spellings import MERGED, respellings
from fertdesk.data.source import Origin, Source
from fertdesk.data.variables import Variable
from fertdesk.errors import UserError

_EXAMINED_CELLS = 2_000_000

Reopen = tuple[Callable[..., Source], tuple[Any, ...]]


@dataclass(frozen=True)
class DataFile:
    """A file on disk, a member of a ZIP or pasted text."""

    name: str
    size: int
    opener: Callable[[], BinaryIO]
    origin: Origin | None = None

    @contextmanager
    def open(self) -> Iterator[BinaryIO]:
        """A handle of its own, so that threads can read side by side."""
        if self.origin:
            self.origin.require_unchanged()
        try:
            with self.opener() as handle:
                yield handle
        except OSError as error:
            raise unreadable(self.name, error) from None

    @contextmanager
    def blamed(self, what: str) -> Iterator[None]:
        """Puts a library's failure down to the file. Those written in Rust panic, which is no ``Exception``."""
        try:
            yield
        except (UserError, MemoryError):
            raise
        except BaseException as error:
            if isinstance(error, Exception) or type(error).__name__ == "PanicException":
                raise self.damaged(f"{what} cannot be read") from error
            raise

    def damaged(self, what: str) -> UserError:
        return UserError(f"'{self.name}' is cut off or damaged: {what}. Copy or export it again.")


def unreadable(name: str, error: OSError) -> UserError:
    return UserError(f"'{name}' cannot be read: {error.strerror or error}. If another program has it open, close that.")


class FileSource(Source):
    """A table in a file. Another process gets only its address, and opens it once for itself."""

    reopen: Reopen
    detected: Mapping[str, Any] = {}
    """The settings that were worked out from the file."""
    questions: tuple[Question, ...] = ()
    """Each blocks one column until a setting answers it."""

    def __init__(self, file: DataFile, settings: Settings) -> None:
        self.file = file
        self.settings = settings
        self.origin = file.origin

    def __reduce__(self) -> Reopen:
        return self.reopen

    def register(self, function: Callable[..., Source], *address: Any) -> None:
        self.reopen = (function, address)
        self.key = hashlib.sha256(repr(address).encode(errors="backslashreplace")).hexdigest()[:32]

    def declare(self, variables: Sequence[Variable], n_rows: int) -> None:
        """Set the table's shape, and add the codes that the user marked as missing."""
        check_shape(self.file.name, n_rows, len(variables))
        if not n_rows or not variables:
            raise UserError(f"'{self.file.name}' has no rows of data. Check that it was exported completely.")
        self.settings.check_columns(self.file.name, [variable.name for variable in variables])
        self.variables = tuple(map(self._with_missing, variables) if self.settings.missing else variables)
        self.n_rows = n_rows

    def examine_spellings(self, read_first: Callable[[Sequence[str], int], dict[str, Array]]) -> None:
        """Looks at the first rows of the text columns, so that the notes tell of merged spellings from the start."""
        if names := [variable.name for variable in self._free_text()]:
            self.merge_spellings(read_first(names, min(self.n_rows, _EXAMINED_CELLS // len(self.variables), 50_000)))

    def merge_spellings(self, columns: dict[str, Array]) -> dict[str, Array]:
        """Gives each level of a text column its commonest spelling."""
        for variable in self._free_text():
            if (values := columns.get(variable.name)) is None:
                continue
            counts = Counter(values.tolist())
            for code in (None, *variable.missing):
                del counts[code]
            if usual := respellings(counts):
                columns[variable.name] = np.array([usual.get(value, value) for value in values.tolist()], object)
                self.notes = tuple(dict.fromkeys((*self.notes, MERGED.format(columns=f"'{variable.name}'"))))
        return columns

    def _free_text(self) -> list[Variable]:
        """Labelled codes such as "a" and "A" are told apart on purpose."""
        texts = (variable for variable in self.variables if variable.kind == "text" and not variable.value_labels)
        return [variable for variable in texts if not self.settings.keeps_text(variable.name)]

    def _with_missing(self, variable: Variable) -> Variable:
        codes = map(_code, self.settings.missing_codes(variable.name))
        apt = [code for code in codes if variable.kind == "text" or not isinstance(code, str)]
        return replace(variable, missing=tuple(dict.fromkeys((*variable.missing, *apt))))


class StreamedSource(FileSource):
    """A file that is read from its start. Early pages come without waiting for whole columns."""

    EARLY_ROWS = 5_000

    @abstractmethod
    def read_first(self, names: Sequence[str], rows: int) -> dict[str, Array]: ...

    def read(self, names: Sequence[str]) -> dict[str, Array]:
        return self.merge_spellings(self.read_first(names, self.n_rows))

    def read_rows(self, names: Sequence[str], start: int, stop: int) -> dict[str, Array]:
        if names and 0 < stop <= self.EARLY_ROWS < self.n_rows:
            return {name: values[start:] for name, values in self.read_first(names, stop).items()}
        return super().read_rows(names, start, stop)


def _code(text: str) -> float | str:
    try:
        return float(text) if math.isfinite(float(text)) else text
    except ValueError:
        return text


def text_array(values: Iterable[Any], tidy: Callable[[Any], str]) -> Array:
    """Text as sources hand it out. ``tidy`` runs once for each distinct value, and equal cells share a string."""
    seen: dict[Any, str | None] = {None: None}
    cells = [seen[value] if value in seen else seen.setdefault(value, tidy(value).strip() or None) for value in values]
    return np.array(cells, object)


def dates_from(counts: Array, epoch: str, seconds_each: float) -> Array:
    """Counts of days or seconds since an epoch as dates. What is far outside the calendar is missing."""
    seconds = np.asarray(counts, float) * seconds_each
    known = np.abs(seconds) < 4e11
    steps = np.round(np.where(known, seconds, 0) * 1e6).astype("timedelta64[us]")
    return np.where(known, np.datetime64(epoch, "us") + steps, np.datetime64("NaT", "us"))


def clock_times(seconds: Array) -> Array:
    """Times of day as text, since they are no dates."""

    def spell(total: float) -> str:
        minutes, second = divmod(round(total), 60)
        return f"{minutes // 60:02}:{minutes % 60:02}:{second:02}"

    return text_array((value if math.isfinite(value) else None for value in seconds.tolist()), spell)
