import hashlib
import html
import json
import os
import re
import shutil
import subprocess
import zipfile
from xml.etree import ElementTree

import docx
import pytest
from python_calamine import CalamineWorkbook

from fertdesk.api import Result, UserError
from fertdesk.data.opening import open_dataset
from fertdesk.data.source import Origin
from fertdesk.data.steps import apply_step
from fertdesk.engine.analysis import DataUsed
from fertdesk.engine.batch import run_batch
from fertdesk.engine.worker import Worker
from fertdesk.report import REPORT_FORMATS, write_chart, write_report
from fertdesk.report.columns import TEXT_WIDTH, panels
from fertdesk.report.tables import display_table
from tests.report.samples import AWKWARD, INDIC, analysis_of, awkward_result, long_result
from tests.surveys import WOMEN

pytestmark = pytest.mark.usefixtures("qapp")
DOCUMENTS = [".pdf", ".docx", ".xlsx", ".html", ".txt"]


def text_of(path):
    """What a reader of the file sees, found by a program other than the one that wrote it."""
    if path.suffix == ".pdf":
        if not shutil.which("pdftotext"):
            pytest.skip("pdftotext is not installed")
        return subprocess.run(["pdftotext", "-layout", path, "-"], capture_output=True, check=True).stdout.decode()
    if path.suffix == ".docx":
        with zipfile.ZipFile(path) as archive:
            return "\n".join(ElementTree.fromstring(archive.read("word/document.xml")).itertext())
    if path.suffix == ".xlsx":
        return "\n".join(str(cell) for rows in sheets(path).values() for row in rows for cell in row)
    if path.suffix == ".svg":
        return "\n".join(ElementTree.parse(path).getroot().itertext())
    text = path.read_text(encoding="utf-8-sig")
    return html.unescape(re.sub("<[^>]*>", "\n", text)) if path.suffix == ".html" else text


def sheets(path):
    with CalamineWorkbook.from_path(path) as book:
        return {name: book.get_sheet_by_name(name).to_python() for name in book.sheet_names}


@pytest.fixture
def source(tmp_path):
    path = tmp_path / "survey.csv"
    path.write_bytes(b"age\n20\n")
    return path


@pytest.fixture
def analysis(source):
    return analysis_of(awkward_result(), data_used=(DataUsed("survey.csv", "f", Origin.of(source), (), ()),))


@pytest.mark.parametrize("ending", DOCUMENTS)
def test_a_report_is_complete_and_labels_stay_text(analysis, tmp_path, ending):
    write_report(analysis, tmp_path / f"r{ending}")
    text = text_of(tmp_path / f"r{ending}")
    wanted = ["Headline <i>one</i>", "Warning: Take <u>care</u>", "=note", "=2+2", "nul bell end", "Author (1999)."]
    wanted += ["Confidence level", "b3_20 (20 in all)", "survey.csv", hashlib.sha256(b"age\n20\n").hexdigest()]
    wanted += ["'Rows to revisit' shows individual records", "'Each woman' shows individual records"]
    # A PDF holds shaped glyphs, whose order is not that of the letters.
    wanted += AWKWARD + INDIC * (ending != ".pdf")
    assert [item for item in wanted if item not in text] == []
    assert [item for item in ("chart-only", "unused", "Out of date", str(tmp_path)) if item in text] == []


@pytest.mark.parametrize("ending", [ending for ending in REPORT_FORMATS if ending != ".png"])
def test_every_format_drops_records_and_marks_a_stale_result(analysis, tmp_path, ending):
    write_report([analysis, analysis], tmp_path / f"r{ending}", stale=[False, True])
    text = text_of(tmp_path / f"r{ending}")
    assert "Private Person" not in text
    assert "Out of date" in text
    assert "people" in analysis.result.tables
    assert len(analysis.result.warnings) == 1


def test_excel_keeps_numbers_and_has_no_formula_or_link(analysis, tmp_path):
    for number, title in enumerate(["Main: [a/b]?", "main  A b", "History", "'" + "😀" * 40, "***"]):
        analysis.result.add_table(f"t{number}", {"a": [1]}, title)
    write_report(analysis, tmp_path / "r.xlsx")
    found = sheets(tmp_path / "r.xlsx")
    assert list(found) == ["Report", "Main a b", "Main a b (2)", "main A b (3)", "History (2)", "😀" * 15, "Table"]
    assert [row[1] for row in found["Main a b"][3:]] == pytest.approx([n / 7 for n in range(1, 11)], rel=1e-15)
    with zipfile.ZipFile(tmp_path / "r.xlsx") as archive:
        xml = b"".join(archive.read(name) for name in archive.namelist() if "worksheets/sheet" in name)
    assert b"<f>" not in xml
    assert b"hyperlink" not in xml


def test_html_fetches_nothing(analysis, tmp_path):
    write_report(analysis, tmp_path / "r.html")
    page = (tmp_path / "r.html").read_text(encoding="utf-8")
    assert re.findall(r'(?:src|href)="(.{14})', page) == ["data:image/png"]
    assert "<script" not in page


