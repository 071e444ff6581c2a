"""``fertdesk methods``: the list of methods, or one method's options."""

from __future__ import annotations

import sys
import textwrap
from collections.abc import Sequence

from fertdesk.api import Choice, Field, Method, Topic
from fertdesk.api.fields import is_empty
from fertdesk.commands import Parser
from fertdesk.engine.registry import discover, find_method

_DATA = {
    "required": "Needs a data file.",
    "optional": "Works with or without a data file.",
    "none": "Takes no data file.",
}


def main(arguments: Sequence[str]) -> int:
    parser = Parser("methods", "List the methods, or one method's options.")
    parser.add_argument("id", nargs="?", metavar="ID")
    method_id = parser.parse_args(arguments).id
    if method_id:
        print(_reference(find_method(method_id).method))
        return 0
    registry = discover()
    for topic in Topic:
        if methods := [entry.method for entry in registry if entry.method.topic == topic]:
            print(topic.value, *(f"  {method.id:<24} {method.title}" for method in methods), sep="\n")
    for problem in registry.problems:
        print(f"fertdesk: {problem.message}", file=sys.stderr)
    return 0


def _reference(method: Method) -> str:
    lines = [f"{method.id}: {method.title}", textwrap.fill(f"{method.summary} {_DATA[method.data]}", 100), ""]
    for item in method.fields:
        lines.append(textwrap.fill(_option(item), 100, initial_indent=f"  {item.key:<22} ", subsequent_indent=" " * 25))
    if method.examples:
        lines += ["", f"Worked examples (fertdesk run {method.id} --example N):"]
        lines += [f"  {number}. {example.title}" for number, example in enumerate(method.examples, 1)]
    return "\n".join(lines)


def _option(item: Field) -> str:
    default = next(iter(item.choices)) if isinstance(item, Choice) and item.default is None else item.default
    facts = [item.describe()]
    if isinstance(default, bool):
        facts.append(f"default {'yes' if default else 'no'}")
    elif not is_empty(default):
        facts.append(f"default {default}")
    elif item.required:
        facts.append("needed")
    facts += [f"when {condition}" for condition in item.conditions]
    return f"{item.label}: {'; '.join(facts)}. {item.help}".strip()
