"""Birth histories in any of their shapes, as one list of births."""

from __future__ import annotations

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from fertdesk.api import BoolArray, Dataset, FloatArray, IntArray, Options, Result, UserError
from fertdesk.data.categories import distinct_codes
from fertdesk.data.variables import plain
from fertdesk.stats.codes import Codebook, Coded, measured, sex_codes
from fertdesk.stats.dates import Faults, month_codes

_NUMBERED = re.compile(r"[_$. ](\d+)$")
_ADVICE = "Correct the date or mark it as missing."


@dataclass(frozen=True)
class History:
    """Every dated birth, in no particular order. Dates are century-month codes.

    ``interview`` and ``mother_birth`` run over the rows of the main dataset and may be NaN. The other
    arrays run over births; ``row`` leads from a birth to its row of the main dataset, and so to its
    design, domain and covariates.
    """

    interview: FloatArray
    mother_birth: FloatArray
    row: IntArray
    mother: IntArray
    """Equal for siblings."""
    date: FloatArray
    rows_are_births: bool
    """True for a births file, which has no childless women."""
    births_data: Dataset
    date_columns: tuple[str, ...]
    births_row: IntArray
    slot: IntArray
    """Which of ``date_columns`` holds the birth."""
    undated_rows: int | None = None
    """In a file with one row a birth, the rows without a date."""

    def per_birth(self, columns: Sequence[str], read: Callable[[str], FloatArray] | None = None) -> FloatArray:
        """A fact about each birth, NaN if unknown, from the columns of a ``per_birth_field``."""
        values = np.full(len(self.date), np.nan)
        ends = np.searchsorted(self.slot, np.arange(len(self.date_columns) + 1))
        for slot, name in enumerate(_by_slot(self.date_columns, columns)):
            births = slice(ends[slot], ends[slot + 1])
            if name and ends[slot] < ends[slot + 1]:
                values[births] = (read or partial(measured, self.births_data))(name)[self.births_row[births]]
        return values

    def coded(self, columns: Sequence[str]) -> Coded:
        """``per_birth`` for codes, which may be text."""
        book = Codebook(self.births_data)
        return book.coded(self.per_birth(columns, book.read))

    def girls(self, options: Options, result: Result | None = None, *, strict: bool = True) -> FloatArray:
        """1 for a girl, 0 for a boy and NaN where the sex is missing, or unless ``strict`` has a third code.

        A note in ``result`` says how the codes were read.
        """
        columns = options["birth_sex"]
        sex = self.coded(columns)
        girl, boy = sex_codes(sex, options["girl_code"], columns[0])
        girls = np.select([sex.codes == girl, sex.codes == boy], [1.0, 0.0], np.nan)
        if strict:
            third = np.isnan(girls) & (sex.codes >= 0)
            self.refuse(third, "{value} is a third code for sex", "Correct it or mark it as missing.", columns)
        read = [f"{sex.labels[k]} as a {child}" for k, child in ((girl, "girl"), (boy, "boy")) if k is not None]
        if result is not None and read:
            result.note(f"Sex in '{columns[0]}' is read with {' and '.join(read)} (option 'girl_code').")
        return girls

    def undated(self, columns: Sequence[str]) -> int:
        """How many births have a value in these per-birth columns but no date."""
        data = self.births_data

        def missing(name: str) -> BoolArray:
            return data.variable(name).is_missing(data.stored(name))

        pairs = zip(self.date_columns, _by_slot(self.date_columns, columns), strict=True)
        return sum(int((missing(date) & ~missing(other)).sum()) for date, other in pairs if other)

    def warn_undated(self, columns: Sequence[str], result: Result) -> None:
        """Warn of births without a date: rows of a file of births, or slots where ``columns`` have a value."""
        undated = self.undated_rows if self.undated_rows is not None else self.undated(columns)
        if undated:
            result.warn(f"{undated:,} births have no date and could not be counted, which may bias the rates.")

    def refuse(self, bad: BoolArray, problem: str, advice: str = "", columns: Sequence[str] = ()) -> None:
        """Raise an error naming the row and column of the first bad birth: its date's, or one of ``columns``."""
        if bad.any():
            slot = self.slot[bad.argmax()]
            rows = np.zeros(self.births_data.n_rows, bool)
            rows[self.births_row[bad & (self.slot == slot)]] = True
            name = _by_slot(self.date_columns, columns)[slot] or self.date_columns[slot]
            self.births_data.refuse(name, rows, problem, advice)


def read_history(data: Dataset, options: Options, *, faults: Faults | None = None) -> History:
    """The history chosen in ``history_fields``.

    Impossible dates are errors. Given ``faults``, they are kept, and values that are no dates are listed there.
    """
    for needed in ("interview", "mother_birth", "birth_dates"):
        if not options[needed]:
            raise UserError(f"Option '{needed}' is needed to read the birth history.", needed)
    interview = month_codes(data, options["interview"], options["interview_month"], faults)
    born = month_codes(data, options["mother_birth"], options["mother_birth_month"], faults)
    linked, names = options["birth_file"], tuple(options["birth_dates"])
    births_data = linked or data
    _refuse_gaps(births_data, names)
    rows, dates = [], []
    for name, month in zip(names, _by_slot(names, options["birth_months"]), strict=True):
        codes = month_codes(births_data, name, month, faults)
        rows.append(np.flatnonzero(~np.isnan(codes)))
        dates.append(codes[rows[-1]])
    births_row, date = np.concatenate(rows), np.concatenate(dates)
    slot = np.repeat(np.arange(len(names)), [len(part) for part in rows])
    row: IntArray = births_row
    mother = row
    rows_are_births = False
    if linked:
        row = _link(data, linked, options)[births_row]
        row, births_row, date, slot = (values[row >= 0] for values in (row, births_row, date, slot))
        mother = row
    elif len(names) == 1 and options["mother_id"]:
        key = _keys([(data, options["mother_id"])])[0]
        rows_are_births = data.layout.unit == "birth" or key.max() + 1 < len(key)
        mother = key[row]
    elif data.layout.unit == "birth":
        raise UserError("Each row is a birth, so option 'mother_id' must say whose it is.", "mother_id")
    undated = births_data.n_rows - len(rows[0]) if len(names) == 1 and (linked or rows_are_births) else None
    history = History(
        interview, born, row, mother, date, rows_are_births, births_data, names, births_row, slot, undated
    )
    if faults is None:
        _check(history, data, options)
    return history