def test_a_long_table_repeats_its_headings_on_numbered_pages(tmp_path):
    analysis = analysis_of(long_result(200, 3))
    write_report(analysis, tmp_path / "r.docx")
    table = docx.Document(tmp_path / "r.docx").tables[0]
    assert len(table.rows) == 201
    assert "tblHeader" in table.rows[0]._tr.xml
    write_report(analysis, tmp_path / "r.pdf")
    pages = text_of(tmp_path / "r.pdf").split("\f")[:-1]
    assert re.findall(r"Place (\d+)", "".join(pages)) == [str(row) for row in range(200)]
    for number, page in enumerate(pages, 1):
        assert f"Page {number} of {len(pages)}" in page
        assert "Measure 2" in page or "Place" not in page


@pytest.mark.parametrize("columns", [0, 8, 14, 40])
def test_a_wide_table_fits_the_page_and_loses_no_column(columns):
    table = display_table(long_result(30, columns), "long")
    parts = panels(table)
    assert all(sum(part.widths) <= TEXT_WIDTH + 0.01 and part.headings[0] == "Group" for part in parts)
    assert [heading for part in parts for heading in part.headings[1:]] == list(table.headings[1:])


@pytest.mark.parametrize("ending", DOCUMENTS)
def test_empty_tables_and_very_long_text_are_written(tmp_path, ending):
    result = Result(warnings=["word " * 3000])
    result.add_table("no_rows", {"a": []})
    result.add_table("no_columns", [])
    result.add_table("prose", {"a": ["x" * 900, ""], "b": ["some words " * 60, None]})
    write_report(analysis_of(result), tmp_path / f"r{ending}")
    assert "This table has no rows." in text_of(tmp_path / f"r{ending}")


def test_preparation_steps_are_listed(tmp_path):
    typed = DataUsed("typed", "f", None, ({"kind": "filter", "condition": "age < 20"},), ())
    write_report(analysis_of(Result(), data_used=(typed,)), tmp_path / "r.txt")
    assert re.search(r"not read from a file\)\s+Preparation step 1: .*age < 20", text_of(tmp_path / "r.txt"))


def test_a_changed_source_file_gets_no_checksum(analysis, source, tmp_path):
    source.write_bytes(b"age\n20\n21\n")
    write_report(analysis, tmp_path / "r.txt")
    assert "SHA-256: unknown" in text_of(tmp_path / "r.txt")


@pytest.mark.parametrize(
    ("name", "message"),
    [("r.doc", "End its name"), ("no/r.pdf", "does not exist"), ("d.pdf", "a folder"), ("survey.csv", "overwritten")],
)
def test_a_bad_destination_is_refused(analysis, source, tmp_path, name, message):
    (tmp_path / "d.pdf").mkdir()
    with pytest.raises(UserError, match=message):
        write_report(analysis, tmp_path / name)
    assert source.read_bytes() == b"age\n20\n"


def test_a_full_disk_leaves_the_old_report(analysis, tmp_path, monkeypatch):
    def full(_):
        raise OSError(28, "No space left on device")

    (tmp_path / "r.txt").write_bytes(b"old")
    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(UserError, match="no space left"):
        write_report(analysis, tmp_path / "r.txt")
    assert (tmp_path / "r.txt").read_bytes() == b"old"
    assert sorted(path.name for path in tmp_path.iterdir()) == ["r.txt", "survey.csv"]


def test_a_picture_needs_a_chart(analysis, tmp_path):
    with pytest.raises(UserError, match="no chart"):
        write_report(analysis_of(Result()), tmp_path / "r.png")
    write_chart(analysis.result.charts[0], tmp_path / "c.svg")
    assert "<s>name</s>" in text_of(tmp_path / "c.svg")


def test_reports_are_written_in_the_worker(analysis, tmp_path):
    with Worker() as worker:
        for name in ("r.pdf", "r.png", "r.json"):
            worker.call("The report", write_report, [analysis], tmp_path / name)
    assert (tmp_path / "r.pdf").read_bytes().startswith(b"%PDF")
    assert (tmp_path / "r.png").read_bytes().startswith(b"\x89PNG")
    assert list(json.loads(text_of(tmp_path / "r.json"))["tables"]) == ["main", "feed"]


def test_a_report_names_choices_in_words_and_the_checksum_of_a_linked_file(tmp_path):
    roads = tmp_path / "roads.csv"
    roads.write_text("v025,road\n1,paved\n2,earth\n", "utf-8")
    step = {"kind": "link", "datasets": ["roads.csv"], "keys": ["v025"]}
    data = apply_step(open_dataset(WOMEN), step, [open_dataset(roads)])
    write_report([run_batch("fertility-rates", data, {"variance": "jackknife"})], tmp_path / "report.html")
    page = (tmp_path / "report.html").read_text("utf-8")
    assert hashlib.sha256(roads.read_bytes()).hexdigest() in page
    assert "Stratified jackknife" in page
    assert "v022 (Stratum)" in page
