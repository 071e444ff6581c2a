"""Tests a built bundle as a field machine would run it: with no Python on the path and, on Linux, no network.

python3 installer/smoke.py [PROGRAM] [--keep FOLDER]
"""

from __future__ import annotations

import argparse
import importlib
import json
import os
import re
import shutil
import socket
import subprocess
import sys
import tempfile
import tomllib
import zipfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
BUILT = {"win32": "fertdesk/fertdesk.exe", "darwin": "FertDesk.app/Contents/MacOS/fertdesk"}
PROGRAM = ROOT / "dist" / BUILT.get(sys.platform, "fertdesk/fertdesk")


def run(program: Path, *words: object) -> str:
    command = [str(word) for word in (program, *words)]
    done = subprocess.run(command, capture_output=True, encoding="utf-8", errors="replace", timeout=900, check=False)
    if done.returncode or "Traceback" in done.stderr:
        raise AssertionError(f"{' '.join(command)} ended with status {done.returncode}\n{done.stdout}{done.stderr}")
    return done.stdout


def check_window(program: Path, folder: Path) -> str:
    window = program.with_name("fertdesk-window.exe") if sys.platform == "win32" else program
    try:
        run(window, "--self-test", folder)
    except AssertionError as error:
        raise AssertionError(
            "\n".join([str(error), *(f.read_text("utf-8") for f in folder.glob("self-test.txt"))])
        ) from None
    assert len(list(folder.glob("*.pdf"))) == 2, "the window did not export the tutorial's plugin"
    assert (folder / "report.pdf").read_bytes().startswith(b"%PDF"), "report.pdf is not a PDF"
    for name, part in (("report.docx", "word/document.xml"), ("report.xlsx", "xl/sharedStrings.xml")):
        with zipfile.ZipFile(folder / name) as archive:
            assert b"Total fertility is" in archive.read(part), f"{name} lacks the result"
    assert run(program, "replay", folder / "project.fertdesk").strip().endswith("same"), "the project differs"
    return (folder / "self-test.txt").read_text("utf-8") + "The saved project replays"


def check_examples(program: Path, folder: Path) -> str:
    examples = []
    methods = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]["entry-points"]["fertdesk"]
    for method in methods:
        numbers = re.findall(r"^  (\d+)\. ", run(program, "methods", method), re.MULTILINE)
        assert numbers, f"{method} has no example"
        examples += [(method, number) for number in numbers]

    def compute(example: tuple[str, str]) -> None:
        method, number = example
        report = folder / f"{method}-{number}.html"
        result = json.loads(run(program, "run", method, "--example", number, "--format", "json", "--out", report))
        assert any(result["tables"].values()), f"example {number} of {method} gave no rows"
        assert re.search("<(svg|img)", report.read_text("utf-8")), f"example {number} of {method} drew no chart"

    with ThreadPoolExecutor(2) as pool:
        list(pool.map(compute, examples))
    return f"{len(examples)} examples of {len(methods)} methods compute and draw"


def check_tutorial(program: Path, folder: Path) -> str:
    sys.path.insert(0, str(ROOT))
    importlib.import_module("tests.tutorial").follow_tutorial([str(program)], folder)
    return "The tutorial's plugin installs, is listed, computes and exports"


def isolation() -> list[str]:
    """What to start this script under, to give it a network namespace and a screen of its own."""
    if not shutil.which("xvfb-run"):
        sys.exit("The smoke test needs a virtual screen. Install it with: sudo apt-get install -y xvfb xauth")
    screen = ["xvfb-run", "--auto-servernum", "--server-args=-screen 0 1366x768x24"]
    # Xvfb starts first: it cannot make its socket as the pretended root of a user namespace.
    return [*screen, "unshare", "--net", *["--map-root-user"] * (os.geteuid() != 0)]


def smoke_test(program: Path, folder: Path) -> int:
    for name in [name for name in os.environ if name.startswith(("PYTHON", "QT_", "WAYLAND_", "VIRTUAL_ENV"))]:
        del os.environ[name]
    os.environ["PATH"] = str(Path(os.environ["SYSTEMROOT"], "System32") if sys.platform == "win32" else folder)
    failures = 0
    # Offices' folders have spaces and accents in their names.
    places = {
        check_tutorial: folder / "tutorial é",
        check_window: folder / "window é",
        check_examples: folder / "examples",
    }
    # The tutorial installs its plugin here, where the window must then find it.
    os.environ["FERTDESK_HOME"] = str(places[check_tutorial] / "home")
    for check, place in places.items():
        place.mkdir(parents=True)
        try:
            print(check(program, place), flush=True)
        except AssertionError as error:
            failures += 1
            print(f"FAILED {check.__name__}: {error}", flush=True)
    print("The smoke test failed." if failures else "The smoke test passed.")
    return min(failures, 1)


def main() -> int:
    parser = argparse.ArgumentParser(description="Test a built bundle.")
    parser.add_argument("program", nargs="?", type=Path, default=PROGRAM, help="by default, the one in dist/")
    parser.add_argument("--keep", type=Path, metavar="FOLDER", help="a new folder for the screenshot and reports")
    parser.add_argument("--isolated", action="store_true", help=argparse.SUPPRESS)
    given = parser.parse_args()
    if not given.program.is_file():
        sys.exit(f"There is no {given.program}. Build it with: python3 installer/build.py")
    if given.keep and given.keep.exists():
        sys.exit(f"{given.keep} exists already. Name a new folder.")
    if sys.platform == "linux":
        if not given.isolated:
            return subprocess.call([*isolation(), sys.executable, *sys.argv, "--isolated"])
        print(f"Network interfaces: {', '.join(name for _, name in socket.if_nameindex())}")
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as temporary:
        return smoke_test(given.program.absolute(), (given.keep or Path(temporary)).resolve())


if __name__ == "__main__":
    sys.exit(main())
