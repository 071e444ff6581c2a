"""``fertdesk replay``: recompute a project's analyses, on its own data or on a new file."""

from __future__ import annotations

import sys
from collections.abc import Sequence
from pathlib import Path

from fertdesk.commands import Parser, key_values
from fertdesk.data.steps.prepared import base_of
from fertdesk.engine.analysis import Analysis
from fertdesk.errors import PluginError, UserError
from fertdesk.project import open_project
from fertdesk.project.differences import differences
from fertdesk.project.in_use import lineage
from fertdesk.project.replay import Replay
from fertdesk.report import check_destination, write_report
from fertdesk.report.tables import printable
from fertdesk.report.text import result_text


def main(arguments: Sequence[str]) -> int:
    parser = Parser(
        "replay",
        "Recompute a project's analyses. The exit status is 0 if all agree with the saved results, 1 if any differs "
        "and 2 if any cannot be run. With --data the new results are shown instead of compared.",
    )
    parser.add_argument("project", metavar="PROJECT")
    parser.add_argument(
        "--data", action="append", default=[], metavar="[NAME=]NEW", help="a new file in place of a dataset's own"
    )
    parser.add_argument("--read", action="append", default=[], metavar="KEY=VALUE", help="how to read the new files")
    parser.add_argument("--skip-edits", action="store_true", help="with --data, leave out edits tied to row numbers")
    parser.add_argument("--out", metavar="REPORT", help="write the recomputed results; the ending picks the format")
    given = parser.parse_intermixed_args(arguments)
    project = open_project(given.project)
    if not project.analyses:
        raise UserError(f"'{given.project}' holds no analysis to replay.")
    replay = Replay(project.datasets)
    files = dict(_named(item, replay) for item in given.data)
    if given.out:
        origins = [source.origin.path for source in replay.sources.values() if source.origin]
        check_destination(given.out, [given.project, *origins, *files.values()])
    if files:
        replay.use_files(files, skip_edits=given.skip_edits, settings=key_values("--read", given.read))
    elif given.read:
        raise UserError("--read says how to read a new file. Give that file with --data.")
    results, status = [], 0
    for number, saved in enumerate(project.analyses, 1):
        title = printable(f"{number}. {saved.title}" + (f" on '{saved.dataset}'" if saved.dataset else ""))
        try:
            results.append(replay.recompute(saved))
        except (UserError, PluginError) as error:
            print(f"fertdesk: {title} cannot be recomputed. {error}", file=sys.stderr)
            status = max(status, 2 if isinstance(error, UserError) else 1)
        else:
            if files:
                print(f"{title}{_new_files(results[-1], replay)}\n\n{result_text(results[-1].result)}\n")
            else:
                status = max(status, _compare(title, saved, results[-1], replay))
    if given.out and len(results) == len(project.analyses):
        write_report(results, given.out)
    elif given.out:
        print(f"fertdesk: '{given.out}' was not written, as it would be incomplete.", file=sys.stderr)
    return status


def _named(item: str, replay: Replay) -> tuple[str, str]:
    """The dataset that a --data argument replaces, and the new file."""
    sources = replay.sources
    for name in sorted(sources, key=len, reverse=True):
        if item.startswith(f"{name}="):
            return name, item[len(name) + 1 :]
    if "=" in item and not Path(item).exists():
        name, _, path = item.partition("=")
        return name, path
    if not sources:
        raise UserError("The project has no dataset for --data to replace.")
    if len({source.key for source in sources.values()}) > 1:
        names = ", ".join(f"'{name}'" for name in sorted(sources))
        raise UserError(f"The project has several datasets ({names}). Say which to replace, as --data NAME={item}.")
    return next(iter(sources)), item


def _new_files(analysis: Analysis, replay: Replay) -> str:
    before = {id(source) for source in (base_of(data.source) for data in lineage(replay.saved))}
    sources = [base_of(data.source) for data in lineage(replay.datasets[used.name] for used in analysis.data_used)]
    paths = dict.fromkeys(source.origin.path for source in sources if id(source) not in before and source.origin)
    return f", now read from {', '.join(paths)}" if paths else " (its data were not replaced)"


def _compare(title: str, saved: Analysis, fresh: Analysis, replay: Replay) -> int:
    found = differences(saved.result, fresh.result)
    print(f"{title}: {'DIFFERENT' if found else 'same'}")
    if found and saved.is_stale(replay.datasets):
        found.insert(0, "Its data were changed after the saved result was computed.")
    if found and saved.version != fresh.version:
        found.insert(0, f"It was computed by FertDesk {saved.version}, and this is {fresh.version}.")
    for line in found:
        print(f"   {printable(line)}")
    return 1 if found else 0
