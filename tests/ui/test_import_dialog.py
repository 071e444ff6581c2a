import zipfile

import pytest
import xlsxwriter
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QDialog, QPushButton

from fertdesk.data.opening import open_dataset
from fertdesk.ui.import_dialog import ImportDialog, needs_preview


@pytest.fixture
def show(qtbot, tmp_path):
    def opened(content=None, name="births.csv"):
        if content is not None:
            (tmp_path / name).write_bytes(content if isinstance(content, bytes) else content.encode())
        dialog = ImportDialog(tmp_path / name)
        qtbot.addWidget(dialog)
        dialog.show()
        settle(qtbot, dialog)
        return dialog

    return opened


def settle(qtbot, dialog):
    qtbot.waitUntil(lambda: not dialog.summary.text().startswith("Reading"))


def click(qtbot, dialog, text):
    (found,) = [b for b in dialog.findChildren(QPushButton) if b.text() == text and b.isVisible()]
    qtbot.mouseClick(found, Qt.MouseButton.LeftButton)
    settle(qtbot, dialog)


def shown(dialog, place):
    return [dialog.preview.item(line, place).text() for line in range(dialog.preview.rowCount())]


def test_shows_what_was_detected_and_opens_with_enter(qtbot, show):
    dialog = show("Births in 2020\n\nage;women;share\n15-19;10;0,5\n20-24;12;0,25\nTotal;22;0,75\n")
    assert dialog.summary.text() == "births.csv: 2 rows, 3 columns"
    assert dialog.controls["separator"].currentText() == "Semicolon (found)"
    assert dialog.controls["header_row"].text() == "3 (found)"
    assert shown(dialog, 2) == ["0.5", "0.25"]
    assert "Left out as a total: line 6." in dialog.notes.toPlainText()
    assert dialog.width() <= 1366 and dialog.height() <= 700
    qtbot.keyClick(dialog, Qt.Key.Key_Return)
    assert dialog.result() == QDialog.DialogCode.Accepted
    assert dialog.settings == {}


def test_each_doubt_is_a_question_that_must_be_answered(qtbot, show):
    dialog = show("born;size\n01/02/1990;1.234\n03/04/1991;2.500\n")
    assert "'01/02/1990' can be read as" in dialog.message.text()
    qtbot.keyClick(dialog, Qt.Key.Key_Return)
    assert dialog.isVisible() and not dialog.open_button.isEnabled()
    click(qtbot, dialog, "Month, day, year")
    assert shown(dialog, 0) == ["1990-01-02", "1991-03-04"]
    assert "may be 1.234 or 1234" in dialog.message.text()
    click(qtbot, dialog, "A comma: 1.234,5")
    click(qtbot, dialog, "Open")
    assert dialog.settings == {"date_order": "mdy", "decimal": "comma"}
    assert open_dataset(dialog.path, dialog.settings).numbers("size").tolist() == [1234, 2500]


def test_settings_change_by_keyboard(qtbot, show):
    dialog = show("age,town\n98,Кызыл\n30,Тверь\n".encode("koi8-r"))
    qtbot.keyClicks(dialog.controls["missing"], "age:98")
    settle(qtbot, dialog)
    assert shown(dialog, 0) == ["", "30"]
    qtbot.keyClick(dialog.controls["header_row"], Qt.Key.Key_Up)
    settle(qtbot, dialog)
    assert "has no column 'age'" in dialog.message.text()
    qtbot.keyClick(dialog.controls["header_row"], Qt.Key.Key_Up)
    qtbot.keyClick(dialog.controls["decimal"], Qt.Key.Key_Down)
    settle(qtbot, dialog)
    assert dialog.settings == {"missing": ["age:98"], "header_row": 1, "decimal": "point"}
    assert dialog.open_button.isEnabled()


def test_sheet_is_asked_for_and_names_stay_text(qtbot, show, tmp_path):
    with xlsxwriter.Workbook(tmp_path / "book.xlsx") as book:
        for name, women in (("<b>R&D", 5), ("South", 7)):
            sheet = book.add_worksheet(name)
            sheet.write_row(0, 0, ["age", "women"])
            sheet.write_row(1, 0, ["<i>15-19</i>", women])
    dialog = show(name="book.xlsx")
    assert dialog.message.textFormat() == Qt.TextFormat.PlainText
    click(qtbot, dialog, "<b>R&&D")
    assert (shown(dialog, 0), shown(dialog, 1)) == (["<i>15-19</i>"], ["5"])
    assert not dialog.controls["separator"].isVisible()
    qtbot.keyClick(dialog.controls["sheet"], Qt.Key.Key_Down)
    settle(qtbot, dialog)
    assert (shown(dialog, 1), dialog.settings) == (["7"], {"sheet": "South"})


def test_one_of_many_files_in_a_zip_is_chosen_from_a_list(qtbot, show, tmp_path):
    with zipfile.ZipFile(tmp_path / "all.zip", "w") as archive:
        for index in range(6):
            archive.writestr(f"part{index}.csv", f"age,women\n20,{index}\n")
    assert needs_preview(tmp_path / "all.zip")
    dialog = show(name="all.zip")
    qtbot.keyClick(dialog.focusWidget(), Qt.Key.Key_Down)
    click(qtbot, dialog, "Choose")
    assert (shown(dialog, 1), dialog.settings) == (["1"], {"member": "part1.csv"})


def test_an_unreadable_file_is_explained(show):
    dialog = show("")
    assert "is empty" in dialog.message.text()
    assert not dialog.open_button.isEnabled()
