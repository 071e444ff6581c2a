"""The public surface as lines of text, each of which must stay true for ever.

The names come from docs/api.md. To record additions: python -m tests.public_surface
"""

import contextlib
import importlib
import inspect
import io
import re
from enum import Enum
from pathlib import Path

import fertdesk
from fertdesk import api, cli
from fertdesk.api import hooks
from fertdesk.commands.plugin import ACTIONS
from fertdesk.engine.plugins import entry_point_plugins, load_methods

SNAPSHOT = Path(__file__).with_suffix(".txt")
PAGE = Path(__file__).resolve().parents[1] / "docs" / "api.md"
MADE_BY_THE_HOST = ("Dataset", "Variable", "Categories", "Context")


def table(heading):
    """The rows of the page's tables whose first column has this heading, as the code names in each cell."""
    tables = re.findall(rf"^\| {heading} \|.*\n.*\n((?:\|.*\n)+)", PAGE.read_text("utf-8"), re.MULTILINE)
    rows = [row.split(" |") for text in tables for row in text.splitlines()]
    return [[re.findall("`([^`]+)`", cell) for cell in row[:2]] for row in rows]


def surface():
    return sorted({*_python(), *_commands(), *_methods()})


def _python():
    named = {f"fertdesk.{name}": getattr(fertdesk, name) for name in fertdesk.__all__}
    named |= {f"fertdesk.api.{name}": getattr(api, name) for name in api.__all__}
    for (module,), names in table("Module"):
        imported = importlib.import_module(f"fertdesk.stats.{module}")
        named |= {f"{imported.__name__}.{name}": getattr(imported, name) for name in names}
    members = {name: listed for (name,), listed in table("Class")}
    for path, value in named.items():
        name = path.rpartition(".")[2]
        yield path
        if inspect.isfunction(value):
            yield from _signature(path, value)
        elif inspect.isclass(value) and issubclass(value, Enum):
            yield from (f"{path}.{member.name}" for member in value)
        elif inspect.isclass(value) and value.__module__.startswith("fertdesk"):
            if ".stats." not in path and name not in MADE_BY_THE_HOST:
                yield from _signature(path, value)
            yield from _members(path, value, members.get(name, ()))
    yield f"entry-point group {hooks.PROJECT}"
    yield from _signature(f"hook {hooks.fertdesk_methods.__name__}", hooks.fertdesk_methods)
    yield from (f"json {key}" for key in api.Result().to_dict())


def _members(path, kind, names):
    attributes = {*getattr(kind, "__dataclass_fields__", ()), *(vars(kind()) if kind is api.Context else ())}
    for name in names:
        if name in attributes or hasattr(kind, name):
            yield f"{path}.{name}"
        if name not in attributes and inspect.isfunction(member := getattr(kind, name, None)):
            yield from _signature(f"{path}.{name}", member)


def _signature(path, function):
    """A line for the required arguments and one for each argument, so that only an optional one may be added."""
    parameters = [p for p in inspect.signature(function).parameters.values() if p.name != "self"]
    yield f"{path} requires ({', '.join(p.name for p in parameters if p.default is p.empty)})"
    for position, p in enumerate(parameters, 1):
        place = p.kind.description if p.kind is p.KEYWORD_ONLY else f"{p.kind.description} {position}"
        default = "" if p.default is p.empty else " = a function" if callable(p.default) else f" = {p.default!r}"
        yield f"{path} takes {p.name}{default}, {place}"


def _commands():
    for words in [[name] for name in cli.COMMANDS if name != "plugin"] + [["plugin", name] for name in ACTIONS]:
        with contextlib.redirect_stdout(text := io.StringIO()), contextlib.suppress(SystemExit):
            cli.main([*words, "--help"])
        command = f"command fertdesk {' '.join(words)}"
        usage = re.sub(r"\x1b\[[\d;]*m", "", text.getvalue()).partition("\n\n")[0]
        yield command
        for flag, choices in re.findall(r"(--[a-z-]+)(?:\s+\{(.*?)\})?", usage):
            yield from (f"{command} {flag} {choice}".strip() for choice in ["", *choices.split(",")])


def _methods():
    for plugin in entry_point_plugins():
        for entry in load_methods(plugin) if plugin.built_in else ():
            yield (method := f"method {entry.method.id}")
            for item in entry.method.fields:
                yield f"{method} {item.key}"
                yield from (f"{method} {item.key}={choice}" for choice in getattr(item, "choices", ()))


if __name__ == "__main__":
    SNAPSHOT.write_text("".join(f"{line}\n" for line in surface()), "utf-8", newline="\n")
