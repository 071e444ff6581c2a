"""``fertdesk plugin``: write, check and manage plugins."""

from __future__ import annotations

import math
import os
import re
import sys
import tempfile
import textwrap
from argparse import Namespace
from collections.abc import Mapping, Sequence
from pathlib import Path

from fertdesk.commands import Parser
from fertdesk.drawing.printable import printable
from fertdesk.engine import manage
from fertdesk.engine.parcel import CAUTION, Parcel, read_parcel
from fertdesk.engine.plugins import Plugin, plugins_in
from fertdesk.engine.registry import find_method
from fertdesk.engine.scaffold import new_plugin
from fertdesk.errors import UserError, did_you_mean
from fertdesk.folders import plugin_folder
from fertdesk.report.contract import SECONDS, Contract

_MOST_FILES_SHOWN = 200


def main(arguments: Sequence[str]) -> int:
    name = arguments[0] if arguments else "--help"
    if name in ("-h", "--help"):
        print("usage:")
        for action, (_, argument, summary) in ACTIONS.items():
            print(f"  fertdesk plugin {f'{action} {argument}':<14} {summary}")
        return 0
    if name not in ACTIONS:
        hint = did_you_mean(name, ACTIONS) or f" Use one of: {', '.join(ACTIONS)}."
        raise UserError(f"There is no command 'plugin {name}'.{hint}")
    function, argument, summary = ACTIONS[name]
    parser = Parser(f"plugin {name}", f"{summary[0].upper()}{summary[1:]}.")
    if argument:
        parser.add_argument("target", metavar=argument)
    if name in ("check", "install"):
        parser.add_argument("--yes", action="store_true", help="run the plugin's code without asking")
    if name == "check":
        parser.add_argument("--timeout", type=float, default=SECONDS, metavar="SECONDS", help="the limit for each step")
    return function(parser.parse_args(arguments[1:]))


def _new(given: Namespace) -> int:
    files = new_plugin(folder := Path(given.target))
    print(f"Wrote {', '.join(files)} in '{folder}'.")
    print(f"It estimates a mean by group. Edit it, then run 'fertdesk plugin check {folder}'.")
    return 0


def _check(given: Namespace) -> int:
    if not 0 < given.timeout < math.inf:
        raise UserError("--timeout takes a number of seconds above 0.")
    if re.fullmatch(r"[a-z0-9-]+", given.target) and not os.path.exists(given.target):  # noqa: PTH110 (never raises)
        try:
            entry = find_method(given.target)
        except UserError as error:
            raise UserError(f"There is no file or folder '{given.target}'. {error}") from None
        return _report([entry.plugin], given.timeout, given.target)
    parcel = read_parcel(given.target)
    if Path(given.target).is_dir():
        print("Checking runs the plugin's code.", flush=True)
    else:
        _show(parcel, "Checking runs its code, and does not tell whether it is safe.")
        if _at_terminal() and not given.yes and not _agrees("Run it?"):
            return 1
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as scratch:
        try:
            folder = parcel.unpack(Path(scratch))
        except OSError as error:
            raise UserError(f"Cannot unpack '{given.target}': {error.strerror or error}.") from error
        return _report(plugins_in(folder), given.timeout)


def _report(plugins: list[Plugin], seconds: float, method_id: str | None = None) -> int:
    failures = 0
    with Contract(seconds) as contract:
        for plugin in plugins:
            for finding in contract.check(plugin, method_id):
                print(f"{'FAILED' if finding.problem else 'ok':<7}{finding.subject} {finding.rule}", flush=True)
                if finding.problem:
                    failures += 1
                    _indented(finding.problem)
                    for line in _own_lines(finding.details, plugin):
                        print(f"{'':<7}{printable(line)}")
    print(f"{failures} failed." if failures else "All checks passed.")
    return 1 if failures else 0