def read_marriage(data: Dataset, column: str, history: History) -> FloatArray:
    """By row of ``data``, which ``history`` was read from: the date of marriage, NaN if there is none."""
    married = month_codes(data, column)
    data.refuse(column, married > history.interview, "the marriage ({value}) is dated after the interview", _ADVICE)
    data.refuse(column, married < history.mother_birth, "the marriage ({value}) is before the woman's birth", _ADVICE)
    return married


def _check(history: History, data: Dataset, options: Options) -> None:
    age = history.interview - history.mother_birth
    data.refuse(options["mother_birth"], age < 0, "the woman's birth ({value}) is after her interview", _ADVICE)
    if np.isnan(age).all():
        raise UserError(f"No row has both '{options['interview']}' and '{options['mother_birth']}'.", "interview")
    if np.nanmax(age) < 120:
        raise UserError(
            f"Read as century-month codes, '{options['interview']}' and '{options['mother_birth']}' make every "
            "woman younger than 10. If they hold years, choose the month columns too.",
            "interview",
        )
    data.refuse(options["mother_birth"], age > 1440, "{value} makes the woman over 120 years old", _ADVICE)
    before, after = history.date <= history.mother_birth[history.row], history.date > history.interview[history.row]
    history.refuse(before, "the birth ({value}) is dated at or before the mother's own birth", _ADVICE)
    history.refuse(after, "the birth ({value}) is dated after the interview", _ADVICE)


def _refuse_gaps(data: Dataset, dates: Sequence[str]) -> None:
    """Columns numbered by birth must have no number missing, or the births in it would go uncounted."""
    ends = [_NUMBERED.search(name) for name in dates]
    numbers = {int(end[1]) for end in ends if end}
    if len(numbers) == len(dates) > 1 and max(numbers) < 100 and (gaps := set(range(1, max(numbers))) - numbers):
        raise UserError(
            f"The dates of births in '{data.name}' run from '{dates[0]}' to '{dates[-1]}' but lack number {min(gaps)}, "
            "so some births would be missed. Choose every column of the history.",
            "birth_dates",
        )


def _by_slot(dates: Sequence[str], columns: Sequence[str]) -> list[str | None]:
    """The column that goes with each date column: by the number ending its name, or else by position."""
    if not columns:
        return [None] * len(dates)
    date_ends, ends = ([_NUMBERED.search(name) for name in names] for names in (dates, columns))
    numbered = {int(end[1]): name for end, name in zip(ends, columns, strict=True) if end}
    if len(numbered) == len(columns) and all(date_ends):
        return [numbered.get(int(end[1])) for end in date_ends if end]
    if len(columns) != len(dates):
        raise UserError(
            f"There are {len(dates)} columns of birth dates but {len(columns)} like '{columns[0]}'. "
            "Choose one for each birth, in the same order."
        )
    return list(columns)


def _keys(tables: Sequence[tuple[Dataset, Sequence[str]]]) -> list[IntArray]:
    """Codes that are equal wherever the identifying columns are, across the tables."""
    key: IntArray = np.zeros(sum(data.n_rows for data, _ in tables), np.intp)
    for position in range(len(tables[0][1])):
        known: dict[str, int] = {}
        parts = []
        for data, names in tables:
            groups = data.categories(names[position], complete=True)
            codes = [known.setdefault(plain(value).strip(), len(known)) for value in groups.values]
            parts.append(np.array(codes, np.intp)[groups.codes])
        key = distinct_codes(key * len(known) + np.concatenate(parts))[1]
    return list(np.split(key, np.cumsum([data.n_rows for data, _ in tables[:-1]], dtype=int)))


def _link(women: Dataset, births: Dataset, options: Options) -> IntArray:
    """For each row of the births file, the mother's row; -1 if a filter has left her out."""
    own = options["mother_id"]
    theirs = options["birth_mother_id"] or own
    if not own or len(own) != len(theirs):
        raise UserError(
            "To link the births file, choose the woman's identifier in both files, with as many columns in each.",
            "mother_id",
        )
    woman_key, birth_key = _keys([(women.whole, own), (births, theirs)])
    size = len(woman_key) + len(birth_key)
    uses = np.bincount(woman_key, minlength=size)
    women.whole.refuse(
        own[-1], uses[woman_key] > 1, f"another woman has the same {', '.join(own)}", "Each needs her own identifier."
    )
    births.refuse(
        theirs[-1],
        uses[birth_key] == 0,
        f"no woman in '{women.name}' has this birth's {', '.join(theirs)}",
        "Check that the two files belong together.",
    )
    position = np.full(size, -1, np.intp)
    position[woman_key if women.kept is None else woman_key[women.kept]] = np.arange(women.n_rows)
    return position[birth_key]
