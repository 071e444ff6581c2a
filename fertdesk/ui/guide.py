"""The guide that leads from how a sample was drawn to the method for it."""

from __future__ import annotations

from collections.abc import Iterable

from PySide6.QtWidgets import QDialog, QDialogButtonBox, QRadioButton, QWidget

from fertdesk.api import Dataset, Method
from fertdesk.ui.design_dialog import describe_design
from fertdesk.ui.widgets import caption, column, label, row

QUESTION = "How were the women chosen?"


def suggested(methods: Iterable[Method], data: Dataset | None) -> Method | None:
    """The method whose answer has the most roles, all of which the dataset has; none if two tie.

    Weights, or strata together with clusters, make a complex survey, which only an answer that names the weight
    covers. An answer that needs no role is never suggested: a design left undeclared is no evidence of a simple sample.
    """
    if data is None:
        return None
    answers = [(m.guide.roles, m) for m in methods if m.guide]
    granted = set()
    if data.role("weight") or (data.role("stratum") and data.role("cluster")):
        answers = [(roles, m) for roles, m in answers if "weight" in roles]
        granted.add("weight")
    fitting = [(len(roles), m) for roles, m in answers if all(map(data.role, set(roles) - granted))]
    most = max((count for count, _ in fitting), default=0)
    best = [method for count, method in fitting if count == most]
    return best[0] if most and len(best) == 1 else None


class GuideDialog(QDialog):
    def __init__(self, methods: Iterable[Method], data: Dataset | None, parent: QWidget | None = None) -> None:
        super().__init__(parent)
        self.setWindowTitle("Find the right method")
        self.setMinimumWidth(620)
        methods = sorted(
            methods, key=lambda method: (len(method.guide.roles), method.guide.text) if method.guide else (0, "")
        )
        best = suggested(methods, data)
        about = f"'{data.name}'. {describe_design(data)}" if data else "No data is open yet; you can open it next."
        layout = column(label(QUESTION, "headline"), label(about, "muted"), 8, margin=18, spacing=3)
        self.buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Cancel)
        self.go = self.buttons.addButton("Open the form", QDialogButtonBox.ButtonRole.AcceptRole)
        self.go.setEnabled(False)
        self.answers: dict[str, QRadioButton] = {}
        for method in methods:
            if answer := method.guide:
                hint = "  (suggested by the design)" if method is best else ""
                choice = self.answers[method.id] = QRadioButton(caption(answer.text) + hint)
                choice.toggled.connect(lambda: self.go.setEnabled(True))
                choice.setChecked(method is best)
                detail = label(f"{answer.detail} Opens: {method.title}.".strip(), "muted")
                layout.addLayout(column(choice, row(22, detail, spacing=0), 8, spacing=1))
        layout.addStretch()
        layout.addWidget(self.buttons)
        self.setLayout(layout)
        # Left to itself, Qt stops at two thirds of the screen and clips the text.
        self.resize(self.minimumWidth(), layout.totalHeightForWidth(self.minimumWidth()))
        self.buttons.accepted.connect(self.accept)
        self.buttons.rejected.connect(self.reject)
        if best:
            self.answers[best.id].setFocus()

    def method_id(self) -> str:
        return next(method_id for method_id, choice in self.answers.items() if choice.isChecked())
