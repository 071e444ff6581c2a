"""Steps in words. Reports print these, so they never give the value of an edited cell."""

from __future__ import annotations

from fertdesk.data.steps.prepared import Step, some_names
from fertdesk.data.variables import plain
from fertdesk.data.wording import count_of


def describe_step(step: Step) -> str:
    """One sentence saying what a step did."""
    match step:
        case {"kind": "edit"}:
            return _edit(step)
        case {"kind": "filter", "condition": condition}:
            return f"Kept the rows where {condition}."
        case {"kind": "compute", "into": into, "expression": expression}:
            return f"Computed '{into}' as {expression}."
        case {"kind": "recode", "column": column, "into": into, "values": values}:
            rest = "; all others became missing" if step.get("rest") == "missing" else ""
            return f"Recoded {count_of(len(values), 'value')} of '{column}' into '{into}'{rest}."
        case {"kind": "band", "column": column, "into": into, "breaks": breaks}:
            outside = "; values outside became missing" if step.get("outside") == "missing" else ""
            return f"Banded '{column}' into '{into}' at {', '.join(map(plain, breaks))}{outside}."
        case {"kind": "missing", "columns": columns}:
            ranges = [f"{plain(low)} to {plain(high)}" for low, high in step.get("ranges", ())]
            codes = ", ".join([*map(plain, step.get("codes", ())), *ranges])
            which = f"only {codes}" if codes and step.get("clear") else codes or "no code"
            return f"Marked {which} as missing in {some_names(columns)}."
        case {"kind": "labels", "column": column}:
            return f"Changed the labels of '{column}'."
        case {"kind": "link", "datasets": datasets, "keys": keys}:
            columns = some_names(step["columns"]) if step.get("columns") else "the columns"
            return f"Linked {columns} of {some_names(datasets)} by {some_names(keys)}."
        case {"kind": "append", "datasets": datasets}:
            return f"Appended {some_names(datasets)}, with the round in '{step.get('into', 'round')}'."
    return f"Applied a step of kind '{step.get('kind')}'."


def _edit(step: Step) -> str:
    done = []
    if columns := step.get("add_columns"):
        done.append(f"added {'column' if len(columns) == 1 else 'columns'} {some_names([name for name, _ in columns])}")
    if rows := step.get("add_rows"):
        done.append(f"added {count_of(rows, 'row')}")
    if cells := step.get("cells"):
        names = list(dict.fromkeys(name for _, name, _ in cells))
        done.append(f"edited {count_of(len(cells), 'cell')} in {some_names(names)}")
    if rows := step.get("delete_rows"):
        done.append(f"deleted {count_of(len(rows), 'row')}")
    sentence = "; ".join(done)
    return f"{sentence[:1].upper()}{sentence[1:]}."
