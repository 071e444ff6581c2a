"""Builds the offline installers for this system, from a bare Python, into dist/.

python3 installer/build.py           the bundle and its packages
python3 installer/build.py --quick   the same, compressed lightly, for trying a change
"""

from __future__ import annotations

import argparse
import hashlib
import importlib.util
import os
import shutil
import subprocess
import sys
from pathlib import Path

from start import PINS, ROOT, install_system_packages, say, succeeds

ENVIRONMENT = ROOT / "build" / "environment"
PYTHON = ENVIRONMENT / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
TOOLS = ROOT / "installer" / "build-tools.txt"


def prepare_linux() -> None:
    """The bundle takes its copies of Qt's helper libraries from this system."""
    sys.path.insert(0, str(ROOT))
    from fertdesk.system_libraries import install_command

    if not shutil.which("dpkg-deb"):
        sys.exit("The Linux packages are built on Debian or Ubuntu. The portable archive then runs on other systems.")
    packages = install_command()[3:]
    packages += [package for tool, package in (("objdump", "binutils"), ("xz", "xz-utils")) if not shutil.which(tool)]
    if importlib.util.find_spec("ensurepip") is None:
        packages.append(f"python{sys.version_info[0]}.{sys.version_info[1]}-venv")
    if packages and not install_system_packages(["apt-get", "install", "-y", *packages]):
        sys.exit(1)


def copy_source() -> Path:
    """setuptools builds in place and keeps files of earlier builds, so it is given a new copy each time."""
    source = ROOT / "build" / "source"
    shutil.rmtree(source, ignore_errors=True)
    for name in ("fertdesk", "plugins", "resources"):
        shutil.copytree(ROOT / name, source / name, ignore=shutil.ignore_patterns("__pycache__"))
    for file in (ROOT / "pyproject.toml", ROOT / "README.md", *ROOT.glob("LICEN[CS]E*")):
        shutil.copy(file, source)
    return source


def make_environment() -> None:
    """Only FertDesk, its libraries and PyInstaller. It starts empty again whenever one of those lists changes."""
    lists = b"".join(file.read_bytes() for file in (ROOT / "pyproject.toml", PINS, TOOLS))
    state, stamp = hashlib.sha256(lists + sys.version.encode()).hexdigest(), ENVIRONMENT / "installed"
    current = stamp.is_file() and stamp.read_text("ascii") == state
    if not (current or succeeds(sys.executable, "-m", "venv", "--clear", ENVIRONMENT)):
        sys.exit(f"Could not create {ENVIRONMENT}. Check that the folder can be written to.")
    pip = [PYTHON, "-m", "pip", "install", "-q", "--disable-pip-version-check", "--only-binary=:all:", "--no-compile"]
    if not succeeds(*pip, "-c", PINS, "-r", TOOLS, copy_source()):
        sys.exit("The pinned libraries could not be installed. Check the network and the messages above.")
    stamp.write_text(state, "ascii")


def main() -> int:
    parser = argparse.ArgumentParser(description="Build the offline installers for this system.")
    parser.add_argument("--quick", action="store_true", help="compress lightly")
    quick = parser.parse_args().quick
    if sys.version_info < (3, 11):  # noqa: UP036 (this script may be started by an older Python)
        sys.exit(f"FertDesk needs Python 3.11 or newer; this is {sys.version.split()[0]}.")
    if sys.platform == "linux":
        prepare_linux()
    say("Setting up the build environment.")
    make_environment()
    command = [str(PYTHON), "-m", "bundling", *["--quick"] * quick]
    return subprocess.call(command, cwd=ROOT / "installer", env=os.environ | {"PYTHONPATH": ""})


if __name__ == "__main__":
    sys.exit(main())
