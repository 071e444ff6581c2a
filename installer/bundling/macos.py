"""What Finder is told about the app, and its disk image."""

from __future__ import annotations

import platform
import subprocess
import tempfile
from pathlib import Path
from typing import Any

from fertdesk import __version__
from fertdesk.data.readers import ENDINGS
from fertdesk.project import ENDING

IDENTIFIER = "org.fertdesk.FertDesk"


def info_plist() -> dict[str, Any]:
    project = f"{IDENTIFIER}.project"
    return {
        "CFBundleVersion": __version__,
        "LSMinimumSystemVersion": "14.0",  # That of PySide6's wheel.
        "NSPrincipalClass": "NSApplication",
        "NSHighResolutionCapable": True,
        "LSApplicationCategoryType": "public.app-category.productivity",
        "CFBundleDocumentTypes": [
            {
                "CFBundleTypeName": "FertDesk project",
                "CFBundleTypeRole": "Editor",
                "LSHandlerRank": "Owner",
                "LSItemContentTypes": [project],
            },
            {
                "CFBundleTypeName": "Survey data",
                "CFBundleTypeRole": "Viewer",
                "LSHandlerRank": "Alternate",
                "CFBundleTypeExtensions": [ending.removeprefix(".") for ending in ENDINGS],
            },
        ],
        "UTExportedTypeDeclarations": [
            {
                "UTTypeIdentifier": project,
                "UTTypeDescription": "FertDesk project",
                "UTTypeConformsTo": ["public.data"],
                "UTTypeTagSpecification": {"public.filename-extension": [ENDING.removeprefix(".")]},
            }
        ],
    }


def package(app: Path, folder: Path, quick: bool) -> list[Path]:
    image = folder / f"fertdesk-{__version__}-macos-{platform.machine()}.dmg"
    with tempfile.TemporaryDirectory() as contents:
        subprocess.run(["ditto", app, Path(contents, app.name)], check=True)
        Path(contents, "Applications").symlink_to("/Applications")
        options = ["-volname", "FertDesk", "-fs", "HFS+", "-format", "UDZO" if quick else "ULMO"]
        subprocess.run(["hdiutil", "create", *options, "-srcfolder", contents, image], check=True)
    return [image]
