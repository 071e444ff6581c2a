"""``fertdesk run``: one method, without the window."""

from __future__ import annotations

import json
import sys
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from fertdesk.api import Result
from fertdesk.api.fields import as_list
from fertdesk.commands import Parser, key_values
from fertdesk.drawing.printable import printable
from fertdesk.engine.analysis import Analysis
from fertdesk.engine.batch import example_inputs, run_batch
from fertdesk.engine.registry import find_method
from fertdesk.errors import UserError, did_you_mean
from fertdesk.report import REPORT_FORMATS, check_destination, write_report, write_table
from fertdesk.report.tables import shown_tables, table_csv
from fertdesk.report.text import result_text


def _parser() -> Parser:
    parser = Parser("run", "Run a method. 'fertdesk methods ID' lists its options.")
    parser.add_argument("id", metavar="ID")
    parser.add_argument("data", nargs="?", metavar="DATA")
    parser.add_argument("--set", action="append", default=[], metavar="KEY=VALUE", help="an option of the method")
    parser.add_argument("--read", action="append", default=[], metavar="KEY=VALUE", help="how to read DATA")
    parser.add_argument("--example", type=int, nargs="?", const=1, metavar="N", help="start from a worked example")
    parser.add_argument("--format", choices=("text", "json", "csv"), default="text", help="what is printed")
    parser.add_argument("--table", metavar="NAME", help="only this table; otherwise --format csv prints the first")
    parser.add_argument("--out", metavar="REPORT", help=f"also write a report: {', '.join(REPORT_FORMATS)}")
    parser.add_argument("--timeout", type=float, metavar="SECONDS", help="stop a computation that takes longer")
    return parser


def main(arguments: Sequence[str]) -> int:
    given = _parser().parse_intermixed_args(arguments)
    entry = find_method(given.id)
    data, options = given.data, key_values("--set", given.set)
    if given.example is not None:
        if not 1 <= given.example <= len(entry.method.examples):
            raise UserError(f"Method '{given.id}' has no worked example {given.example}.")
        example_data, example_options = example_inputs(entry, entry.method.examples[given.example - 1])
        data, options = data or example_data, example_options | options
    if given.out is not None:
        # Any option may name a data file: a second dataset, or a table such as the life table.
        named = [item for value in options.values() for item in (value, *as_list(value))]
        check_destination(given.out, [item for item in (data, *named) if isinstance(item, str)])
    analysis = run_batch(entry, data, options, settings=key_values("--read", given.read), timeout=given.timeout)
    if given.table is not None:
        analysis = _with_one_table(analysis, given.table)
    if given.out is not None:
        if given.table is not None and Path(given.out).suffix.lower() == ".csv":
            write_table(analysis.result, given.table, given.out)
        else:
            write_report(analysis, given.out)
    if given.format == "json":
        print(json.dumps(analysis.result.to_dict(), ensure_ascii=False, allow_nan=False))
    elif given.format == "csv":
        _print_csv(analysis.result)
    else:
        print(result_text(analysis.result))
    return 0


def _with_one_table(analysis: Analysis, name: str) -> Analysis:
    result = analysis.result
    if name not in result.tables:
        known = f"Its tables are: {', '.join(result.tables) or 'none'}."
        raise UserError(f"The result has no table '{name}'.{did_you_mean(name, result.tables)} {known}")
    style = replace(result.style(name), shown=True)
    return replace(analysis, result=replace(result, tables={name: result.tables[name]}, styles={name: style}))


def _print_csv(result: Result) -> None:
    """Standard output holds one table and nothing else, so that any program can read it."""
    if not result.tables:
        raise UserError("The result has no table to print as CSV. Use --format text.")
    name = (shown_tables(result) or list(result.tables))[0]
    print(table_csv(result, name), end="")
    for warning in result.warnings:
        print(f"Warning: {printable(warning)}", file=sys.stderr)
    if others := [other for other in result.tables if other != name]:
        print(f"This is table '{name}'. --table NAME prints another: {', '.join(others)}.", file=sys.stderr)
