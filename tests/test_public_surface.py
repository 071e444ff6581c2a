import re

import pytest

from fertdesk import api
from tests import public_surface
from tests.public_surface import PAGE, SNAPSHOT, surface, table


@pytest.fixture(scope="module")
def present():
    return set(surface())


def test_nothing_public_has_been_removed_or_changed(present):
    broken = [line for line in SNAPSHOT.read_text("utf-8").splitlines() if line not in present]
    assert not broken, "These promises no longer hold:\n" + "\n".join(broken)


def test_the_reference_lists_every_name_command_and_flag(present):
    assert sorted(name for _, names in table("Purpose") for name in names) == sorted(api.__all__)
    for (kind,), members in table("Class"):
        assert all(any(line.endswith(f".{kind}.{member}") for line in present) for member in members), kind
    rows = [row for row in PAGE.read_text("utf-8").splitlines() if row.startswith("| `fertdesk")]
    for line in present:
        if match := re.fullmatch(r"command ([a-z ]+?)(?: (--\S+))?", line):
            assert any(match[1] in row and (match[2] or "") in row for row in rows), line


@pytest.mark.parametrize(
    ("changed", "kept"),
    [
        (lambda a, b=1, c=2, *, d=3: 0, True),
        (lambda a, c=2, b=1: 0, False),
        (lambda a, b=2: 0, False),
        (lambda a, b=1, *, c: 0, False),
        (lambda x, b=1: 0, False),
        (lambda a: 0, False),
    ],
)
def test_only_an_added_optional_argument_keeps_a_signature(changed, kept):
    before, after = (set(public_surface._signature("f", function)) for function in (lambda a, b=1: 0, changed))
    assert (before <= after) == kept
