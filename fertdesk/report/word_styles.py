"""An empty A4 Word document with the report's styles and page numbers."""

from __future__ import annotations

from datetime import UTC, datetime

import docx
from docx.document import Document
from docx.enum.style import WD_STYLE_TYPE
from docx.enum.text import WD_ALIGN_PARAGRAPH
from docx.oxml import parse_xml
from docx.oxml.ns import nsdecls
from docx.shared import Emu, Pt, RGBColor
from docx.styles.style import ParagraphStyle

from fertdesk.report.colours import ACCENT, INK, MUTED, WARNING_EDGE, WARNING_FILL
from fertdesk.report.columns import MARGIN, PAGE_HEIGHT, PAGE_WIDTH, SIZES

NAMESPACE = nsdecls("w")

# Name: points, colour, bold, points before and after.
_STYLES = {
    "Normal": (9.5, INK, False, 0, 4),
    "Title": (19, ACCENT, True, 0, 4),
    "Byline": (9, MUTED, False, 0, 12),
    "Heading 1": (14, ACCENT, True, 14, 6),
    "Heading 2": (11, ACCENT, True, 12, 4),
    "Headline": (12, INK, True, 0, 8),
    "Warning": (9.5, INK, False, 0, 5),
    "List Bullet": (9.5, INK, False, 0, 3),
    "Small": (8.5, MUTED, False, 4, 2),
    "Label": (8.5, MUTED, False, 2, 2),
    "Fact": (8.5, INK, False, 2, 2),
    "Footer": (8, MUTED, False, 0, 0),
}


def length(pixels: float) -> Emu:
    return Emu(round(pixels * 9525))


def cell_style(pixels: int, alignment: str, heading: bool) -> str:
    return f"Table{'Heading' if heading else 'Text'}{alignment.capitalize()}{pixels}"


def blank_document(title: str) -> Document:
    document = docx.Document()
    about = document.core_properties
    about.title, about.comments = title[:255], ""
    about.author = about.last_modified_by = "FertDesk"
    about.created = about.modified = datetime.now(UTC)
    page = document.sections[0]
    page.page_width, page.page_height = length(PAGE_WIDTH), length(PAGE_HEIGHT)
    page.left_margin = page.right_margin = page.top_margin = length(MARGIN)
    page.bottom_margin, page.footer_distance = length(MARGIN + 18), length(34)
    _add_styles(document)
    footer = page.footer.paragraphs[0]
    footer.alignment = WD_ALIGN_PARAGRAPH.RIGHT
    for words, field in (("Page ", "PAGE"), (" of ", "NUMPAGES")):
        footer.add_run(words)
        footer._p.append(parse_xml(f'<w:fldSimple {NAMESPACE} w:instr="{field}"><w:r><w:t>1</w:t></w:r></w:fldSimple>'))
    return document


def _add_styles(document: Document) -> None:
    for name, look in _STYLES.items():
        _style(document, name, *look)
    for pixels in sorted({pixels for pixels, _ in SIZES}):
        for heading in (False, True):
            for side, alignment in (("left", WD_ALIGN_PARAGRAPH.LEFT), ("right", WD_ALIGN_PARAGRAPH.RIGHT)):
                # Word counts type in half points.
                style = _style(document, cell_style(pixels, side, heading), int(pixels * 1.5) / 2, INK, heading, 2, 2)
                style.paragraph_format.alignment = alignment
                style.paragraph_format.keep_with_next = heading
    warning = document.styles["Warning"]
    warning.paragraph_format.left_indent = Pt(8)
    edge = f'<w:left w:val="single" w:sz="18" w:space="6" w:color="{WARNING_EDGE[1:]}"/>'
    # The schema wants borders and shading before spacing.
    for xml in (
        f'<w:shd {NAMESPACE} w:val="clear" w:color="auto" w:fill="{WARNING_FILL[1:]}"/>',
        f"<w:pBdr {NAMESPACE}>{edge}</w:pBdr>",
    ):
        warning.element.pPr.insert(0, parse_xml(xml))


def _style(
    document: Document, name: str, points: float, colour: str, bold: bool, before: float, after: float
) -> ParagraphStyle:
    styles = document.styles
    style: ParagraphStyle = styles[name] if name in styles else styles.add_style(name, WD_STYLE_TYPE.PARAGRAPH)
    style.element._remove_rPr()
    style.font.name, style.font.size, style.font.bold = "Arial", Pt(points), bold
    style.font.color.rgb = RGBColor.from_string(colour[1:])
    # Hindi, Bengali and other complex scripts have a weight and a size of their own.
    style.font.cs_bold = bold
    style.element.rPr.append(parse_xml(f'<w:szCs {NAMESPACE} w:val="{round(2 * points)}"/>'))
    spacing = style.paragraph_format
    spacing.space_before, spacing.space_after, spacing.line_spacing = Pt(before), Pt(after), 1.05
    return style
