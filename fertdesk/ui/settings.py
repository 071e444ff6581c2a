"""What the window remembers between starts, in ``window.ini`` in the user's folder."""

from __future__ import annotations

from pathlib import Path

from PySide6.QtCore import QSettings

from fertdesk.folders import user_folder

RECENT_FILES = 8


class Settings(QSettings):
    def __init__(self) -> None:
        super().__init__(str(user_folder() / "window.ini"), QSettings.Format.IniFormat)

    def text(self, key: str, default: str = "") -> str:
        return str(self.value(key, default))

    def recent(self) -> list[Path]:
        return [Path(line) for line in self.text("recent").split("\n") if line]

    def remember(self, path: Path) -> None:
        path = path.absolute()
        self._set_recent([path, *(other for other in self.recent() if other != path)])
        self.setValue("folder", str(path.parent))

    def forget(self, path: Path) -> None:
        self._set_recent([other for other in self.recent() if other != path])

    def _set_recent(self, paths: list[Path]) -> None:
        self.setValue("recent", "\n".join(map(str, paths[:RECENT_FILES])))
