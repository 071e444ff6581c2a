"""Datasets to and from the project's JSON: each is a source as first read, and the steps laid over it."""

from __future__ import annotations

from collections.abc import Callable, Container, Mapping
from dataclasses import asdict, replace
from pathlib import Path, PureWindowsPath
from typing import Any

from fertdesk.data.dataset import Dataset
from fertdesk.data.source import Origin, Source
from fertdesk.data.steps import apply_step
from fertdesk.data.steps.prepared import Stage, base_of, stages_of
from fertdesk.data.survey import Design, Layout
from fertdesk.data.variables import Variable
from fertdesk.errors import UserError
from fertdesk.project.archive import TOO_LARGE, Archive
from fertdesk.project.stored import MAX_ROWS, StoredSource, decode_column, member_name

Record = dict[str, Any]
SaveOrigin = Callable[[Origin | None], Record | None]


def origin_saver(hashed_bytes: float) -> SaveOrigin:
    """Checksums are worked out for files up to this size."""

    def save(origin: Origin | None) -> Record | None:
        if origin is None:
            return None
        try:
            checksum = origin.checksum() if origin.size <= hashed_bytes else origin.sha256
        except OSError:
            checksum = None
        return vars(origin) | {"settings": dict(origin.settings), "sha256": checksum}

    return save


def source_record(source: Source, saved: Container[str], save_origin: SaveOrigin) -> Record:
    if source.n_rows > MAX_ROWS:
        raise UserError(TOO_LARGE)
    members = {variable.name: member_name(source, variable) for variable in source.variables}
    return {
        "key": source.key,
        "rows": source.n_rows,
        "origin": save_origin(source.origin),
        "notes": source.notes,
        "variables": [vars(v) | {"value_labels": list(v.value_labels.items())} for v in source.variables],
        "columns": {name: member for name, member in members.items() if member in saved},
    }


def read_source(record: Record, archive: Archive, folder: Path | None) -> StoredSource:
    variables = [_variable(**saved) for saved in record["variables"]]
    members, origin = record["columns"], Origin(**record["origin"]) if record["origin"] else None
    if origin and len(members) < len(variables):
        origin = _located(origin, folder)
    source = StoredSource(str(record["key"]), variables, record["rows"], archive, members, origin)
    source.notes = tuple(map(str, record["notes"]))
    # Damage is found now, while a backup may still exist, and not in the middle of a later analysis.
    for variable in variables:
        if variable.name in members:
            decode_column(archive, members[variable.name], variable, source.n_rows)
    return source


def _variable(name: str, kind: Any, label: str, value_labels: Any, missing: Any, missing_ranges: Any) -> Variable:
    if not isinstance(name, str) or kind not in ("number", "text", "date"):
        raise ValueError("a column has no name or an unknown kind")
    labels = {code: str(text) for code, text in value_labels}
    return Variable(name, kind, str(label), labels, tuple(missing), tuple((low, high) for low, high in missing_ranges))


def _located(origin: Origin, folder: Path | None) -> Origin:
    """The source file, where it was or beside the project. A copy has a new date, so its checksum must vouch."""
    if origin.unchanged() or origin.sha256 is None:
        return origin
    # A Windows path understands both kinds of slash, whichever system wrote the project.
    for path in (Path(origin.path), *([folder / PureWindowsPath(origin.path).name] if folder else [])):
        try:
            found = Origin.of(path, origin.settings)
            if path.is_file() and found.size == origin.size and found.checksum() == origin.sha256:
                return replace(found, sha256=origin.sha256)
        except OSError:
            continue
    return origin


def dataset_record(data: Dataset) -> Record:
    steps = [
        {"step": stage.step, **_survey_record(stage), "others": [dataset_record(other) for other in stage.others]}
        for stage in stages_of(data.source)
    ]
    return {"name": data.name, "source": base_of(data.source).key, "steps": steps, **_survey_record(data)}


def read_dataset(record: Record, sources: Mapping[str, Source]) -> Dataset:
    data = Dataset(str(record["name"]), sources[record["source"]])
    for saved in record["steps"]:
        others = [read_dataset(other, sources) for other in saved["others"]]
        data = apply_step(_surveyed(data, saved), saved["step"], others)
    return _surveyed(data, record)


def _survey_record(holder: Dataset | Stage) -> Record:
    return {"design": asdict(holder.design), "layout": vars(holder.layout) | {"roles": dict(holder.layout.roles)}}


def _surveyed(data: Dataset, record: Record) -> Dataset:
    roles = {role: tuple(names) for role, names in record["layout"]["roles"].items()}
    return replace(data, design=Design(**record["design"]), layout=Layout(**record["layout"] | {"roles": roles}))
