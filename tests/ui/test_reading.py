"""What makes a result readable on a small screen."""

import pytest
from PySide6.QtWidgets import QApplication

from fertdesk.engine.wording import by_label


@pytest.mark.parametrize(
    ("text", "worded"),
    [
        ("Option 'old' must be above 'young'.", "“Old means from” must be above “Young means under”."),
        ("Choose the births ('births').", "Choose the births."),
        ("Column 'young', row 3: 'old' is not a number.", None),
        ("Nobody is in 'age'.", None),
        ("Option 'age' is needed.", "“Her age” is needed."),
    ],
)
def test_options_are_named_by_label_and_columns_are_left_alone(text, worded):
    labels = {"old": "Old means from", "young": "Young means under", "births": "Births", "age": "Her age"}
    assert by_label(text, labels, {"age"}) == (worded or text)


def test_an_untouched_form_is_guided_and_not_scolded(user):
    user.method("Distribution of a count")
    assert user.results.message.property("role") == "info" and "'frequencies'" not in user.results.message.text()
    assert user.results.message.contentsMargins().left() > 6
    assert not user.form.rows["frequencies"].problem.isVisible()


def test_a_wide_table_is_reached_and_seen_whole(user):
    user.example()
    results, table = user.results, user.results.page.tables["rates"]
    user.click(results.widen)
    user.wait(lambda: table.width() > 900 and table.horizontalScrollBar().maximum() == 0)
    results.places.aboutToShow.emit()
    next(action for action in results.places.actions() if action.text() == "Table: Fertility rates").trigger()
    assert table.visibleRegion().boundingRect().height() == table.height()
    user.menu("Hide or show the form")
    assert user.sees("months")


def test_no_row_hides_behind_a_scroll_bar(user):
    user.example("Adivasi women of Assam (the chapter's Table 1)")
    for width in range(1250, 1420, 10):
        user.window.resize(width, 730)
        QApplication.processEvents()
        QApplication.processEvents()
        for table in user.results.page.tables.values():
            assert table.viewport().height() >= table.verticalHeader().length()


def test_a_long_method_title_takes_a_second_line(user):
    methods = user.window.sidebar.methods
    rows = [entry.text for entry in methods.entries]
    methods.setFixedWidth(170)
    short, long = (
        methods.model().index(rows.index(t)) for t in ("Fertility rates", "Agreement between two measurements")
    )
    user.wait(lambda: methods.visualRect(long).height() > 1.5 * methods.visualRect(short).height())
