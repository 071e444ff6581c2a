"""What a user can say about how a file is read, and the questions that a reader asks."""

from __future__ import annotations

import codecs
from collections.abc import Collection, Mapping
from dataclasses import dataclass, fields
from fnmatch import fnmatchcase
from typing import Any, get_args

from fertdesk.data.survey import Calendar
from fertdesk.data.variables import plain
from fertdesk.errors import UserError, did_you_mean

SEPARATORS = {"comma": ",", "semicolon": ";", "tab": "\t", "bar": "|", "space": " "}
CHOICES: dict[str, tuple[str, ...]] = {
    "separator": tuple(SEPARATORS),
    "decimal": ("point", "comma"),
    "date_order": ("dmy", "mdy", "ymd"),
    "totals": ("drop", "keep"),
    "calendar": get_args(Calendar),
}
_MARKS = {mark: name for name, mark in SEPARATORS.items()} | {".": "point", "\\t": "tab"}


class Question(UserError):
    """A file can be read in more than one way. ``answers`` gives the settings that go with each reply."""

    def __init__(
        self, message: str, option: str | None = None, answers: Mapping[str, Mapping[str, Any]] | None = None
    ) -> None:
        super().__init__(message, option)
        self.answers = dict(answers or {})


@dataclass(frozen=True)
class Settings:
    """Checked read settings; None leaves the matter to detection. docs/files.md describes each."""

    member: str | None = None
    sheet: str | None = None
    encoding: str | None = None
    separator: str | None = None
    header_row: int | None = None
    decimal: str | None = None
    date_order: str | None = None
    totals: str | None = None
    calendar: Calendar | None = None
    missing: tuple[str, ...] = ()
    """Each is ``code`` or ``column:code``."""
    text: tuple[str, ...] = ()

    @classmethod
    def parse(cls, given: Mapping[str, Any]) -> Settings:
        keys = [item.name for item in fields(cls)]
        for key in given:
            if key not in keys:
                hint = did_you_mean(key, keys) or f" The settings are: {', '.join(keys)}."
                raise UserError(f"There is no read setting '{key}'.{hint}")
        return cls(**{key: _parse(key, value) for key, value in given.items() if value not in (None, "")})

    def as_dict(self) -> dict[str, Any]:
        """The settings that are given, as JSON values."""
        given = {key: value for key, value in vars(self).items() if value not in (None, ())}
        return {key: list(value) if isinstance(value, tuple) else value for key, value in given.items()}

    def missing_codes(self, column: str) -> list[str]:
        entries = (entry.rpartition(":") for entry in self.missing)
        return [code.strip() for pattern, _, code in entries if not pattern or _matches(column, pattern)]

    def keeps_text(self, column: str) -> bool:
        return any(_matches(column, pattern) for pattern in self.text)

    def check_columns(self, file: str, columns: Collection[str]) -> None:
        named = [("missing", entry.rpartition(":")[0]) for entry in self.missing] + [("text", t) for t in self.text]
        for key, pattern in named:
            if pattern and not any(_matches(column, pattern) for column in columns):
                hint = did_you_mean(pattern, columns)
                raise UserError(f"Read setting '{key}': '{file}' has no column '{pattern}'.{hint}", key)


def _matches(column: str, pattern: str) -> bool:
    column, pattern = column.casefold(), pattern.strip().casefold()
    return column == pattern or fnmatchcase(column, pattern)


def _parse(key: str, value: Any) -> Any:
    if key in ("missing", "text"):
        return _entries(value)
    text = plain(value)
    if key in CHOICES:
        choice = _MARKS.get(text, text.strip().casefold())
        if choice not in CHOICES[key]:
            raise UserError(f"Read setting '{key}': '{text}' is not one of {', '.join(CHOICES[key])}.", key)
        return choice
    if key == "header_row":
        if not text.strip().isdecimal() or len(text) > 9:
            raise UserError(f"Read setting '{key}': '{text}' is not a row number. Use 0 if there is no header.", key)
        return int(text)
    if key == "encoding":
        try:
            "a".encode(text)
        except (LookupError, ValueError):
            raise UserError(f"Read setting '{key}': '{text}' is unknown. Try utf-8 or cp1252.", key) from None
        return codecs.lookup(text).name
    return text


def _entries(value: Any) -> tuple[str, ...]:
    if isinstance(value, Mapping):
        return tuple(f"{column}:{code}" for column, codes in value.items() for code in _entries(codes))
    items = value if isinstance(value, list | tuple) else plain(value).split(",")
    return tuple(text for item in items if (text := plain(item).strip()))
