"""The HTML report: one file, with no script and nothing to fetch."""

from __future__ import annotations

import base64
from collections.abc import Iterable, Sequence
from html import escape

from fertdesk.api import Chart
from fertdesk.drawing.printable import printable
from fertdesk.report.colours import ACCENT, HEADING_FILL, INK, MUTED, RULE, WARNING_EDGE, WARNING_FILL
from fertdesk.report.content import Block, Facts, Paragraph, Report
from fertdesk.report.tables import DisplayTable

_POLICY = "default-src 'none'; img-src data:; style-src 'unsafe-inline'"
_STYLE = f"""
body {{ font: 15px/1.45 "Segoe UI", "Noto Sans", Arial, sans-serif; color: {INK}; background: white;
  max-width: 62em; margin: 2em auto; padding: 0 1.5em; overflow-wrap: break-word }}
h1, h2, h3 {{ color: {ACCENT}; margin: 1.4em 0 .4em; break-after: avoid }}
h1 {{ margin: 0 }}
.byline {{ color: {MUTED}; margin-top: .2em; padding-bottom: .6em; border-bottom: 2px solid {ACCENT} }}
.headline {{ font-size: 1.25em; font-weight: 600 }}
.warning {{ background: {WARNING_FILL}; border-left: 4px solid {WARNING_EDGE}; padding: .5em .8em; margin: .5em 0 }}
.bullet {{ display: list-item; margin: .2em 0 .2em 1.2em }}
.small {{ color: {MUTED}; font-size: .87em }}
img {{ display: block; width: 720px; max-width: 100%; margin: 1em 0 }}
.table {{ overflow: auto; max-height: 85vh }}
table {{ border-collapse: collapse; font-size: .87em; font-variant-numeric: tabular-nums }}
th, td {{ padding: .25em .6em; text-align: left; vertical-align: top; border-bottom: 1px solid {RULE} }}
thead th {{ background: {HEADING_FILL}; position: sticky; top: 0; vertical-align: bottom }}
.right {{ text-align: right }}
td.right, td.short {{ white-space: nowrap }}
.facts th {{ color: {MUTED}; font-weight: normal; width: 19em; padding-left: 0 }}
.facts {{ width: 100%; table-layout: fixed }}
@page {{ margin: 15mm; @bottom-right {{ content: "Page " counter(page) " of " counter(pages) }} }}
@media print {{
  body {{ font-size: 10pt; margin: 0; padding: 0; max-width: none }}
  .table {{ overflow: visible; max-height: none }}
  .wide table {{ font-size: 6.5pt }}
  .wide th, .wide td {{ padding: .2em .3em }}
  tr {{ break-inside: avoid }}
}}
"""


def html_report(report: Report) -> bytes:
    parts = [
        '<!DOCTYPE html>\n<html lang="en">\n<head>\n<meta charset="utf-8">',
        f'<meta http-equiv="Content-Security-Policy" content="{_POLICY}">',
        '<meta name="viewport" content="width=device-width, initial-scale=1">',
        f"<title>{escape(report.title)}</title>\n<style>{_STYLE}</style>\n</head>\n<body>",
        f'<h1>{escape(report.title)}</h1>\n<p class="byline">{escape(report.byline)}</p>',
    ]
    if len(report.sections) > 1:
        parts.append(_block(report.contents))
    for section in report.sections:
        if report.titled:
            parts.append(f"<h2>{escape(section.title)}</h2>")
        parts += map(_block, section.blocks)
    return "\n".join([*parts, "</body>\n</html>\n"]).encode()


def _block(block: Block) -> str:
    if isinstance(block, Paragraph):
        if block.style == "heading":
            return f"<h3>{escape(block.text)}</h3>"
        return f'<p class="{block.style}">{escape(block.marked)}</p>'
    if isinstance(block, Facts):
        rows = (f'<tr><th scope="row">{escape(label)}</th><td>{escape(text)}</td></tr>' for label, text in block.rows)
        return "\n".join(['<table class="facts">', *rows, "</table>"])
    return _chart(block) if isinstance(block, Chart) else _table(block)


def _chart(chart: Chart) -> str:
    """A PNG looks the same on a computer that lacks the fonts."""
    from fertdesk.drawing.export import chart_png

    picture = base64.b64encode(chart_png(chart)).decode()
    return f'<img alt="{escape(printable(chart.title))}" src="data:image/png;base64,{picture}">'


def _table(table: DisplayTable) -> str:
    columns = [table.column(column) for column in range(len(table.keys))]
    kinds = [
        "right" if side == "right" else "short" if max(map(len, cells), default=0) <= 12 else "long"
        for side, cells in zip(table.alignment, columns, strict=True)
    ]
    return "\n".join(
        [
            f'<h3>{escape(table.title)}</h3>\n<div class="table{" wide" * (len(columns) > 9)}"><table>',
            f"<thead>{_row('th', table.headings, kinds)}</thead>\n<tbody>",
            *(_row("td", cells, kinds) for cells in zip(*columns, strict=True)),
            "</tbody></table></div>",
            f'<p class="small">{escape(table.footnote)}</p>' if table.footnote else "",
        ]
    )


def _row(tag: str, cells: Iterable[str], kinds: Sequence[str]) -> str:
    content = "".join(f'<{tag} class="{kind}">{escape(text)}</{tag}>' for text, kind in zip(cells, kinds, strict=True))
    return f"<tr>{content}</tr>"