def _own_lines(traceback: str, plugin: Plugin) -> list[str]:
    """The places in a traceback that are in the plugin's own files, each with its line of code."""
    if plugin.folder is None or os.environ.get("FERTDESK_DEBUG"):
        return traceback.splitlines()
    places = re.findall(rf'File "{re.escape(str(plugin.folder))}.(.*)", (line \d+).*\n(?: {{4}}(.*))?', traceback)
    return [f"{file}, {line}: {code}" for file, line, code in places]


def _install(given: Namespace) -> int:
    parcel = read_parcel(given.target)
    old = manage.replaced_by(parcel)
    _show(parcel, f"It replaces the installed plugin '{old.name}'." if old else "")
    if not given.yes:
        if not _at_terminal():
            raise UserError("Nothing was installed. If you trust this plugin, run the command again with --yes.")
        if not _agrees("Install it?"):
            return 1
    methods = manage.install(parcel)
    print(f"Installed '{parcel.name}'. It offers: {', '.join(method.id for method in methods)}.")
    return 0


def _show(parcel: Parcel, remark: str) -> None:
    print(f"Plugin '{parcel.name}'")
    _facts(parcel.origin, "  ")
    files = parcel.listing()
    print("  Files:", *(f"    {line}" for line in files[:_MOST_FILES_SHOWN]), sep="\n")
    if files[_MOST_FILES_SHOWN:]:
        print(f"    and {len(files) - _MOST_FILES_SHOWN:,} more")
    print(f"\n{textwrap.fill(CAUTION, 100)}\n{remark}".rstrip(), flush=True)


def _facts(facts: Mapping[str, str], indent: str) -> None:
    for label, value in facts.items():
        print(printable(f"{indent}{label}: {value}"))


def _indented(text: str) -> None:
    print(textwrap.indent(textwrap.fill(printable(text), 100, break_long_words=False, break_on_hyphens=False), " " * 7))


def _at_terminal() -> bool:
    return sys.stdin is not None and sys.stdin.isatty()


def _agrees(question: str) -> bool:
    try:
        agreed = input(f"{question} [y/N] ").strip().lower() in ("y", "yes")
    except EOFError:
        agreed = False
    if not agreed:
        print("None of its code was run.")
    return agreed


def _list(given: Namespace) -> int:
    for listing in manage.list_plugins():
        methods = ", ".join(method.id for method in listing.methods if method.id != listing.plugin.name)
        print(printable(f"{listing.plugin.name:<24} {listing.state:<9} {listing.kind:<10} {methods}").rstrip())
        for problem in listing.problems:
            _indented(problem.message)
        _facts({key: value for key, value in listing.origin.items() if key in ("From", "Version", "SHA-256")}, " " * 7)
    print(f"\nPlugins are installed in '{plugin_folder()}'.")
    return 0


def _enable(given: Namespace) -> int:
    manage.set_enabled(plugin := manage.plugin_named(given.target), True)
    print(f"Enabled '{plugin.name}'.")
    return 0


def _disable(given: Namespace) -> int:
    manage.set_enabled(plugin := manage.plugin_named(given.target), False)
    print(f"Disabled '{plugin.name}'. Its saved results stay readable.")
    return 0


def _remove(given: Namespace) -> int:
    manage.remove(plugin := manage.plugin_named(given.target))
    print(f"Removed '{plugin.name}'. Its saved results stay readable.")
    return 0


ACTIONS = {
    "new": (_new, "NAME", "write a working plugin in a new folder"),
    "check": (_check, "PATH", "run the contract on a folder, ZIP, wheel or installed method id"),
    "install": (_install, "PATH", "install or upgrade from a folder, ZIP or wheel"),
    "list": (_list, "", "list the plugins, with any problems"),
    "enable": (_enable, "NAME", "offer a disabled plugin's methods again"),
    "disable": (_disable, "NAME", "stop loading a plugin"),
    "remove": (_remove, "NAME", "delete an installed plugin"),
}
