"""The reports that need no page layout: text, JSON, CSV and pictures of the charts."""

from __future__ import annotations

import json

from fertdesk.api import Chart
from fertdesk.errors import UserError
from fertdesk.report.content import STALE, Block, Facts, Paragraph, Report
from fertdesk.report.tables import DisplayTable, delimited, inert, shown_tables, table_csv
from fertdesk.report.text import table_text


def text_report(report: Report) -> bytes:
    parts = [f"{report.title}\n{'=' * len(report.title)}\n{report.byline}"]
    for section in report.sections:
        if report.titled:
            parts.append(f"{section.title}\n{'-' * len(section.title)}")
        parts += filter(None, map(_block_text, section.blocks))
    return ("\n\n".join(parts).replace("\n\n- ", "\n- ") + "\n").encode()


def _block_text(block: Block) -> str:
    if isinstance(block, Paragraph):
        return "- " * (block.style == "bullet") + block.marked
    if isinstance(block, Facts):
        return "\n".join(f"  {label}: {text}" for label, text in block.rows)
    return table_text(block) if isinstance(block, DisplayTable) else ""


def json_report(report: Report) -> bytes:
    """What ``--format json`` prints, less individual records; a list of those for several analyses."""
    results = [section.result.to_dict() for section in report.sections]
    text = json.dumps(results if len(results) > 1 else results[0], ensure_ascii=False, allow_nan=False)
    return text.encode(errors="backslashreplace")


def csv_report(report: Report) -> bytes:
    """A lone table as it is; several one below another, each under its title."""
    tables = [(section, name) for section in report.sections for name in shown_tables(section.result)]
    if not tables:
        raise UserError("There is no table to write: a report leaves out individual records. Choose another format.")
    parts = []
    for section, name in tables:
        title = f"{section.title}: {section.result.style(name).title}"
        above = [[inert(title)]] * (len(tables) > 1) + [[STALE]] * (STALE in section.result.warnings)
        parts.append(delimited(above) + table_csv(section.result, name))
    return "\n".join(parts).encode("utf-8-sig")


def png_report(report: Report) -> bytes:
    from fertdesk.drawing.export import chart_png

    return chart_png(_charts(report))


def svg_report(report: Report) -> bytes:
    from fertdesk.drawing.export import chart_svg

    return chart_svg(_charts(report)).encode()


def _charts(report: Report) -> list[Chart]:
    charts = []
    for section in report.sections:
        for chart in section.result.charts:
            note = f"{chart.note} {STALE}".strip() if STALE in section.result.warnings else chart.note
            charts.append(Chart.from_dict(chart.to_dict() | {"note": note}))
    if not charts:
        failures = [text for s in report.sections for text in s.result.warnings if text.startswith("No chart could")]
        cause = failures[0] if failures else "The result has none, or only charts of individual records."
        raise UserError(f"There is no chart to write. {cause}")
    return charts
