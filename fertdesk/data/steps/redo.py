"""Applying a dataset's steps again: to another file, or with one step left out."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from fertdesk.data.dataset import Dataset
from fertdesk.data.steps import apply_step, describe_step
from fertdesk.data.steps.prepared import Stage, base_of, stages_of
from fertdesk.data.survey import DESIGN_ROLES, Design
from fertdesk.errors import UserError


def unprepared(data: Dataset) -> Dataset:
    """The dataset as it stood before its first step."""
    stages = stages_of(data.source)
    return Dataset(data.name, base_of(data.source), stages[0].design, stages[0].layout) if stages else data


def redo(start: Dataset, stages: Sequence[Stage], like: Dataset) -> Dataset:
    """``start`` after these steps, each under the design and calendar it had, and ending with those of ``like``."""
    data = start
    for stage in stages:
        try:
            layout = replace(stage.layout, roles=data.layout.roles)
            data = apply_step(replace(data, design=stage.design, layout=layout), stage.step, stage.others)
        except UserError as error:
            raise UserError(f'The step "{describe_step(stage.step)}" cannot be repeated. {error}') from error
    layout = replace(like.layout, roles=data.layout.roles)
    return replace(data, design=_checked(data, like.design), layout=layout)


def without_step(data: Dataset, index: int) -> Dataset:
    """The dataset as if the step at this position had never been applied."""
    stages = stages_of(data.source)
    gone, later = stages[index], stages[index + 1 :]
    moves_rows = gone.step["kind"] == "append" or gone.step.get("delete_rows") or gone.step.get("add_rows")
    if moves_rows and any(stage.step["kind"] == "edit" for stage in later):
        raise UserError("Later cell edits rely on the row numbers this step made. Remove them first.")
    if gone.step["kind"] == "append":
        later = tuple(replace(stage, design=gone.design) for stage in later)
        data = replace(data, design=gone.design)
    return redo(unprepared(data), [*stages[:index], *later], data)


def _checked(data: Dataset, design: Design) -> Design:
    """The design with its columns spelled as this dataset spells them."""
    for role in DESIGN_ROLES:
        if name := getattr(design, role):
            if not data.find(name):
                raise UserError(f"The survey design needs column '{name}', which '{data.name}' would not have.")
            design = replace(design, **{role: data.find(name)})  # type: ignore[arg-type]
    return design
