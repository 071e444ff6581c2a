"""PyInstaller, then this system's packages."""

from __future__ import annotations

import shutil
import subprocess
import sys

from . import BUILD, DIST, INSTALLER, linux, macos, windows


def main(quick: bool) -> None:
    if sys.platform == "win32":
        windows.makensis()  # Its absence is better told now than after the long step.
    shutil.rmtree(DIST, ignore_errors=True)
    options = ["--noconfirm", "--clean", "--log-level=WARN", f"--distpath={DIST}", f"--workpath={BUILD / 'work'}"]
    print("Freezing FertDesk. This takes a few minutes.", flush=True)
    subprocess.run([sys.executable, "-m", "PyInstaller", *options, INSTALLER / "fertdesk.spec"], cwd=BUILD, check=True)
    bundle = DIST / ("FertDesk.app" if sys.platform == "darwin" else "fertdesk")
    size = sum(file.lstat().st_size for file in bundle.rglob("*"))
    print(f"{size / 1e6:6.0f} MB  {bundle}", flush=True)
    package = {"linux": linux.package, "win32": windows.package, "darwin": macos.package}[sys.platform]
    for file in package(bundle, DIST, quick):
        print(f"{file.stat().st_size / 1e6:6.0f} MB  {file}")


main(quick="--quick" in sys.argv)
