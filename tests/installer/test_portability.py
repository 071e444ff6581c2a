"""The source assumes nothing that only Linux gives."""

import ast
import os
import re
import subprocess
import sys
import tomllib
from functools import cache
from importlib import metadata
from pathlib import Path

import pytest
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

from fertdesk.folders import resource

ROOT = Path(__file__).resolve().parents[2]
SOURCES = [file for name in ("fertdesk", "plugins", "resources") for file in sorted((ROOT / name).rglob("*.py"))]

# multiprocessing is here because it forks on Linux, and so hides faults that appear elsewhere.
ONE_SYSTEM = re.compile(
    r"(fcntl|grp|pwd|pty|posix|resource|termios|tty|syslog|readline|curses|msvcrt|winreg|multiprocessing)\b"
    r"|concurrent\.futures\.ProcessPoolExecutor"
    r"|os\.(fork\w*|wait[^p]\w*|killpg|[gs]ete?[ugs]id|[gs]etpg\w+|\w?chown|fchmod|mkfifo|uname|nice|sync|fdatasync"
    r"|statvfs|sysconf|pread|pwrite|posix_\w+|sched_\w+|O_(DIRECTORY|NOFOLLOW|NONBLOCK|CLOEXEC))$"
    r"|signal\.(alarm|setitimer|pause|SIG(KILL|ALRM|HUP|CHLD|PIPE|USR\d|STOP|QUIT))$"
)
POSIX_PATH = re.compile(r"/(tmp|usr|etc|dev|proc|var|home|bin|opt)(/|$)|~/")
UNPADDED_DATE = re.compile(r"%-[dmHIMSj](?![a-z])")


@cache
def nodes(source):
    kinds = ast.If | ast.IfExp | ast.Attribute | ast.Constant | ast.Call | ast.Import | ast.ImportFrom
    return [node for node in ast.walk(ast.parse(source)) if isinstance(node, kinds)]


def faults(source):
    """Lines that work on one system only and are not under a test of the system."""
    found = set(filter(is_fault, nodes(source)))
    for node in nodes(source) if found else ():
        if isinstance(node, ast.If | ast.IfExp) and re.search(r"sys\.platform|os\.name", ast.unparse(node.test)):
            found -= set(ast.walk(node))
    return sorted({node.lineno for node in found})


def is_fault(node):
    if isinstance(node, ast.Attribute):
        return (
            isinstance(node.value, ast.Name)
            and node.value.id in ("os", "signal")
            and ONE_SYSTEM.match(ast.unparse(node))
        )
    if isinstance(node, ast.Constant) and isinstance(node.value, str):
        return POSIX_PATH.match(node.value) or UNPADDED_DATE.search(node.value)
    if isinstance(node, ast.Call):
        return any(word.arg == "preexec_fn" for word in node.keywords) or uses_default_encoding(node)
    return any(ONE_SYSTEM.match(name) for name in imported(node))


def imported(node):
    if isinstance(node, ast.ImportFrom) and not node.level:
        return [f"{node.module}.{alias.name}" for alias in node.names]
    return [alias.name for alias in node.names] if isinstance(node, ast.Import) else []


def uses_default_encoding(call):
    """A bare ``x.open()`` is as often a dialog's as a path's; the run below catches those."""
    name, words = getattr(call.func, "attr", getattr(call.func, "id", "")), {word.arg for word in call.keywords}
    texts = [
        item.value for item in (*call.args, *(word.value for word in call.keywords)) if isinstance(item, ast.Constant)
    ]
    mode = next((text for text in texts if isinstance(text, str) and re.fullmatch("[rwax][tb+]*", text)), "")
    if "encoding" in words or "b" in mode:
        return False
    if isinstance(call.func, ast.Name):
        return name == "open"
    if name in ("read_text", "write_text", "TextIOWrapper"):
        return len(call.args) == (name != "read_text")
    if name in ("run", "Popen", "check_output"):
        return "text" in words
    return name in ("open", "fdopen") and bool(mode)


@pytest.mark.parametrize(
    "line",
    [
        "import fcntl",
        "from os import fork",
        "from concurrent.futures import ProcessPoolExecutor",
        "os.fork()",
        "os.kill(child, signal.SIGKILL)",
        "Path('/tmp/x')",
        "f'{when:%-d %B}'",
        "open(name)",
        "path.open('w')",
        "path.read_text()",
        "path.write_text(text)",
        "subprocess.run(command, text=True)",
    ],
)
def test_each_kind_of_assumption_is_noticed_unless_guarded(line):
    assert faults(line) == [1]
    assert faults(f"if sys.platform == 'linux':\n    {line}") == []


def test_the_source_assumes_no_fork_posix_module_posix_path_or_default_encoding():
    checked = [file for file in SOURCES if file.name != "system_libraries.py"]  # That one is about Linux.
    assert len(checked) > 100
    assert [f"{file}:{line}" for file in checked for line in faults(file.read_text("utf-8"))] == []


def test_commands_never_fall_back_on_the_default_encoding(tmp_path):
    script = """if True:
        import sys
        from fertdesk.cli import main
        from fertdesk.report import REPORT_FORMATS

        commands = [["methods"], ["run", "chain-binomial", "--example", "--format", "csv"]]
        commands += [["run", "fertility-rates", sys.argv[1], "--out", f"r{ending}"] for ending in REPORT_FORMATS]
        commands += [["plugin", "new", "trial"], ["plugin", "check", "trial"]]
        sys.exit(max([main(command) for command in commands]))
    """
    # Variables, unlike -X and -W, reach the worker too.
    strict = {
        "PYTHONWARNDEFAULTENCODING": "1",
        "PYTHONWARNINGS": "error::EncodingWarning",
        "PYTHONIOENCODING": "cp1252",
    }
    command = [sys.executable, "-c", script, resource("synthetic_women.zip")]
    done = subprocess.run(command, cwd=tmp_path, env=os.environ | strict, capture_output=True, encoding="utf-8")
    assert done.returncode == 0 and "EncodingWarning" not in done.stderr, done.stderr


def test_the_declared_libraries_are_the_imported_ones():
    """The bundle holds the declared libraries whole, and no others."""
    lines = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]["dependencies"]
    declared = {canonicalize_name(Requirement(line).name) for line in lines}
    statements = (node for file in SOURCES for node in nodes(file.read_text("utf-8")))
    modules = {name.partition(".")[0] for node in statements for name in imported(node)}
    modules -= {
        *sys.stdlib_module_names,
        "fertdesk",
        "fertdesk_resources",
        "shiboken6",
    }  # shiboken6 is a part of PySide6.
    owners = metadata.packages_distributions()
    suppliers = {module: {canonicalize_name(name) for name in owners.get(module, ())} for module in modules}
    assert [module for module, names in suppliers.items() if not names & declared] == []
    assert declared <= set().union(*suppliers.values())
