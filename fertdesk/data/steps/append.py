"""The step that puts further survey rounds under a dataset."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from fertdesk.data.arrays import FloatArray
from fertdesk.data.dataset import Dataset
from fertdesk.data.source import Source
from fertdesk.data.steps.append_columns import Stacked, line_up
from fertdesk.data.steps.prepared import Change, Columns, Outcome, Step, choice, new_name, some_names
from fertdesk.data.survey import DESIGN_ROLES, Design, Layout
from fertdesk.data.variables import Variable
from fertdesk.errors import UserError

MAX_WEIGHT_RATIO = 2
# A survey programme fixes the codes of these roles, and methods rely on them, whatever the language of the labels.
_FIXED_CODES = ("birth_", "death_", "mother_", "interview_", "ever_married")
_DESIGN_WORDS = {"population": "stratum size", "cluster_size": "cluster size"}


@dataclass(frozen=True)
class _Appended(Change):
    later: tuple[Source, ...]
    sizes: tuple[int, ...]
    stacked: Mapping[str, Stacked]
    added: Columns
    """The round and the joint design."""

    def writes(self, name: str) -> bool:
        return True

    def needs(self, name: str) -> Sequence[str]:
        return () if name in self.added or not self.stacked[name].parts[0] else (name,)

    def stands_for(self, name: str) -> Sequence[str]:
        return [part.name for part in self.stacked[name].present] if name in self.stacked else ()

    def make(self, names: Sequence[str], before: Columns) -> Columns:
        wanted = {name: self.stacked[name] for name in names if name not in self.added}
        held = [before]
        for index, source in enumerate(self.later, 1):
            held.append(source.fetch([part.name for column in wanted.values() if (part := column.parts[index])]))
        columns = {name: self.added[name] for name in names if name in self.added}
        for name, column in wanted.items():
            pieces = zip(column.parts, held, self.sizes, strict=True)
            columns[name] = np.concatenate(
                [column.piece(i, own[part.name] if part else None, n) for i, (part, own, n) in enumerate(pieces)]
            )
        return columns


def append(data: Dataset, step: Step, others: Sequence[Dataset]) -> Outcome:
    rounds = [data, *others]
    titles = [str(title).strip() for title in step.get("rounds") or [each.name for each in rounds]]
    if not others:
        raise UserError("Choose at least one dataset to append.")
    if len(titles) != len(rounds) or len(set(titles) - {""}) != len(titles):
        raise UserError("Give each round a name of its own, such as its year.")
    column = str(step.get("into", "round")).strip()
    stacked = line_up(rounds)
    layout = _layout(rounds, stacked, column)
    notes = [f"From '{other.name}': {note}" for other in others for note in other.source.notes]
    notes += _reconcile(stacked, layout, choice(step, "labels", ("refuse", "by-label", "by-code")))
    sizes = tuple(each.source.n_rows for each in rounds)
    labels: dict[float | str, str] = {float(code): title for code, title in enumerate(titles, 1)}
    added: Columns = {column: np.repeat(np.arange(1, len(rounds) + 1, dtype=np.int16), sizes)}
    variables = [Variable(column, "number", "Survey round", labels)]
    joint: dict[str, Any] = {}
    for role in _shared_roles(rounds):
        name = joint[role] = f"{column}_{role}"
        labels = {}
        if role in ("stratum", "cluster"):
            added[name], labels = _distinct_units(rounds, titles, role)
        elif role == "weight":
            added[name] = _weights(rounds, choice(step, "weights", ("check", "keep", "mean-one")), notes)
        else:
            added[name] = np.concatenate([each.whole.numbers(each.role(role)[0]) for each in rounds])
        variables.append(Variable(name, "number", f"{_DESIGN_WORDS.get(role, role).capitalize()}, all rounds", labels))
    for each in rounds:
        for name in added:
            new_name(each, name)
    masks = [np.ones(size, bool) if each.kept is None else each.kept for each, size in zip(rounds, sizes, strict=True)]
    return Outcome(
        _Appended(tuple(other.source for other in others), sizes, stacked, added),
        [*variables, *(each.variable for each in stacked.values())],
        sum(sizes),
        None if all(each.kept is None for each in rounds) else np.concatenate(masks),
        Design(**joint),
        layout,
        notes,
        absent=[
            name
            for name, joined in stacked.items()
            if any(part and part.name in each.source.absent for part, each in zip(joined.parts, rounds, strict=True))
        ],
    )


def _layout(rounds: Sequence[Dataset], stacked: Mapping[str, Stacked], column: str) -> Layout:
    first = rounds[0]
    for other in rounds[1:]:
        pair = f"'{first.name}' and '{other.name}'"
        if other.layout.calendar != first.layout.calendar:
            calendars = f"{first.layout.calendar.capitalize()} and {other.layout.calendar.capitalize()}"
            raise UserError(f"{pair} are dated in different calendars ({calendars}). Analyse them separately.")
        if (other.layout.title, other.layout.unit) != (first.layout.title, first.layout.unit):
            layouts = " and ".join(each.layout.title or "none recognised" for each in (first, other))
            raise UserError(f"{pair} have different layouts ({layouts}), so their columns do not line up.")
        if bool(other.role("birth_dates")) != bool(first.role("birth_dates")):
            raise UserError(f"Only one of {pair} has a birth history, so the other's women would seem childless.")
    joint = {(i, part.name): name for name, each in stacked.items() for i, part in enumerate(each.parts) if part}
    roles = {}
    for role in dict.fromkeys(role for each in rounds for role in each.layout.roles):
        lists = [[joint[i, name] for name in each.role(role) if (i, name) in joint] for i, each in enumerate(rounds)]
        longest = max(lists, key=len)
        if all(set(names) <= set(longest) for names in lists):
            roles[role] = tuple(longest)
    if "mother_id" in roles:
        roles["mother_id"] = (column, *roles["mother_id"])
    return replace(first.layout, roles=roles)


def _reconcile(stacked: dict[str, Stacked], layout: Layout, rule: str) -> list[str]:
    """Settle differing value labels, and say what does not line up."""
    fixed = {name for role, names in layout.roles.items() if role.startswith(_FIXED_CODES) for name in names}
    differing = [name for name, column in stacked.items() if name not in fixed and column.labels_differ]
    if differing and rule == "refuse":
        raise UserError(
            f"The rounds label their codes differently in {some_names(differing)}. Choose whether values are matched "
            "by label (codes were renumbered) or by code (labels were reworded)."
        )
    moved = [name for name in differing if rule == "by-label" and stacked[name].variable.kind == "number"]
    stacked.update({name: stacked[name].by_label() for name in moved})
    findings = {
        "Value labels differ between rounds, and values were matched by label, in": moved,
        "Value labels differ between rounds, and the earliest round's are shown, in": sorted({*differing} - {*moved}),
        "Held as text because the rounds store them differently:": [
            name for name, column in stacked.items() if len({part.kind for part in column.present}) > 1
        ],
        "Not in every round, and so empty in some:": [name for name, each in stacked.items() if None in each.parts],
    }
    return [f"{text} {some_names(names)}." for text, names in findings.items() if names]


def _shared_roles(rounds: Sequence[Dataset]) -> list[str]:
    """The parts of the joint design. If there is any, each round is at least a stratum."""
    roles = [role for role in DESIGN_ROLES if any(each.role(role) for each in rounds)]
    for role in roles:
        for each in rounds:
            if role != "stratum" and not each.role(role):
                raise UserError(
                    f"The survey design of '{each.name}' has no {_DESIGN_WORDS.get(role, role)}, but another "
                    "round's has. Declare the design of each round first."
                )
    return list(dict.fromkeys([*roles, "stratum"])) if roles else []


def _distinct_units(
    rounds: Sequence[Dataset], titles: Sequence[str], role: str
) -> tuple[FloatArray, dict[float | str, str]]:
    pieces, names = [], [""]
    for each, title in zip(rounds, titles, strict=True):
        groups = each.whole.categories(each.role(role)[0]) if each.role(role) else None
        codes = groups.codes if groups else np.zeros(each.source.n_rows)
        pieces.append(np.where(codes < 0, np.nan, codes + len(names)))
        names += [f"{title}: {label}" for label in groups.labels] if groups else [title]
    return np.concatenate(pieces), {float(code): name for code, name in enumerate(names) if code}


def _weights(rounds: Sequence[Dataset], rule: str, notes: list[str]) -> FloatArray:
    weights = [each.whole.numbers(each.role("weight")[0]) / each.design.weight_divisor for each in rounds]
    for each, values in zip(rounds, weights, strict=True):
        if not np.nansum(values) > 0:
            raise UserError(f"The weights of '{each.name}' do not add up to more than zero. Check its design.")
    means = [float(np.nanmean(values)) for values in weights]
    if rule == "check" and max(means) > MAX_WEIGHT_RATIO * min(means):
        raise UserError(
            f"The rounds' weights are on different scales (means {', '.join(f'{mean:,.2f}' for mean in means)}), so "
            "one round would swamp a pooled figure. Choose whether to rescale them or keep them as they are."
        )
    if rule == "mean-one":
        weights = [values / mean for values, mean in zip(weights, means, strict=True)]
    totals = np.array([np.nansum(values) for values in weights])
    notes.append(
        f"{'Each round has weights rescaled to average 1. ' if rule == 'mean-one' else ''}In a pooled figure the "
        f"rounds carry {', '.join(f'{share:.0%}' for share in totals / totals.sum())} of the weight."
    )
    return np.concatenate(weights)
