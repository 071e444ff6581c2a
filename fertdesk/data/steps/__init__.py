"""Preparation steps: plain dicts that turn one dataset into the next. docs/preparing-data.md lists them."""

from __future__ import annotations

import hashlib
import json
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace

from fertdesk.data.dataset import Dataset
from fertdesk.data.steps.append import append
from fertdesk.data.steps.cells import edit
from fertdesk.data.steps.columns import band, compute, filter_rows, recode
from fertdesk.data.steps.link import link
from fertdesk.data.steps.metadata import mark_missing, set_labels
from fertdesk.data.steps.prepared import Change, Outcome, Prepared, Stage, Step, stages_of
from fertdesk.data.steps.sentences import describe_step
from fertdesk.data.survey import DESIGN_ROLES
from fertdesk.errors import UserError, did_you_mean

__all__ = ["Step", "apply_step", "describe_step"]

_KINDS: dict[str, Callable[[Dataset, Step, Sequence[Dataset]], Outcome]] = {
    "edit": edit,
    "filter": filter_rows,
    "compute": compute,
    "recode": recode,
    "band": band,
    "missing": mark_missing,
    "labels": set_labels,
    "link": link,
    "append": append,
}


def apply_step(data: Dataset, step: Step, others: Iterable[Dataset] = ()) -> Dataset:
    """The dataset after one more step. Only the columns the step names are read.

    A link or an append finds the datasets it names among ``others``, which may be a ``DatasetManager``.
    """
    kind = str(step.get("kind"))
    if kind not in _KINDS:
        raise UserError(f"There is no preparation step of kind '{kind}'.{did_you_mean(kind, _KINDS)}")
    data = data if data.filtered else replace(data, filtered=True)
    try:
        step = json.loads(json.dumps(dict(step), allow_nan=False))
        used = _named(step.get("datasets", ()), others)
        outcome = _KINDS[kind](data, step, used)
    except (KeyError, TypeError, ValueError, AttributeError) as error:
        problem = f"lacks its {error}" if isinstance(error, KeyError) else f"is not well formed ({error})"
        raise UserError(f"The step of kind '{kind}' {problem}.") from error
    outcome = replace(outcome, notes=[*outcome.notes, *_overtaken(data, outcome)])
    stage = Stage(step, data.design, data.layout, used, tuple(outcome.reads), outcome.change or Change())
    state = [step, *((each.fingerprint, dict(each.layout.roles)) for each in (data, *used))]
    key = hashlib.sha256(json.dumps(state, sort_keys=True).encode()).hexdigest()[:32]
    return replace(
        data,
        source=Prepared(data.source, stage, outcome, key),
        design=outcome.design or data.design,
        layout=outcome.layout or data.layout,
        steps=(*data.steps, step),
    )


def _named(names: Sequence[str], others: Iterable[Dataset]) -> tuple[Dataset, ...]:
    known = {other.name: other for other in others}
    for name in names:
        if name not in known:
            raise UserError(f"No dataset named '{name}' is open.{did_you_mean(name, known)}")
    return tuple(known[name] for name in names)


def _overtaken(data: Dataset, outcome: Outcome) -> list[str]:
    """Steps run in order, which surprises someone who expects a spreadsheet's formulas."""
    notes = []
    for number, stage in enumerate(stages_of(data.source) if outcome.alters else (), 1):
        kind, used = stage.step["kind"], set(stage.reads)
        if kind == "append":
            used = {getattr(stage.design, role) for role in DESIGN_ROLES}
        elif kind in ("edit", "missing", "labels"):
            continue
        notes += [
            f"Column '{name}' was changed after step {number} ({kind}), which used its earlier values."
            for name in outcome.alters
            if name in used and (kind == "append" or not stage.change.writes(name))
        ]
    return notes
