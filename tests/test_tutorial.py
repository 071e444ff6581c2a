import csv
import subprocess
import sys

from tests.tutorial import PAGE, follow_tutorial


def test_the_tutorial_works_as_written(tmp_path):
    follow_tutorial([sys.executable, "-m", "fertdesk"], tmp_path)
    with (tmp_path / "anaemia" / "example.csv").open(encoding="utf-8") as file:
        women = [(float(row["weight"]), float(row["haemoglobin"])) for row in csv.DictReader(file)]
    share = 100 * sum(weight for weight, level in women if level < 11) / sum(weight for weight, _ in women)
    assert f"below 11 g/dL is {share:.4g}." in PAGE.read_text("utf-8")
    # The tutorial has run the contract already, which is the plugin's other test.
    own = [sys.executable, "-m", "pytest", "-p", "no:pytest-qt", "-k", "pencil", "anaemia"]
    done = subprocess.run(own, cwd=tmp_path, capture_output=True, encoding="utf-8", errors="replace")
    assert "1 passed" in done.stdout, done.stdout
