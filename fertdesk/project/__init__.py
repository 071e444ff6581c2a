"""The project file, autosave and replay. docs/projects.md gives the file's format."""

from fertdesk.project.autosave import Autosave, Recovery, recoverable
from fertdesk.project.file import ENDING, open_project, save_project
from fertdesk.project.model import Draft, Project, Snapshot

__all__ = [
    "ENDING",
    "Autosave",
    "Draft",
    "Project",
    "Recovery",
    "Snapshot",
    "open_project",
    "recoverable",
    "save_project",
]
