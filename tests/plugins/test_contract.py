"""Every built-in method meets the contract of ``fertdesk plugin check``, in every one of its examples."""

import re

import pytest

from fertdesk.engine.plugins import entry_point_plugins, load_methods
from fertdesk.report.contract import Contract

BUILT_IN = [plugin for plugin in entry_point_plugins() if plugin.built_in]
SECTIONS = ["When to use it", "Assumptions", "Formulas", "Departures from", "Citation"]
every_built_in = pytest.mark.parametrize("plugin", BUILT_IN, ids=lambda plugin: plugin.name)


@pytest.fixture(scope="module")
def contract(qapp):
    """One for all, as starting its processes costs more than most examples do."""
    with Contract(seconds=600) as shared_contract:
        yield shared_contract


def test_the_built_in_plugins_are_found():
    assert "fertility-rates" in [plugin.name for plugin in BUILT_IN]


@every_built_in
def test_the_contract(contract, plugin):
    findings = list(contract.check(plugin))
    failures = [f"{f.subject} {f.rule}: {f.problem}\n{f.details}" for f in findings if f.problem]
    assert not failures, "\n".join(failures)
    examples = sum(len(entry.method.examples) for entry in load_methods(plugin))
    assert [finding.rule for finding in findings].count("repeats with the same seed") == examples > 0


@every_built_in
def test_help_has_the_five_sections(plugin):
    for entry in load_methods(plugin):
        for section in SECTIONS:
            assert re.search(rf"^## {section}.*\n\s*(?!## )\S", entry.help(), re.MULTILINE), section
