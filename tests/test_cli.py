import subprocess
import sys

import pytest

from tests.surveys import WOMEN


def test_methods_lists_methods_and_options(cli):
    status, out, error = cli("methods")
    assert (status, error) == (0, "")
    assert "fertility-rates" in out
    assert "one of linearised, jackknife, dhs-jackknife" in " ".join(cli("methods", "fertility-rates")[1].split())


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        (["run", "fertility-rate"], "Did you mean 'fertility-rates'"),
        (["run", "fertility-rates"], "needs a data file"),
        (["run", "fertility-rates", "absent.dta"], "absent.dta"),
        (["run", "fertility-rates", WOMEN, "--set", "month=3"], "Did you mean 'months'"),
        (["run", "fertility-rates", WOMEN, "--set", "months=many"], "'many' is not a number"),
        (["run", "fertility-rates", WOMEN, "--set", "months"], "KEY=VALUE"),
        (["run", "fertility-rates", WOMEN, "--format", "xml"], "xml"),
    ],
)
def test_a_mistake_gives_status_2_and_one_message(cli, words, cause):
    status, out, error = cli(*words)
    assert (status, out) == (2, "")
    assert cause in error
    assert error.count("\n") == 1


@pytest.mark.parametrize(
    ("words", "unwanted"),
    [(["methods"], ["pandas", "scipy", "PySide6"]), (["run", "fertility-rates", "--example"], ["PySide6"])],
)
def test_commands_load_only_what_they_need(words, unwanted):
    code = f"import sys, fertdesk.cli as c; c.main({words}); print([m for m in {unwanted} if m in sys.modules])"
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, check=True, encoding="utf-8")
    assert done.stdout.splitlines()[-1] == "[]"
