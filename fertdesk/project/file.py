"""Saving and opening a project file."""

from __future__ import annotations

import contextlib
import errno
import json
import math
import os
import threading
import zipfile
import zlib
from collections import Counter
from collections.abc import Callable, Container, Iterable, Iterator, Sequence
from functools import cache
from pathlib import Path
from tokenize import TokenError

from fertdesk import __version__
from fertdesk.data.source import Source
from fertdesk.data.wording import count_of
from fertdesk.errors import UserError
from fertdesk.project.analyses import analysis_record, read_analysis
from fertdesk.project.archive import Archive, to_json, write_archive
from fertdesk.project.datasets import Record, dataset_record, origin_saver, read_dataset, read_source, source_record
from fertdesk.project.in_use import column_members, columns_to_keep
from fertdesk.project.model import Draft, Project, Snapshot

ENDING = ".fertdesk"
FORMAT = "fertdesk-project"
FORMAT_VERSION = 1
MANIFEST = "project.json"

MIGRATIONS: dict[int, Callable[[Record], Record]] = {}
"""For each older format version, what turns its manifest, with the analyses read in, into the next version's."""

# All that zipfile, json, numpy and the constructors raise on contents they cannot make sense of.
DAMAGE = (
    *(zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, TokenError, SyntaxError),
    *(ValueError, LookupError, TypeError, AttributeError, OverflowError),
)
_saving = threading.Lock()


def save_project(project: Project | Snapshot, path: str | os.PathLike[str]) -> list[str]:
    """Write the project, or raise ``UserError`` and leave an earlier file as it was. Returns any warnings.

    From a background thread, pass ``project.snapshot()``, taken on the thread that changes the project.
    """
    snapshot = project.snapshot() if isinstance(project, Project) else project
    if Path(path).suffix.lower() != ENDING:
        raise UserError(f"Cannot save as '{path}': a project's name ends in {ENDING}.")
    file, wanted = Path(path).resolve(), columns_to_keep(snapshot)
    saved: set[str] = set()
    lost: Counter[str] = Counter()
    previous = cache(lambda: Archive.load([file]))

    def earlier(member: str, error: Exception) -> bytes | None:
        with contextlib.suppress(OSError, *DAMAGE):
            return previous().read(member)
        lost[str(error)] += 1
        return None

    def members() -> Iterator[tuple[str, bytes]]:
        for source, variables in wanted.items():
            for member, content in column_members(source, variables, earlier):
                saved.add(member)
                yield member, content
        yield from index_members(snapshot, wanted, saved)

    try:
        if file.exists() and not os.access(file, os.W_OK):
            raise PermissionError(errno.EACCES, "read-only")
        with _saving:
            write_archive(file, members())
    except OSError as error:
        raise UserError(f"Cannot save '{path}': {cause(error)}. Any earlier save is unharmed.") from error
    return [f"{count_of(count, 'column')} could not be saved. {reason}" for reason, count in lost.items()]


def cause(error: OSError) -> str:
    if error.errno in (errno.ENOSPC, errno.EFBIG, getattr(errno, "EDQUOT", errno.ENOSPC)):
        return "the disk is full. Free some space or save elsewhere"
    if error.errno in (errno.EACCES, errno.EPERM, errno.EROFS):
        return "the file or its folder is read-only, or another program is using it. Save elsewhere"
    if error.errno == errno.ENOENT:
        return "the folder does not exist. Save elsewhere"
    return (error.strerror or str(error)).rstrip(".").lower()


def index_members(
    snapshot: Snapshot, sources: Iterable[Source], saved: Container[str], hashed_bytes: float = math.inf
) -> Iterator[tuple[str, bytes]]:
    """Everything but the columns: the analyses, and the manifest that says which columns were ``saved``."""
    save_origin = origin_saver(hashed_bytes)
    names = [f"analyses/{number}.json" for number in range(1, len(snapshot.analyses) + 1)]
    for name, analysis in zip(names, snapshot.analyses, strict=True):
        yield name, to_json(analysis_record(analysis, save_origin))
    manifest = {
        "format": FORMAT,
        "version": FORMAT_VERSION,
        "program": __version__,
        "sources": [source_record(source, saved, save_origin) for source in sources],
        "datasets": [dataset_record(data) for data in snapshot.datasets],
        "analyses": names,
        "drafts": [vars(draft) for draft in snapshot.drafts],
    }
    yield MANIFEST, to_json(manifest)


def open_project(path: str | os.PathLike[str]) -> Project:
    """Read a project. No plugin is loaded and nothing in the file is run."""
    return read_project([Path(path)], f"'{path}'", Path(path).parent)


def read_project(files: Sequence[Path], subject: str, folder: Path | None) -> Project:
    """``folder`` is where to look for source files that have moved."""
    try:
        with files[0].open("rb") as stream:
            if stream.read(2) != b"PK":
                raise UserError(f"{subject} is empty or is not a FertDesk project.")
        archive = Archive.load(files)
        return _project(_manifest(archive, subject), archive, subject, folder)
    except OSError as error:
        raise UserError(f"Cannot open {subject}: {(error.strerror or str(error)).lower()}.") from error
    except MemoryError:
        raise UserError(f"Cannot open {subject}: it needs more memory than is free. Close other programs.") from None
    except DAMAGE as error:
        raise _damaged(subject, error) from error


def _damaged(subject: str, error: Exception) -> UserError:
    detail = f"it lacks {error}" if isinstance(error, KeyError) else str(error).rstrip(".")
    detail = "it is cut off" if detail == "File is not a zip file" else detail[:200]
    return UserError(f"{subject} is damaged or too large, and cannot be opened ({detail}). Use a backup copy.")


def _manifest(archive: Archive, subject: str) -> Record:
    manifest = json.loads(archive.read(MANIFEST)) if MANIFEST in archive else None
    if not isinstance(manifest, dict) or manifest.get("format") != FORMAT:
        raise UserError(f"{subject} is not a FertDesk project.")
    version = manifest["version"]
    if version > FORMAT_VERSION:
        raise UserError(
            f"{subject} was saved by a newer FertDesk ({manifest.get('program')}, project format {version}). This one "
            f"({__version__}) reads formats up to {FORMAT_VERSION}. Install the newer version to open it."
        )
    archive.require_modest()
    manifest["analyses"] = [json.loads(archive.read(name)) for name in dict.fromkeys(manifest["analyses"])]
    for older in range(version, FORMAT_VERSION):
        manifest = MIGRATIONS[older](manifest)
    return manifest


def _draft(method: str, title: str, dataset: str | None, options: Record, place: int, has_result: bool) -> Draft:
    return Draft(str(method), str(title), None if dataset is None else str(dataset), dict(options), place, has_result)


def _project(manifest: Record, archive: Archive, subject: str, folder: Path | None) -> Project:
    project = Project(analyses=[read_analysis(record) for record in manifest["analyses"]])
    project.drafts = [_draft(**record) for record in manifest["drafts"]]
    project.in_order()  # Fails if a draft's place is damaged.
    sources = {record["key"]: read_source(record, archive, folder) for record in manifest["sources"]}
    for record in manifest["datasets"]:
        try:
            data = project.datasets.add(read_dataset(record, sources))
        except UserError as error:
            if not any(source.absent for source in sources.values()):
                raise _damaged(subject, error) from error
            project.notes.append(f"Dataset '{record['name']}' could not be restored. {error}")
            continue
        if data.source.absent:
            project.notes.append(
                f"The project holds {len(data.variables):,} of the {len(data.source.variables):,} columns of "
                f"'{data.name}'. For the others, put its source file beside the project and open the project again."
            )
    return project
