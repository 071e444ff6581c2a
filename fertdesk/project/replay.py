"""Running a project's analyses again, on its own data or on a new file."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from fertdesk.api import Columns, Method
from fertdesk.data.dataset import Dataset
from fertdesk.data.manager import DatasetManager
from fertdesk.data.opening import open_dataset
from fertdesk.data.readers import open_source
from fertdesk.data.source import Source
from fertdesk.data.steps import describe_step
from fertdesk.data.steps.append_columns import loose_name
from fertdesk.data.steps.prepared import base_of, stages_of
from fertdesk.data.steps.redo import redo, unprepared
from fertdesk.engine.analysis import Analysis
from fertdesk.engine.batch import run_form
from fertdesk.engine.forms import fill_form
from fertdesk.engine.registry import find_method
from fertdesk.errors import UserError, did_you_mean
from fertdesk.project.in_use import lineage

_COMPARED_ROWS = 200


@dataclass
class Replay:
    """Recomputes analyses on ``datasets``, which are the ``saved`` ones until ``use_files`` is called."""

    saved: DatasetManager
    notes: list[str] = field(default_factory=list)

    def __post_init__(self) -> None:
        self.datasets = self.saved

    @property
    def sources(self) -> dict[str, Source]:
        """What a new file can replace, by dataset name: linked and appended ones too, even if since closed."""
        return {data.name: base_of(data.source) for data in reversed(lineage(self.saved))}

    def use_files(
        self, files: Mapping[str, str], *, skip_edits: bool = False, settings: Mapping[str, Any] | None = None
    ) -> None:
        """Put new files under these datasets, read with the same settings, and apply steps and design again.

        ``settings`` take the place of the old ones; an empty value leaves the matter to detection.
        """
        sources, fresh = self.sources, {}
        for name, path in files.items():
            if name not in sources:
                hint = did_you_mean(name, sources) or f" It has: {', '.join(sources)}."
                raise UserError(f"The project has no dataset '{name}'.{hint}")
            origin = sources[name].origin
            chosen = {**(origin.settings if origin else {}), **(settings or {})}
            for key in ("decimal", "date_order", "encoding"):
                if key in chosen and key not in (settings or {}):
                    _refuse_outdated(Path(path), chosen, key)
            fresh[sources[name].key] = open_dataset(path, chosen)
        self.datasets = DatasetManager()
        for data in self.saved:
            self.datasets.add(self._rebuilt(data, fresh, skip_edits))

    def _rebuilt(self, data: Dataset, fresh: Mapping[str, Dataset], skip_edits: bool) -> Dataset:
        if not any(base_of(part.source).key in fresh for part in lineage([data])):
            return data
        start = unprepared(data)
        new = fresh.get(start.source.key)
        same_rows = _same_file(start, fresh)
        if new:
            start = self._moved(start, new)
        stages = []
        for stage in stages_of(data.source):
            if stage.step["kind"] == "edit" and not same_rows:
                self._skip(data, describe_step(stage.step), skip_edits)
                continue
            if stage.step["kind"] == "append":
                same_rows = same_rows and all(_same_file(part, fresh) for part in lineage(stage.others))
            stages.append(replace(stage, others=tuple(self._rebuilt(o, fresh, skip_edits) for o in stage.others)))
        return redo(start, stages, data)

    def _moved(self, start: Dataset, new: Dataset) -> Dataset:
        if new.layout.title and new.layout.calendar != start.layout.calendar:
            self._note(
                f"'{new.name}' seems to use the {new.layout.calendar.capitalize()} calendar, but the project's "
                f"calendar for '{start.name}' is applied."
            )
        if new.layout.unit and start.layout.unit and new.layout.unit != start.layout.unit:
            raise UserError(f"'{new.name}' has a row for each {new.layout.unit}, but '{start.name}' has not.")
        return replace(start, source=new.source, layout=replace(start.layout, roles=new.layout.roles))

    def _skip(self, data: Dataset, sentence: str, allowed: bool) -> None:
        if not allowed:
            raise UserError(
                f"'{data.name}' has a step tied to the row numbers of its own file: \"{sentence}\" In another file "
                "it would change other people's rows. Add --skip-edits to go on without such steps."
            )
        self._note(f"Left out of '{data.name}', being tied to row numbers: {sentence}")

    def _note(self, text: str) -> None:
        if text not in self.notes:
            self.notes.append(text)

    def recompute(self, analysis: Analysis) -> Analysis:
        entry = find_method(analysis.result.method)
        data = None if analysis.dataset is None else self.datasets[analysis.dataset]
        options, notes = dict(analysis.result.options), list(self.notes)
        if self.datasets is not self.saved:
            notes += self._widen(entry.method, analysis.dataset, options)
        form = fill_form(entry.method, data, options, self.datasets.__getitem__, strict=False)
        fresh = run_form(entry, data, form)
        for note in notes:
            fresh.result.warn(note)
        return fresh

    def _widen(self, method: Method, dataset: str | None, options: dict[str, Any]) -> list[str]:
        """A wide birth history is as long as the largest family, so a new file may have more or fewer columns."""
        notes = []
        for item in method.fields:
            name = (options.get(item.of) if isinstance(item, Columns) and item.of else None) or dataset
            if isinstance(item, Columns) and item.role and options.get(item.key) and name:
                chosen = options[item.key]
                options[item.key] = _series(chosen, self.saved[name], self.datasets[name])
                if len(options[item.key]) != len(chosen):
                    notes.append(
                        f"'{item.label}' has {len(options[item.key])} columns in the new file, and had {len(chosen)}."
                    )
        return notes


def _refuse_outdated(path: Path, settings: Mapping[str, Any], key: str) -> None:
    """An answer about the old file must not overrule what the new one plainly shows."""
    told = open_source(path, settings)
    try:
        untold = open_source(path, {**settings, key: None})
    except UserError:
        return
    if key == "encoding" and untold.detected.get(key) != "utf-8":
        return
    names, rows = [variable.name for variable in untold.variables], min(untold.n_rows, _COMPARED_ROWS)
    differs = names != [variable.name for variable in told.variables]
    if not differs and not any(question.option == key for question in untold.questions):
        one, other = (source.read_rows(names, 0, rows) for source in (told, untold))
        differs = any(list(map(str, one[name])) != list(map(str, other[name])) for name in names)
    if differs:
        raise UserError(
            f"The project's file was read with {key}={settings[key]}, but '{path.name}' seems to be written another "
            f"way. Add --read {key}= to have it detected, or --read {key}={settings[key]} to keep the setting."
        )


def _series(chosen: Sequence[str], old: Dataset, new: Dataset) -> list[str]:
    """If the chosen columns were a whole numbered series, such as b3_01 to b3_12, that series in the new data."""

    def stem(name: str) -> str | None:
        found = re.fullmatch(r"(.*\D)\d+", loose_name(name))
        return found[1] if found else None

    wanted = stem(chosen[0])
    before, after = ([v.name for v in data.source.variables if stem(v.name) == wanted] for data in (old, new))
    numbered = wanted is not None and (wanted.endswith(("_", " ")) or len(chosen) > 2)
    return after if numbered and after and set(before) == set(chosen) else list(chosen)


def _same_file(data: Dataset, fresh: Mapping[str, Dataset]) -> bool:
    base = base_of(data.source)
    if base.key not in fresh:
        return True
    old, new = base.origin, fresh[base.key].source.origin
    return bool(old and new and old.size == new.size and old.checksum() and old.checksum() == new.checksum())
