"""A method's help page."""

from __future__ import annotations

from typing import Any

from PySide6.QtCore import QByteArray
from PySide6.QtGui import QTextCursor, QTextDocument, QTextFormat, QTextTable
from PySide6.QtWidgets import QFrame, QTextBrowser


class HelpView(QTextBrowser):
    """Shows Markdown. It follows no link and loads no file, whatever the page asks for."""

    def __init__(self) -> None:
        super().__init__()
        self.setAccessibleName("Help")
        self.setOpenLinks(False)
        self.setFrameShape(QFrame.Shape.NoFrame)
        self._markdown = ""

    def loadResource(self, kind: int, name: Any) -> QByteArray:
        return QByteArray(b" ")  # Given nothing at all, the document would look for the file itself.

    def show_markdown(self, markdown: str) -> None:
        if markdown == self._markdown:
            return
        self._markdown = markdown
        document, features = self.document(), QTextDocument.MarkdownFeature
        document.setMarkdown(markdown, features.MarkdownDialectGitHub | features.MarkdownNoHTML)
        document.setDocumentMargin(18)
        cursor = QTextCursor(document)
        cursor.beginEditBlock()
        self._space_out()
        cursor.endEditBlock()
        self.moveCursor(QTextCursor.MoveOperation.Start)

    def _space_out(self) -> None:
        """Qt sets Markdown tight, and lets a long formula run off the page."""
        block = self.document().begin()
        while block.isValid():
            style, cursor = block.blockFormat(), QTextCursor(block)
            if style.headingLevel():
                style.setTopMargin(16 if block.position() else 0)
                style.setBottomMargin(6)
            elif style.hasProperty(QTextFormat.Property.BlockCodeLanguage):
                style.setNonBreakableLines(False)
                style.setLeftMargin(16)
            cursor.setBlockFormat(style)
            block = block.next()
        for frame in self.document().rootFrame().childFrames():
            if isinstance(frame, QTextTable):
                table = frame.format()
                table.setCellPadding(4)
                table.setBorder(0)
                frame.setFormat(table)
