import numpy as np
import pandas as pd
import pytest

from fertdesk import UserError
from fertdesk.data.opening import as_dataset
from fertdesk.engine.analysis import analyse
from fertdesk.engine.forms import fill_form
from fertdesk.engine.plugins import load_methods, plugins_in

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")


@pytest.fixture
def folder(cli, tmp_path):
    assert cli("plugin", "new", tmp_path / "My_Mean")[0] == 0
    return tmp_path / "My_Mean"


@pytest.fixture
def mean(folder):
    (entry,) = load_methods(*plugins_in(folder))
    assert entry.method.id == "my-mean"

    def run(women, **options):
        data = as_dataset(women)
        form = fill_form(entry.method, data, entry.method.examples[0].options | options, as_dataset)
        return analyse(entry, data, form).result

    return run


def test_the_plugin_is_under_40_lines(folder):
    code = [file for file in folder.glob("*.py") if file.name != "test_plugin.py"]
    assert len(code) == 3
    assert sum(len(file.read_text("utf-8").splitlines()) for file in code) < 40


def test_its_means_and_errors_agree_with_r_survey(folder, mean):
    """The values are from tests/r/template_mean.R."""
    women = pd.read_csv(folder / "example.csv").assign(half=np.arange(1, 481) % 2)
    women.loc[[*range(8), *range(9, 480, 10)], "haemoglobin"] = np.nan
    result = mean(women, by="half")
    table = result.tables["estimates"]
    assert list(table["estimate"]) == pytest.approx([12.2186587261621, 12.2671037656, 12.1802112787], rel=1e-9)
    assert list(table["se"]) == pytest.approx([0.0784056713425, 0.1029176927084, 0.0958363583106], rel=1e-9)
    assert "Rows used: 424. Left out: 56 with no value." in result.notes
    assert mean(women, by=None).tables["estimates"].iloc[0, 1:].tolist() == pytest.approx(table.iloc[0, 1:].tolist())


def test_it_gives_no_number_that_the_data_cannot_support(folder, mean):
    women = pd.read_csv(folder / "example.csv")
    women.loc[(women["cluster"] > 1) & (women["district"] != "Plains"), "haemoglobin"] = np.nan
    result = mean(women)
    table = result.tables["estimates"].set_index("group")
    assert table.loc["Hills"].isna().all()
    assert table.loc["Coast"].isna().tolist() == [False, True, True, True]
    assert "only one cluster for Coast" in result.warnings[0]
    with pytest.raises(UserError, match="has a value"):
        mean(women.assign(haemoglobin=np.nan))


@pytest.mark.parametrize(
    ("name", "cause"),
    [("My_Mean", "exists already"), ("ruin", "already has"), ("2nd", "Start with a letter"), ("aux", "Windows")],
)
def test_a_name_that_will_not_do_is_explained(cli, folder, name, cause):
    status, _, error = cli("plugin", "new", folder.with_name(name))
    assert status == 2 and cause in error
    assert list(folder.parent.iterdir()) == [folder]
