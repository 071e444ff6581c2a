"""Tells a file's format by its first bytes, since files are often saved under the wrong ending."""

from __future__ import annotations

from pathlib import PurePath

from fertdesk.data.readers.files import DataFile
from fertdesk.errors import UserError

ENDINGS = {
    **dict.fromkeys((".csv", ".tsv", ".tab", ".txt"), "text"),
    **dict.fromkeys((".xlsx", ".xlsm", ".xls", ".ods"), "workbook"),
    ".dta": "stata",
    **dict.fromkeys((".sav", ".zsav"), "spss"),
    ".sas7bdat": "sas",
    ".xpt": "xport",
    ".parquet": "parquet",
    ".zip": "zip",
}
_SIGNATURES = {
    b"<stata_dta>": "stata",
    b"$FL2": "spss",
    b"$FL3": "spss",
    bytes(12) + b"\xc2\xea\x81\x60": "sas",
    b"HEADER RECORD*******LIB": "xport",
    b"PAR1\x15": "parquet",
    b"PK\x03\x04": "zip",
    b"PK\x05\x06": "zip",
    b"\xd0\xcf\x11\xe0": "workbook",
}
_FOREIGN = {
    (b"%PDF",): "a PDF document",
    (b"\x1f\x8b", b"7z\xbc\xaf", b"Rar!"): "an archive other than a ZIP",
    (b"<!doctype", b"<html", b"<table", b"<?xml"): "a web page or XML",
}
_ADVICE = "FertDesk reads CSV, Excel, ODS, Stata, SPSS, SAS and Parquet files, also inside a ZIP."


def format_of(file: DataFile) -> str:
    if not file.size:
        raise UserError(f"'{file.name}' is empty (0 bytes). Copy or export it again.")
    with file.open() as handle:
        head = handle.read(4096)
    ending = PurePath(file.name).suffix.lower()
    expected = ENDINGS.get(ending, "text")
    for signature, kind in _SIGNATURES.items():
        if head.startswith(signature):
            sheets = expected == "workbook" or b"opendocument.spreadsheet" in head or b"[Content_Types].xml" in head
            return "workbook" if kind == "zip" and sheets else kind
    if 102 <= head[0] <= 115 and head[1:3] in (b"\x01\x01", b"\x02\x01"):
        return "stata"
    start = head.removeprefix(b"\xef\xbb\xbf").lstrip().lower()
    for signatures, what in _FOREIGN.items():
        if start.startswith(tuple(signature.lower() for signature in signatures)):
            raise UserError(f"'{file.name}' is {what}. {_ADVICE}")
    # Some programs export tab-separated text under an Excel ending.
    if expected == "text" or (expected == "workbook" and b"\n" in head):
        return "text"
    raise file.damaged(f"it does not begin as a {ending} file does")
