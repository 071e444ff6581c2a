"""PyInstaller's recipe. Run it through build.py."""

import sys
from pathlib import Path

from PyInstaller.utils.hooks import copy_metadata

sys.path.append(SPECPATH)
from bundling import BUILD, INSTALLER, icons, libraries, macos, modules, notices

from fertdesk import __version__

found = Analysis(
    [str(INSTALLER / "launch.py")],
    hiddenimports=modules.hidden_imports(),
    excludes=list(modules.LEFT_OUT),
    # The metadata holds the plugins' entry points, and the versions against which a plugin's wheel is checked.
    datas=modules.data_files() + copy_metadata("fertdesk", recursive=True),
    # python-docx reaches its templates through docx/parts/.., so that folder must exist.
    module_collection_mode={"docx.parts": "pyz+py"},
)

binaries = [entry for entry in found.binaries if libraries.is_wanted(entry[0])]
if sys.platform == "linux":
    binaries = libraries.needed_on_linux(binaries)
dropped = {Path(name) for name, _, _ in set(found.binaries) - set(binaries)}
datas = [
    (name, source, kind)
    for name, source, kind in found.datas
    if libraries.is_wanted(name)
    and not (kind == "SYMLINK" and Path(source) in dropped)
    and not name.endswith("direct_url.json")  # It names the builder's folders.
]
notices.write_notices(BUILD / "licences", [source for _, source, _ in binaries])
datas += Tree(str(BUILD / "licences"), prefix="licences")

archive = PYZ(found.pure)


def executable(name, **options):
    return EXE(archive, found.scripts, exclude_binaries=True, name=name, upx=False, **options)


if sys.platform == "win32":
    # A program either has a console or has none, and names that differ only in case are one name.
    icon = str(icons.write_ico(BUILD / "icon.ico"))
    programs = [executable("fertdesk", icon=icon), executable("fertdesk-window", icon=icon, console=False)]
else:
    programs = [executable("fertdesk", console=sys.platform != "darwin")]

folder = COLLECT(*programs, binaries, datas, name="fertdesk", upx=False)

if sys.platform == "darwin":
    BUNDLE(
        folder,
        name="FertDesk.app",
        icon=str(icons.write_icns(BUILD / "icon.icns")),
        bundle_identifier=macos.IDENTIFIER,
        version=__version__,
        info_plist=macos.info_plist(),
    )
