"""The Debian package and the portable archive."""

from __future__ import annotations

import os
import platform
import shutil
import subprocess
import tempfile
from pathlib import Path

from fertdesk import __version__
from fertdesk.folders import resource

from . import INSTALLER, SUMMARY
from .libraries import debian_depends

# There are no maintainer scripts: dpkg's triggers refresh the menus, and nothing touches a home folder.
_CONTROL = """\
Package: fertdesk
Version: {version}
Architecture: {architecture}
Maintainer: FertDesk maintainers <maintainers@fertdesk.invalid>
Installed-Size: {kibibytes}
Depends: {depends}
Recommends: fonts-noto-core, shared-mime-info
Section: science
Priority: optional
Description: {summary}
 Opens a survey file and gives estimates whose errors respect the sampling
 design, with charts and reports. It needs no network and no Python.
"""


def package(bundle: Path, folder: Path, quick: bool) -> list[Path]:
    level = 0 if quick else 6
    for path in (bundle, *bundle.rglob("*")):
        if not path.is_symlink():  # Whatever the builder's umask, every user must be able to run it.
            path.chmod(0o755 if path.is_dir() or os.access(path, os.X_OK) else 0o644)
    archive = folder / f"fertdesk-{__version__}-linux-{platform.machine()}.tar.xz"
    options = ["--sort=name", "--owner=0", "--group=0", f"--use-compress-program=xz -T0 -{level}"]
    subprocess.run(["tar", *options, "-cf", archive, "-C", bundle.parent, bundle.name], check=True)
    return [write_deb(bundle, folder, level), archive]


def write_deb(bundle: Path, folder: Path, level: int, version: str = __version__) -> Path:
    architecture = subprocess.check_output(["dpkg", "--print-architecture"], encoding="ascii").strip()
    deb = folder / f"fertdesk_{version}_{architecture}.deb"
    with tempfile.TemporaryDirectory(dir=folder) as temporary:
        root, umask = Path(temporary, "root"), os.umask(0o022)
        try:
            _lay_out(bundle, root)
            control = _CONTROL.format(
                version=version,
                architecture=architecture,
                kibibytes=sum(file.lstat().st_size for file in root.rglob("*")) // 1024,
                depends=", ".join(debian_depends(bundle.rglob("*"))),
                summary=SUMMARY,
            )
            _place(root, "DEBIAN/control").write_text(control, "utf-8")
        finally:
            os.umask(umask)
        options = ["--root-owner-group", "-Zxz", f"-z{level}"]
        subprocess.run(["dpkg-deb", *options, "--build", root, deb], stdout=subprocess.DEVNULL, check=True)
    return deb


def _lay_out(bundle: Path, root: Path) -> None:
    shutil.copytree(bundle, root / "usr/lib/fertdesk", symlinks=True, copy_function=os.link)
    _place(root, "usr/bin/fertdesk").symlink_to("../lib/fertdesk/fertdesk")
    _place(root, "usr/share/doc/fertdesk/licences").symlink_to("../../../lib/fertdesk/_internal/licences")
    for source, name in (
        (bundle / "_internal/licences/README.txt", "doc/fertdesk/copyright"),
        (INSTALLER / "fertdesk.desktop", "applications/fertdesk.desktop"),
        (INSTALLER / "fertdesk-mime.xml", "mime/packages/fertdesk.xml"),
        (resource("icon.svg"), "icons/hicolor/scalable/apps/fertdesk.svg"),
        (resource("icon.png"), "icons/hicolor/256x256/apps/fertdesk.png"),
    ):
        shutil.copyfile(source, _place(root, f"usr/share/{name}"))


def _place(root: Path, name: str) -> Path:
    (root / name).parent.mkdir(parents=True, exist_ok=True)
    return root / name
