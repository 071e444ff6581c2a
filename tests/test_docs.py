import re
from pathlib import Path

import pytest

from fertdesk.engine.registry import discover

ROOT = Path(__file__).resolve().parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


@pytest.mark.parametrize("page", ["methods.md", "departures.md"])
def test_the_page_lists_every_method(page):
    text = (ROOT / "docs" / page).read_text("utf-8")
    assert [entry.method.id for entry in discover() if f"[`{entry.method.id}`]" not in text] == []


def test_every_link_leads_somewhere_and_the_readme_leads_to_every_page():
    links = {page: re.findall(r"\]\(([^)#]+)", page.read_text("utf-8")) for page in PAGES}
    assert [link for page in PAGES for link in links[page] if not (page.parent / link).exists()] == []
    assert set(PAGES[1:]) <= {ROOT / link for link in links[PAGES[0]]}
