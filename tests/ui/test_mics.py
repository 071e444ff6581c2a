"""A MICS women's file finds its own birth history, and no other."""

import zipfile
from dataclasses import replace

import fertdesk
from fertdesk.data.opening import companion_among, companion_file, open_dataset
from fertdesk.data.steps import apply_step
from tests.data.test_presets import women, write_mics  # noqa: F401


def test_a_womens_file_gives_results_with_nothing_typed(user, women, tmp_path):  # noqa: F811
    write_mics(women, tmp_path)
    user.method("Fertility rates")
    user.menu("Open data")
    user.choose_file(tmp_path / "wm.sav")
    assert user.headline == fertdesk.run("fertility-rates", women).headline
    assert user.control("birth_file").value() == "bh.sav"
    user.method("Child mortality")
    assert user.headline == fertdesk.run("child-mortality", tmp_path / "bh.sav").headline
    user.workspace.datasets.remove("bh.sav")
    user.settle()
    assert user.outdated


def test_another_surveys_births_are_not_suggested(women, tmp_path):  # noqa: F811
    write_mics(women, tmp_path)
    with zipfile.ZipFile(tmp_path / "other.zip", "w") as archive:
        for name in ("wm.sav", "bh.sav"):
            archive.write(tmp_path / name, f"SPSS/{name}")
    mothers, zipped = open_dataset(tmp_path / "wm.sav"), open_dataset(tmp_path / "other.zip", {"member": "SPSS/wm.sav"})
    own, other = open_dataset(tmp_path / "bh.sav"), replace(open_dataset(companion_file(zipped)), name="other")
    assert companion_among(mothers, [other, own]) == "bh.sav" and companion_among(zipped, [other, own]) == "other"
    assert companion_among(mothers, [other]) is None
    rounds = apply_step(mothers, {"kind": "append", "datasets": ["next"]}, [replace(zipped, name="next")])
    assert companion_among(rounds, [own]) is None
