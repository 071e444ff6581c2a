"""Writing reports, charts and tables to files. The ending of the name picks the format."""

from __future__ import annotations

import importlib
import os
import secrets
from collections.abc import Collection, Iterable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from fertdesk.errors import UserError

if TYPE_CHECKING:
    from fertdesk.api import Chart, Result
    from fertdesk.engine.analysis import Analysis

PathLike = str | os.PathLike[str]

REPORT_FORMATS = {
    ".pdf": "PDF",
    ".docx": "Word",
    ".xlsx": "Excel",
    ".html": "Web page",
    ".png": "Charts as a picture",
    ".svg": "Charts as a drawing",
    ".csv": "Tables as CSV",
    ".json": "JSON",
    ".txt": "Plain text",
}

# Each writer takes a Report and returns the file's bytes. It is imported on use, as most need a large library.
_WRITERS = {
    ".pdf": "pdf.pdf_report",
    ".docx": "word.word_report",
    ".xlsx": "excel.excel_report",
    ".html": "web.html_report",
    ".png": "plain.png_report",
    ".svg": "plain.svg_report",
    ".csv": "plain.csv_report",
    ".json": "plain.json_report",
    ".txt": "plain.text_report",
}


def write_report(
    analyses: Analysis | Sequence[Analysis], path: PathLike, *, stale: Sequence[bool] = (), title: str = ""
) -> None:
    """Write one analysis or several. ``stale`` says, for each in turn, whether its data have changed since."""
    from fertdesk.report.content import build_report

    listed = list(analyses) if isinstance(analyses, Sequence) else [analyses]
    if not listed:
        raise UserError("There is no result to report yet. Run a method first.")
    sources = [data.origin.path for analysis in listed for data in analysis.data_used if data.origin]
    file = check_destination(path, sources)
    module, _, function = _WRITERS[file.suffix.lower()].partition(".")
    writer = getattr(importlib.import_module(f"fertdesk.report.{module}"), function)
    _replace(file, writer(build_report(listed, stale, title)))


def write_chart(chart: Chart, path: PathLike) -> None:
    """Write one chart as PNG or SVG."""
    from fertdesk.drawing.export import chart_png, chart_svg

    file = check_destination(path, endings=(".png", ".svg"))
    _replace(file, chart_png(chart) if file.suffix.lower() == ".png" else chart_svg(chart).encode())


def write_table(result: Result, name: str, path: PathLike) -> None:
    """Write one table as CSV, marked as UTF-8 so that Excel reads any script."""
    from fertdesk.report.tables import table_csv

    _replace(check_destination(path, endings=(".csv",)), table_csv(result, name).encode("utf-8-sig"))


def check_destination(
    path: PathLike, sources: Iterable[PathLike] = (), endings: Collection[str] = REPORT_FORMATS
) -> Path:
    """Refuse, before any work is done, a path that cannot be written or that is one of the data files."""
    file = Path(path)
    if file.suffix.lower() not in endings:
        raise UserError(f"Cannot tell what to write to '{file}'. End its name with one of: {', '.join(endings)}.")
    if any(_same_file(file, source) for source in sources):
        raise UserError(f"'{file}' is a data file of this analysis and would be overwritten. Choose another name.")
    try:
        if not file.parent.is_dir():
            raise UserError(f"Cannot write '{file}': the folder '{file.parent}' does not exist.")
        if file.is_dir():
            raise UserError(f"Cannot write '{file}': it is a folder. Choose another name.")
        if file.exists() and not os.access(file, os.W_OK):
            raise UserError(f"Cannot write '{file}': it is read-only. Choose another name.")
        trial = _beside(file)
        trial.touch(exist_ok=False)
        trial.unlink()
    except OSError as error:
        raise _unwritable(file, error) from error
    return file


def _same_file(file: Path, other: PathLike) -> bool:
    try:
        return file.samefile(other)
    except (OSError, ValueError):
        return False


def _beside(file: Path) -> Path:
    return file.with_name(f".fertdesk-{secrets.token_hex(6)}.tmp")


def _replace(file: Path, content: bytes) -> None:
    """The old file stays whole until the new one is wholly on disk."""
    temporary = _beside(file)
    try:
        with temporary.open("xb") as stream:
            stream.write(content)
            stream.flush()
            os.fsync(stream.fileno())
        temporary.replace(file)
    except OSError as error:
        raise _unwritable(file, error) from error
    finally:
        temporary.unlink(missing_ok=True)


def _unwritable(file: Path, error: OSError) -> UserError:
    cause = (error.strerror or str(error)).rstrip(".").lower()
    return UserError(f"Cannot write '{file}': {cause}. Close it if another program has it open, or save elsewhere.")
