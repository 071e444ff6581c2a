"""Asking for a file. The dialogs return at once and call back with the path."""

from __future__ import annotations

import re
from collections.abc import Callable, Mapping
from pathlib import Path

from PySide6.QtWidgets import QFileDialog, QWidget

from fertdesk.ui.settings import Settings


def choose_to_open(parent: QWidget, title: str, filters: list[str], then: Callable[[Path], object]) -> QFileDialog:
    dialog = _dialog(parent, title, [*filters, "All files (*)"], then)
    dialog.setOption(QFileDialog.Option.HideNameFilterDetails)
    dialog.setFileMode(QFileDialog.FileMode.ExistingFile)
    dialog.open()
    return dialog


def choose_to_save(
    parent: QWidget, title: str, name: str, formats: Mapping[str, str], then: Callable[[Path], object]
) -> QFileDialog:
    """``formats`` maps endings such as ".pdf" to what they are called."""
    endings = {f"{kind} (*{ending})": ending for ending, kind in formats.items()}
    dialog = _dialog(parent, title, list(endings), then)
    dialog.setAcceptMode(QFileDialog.AcceptMode.AcceptSave)
    # The dialog adds the ending itself, so that its question about overwriting is about the right file.
    dialog.setDefaultSuffix(next(iter(formats)))
    dialog.filterSelected.connect(lambda chosen: dialog.setDefaultSuffix(endings.get(chosen, dialog.defaultSuffix())))
    dialog.selectFile(re.sub(r"[\x00-\x1f<>:\"/\\|?*.\s]+", " ", name).strip()[:80])
    dialog.open()
    return dialog


def _dialog(parent: QWidget, title: str, filters: list[str], then: Callable[[Path], object]) -> QFileDialog:
    dialog = QFileDialog(parent.window(), title, Settings().text("folder", str(Path.home())))
    dialog.setNameFilters(filters)

    def finished(accepted: int) -> None:
        dialog.deleteLater()
        if accepted:
            path = Path(dialog.selectedFiles()[0])
            Settings().setValue("folder", str(path.parent))
            then(path)

    dialog.finished.connect(finished)
    return dialog
