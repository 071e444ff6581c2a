"""Sets FertDesk up from a bare Python and then starts it.

    python3 installer/start.py [ARGUMENTS]   run FertDesk, with any of its command-line arguments
    python3 installer/start.py test [...]    run the tests, with any of pytest's arguments
    python3 installer/start.py setup         only set up, with the test and lint tools

The first run needs the network, to fill the folder .venv; later runs do not.
"""

from __future__ import annotations

import hashlib
import importlib.util
import os
import shutil
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
ENVIRONMENT = ROOT / ".venv"
PYTHON = ENVIRONMENT / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
PINS = ROOT / "installer" / "constraints.txt"


def say(text: str) -> None:
    print(text, file=sys.stderr, flush=True)


def succeeds(*command: object) -> bool:
    """Set-up writes to standard error, so that the program's own output stays clean."""
    return subprocess.run([str(word) for word in command], stdout=sys.stderr, check=False).returncode == 0


def install_system_packages(command: list[str]) -> bool:
    """Run a package manager where that needs no password; otherwise print the line to run."""
    prefix = [] if os.geteuid() == 0 else ["sudo", "-n"]
    if all(shutil.which(program) for program in (*prefix[:1], command[0])):
        os.environ.setdefault("DEBIAN_FRONTEND", "noninteractive")
        refreshed = command[0] != "apt-get" or succeeds(*prefix, "apt-get", "update", "-qq")
        if refreshed and succeeds(*prefix, *command):
            return True
    say(f"FertDesk needs system packages. Install them with:\n    sudo {' '.join(command)}")
    return False


def make_environment() -> None:
    if PYTHON.exists() and any(ENVIRONMENT.glob("*/pip*")):
        return
    # Debian ships Python without the part that puts pip into an environment.
    if sys.platform == "linux" and importlib.util.find_spec("ensurepip") is None:
        package = f"python{sys.version_info[0]}.{sys.version_info[1]}-venv"
        if not install_system_packages(["apt-get", "install", "-y", package]):
            sys.exit(1)
    if not succeeds(sys.executable, "-m", "venv", "--clear", ENVIRONMENT):
        sys.exit(f"Could not create {ENVIRONMENT}. Check that the folder can be written to.")


def install(extras: list[str]) -> None:
    """Install FertDesk and its libraries, unless that was done since they last changed."""
    state = hashlib.sha256((ROOT / "pyproject.toml").read_bytes() + PINS.read_bytes() + bytes(ROOT)).hexdigest()
    stamps = [ENVIRONMENT / f"installed-{name}" for name in ("app", *extras)]
    if all(stamp.is_file() and stamp.read_text("ascii") == state for stamp in stamps) and PYTHON.exists():
        return
    say("Setting FertDesk up. This needs the network and takes a minute or two, once.")
    make_environment()
    target = f"{ROOT}[{','.join(extras)}]" if extras else ROOT
    pip = [PYTHON, "-m", "pip", "install", "-q", "--disable-pip-version-check", "--only-binary=:all:", "-e", target]
    if not succeeds(*pip, "-c", PINS):
        say("The tested versions of the libraries could not be installed here. Trying others.")
        if not succeeds(*pip):
            sys.exit("Set-up failed. Check the network connection and the messages above.")
    for stamp in stamps:
        stamp.write_text(state, "ascii")


def main(arguments: list[str]) -> int:
    if sys.version_info < (3, 11):  # noqa: UP036 (this script may be started by an older Python)
        sys.exit(f"FertDesk needs Python 3.11 or newer; this is {sys.version.split()[0]}.")
    sys.path.insert(0, str(ROOT))
    from fertdesk.system_libraries import install_command

    task = arguments[0] if arguments else ""
    install({"test": ["test"], "setup": ["test", "lint"]}.get(task, []))
    if missing := install_command():
        install_system_packages(missing)
    if task == "setup":
        return 0
    if task == "test":
        return subprocess.call(
            [str(PYTHON), "-m", "pytest", "-n", "auto", "--maxprocesses=4", *arguments[1:]], cwd=ROOT
        )
    return subprocess.call([str(PYTHON), "-P", "-m", "fertdesk", *arguments])


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
