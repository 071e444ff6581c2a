"""``fertdesk run``: one method, without the window."""

from __future__ import annotations

import json
from collections.abc import Sequence

from fertdesk.commands import Parser, key_values
from fertdesk.engine.batch import example_inputs, run_batch
from fertdesk.engine.registry import find_method
from fertdesk.errors import UserError


def main(arguments: Sequence[str]) -> int:
    parser = Parser("run", "Run a method. 'fertdesk methods ID' lists its options.")
    parser.add_argument("id", metavar="ID")
    parser.add_argument("data", nargs="?", metavar="DATA")
    parser.add_argument("--set", action="append", default=[], metavar="KEY=VALUE", help="an option of the method")
    parser.add_argument("--read", action="append", default=[], metavar="KEY=VALUE", help="how to read DATA")
    parser.add_argument("--example", type=int, nargs="?", const=1, metavar="N", help="start from a worked example")
    parser.add_argument("--format", choices=("text", "json", "csv"), default="text")
    parser.add_argument("--timeout", type=float, metavar="SECONDS", help="stop a computation that takes longer")
    given = parser.parse_intermixed_args(arguments)
    entry = find_method(given.id)
    data, options = given.data, key_values("--set", given.set)
    if given.example is not None:
        if not 1 <= given.example <= len(entry.method.examples):
            raise UserError(f"Method '{given.id}' has no worked example {given.example}.")
        example_data, example_options = example_inputs(entry, entry.method.examples[given.example - 1])
        data, options = data or example_data, example_options | options
    result = run_batch(entry, data, options, settings=key_values("--read", given.read), timeout=given.timeout).result
    if given.format == "json":
        print(json.dumps(result.to_dict(), ensure_ascii=False, allow_nan=False))
    else:
        print(
            result.headline,
            *result.warnings,
            *(t.to_string() for t in result.tables.values()),
            *result.notes,
            sep="\n\n",
        )
    return 0
