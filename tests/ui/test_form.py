"""Every class of field, through its widget."""

import pytest
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QApplication, QLabel, QLineEdit

from fertdesk.folders import resource
from tests.ui.plugins import village, write_plugin

FIELDS = """
    Column("outcome", "Outcome <b>x</b> & y", kind="category", required=True, when=WITH_DATA),
    Level("event", "Event", column="outcome", fallback="last"),
    Columns("predictors", "Predictors"),
    Levels("reference", "Reference", columns="predictors"),
    Number("share", "Share", default=0.5, maximum=1, section="Numbers", help="Between 0 and 1."),
    Numbers("points", "Points", section="Numbers"),
    Integer("count", "Count", section="Numbers"),
    Switch("named", "Named"),
    Text("name", "Name", when=When("named")),
    Choice("shape", "Shape", choices={"a": "Round", "b": "Square"}),
    Grid("table", "Table", columns=[GridColumn("label", "Label", "text"), GridColumn("value", "Value")]),
    OtherData("second", "Second"),
    Column("key", "Key", of="second", when=When("second")),
    OtherData("rounds", "Rounds", many=True),
    Seed(),
"""


@pytest.fixture
def user(open_window, home):
    write_plugin(home, fields=FIELDS, more='data="optional"')
    user = open_window()
    user.window.show_data(user.workspace.datasets.add(village()))
    user.method("Echo")
    return user


def options(user):
    user.settle()
    assert user.headline
    return user.workspace.sheet.analysis.result.options


def test_columns_and_levels(user):
    assert "fill in: Outcome" in user.results.message.text() and not user.sees("event")
    assert [option.value for option in user.control("outcome").options()][:2] == ["place", "name"]
    user.pick("outcome", "residence")
    assert (options(user)["outcome"], options(user)["event"]) == ("place", "rural")
    user.pick("event", "urb")
    assert options(user)["event"] == "urban"
    user.pick("outcome", "name")
    assert options(user)["event"] == "A & B"  # The level of the old column is forgotten.
    user.pick("predictors", "place", "age")
    user.pick(user.form.rows["reference"].editor.pickers["place"], "rural")
    assert (options(user)["predictors"], options(user)["reference"]) == (["place", "age"], {"place": "rural"})
    user.pick("predictors", "place")
    assert (options(user)["predictors"], options(user)["reference"]) == (["age"], {})
    shown = [label for label in user.window.analysis_page.findChildren(QLabel) if "<b>" in label.text()]
    assert len(shown) >= 2 and all(label.textFormat() == Qt.TextFormat.PlainText for label in shown)


def test_typed_values_without_data(user, qtbot):
    qtbot.keyClick(user.window.analysis_page.data, Qt.Key.Key_Delete)
    first = options(user)
    process = user.headline
    assert "outcome" not in first and user.control("share").text() == "0.5"
    assert not user.sees("name") and not user.sees("seed")
    user.type("share", "0,25")
    user.settle()
    assert user.form.rows["share"].problem.text().startswith("'0,25' is not a number") and user.outdated
    for key, text in {"share": "0.25", "points": "1, 2.5", "count": "7"}.items():
        user.type(key, text)
    qtbot.keyClick(user.control("named"), Qt.Key.Key_Space)
    qtbot.keyClick(user.control("shape"), Qt.Key.Key_Down)
    user.click(user.form.more)
    user.settle()
    assert not user.window.sidebar.methods.hasFocus()
    user.type("name", "Asha")
    user.type("seed", "42")
    typed = {"share": 0.25, "points": [1, 2.5], "count": 7, "named": True, "name": "Asha", "shape": "b", "seed": 42}
    assert options(user) == first | typed
    assert not user.form.rows["share"].problem.isVisible()
    assert user.headline == process  # Typing never restarted the worker.
    user.control("share").setFocus()
    assert user.window.analysis_page.hint.text() == "Between 0 and 1."


def test_a_grid_takes_pasted_and_typed_cells(user, qtbot):
    user.pick("outcome", "place")
    editor = user.form.rows["table"].editor
    QApplication.clipboard().setText("Label\tValue\r\na\t1\r\nb\t2.5\r\n")
    user.click(editor.paste_button)
    assert options(user)["table"] == [{"label": "a", "value": 1}, {"label": "b", "value": 2.5}]
    editor.control.setFocus()
    editor.control.setCurrentCell(2, 0)
    qtbot.keyClick(editor.control, "c")
    qtbot.keyClick(editor.findChild(QLineEdit), Qt.Key.Key_Return)
    user.settle()
    assert "Row 3 has no value" in user.form.rows["table"].problem.text() and editor.control.rowCount() == 4
    assert editor.control.currentRow() == 3
    QApplication.clipboard().setText("1\t2\t3")
    user.click(editor.paste_button)
    assert "Nothing was pasted" in user.answer("OK")


def test_other_datasets_are_picked_or_opened(user):
    user.pick("outcome", "place")
    user.click(user.form.rows["second"].editor.opener)
    user.choose_file(resource("synthetic_women.zip"))
    user.pick("key", "v025")
    user.workspace.datasets.add(village("round 2"))
    user.pick("rounds", "round 2", "synthetic")
    chosen = options(user)
    assert (chosen["second"], chosen["key"]) == ("synthetic_women.zip", "v025")
    assert chosen["rounds"] == ["round 2", "synthetic_women.zip"] and user.workspace.sheet.dataset == "village"
    user.workspace.datasets.remove("round 2")
    user.settle()
    assert user.outdated and "'round 2' is not open" in user.form.rows["rounds"].problem.text()
