import os
from pathlib import Path

os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
# Tests run side by side on small matrices, where BLAS threads only get in each other's way.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

import pytest
from hypothesis import HealthCheck, settings

from fertdesk.cli import main

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=40,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")

SHARED = Path(__file__).resolve().parents[2] / "shared"


@pytest.fixture(scope="session")
def shared():
    """The folder of reference data beside the checkout."""
    if not (SHARED / "data").is_dir():
        pytest.skip("../shared is absent, so its reference data cannot be checked")
    return SHARED


@pytest.fixture(autouse=True, scope="session")
def _session_home(tmp_path_factory):
    os.environ["FERTDESK_HOME"] = str(tmp_path_factory.mktemp("home"))


@pytest.fixture(autouse=True)
def home(tmp_path_factory, monkeypatch):
    """An empty user folder, so that no test sees or changes the real one."""
    folder = tmp_path_factory.mktemp("home")
    monkeypatch.setenv("FERTDESK_HOME", str(folder))
    return folder


@pytest.fixture
def cli(capsys):
    """Runs the command line and returns its exit status, standard output and standard error."""

    def call(*words):
        status = main([str(word) for word in words])
        return (status, *capsys.readouterr())

    return call
