"""The dialogs that bring in other datasets: link and append."""

from __future__ import annotations

from pathlib import PurePath

from PySide6.QtWidgets import QHeaderView

from fertdesk.data.dataset import Dataset
from fertdesk.data.steps import Step
from fertdesk.data.wording import count_of
from fertdesk.errors import UserError
from fertdesk.ui.pickers import Option, Picker
from fertdesk.ui.prepare.dialog import PrepareDialog
from fertdesk.ui.prepare.previews import Preview, first_rows, frequencies
from fertdesk.ui.prepare.table import TextTable


class _CombineDialog(PrepareDialog):
    def add_datasets(self, title: str, *, many: bool = False) -> Picker:
        self.others = Picker(many=many, optional=False)
        self.others.options = lambda: [Option(d.name, d.name) for d in self.manager if d.name != self.dataset.name]
        self.others.changed.connect(self.changed)
        return self.add(title, self.others)

    def chosen(self) -> list[str]:
        if not self.others.options():
            raise UserError("No other dataset is open. Open the other file first.")
        return list(self.others.chosen)


class LinkDialog(_CombineDialog):
    title = "Link another dataset"
    intro = (
        "Adds columns from the row of the other dataset that has the same identifiers, such as the household's to "
        "each woman. No row here is dropped or repeated."
    )

    def build(self) -> None:
        self.add_datasets("Other dataset").changed.connect(self._other_chosen)
        self.keys = self.add_columns("Identifying columns here", many=True)
        self.keys.changed.connect(self._match_keys)
        self.other_keys = self.add_columns("The same, there", many=True)
        self.columns = self.add_columns("Columns to add", many=True)
        self.columns.empty_text = "All"
        self.other_keys.variables = self.columns.variables = ()

    def _other_chosen(self) -> None:
        self.other_keys.variables = self.columns.variables = self.manager[self.others.value()].variables
        self.columns.set_value(None)
        self._match_keys()

    def _match_keys(self) -> None:
        if name := self.others.value():
            self.other_keys.set_value(filter(None, map(self.manager[name].find, self.keys.value())))

    def step(self) -> Step | None:
        step = {
            "kind": "link",
            "datasets": self.chosen(),
            "keys": self.keys.value(),
            "other_keys": self.other_keys.value(),
            "columns": self.columns.value(),
        }
        return step if step["datasets"] and step["keys"] and step["other_keys"] else None

    def preview(self, after: Dataset, step: Step) -> Preview:
        added = [variable.name for variable in after.variables[len(self.dataset.variables) :]]
        pairs = ", ".join(f"{own} = {theirs}" for own, theirs in zip(step["keys"], step["other_keys"], strict=True))
        return first_rows(f"Adds {count_of(len(added), 'column')}, matching {pairs}.", after, step["keys"] + added[:4])


class AppendDialog(_CombineDialog):
    title = "Append rounds"
    intro = "Puts other rounds of the survey under this one. Each round keeps its own strata and clusters."

    def build(self) -> None:
        self.add_datasets("Rounds to append", many=True).changed.connect(self._list_rounds)
        self.into = self.add_text("Column for the round", text="round")
        self.labels = self.add_choice(
            "If value labels differ",
            {
                "refuse": "Tell me",
                "by-label": "Match by label: the codes were renumbered",
                "by-code": "Match by code: the labels were reworded",
            },
        )
        self.weights = self.add_choice(
            "Weights",
            {
                "check": "Keep them, and tell me if their scales differ",
                "mean-one": "Rescale to average 1 in each round",
                "keep": "Keep them as they are",
            },
        )
        self.table = self.add_table(TextTable("Rounds", fixed=1))
        self.table.verticalHeader().hide()
        self.table.horizontalHeader().setSectionResizeMode(QHeaderView.ResizeMode.Stretch)
        self.body.setStretchFactor(self.table, 2)
        self._list_rounds()

    def _list_rounds(self) -> None:
        typed = {cells[0]: cells[1] for cells in self.table.rows()}
        rows = [(name, typed.get(name, PurePath(name).stem)) for name in (self.dataset.name, *self.others.chosen)]
        self.table.show_rows(["Dataset", "Name of the round"], rows)

    def step(self) -> Step | None:
        step = {
            "kind": "append",
            "datasets": self.chosen(),
            "into": self.into.text().strip(),
            "rounds": [title for _, title in self.table.rows()],
            "labels": self.labels.currentData(),
            "weights": self.weights.currentData(),
        }
        return step if step["datasets"] else None

    def preview(self, after: Dataset, step: Step) -> Preview:
        rounds = frequencies(after, step["into"])
        return Preview(f"{count_of(after.n_rows, 'row')} in {len(step['rounds'])} rounds.", rounds.header, rounds.rows)
