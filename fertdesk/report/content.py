"""What a report says, in order, whatever its format."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import datetime
from pathlib import PureWindowsPath
from typing import Any, Literal

from fertdesk import __version__
from fertdesk.api import Chart, Result
from fertdesk.api.fields import is_empty
from fertdesk.drawing.printable import printable
from fertdesk.engine.analysis import Analysis, DataUsed
from fertdesk.report.tables import MISSING, DisplayTable, shown_tables

STALE = "Out of date: the data have changed since this was computed. Run it again before relying on it."
LONGEST_LIST = 12
LONGEST_GRID = 40


@dataclass(frozen=True)
class Paragraph:
    text: str
    style: Literal["heading", "headline", "warning", "bullet", "small"]

    @property
    def marked(self) -> str:
        """A warning says that it is one, as its colour is lost in print."""
        return f"Warning: {self.text}" if self.style == "warning" else self.text


@dataclass(frozen=True)
class Facts:
    """Labels with their values, as two columns."""

    rows: list[tuple[str, str]]


Block = Paragraph | Facts | Chart | DisplayTable


@dataclass(frozen=True)
class Section:
    """One analysis. Its ``result`` has been cleared of individual records."""

    title: str
    blocks: list[Block]
    result: Result


@dataclass(frozen=True)
class Report:
    """``titled`` says whether the sections need titles of their own, below the report's."""

    title: str
    byline: str
    sections: list[Section]
    titled: bool

    @property
    def contents(self) -> Facts:
        """Each analysis with its finding, to open a report of several."""
        rows = [
            (s.title, s.result.headline + (" (Out of date.)" * (STALE in s.result.warnings))) for s in self.sections
        ]
        return Facts([(title, printable(text)) for title, text in rows])


def build_report(analyses: Sequence[Analysis], stale: Sequence[bool] = (), title: str = "") -> Report:
    several = len(analyses) > 1
    sections = [
        _section(analysis, f"{number}. {analysis.title}" if several else analysis.title, is_stale)
        for number, (analysis, is_stale) in enumerate(zip(analyses, stale or [False] * len(analyses), strict=True), 1)
    ]
    names = dict.fromkeys(printable(data.name) for analysis in analyses for data in analysis.data_used)
    today = datetime.now()
    byline = [
        ", ".join(names) if len(names) <= 3 else f"{len(names)} datasets",
        f"{today.day} {today:%B %Y}",
        f"FertDesk {__version__}",
    ]
    heading = printable(title) or ("Report of analyses" if several else sections[0].title)
    return Report(heading, " · ".join(filter(None, byline)), sections, several or bool(title))


def _section(analysis: Analysis, title: str, stale: bool) -> Section:
    result, left_out = _without_records(analysis.result)
    result.warnings = [STALE] * stale + [analysis.worded(text) for text in result.warnings]
    result.notes = [analysis.worded(text) for text in result.notes]
    blocks: list[Block] = [Paragraph(result.headline, "headline")] if result.headline else []
    blocks += [Paragraph(text, "warning") for text in result.warnings]
    blocks += [*result.charts, *(DisplayTable(result, name) for name in shown_tables(result))]
    blocks += [Paragraph(text, "small") for text in left_out]
    if result.notes:
        blocks += [Paragraph("Notes", "heading"), *(Paragraph(text, "bullet") for text in result.notes)]
    method = [
        ("Method", f"{analysis.title} ({result.method})"),
        ("What it does", analysis.summary),
        ("Citation", analysis.citation),
        ("Computed", f"{analysis.computed[:16].replace('T', ' ')} with FertDesk {analysis.version}"),
    ]
    options = [
        (analysis.option_labels.get(key, key), analysis.value_labels.get(key) or option_text(value))
        for key, value in result.options.items()
    ]
    sources = [row for data in analysis.data_used for row in _source(data)]
    for heading, rows in (("Method", method), ("Options", options), ("Data", sources)):
        if filled := [(printable(label), printable(text)) for label, text in rows if text]:
            blocks += [Paragraph(heading, "heading"), Facts(filled)]
    blocks = [replace(b, text=printable(b.text)) if isinstance(b, Paragraph) else b for b in blocks]
    return Section(printable(title), blocks, replace(result, notes=result.notes + left_out))


def _without_records(result: Result) -> tuple[Result, list[str]]:
    """The result without tables and charts of individuals, and a sentence for each one that people would miss."""
    private = [("table", result.style(name).title) for name in shown_tables(result) if result.style(name).records]
    private += [("chart", chart.title) for chart in result.charts if chart.records]
    tables = {name: table for name, table in result.tables.items() if not result.style(name).records}
    cleared = replace(result, tables=tables, charts=[chart for chart in result.charts if not chart.records])
    return cleared, [f"The {kind} '{title}' shows individual records and is left out." for kind, title in private]


def option_text(value: Any) -> str:
    """An option's value for reading; empty if it was not given."""
    if is_empty(value):
        return ""
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, float):
        return f"{value:.12g}"
    if isinstance(value, Mapping):
        return ", ".join(f"{key} = {text}" for key, item in value.items() if (text := option_text(item)))
    if isinstance(value, list | tuple):
        if isinstance(value[0], Mapping):
            rows = [", ".join(option_text(cell) or MISSING for cell in row.values()) for row in value]
            return f"({', '.join(value[0])}) {_abridged(rows, LONGEST_GRID, '; ')}"
        items = [option_text(item) for item in value]
        # Columns numbered in a series, such as b3_01 to b3_20, are known from their ends.
        numbered = isinstance(value[0], str) and len({re.sub(r"\d+$", "", item) for item in items}) == 1
        return _abridged(items, 4 if numbered and not items[0].isdigit() else LONGEST_LIST)
    return str(value)


def _abridged(items: list[str], most: int, separator: str = ", ") -> str:
    if len(items) <= most:
        return separator.join(items)
    return f"{separator.join([*items[: most - 2], '…', items[-1]])} ({len(items):,} in all)"


def _source(data: DataUsed) -> list[tuple[str, str]]:
    """The file is named without its folder, which would give away the user's name."""
    if data.origin is None:
        rows = [("Dataset", f"{data.name} (not read from a file)")]
    else:
        # A Windows path splits at either kind of slash, so this holds for a project from any system.
        name = PureWindowsPath(data.origin.path).name
        rows = [
            ("Source file", f"{name} ({data.origin.size:,} bytes)"),
            ("Dataset", data.name if data.name != name else ""),
            ("SHA-256", data.origin.checksum() or "unknown: the file was changed or moved after it was opened"),
            ("Read with", option_text(dict(data.origin.settings))),
        ]
    return rows + _steps(data) + [row for other in data.others for row in _source(other)]


def _steps(data: DataUsed) -> list[tuple[str, str]]:
    if not data.steps:
        return []
    from fertdesk.data.steps import describe_step

    return [(f"Preparation step {number}", describe_step(step)) for number, step in enumerate(data.steps, 1)]
