"""The Word report: real headings and tables, so it can be edited."""

from __future__ import annotations

import io
from collections.abc import Iterable, Sequence
from html import escape

from docx.document import Document
from docx.oxml import parse_xml

from fertdesk.api import Chart
from fertdesk.drawing.export import chart_png
from fertdesk.drawing.printable import printable
from fertdesk.report.colours import HEADING_FILL, RULE
from fertdesk.report.columns import LABEL_WIDTH, SHORT_TABLE, TEXT_WIDTH, Panel, panels
from fertdesk.report.content import Block, Facts, Paragraph, Report
from fertdesk.report.word_styles import NAMESPACE, blank_document, cell_style, length

TWIPS_PER_PIXEL = 15
TALLEST_CHART = 1000
# Arial is a little wider than some of the fonts that columns are measured in.
FONT_SLACK = 1.04

_STYLES = {
    "heading": "Heading 2",
    "headline": "Headline",
    "warning": "Warning",
    "bullet": "List Bullet",
    "small": "Small",
}


def word_report(report: Report) -> bytes:
    document = blank_document(report.title)
    document.add_paragraph(report.title, "Title")
    document.add_paragraph(report.byline, "Byline")
    if len(report.sections) > 1:
        _add_block(document, report.contents)
    for number, section in enumerate(report.sections):
        if report.titled:
            heading = document.add_paragraph(section.title, "Heading 1")
            heading.paragraph_format.page_break_before = bool(number) or len(report.sections) > 3
        for block in section.blocks:
            _add_block(document, block)
    # Word wants a paragraph after a table that ends the document.
    document.add_paragraph(style="Footer")
    stream = io.BytesIO()
    document.save(stream)
    return stream.getvalue()


def _add_block(document: Document, block: Block) -> None:
    if isinstance(block, Paragraph):
        document.add_paragraph(block.marked, _STYLES[block.style])
    elif isinstance(block, Facts):
        widths = [LABEL_WIDTH, TEXT_WIDTH - LABEL_WIDTH]
        rows = [_row(row, ["Label", "Fact"], keep=n < min(len(block.rows), 4)) for n, row in enumerate(block.rows, 1)]
        _add_table(document, widths, 2, rows)
    elif isinstance(block, Chart):
        _add_chart(document, block)
    else:
        for panel in panels(block, FONT_SLACK):
            _add_panel(document, panel, bool(block.footnote))
        if block.footnote:
            document.add_paragraph(block.footnote, "Small")


def _add_chart(document: Document, chart: Chart) -> None:
    png = chart_png(chart, scale=3, tallest=TALLEST_CHART)
    picture = document.add_picture(io.BytesIO(png), width=length(TEXT_WIDTH))
    # LibreOffice pads a picture unless told not to.
    picture._inline.attrib.update({"distL": "0", "distR": "0"})
    picture._inline.docPr.set("descr", printable(chart.title))


def _add_panel(document: Document, panel: Panel, noted: bool) -> None:
    document.add_paragraph(panel.title, "Heading 2")
    head, body = ([cell_style(panel.pixels, side, heading) for side in panel.alignment] for heading in (True, False))
    rows = [_row(panel.headings, head, heading=True)]
    last = len(panel.cells[0]) - 1
    for number, row in enumerate(zip(*panel.cells, strict=True)):
        rows.append(_row(row, body, keep=noted if number == last else last < SHORT_TABLE))
    _add_table(document, panel.widths, panel.padding, rows)


def _row(cells: Iterable[str], styles: Sequence[str], heading: bool = False, keep: bool = False) -> str:
    """With ``keep``, the row stays on the page of whatever follows it."""
    shade = (
        f'<w:tcPr><w:shd w:val="clear" w:color="auto" w:fill="{HEADING_FILL[1:]}"/><w:vAlign w:val="bottom"/></w:tcPr>'
    )
    content = "".join(
        f'<w:tc>{shade * heading}<w:p><w:pPr><w:pStyle w:val="{style}"/>{"<w:keepNext/>" * keep}</w:pPr>'
        f"<w:r><w:t>{escape(text)}</w:t></w:r></w:p></w:tc>"
        for text, style in zip(cells, styles, strict=True)
    )
    return f"<w:tr {NAMESPACE}><w:trPr><w:cantSplit/>{'<w:tblHeader/>' * heading}</w:trPr>{content}</w:tr>"


def _add_table(document: Document, widths: Sequence[float], padding: int, rows: Iterable[str]) -> None:
    """Written as XML, since python-docx takes minutes to fill a long table cell by cell."""
    twips = [round(width * TWIPS_PER_PIXEL) for width in widths]
    lines = "".join(f'<w:{edge} w:val="single" w:sz="4" w:color="{RULE[1:]}"/>' for edge in ("bottom", "insideH"))
    margins = "".join(f'<w:{edge} w:w="{padding * TWIPS_PER_PIXEL}" w:type="dxa"/>' for edge in ("left", "right"))
    grid = "".join(f'<w:gridCol w:w="{width}"/>' for width in twips)
    table = parse_xml(
        f'<w:tbl {NAMESPACE}><w:tblPr><w:tblW w:w="{sum(twips)}" w:type="dxa"/><w:tblBorders>{lines}</w:tblBorders>'
        f'<w:tblLayout w:type="fixed"/><w:tblCellMar>{margins}</w:tblCellMar></w:tblPr>'
        f"<w:tblGrid>{grid}</w:tblGrid></w:tbl>"
    )
    document.element.body.sectPr.addprevious(table)
    # Row by row, as lxml takes quadratic time to move one large tree into another.
    for row in rows:
        table.append(parse_xml(row))
