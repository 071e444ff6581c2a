"""Follows docs/plugin-tutorial.md, taking every command and edit from the page. Needs only the standard library."""

import os
import re
import shlex
import subprocess
import sys
import zipfile
from pathlib import Path

PAGE = Path(__file__).resolve().parents[1] / "docs" / "plugin-tutorial.md"


def follow_tutorial(command, folder, env=None):
    """``command`` is the list of words that starts FertDesk, and ``folder`` an empty one outside the checkout.

    FertDesk runs in the environment ``env``, by default this one, with its user folder in ``folder / "home"``.
    Returns the path of the exported report.
    """
    folder = Path(folder)
    folder.mkdir(parents=True, exist_ok=True)
    env = dict(os.environ if env is None else env) | {"FERTDESK_HOME": str(folder / "home")}
    file, printed, expected = None, "", []
    steps = r"^In `(?P<file>[^`]+)`|^```(?P<kind>\w+)\n(?P<block>.*?)^```"
    for step in re.finditer(steps, PAGE.read_text("utf-8"), re.MULTILINE | re.DOTALL):
        if step["file"]:
            file = folder / step["file"]
        elif step["kind"] == "diff":
            _edit(file, step["block"])
        elif step["kind"] == "sh":
            for line in step["block"].splitlines():
                printed = _run(line, command, folder, env)
        elif step["kind"] == "text":
            assert step["block"] in printed, f"The tutorial shows:\n{step['block']}FertDesk printed:\n{printed}"
            expected.append(step["block"].strip())
    assert len(expected) == 3, "The tutorial should show the check, the list of methods and the headline."
    report = folder / "anaemia.xlsx"
    with zipfile.ZipFile(report) as workbook:
        assert any(expected[-1].encode() in workbook.read(name) for name in workbook.namelist())
    return report


def _edit(file, diff):
    lines = diff.splitlines(keepends=True)
    old, new = ("".join(line[1:] for line in lines if line[0] in marks) for marks in (" -", " +"))
    text = file.read_text("utf-8")
    assert text.count(old) == 1, f"{file.name} should hold, once:\n{old}"
    file.write_text(text.replace(old, new), "utf-8")


def _run(line, command, folder, env):
    program, *words = shlex.split(line)
    start, env = {"fertdesk": (command, env), "python": ([sys.executable], None)}[program]
    done = subprocess.run(
        [*map(str, start), *words],
        cwd=folder,
        env=env,
        stdin=subprocess.DEVNULL,
        capture_output=True,
        encoding="utf-8",
        timeout=600,
    )
    assert done.returncode == 0, f"'{line}' ended with {done.returncode}:\n{done.stdout}{done.stderr}"
    return done.stdout
