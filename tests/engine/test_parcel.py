import hashlib
import stat
import zipfile
from importlib.metadata import PackageNotFoundError

import pytest
from hypothesis import given
from hypothesis import strategies as st

from fertdesk import UserError
from fertdesk.engine import parcel_files
from fertdesk.engine.parcel import read_parcel
from tests.engine.parcels import as_folder, as_wheel, as_zip, plugin

FILES = ["compute.py", "form.py", "help.md", "view.py"]


@pytest.mark.parametrize("prefix", ["", "./", "My_Dice/", "My_Dice\\", "outer/My_Dice/"])
def test_a_zip_may_or_may_not_wrap_the_folder(tmp_path, prefix):
    litter = {".git/config": "", "__pycache__/form.cpython-311.pyc": "", "form.pyc": "", ".origin.json": "{}"}
    path = as_zip(tmp_path / ("sent.zip" if "Dice" in prefix else "my dice.zip"), plugin() | litter, prefix)
    parcel = read_parcel(path)
    assert (parcel.name, list(parcel.files)) == ("my-dice", FILES)
    assert parcel.origin["SHA-256"] == hashlib.sha256(path.read_bytes()).hexdigest()


@pytest.mark.parametrize(
    ("name", "cause"),
    [
        *((name, "outside") for name in ["../x.py", "a/../../x.py", "..\\x.py", "/x.py", "\\x.py", "../", "C:/x.py"]),
        *((name, "outside") for name in ["C:x.py", "c:\\x.py", "\\\\server\\share\\x.py", ".hidden/../../x.py"]),
        *(
            (name, "Windows")
            for name in ["CON", "a/nul.txt", "com1.py", "LPT²", "aux .py", "x.py:y", "x.", ".. /x", "a//b"]
        ),
        ("x\0.py", "control"),
        ("x\x1b[2J.py", "control"),
        ("x" * 151, "longer than 150"),
        ("FORM.py", "one file on Windows"),
        ("./form.py", "two files named"),
        ("fast.cpython-311-x86_64-linux-gnu.so", "compiled code"),
        ("lib/fast.PYD", "compiled code"),
    ],
)
def test_an_unsafe_name_is_refused(tmp_path, name, cause):
    with pytest.raises(UserError, match=cause):
        read_parcel(as_zip(tmp_path / "dice.zip", plugin() | {name: ""}))


@given(st.lists(st.sampled_from(["..", ".", "/", "\\", "a", "b", "C:", " "]), min_size=1, max_size=7).map("".join))
def test_whatever_is_accepted_unpacks_inside_its_folder(tmp_path_factory, name):
    root = tmp_path_factory.mktemp("names")
    (parent := root / "deep" / "er").mkdir(parents=True)
    try:
        folder = read_parcel(as_zip(root / "dice.zip", plugin() | {name: ""})).unpack(parent)
    except UserError:
        return
    assert all(path.is_relative_to(folder) for path in root.rglob("*") if path.is_file() and path.name != "dice.zip")


def test_links_are_refused(tmp_path):
    with zipfile.ZipFile(as_zip(tmp_path / "dice.zip", plugin()), "a") as archive:
        link = zipfile.ZipInfo("data")
        link.external_attr = (stat.S_IFLNK | 0o777) << 16
        archive.writestr(link, "..")
    with pytest.raises(UserError, match="'data' is a link"):
        read_parcel(tmp_path / "dice.zip")
    try:
        (as_folder(tmp_path / "dice", plugin()) / "data").symlink_to(tmp_path, target_is_directory=True)
    except OSError:
        pytest.skip("this account cannot make links")
    with pytest.raises(UserError, match="'data' is a link"):
        read_parcel(tmp_path / "dice")


@pytest.mark.parametrize("pack", [as_folder, as_zip])
def test_size_and_number_of_files_are_limited(tmp_path, monkeypatch, pack):
    monkeypatch.setattr(parcel_files, "MAX_BYTES", 10**6)
    monkeypatch.setattr(parcel_files, "MAX_FILES", 5)
    with pytest.raises(UserError, match="more than 1 MB"):
        read_parcel(pack(tmp_path / "big", plugin() | {"zeros": "0" * 10**6}))
    with pytest.raises(UserError, match="more than 5 files"):
        read_parcel(pack(tmp_path / "many", plugin() | {"a": "", "b": ""}))


def test_what_is_not_a_plugin_is_explained(tmp_path):
    whole = as_zip(tmp_path / "whole.zip", plugin()).read_bytes()
    for content in (b"", b"text", whole[:-30], whole[:50] + b"\xff" * 20 + whole[70:]):
        (tmp_path / "bad.zip").write_bytes(content)
        with pytest.raises(UserError, match="damaged"):
            read_parcel(tmp_path / "bad.zip")
    for files in ({}, {"notes.txt": ""}, {"a/form.py": "", "b/form.py": ""}):
        with pytest.raises(UserError, match=r"no form\.py"):
            read_parcel(as_zip(tmp_path / "other.zip", files))
    with pytest.raises(UserError, match="no file or folder"):
        read_parcel(tmp_path / "absent")


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"tag": "cp311-cp311-win_amd64"}, "compiled code for one system"),
        ({"extra": {"dice_games/fast.so": ""}}, "compiled code"),
        ({"metadata": "Requires-Dist: no-such-library>=2\n"}, "no-such-library>=2, which is not part of"),
        ({"metadata": "Requires-Dist: numpy (<1)\n"}, r"numpy<1, and this FertDesk has \d"),
        ({"metadata": "Requires-Dist: fertdesk>=99\n"}, "fertdesk>=99, and this FertDesk has"),
        ({"metadata": "Requires-Python: >=4\n"}, "needs Python >=4"),
        ({"metadata": "Requires-Dist: what?!\n"}, "requirements cannot be read"),
        ({"extra": {"Dice_Games-1.2.dist-info/entry_points.txt": "[console_scripts]\na = b:c"}}, "no entry point"),
        ({"extra": {"Dice_Games-1.2.dist-info/entry_points.txt": "[fertdesk]\nnonsense"}}, "no entry point"),
        ({"extra": {"Dice_Games-1.2.dist-info/METADATA": "Version: 1"}}, "not a valid wheel"),
    ],
)
def test_a_wheel_that_cannot_work_is_refused_with_the_reason(tmp_path, options, cause):
    with pytest.raises(UserError, match=cause):
        read_parcel(as_wheel(tmp_path, **options))


def test_a_wheel_needs_only_what_applies_and_shows_its_metadata(tmp_path):
    needs = ["fertdesk", "NumPy>=1.20", 'absent; extra == "test"', 'absent; python_version < "3"']
    metadata = "Requires-Python: >=3.9\n" + "".join(f"Requires-Dist: {need}\n" for need in needs)
    parcel = read_parcel(as_wheel(tmp_path, metadata=metadata, extra={"Dice_Games-1.2.data/purelib/more.py": ""}))
    assert (parcel.name, parcel.origin["Kind"], parcel.origin["Version"]) == ("dice-games", "wheel", "1.2")
    assert "more.py" in parcel.files


def test_the_version_of_a_bundled_library_is_known_without_its_metadata(tmp_path, monkeypatch):
    def absent(name):
        raise PackageNotFoundError(name)

    monkeypatch.setattr("importlib.metadata.version", absent)
    assert read_parcel(as_wheel(tmp_path, metadata="Requires-Dist: numpy>=2\n")).name == "dice-games"
    with pytest.raises(UserError, match="numpy<2, and this FertDesk has"):
        read_parcel(as_wheel(tmp_path, metadata="Requires-Dist: numpy<2\n"))
