"""The packaging steps, on a stand-in for the bundle."""

import plistlib
import shutil
import subprocess
import sys
from pathlib import Path, PurePosixPath

import pytest
from PySide6.QtGui import QImageReader

from installer import smoke
from installer.bundling import icons, libraries, linux, macos, modules, windows


def needs(*tools):
    return pytest.mark.skipif(not all(map(shutil.which, tools)), reason=f"needs {' and '.join(tools)}")


@pytest.fixture
def bundle(tmp_path):
    folder = tmp_path / "fertdesk"
    (folder / "_internal" / "licences").mkdir(parents=True)
    for name in ("_internal/licences/README.txt", "_internal/old $1.txt"):
        (folder / name).write_bytes(b"text")
    shutil.copy(shutil.which("ls") or sys.executable, folder / "fertdesk")
    return folder


def test_modules_are_named_from_files_without_tests_or_data():
    files = ["a/__init__.py", "a/b.py", "a/b.pyi", "a/tests/test_b.py", "a/__pycache__/b.pyc", "a.libs/c.py", "../d.py"]
    assert list(modules.module_names(map(PurePosixPath, files))) == ["a", "a.b"]


def test_the_platforms_that_fertdesk_draws_on_are_kept():
    kept = [
        "Qt/plugins/platforms/libqxcb.so",
        "Qt/plugins/platforms/libqoffscreen.dylib",
        "plugins/platforms/qwindows.dll",
    ]
    dropped = ["Qt/plugins/platforms/libqvnc.so", "plugins/tls/qopensslbackend.dll", "translations/qt_de.qm"]
    assert [name for name in kept + dropped if libraries.is_wanted(f"PySide6/{name}")] == kept


@pytest.mark.parametrize("write, name", [(icons.write_ico, "icon.ico"), (icons.write_icns, "icon.icns")])
def test_icons_can_be_read_back(tmp_path, qapp, write, name):
    reader = QImageReader(str(write(tmp_path / name)))
    assert reader.imageCount() == 6
    assert reader.jumpToImage(5) and reader.read().width() >= 256


def test_the_app_owns_projects_and_only_offers_to_open_data():
    plist = plistlib.loads(plistlib.dumps(macos.info_plist()))
    project, data = plist["CFBundleDocumentTypes"]
    (declared,) = plist["UTExportedTypeDeclarations"]
    assert project["LSItemContentTypes"] == [declared["UTTypeIdentifier"]]
    assert declared["UTTypeTagSpecification"] == {"public.filename-extension": ["fertdesk"]}
    assert data["LSHandlerRank"] == "Alternate" and {"dta", "sav", "csv"} <= set(data["CFBundleTypeExtensions"])


def test_the_uninstaller_names_each_file_and_empties_a_folder_before_removing_it(bundle):
    assert windows.macros(bundle).splitlines()[1:7] == [
        r'Delete "$INSTDIR\fertdesk"',
        r'Delete "$INSTDIR\_internal\old $$1.txt"',
        r'Delete "$INSTDIR\_internal\licences\README.txt"',
        r'RMDir "$INSTDIR\_internal\licences"',
        r'RMDir "$INSTDIR\_internal"',
        "!macroend",
    ]


@needs("makensis")
def test_the_windows_installer_compiles_and_asks_for_no_administrator(bundle, tmp_path):
    setup = windows.write_setup(bundle, tmp_path, quick=True).read_bytes()
    assert setup.startswith(b"MZ") and b'level="asInvoker"' in setup


@needs("dpkg", "objdump")
def test_the_debian_package_upgrades_cleanly_and_removes_only_itself(bundle, tmp_path):
    root = tmp_path / "root"
    (root / "var/lib/dpkg").mkdir(parents=True)
    own = root / "home/user/.local/share/FertDesk/plugins/mine/form.py"
    own.parent.mkdir(parents=True)
    own.write_bytes(b"mine")

    def dpkg(*words):
        options = [f"--root={root}", f"--log={tmp_path / 'log'}", "--force-depends,not-root,bad-path"]
        subprocess.run(["dpkg", *options, *words], capture_output=True, check=True)
        files = (file for file in root.rglob("*") if not file.is_dir())
        return {file.name for file in files if "var" not in file.relative_to(root).parts}

    first = linux.write_deb(bundle, tmp_path, 0, "1.0")
    assert {"old $1.txt", "fertdesk.desktop", "fertdesk.xml", "fertdesk.svg", "copyright"} < dpkg("--install", first)
    assert (root / "usr/bin/fertdesk").samefile(root / "usr/lib/fertdesk/fertdesk")
    assert b"Depends: libc6 (>= 2." in (root / "var/lib/dpkg/status").read_bytes()
    (bundle / "_internal/old $1.txt").unlink()
    assert "old $1.txt" not in dpkg("--install", linux.write_deb(bundle, tmp_path, 0, "1.1"))
    assert dpkg("--purge", "fertdesk") == {"form.py"}


@needs("desktop-file-validate")
def test_the_menu_entry_is_valid():
    entry = Path(smoke.__file__).with_name("fertdesk.desktop")
    assert subprocess.run(["desktop-file-validate", entry], capture_output=True).stdout == b""


@pytest.mark.skipif(not smoke.PROGRAM.is_file(), reason="no bundle has been built (python3 installer/build.py)")
def test_a_built_bundle_has_its_notices_and_no_development_tools():
    notices = next((smoke.ROOT / "dist").rglob("LGPL-3.0.txt")).parent
    listed = (notices / "README.txt").read_text("utf-8").lower()
    assert all(f"\n{name} " in listed for name in ("python", "numpy", "scipy", "pandas", "pyside6_essentials"))
    assert not {"pytest", "mypy", "hypothesis", "setuptools"} & {path.name for path in notices.parent.iterdir()}
