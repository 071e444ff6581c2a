"""A national survey from file to TFR, against a floor script, R survey and svy, in one run. Linux or macOS.

    python tests/benchmarks/bench_national.py FOLDER [--rivals PYTHON]

FOLDER keeps the synthetic files (2 GB) that ../shared/tools/make_national_survey.py writes. PYTHON is an
interpreter with polars-readstat and svy. A rival that is not installed is skipped.
"""

import argparse
import dataclasses
import json
import os
import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path

HERE = Path(__file__).resolve().parent
MAKER = HERE.parents[2] / "shared" / "tools" / "make_national_survey.py"
FILES = {"national": [], "tenth": ["--women", "72400"], "wide": ["--women", "72400", "--filler", "4972"]}
REPEATS = 5


def once(command):
    """Seconds, peak megabytes and output of a whole process; None if it fails."""
    with tempfile.TemporaryFile() as out:
        began = time.perf_counter()
        process = subprocess.Popen([str(word) for word in command], stdout=out, stderr=subprocess.DEVNULL)
        _, status, usage = os.wait4(process.pid, 0)
        seconds, process.returncode = time.perf_counter() - began, status
        out.seek(0)
        return None if status else (seconds, usage.ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3), out.read())


def medians(commands):
    """The commands take turns, so that a busy moment hurts all alike."""
    rounds = [{name: once(command) for name, command in commands.items()} for _ in range(REPEATS)]
    return {name: sorted(r[name] for r in rounds)[REPEATS // 2] for name in commands if all(r[name] for r in rounds)}


def show(what, figure, target):
    print(f"{what:<58}{figure:<34}{target}")


def whole_process(files, rivals):
    def rates(file, *options):
        sets = [word for option in options for word in ("--set", option)]
        return [sys.executable, "-m", "fertdesk", "run", "fertility-rates", files[file], "--format", "json", *sets]

    opening = "import sys; from fertdesk.data.opening import open_dataset as o; print(len(o(sys.argv[1]).variables))"
    found = medians(
        {
            "floor": [rivals, HERE / "national" / "floor.py", files["national"]],
            "national": rates("national"),
            "707 districts, linearised": rates("national", "by=sdist"),
            "707 districts, jackknife": rates("national", "by=sdist", "variance=jackknife"),
            "tenth": rates("tenth"),
            "wide": [sys.executable, "-c", opening, files["wide"]],
        }
    )
    seconds, memory, output = found["national"]
    tfr = json.loads(output)["tables"]["rates"][0]
    show(f"File to TFR {tfr['estimate']:.6f}, se {tfr['se']:.6f}", f"{seconds:.2f} s, {memory:.0f} MB", "under 700 MB")
    if "floor" in found:
        floor, peak, output = found["floor"]
        show("Floor script {:.6f}, se {:.6f}".format(*map(float, output.split())), f"{floor:.2f} s, {peak:.0f} MB", "")
        show("FertDesk / floor", f"{seconds / floor:.2f}x", "at most 2x")
    else:
        print("The floor script is skipped: it needs polars-readstat.")
    for name in (name for name in found if "districts" in name):
        show(f"{name} / national", f"{found[name][0] / seconds:.2f}x, {found[name][1]:.0f} MB", "at most 1.5x")
    show("Ten times the women", f"{seconds / found['tenth'][0]:.1f}x the time", "at most 12x")
    show(f"Listing {int(found['wide'][2]):,} variables, whole process", f"{found['wide'][0]:.2f} s", "under 1 s")


def variance_step(file, rivals, folder):
    """From each woman's births and exposure by age, with the design already declared, to the TFR's error."""
    import numpy as np

    from fertdesk.data.opening import open_dataset
    from fertdesk.stats.ages import AgeGroups
    from fertdesk.stats.design import read_design
    from fertdesk.stats.domains import read_domains
    from fertdesk.stats.exposure import births_in, person_years
    from fertdesk.stats.fertility import FertilitySettings, design_estimates
    from fertdesk.stats.history import read_history
    from fertdesk.stats.tally import Tally, tally_cells
    from fertdesk.stats.variance import replicate

    data, ages = open_dataset(file), AgeGroups()
    named = {"interview": "v008", "mother_birth": "v011", "birth_dates": data.role("birth_dates")}
    unused = dict.fromkeys(("interview_month", "mother_birth_month", "birth_file", "birth_months", "mother_id"))
    history = read_history(data, named | unused)
    design = read_design(data, {"weight": "v005", "stratum": "v022", "cluster": "v021"})
    values = np.zeros((data.n_rows, 14))
    woman, group, years = person_years(history.mother_birth, history.interview - 36, history.interview, ages)
    values[woman, 7 + group] = years
    inside, group = births_in(history, history.interview - 36, history.interview, ages)
    np.add.at(values, (history.row[inside], group), 1)
    table = folder / "women.bin"
    np.column_stack([design.weight, data.numbers("v022"), data.numbers("v021"), values]).tofile(table)

    row, column = np.nonzero(values)
    tally, everyone = Tally(row, column, values[row, column], 14), read_domains(data, None)
    settings, timings = FertilitySettings(ages), []
    to_totals = np.delete(settings.from_segments(ages), np.s_[7:14], axis=0)
    for _ in range(3):
        began = time.perf_counter()
        cells = tally_cells(tally, design, everyone)
        spread = replicate(dataclasses.replace(cells, values=cells.values @ to_totals), design)
        estimates = design_estimates(spread, settings)
        timings.append(time.perf_counter() - began)
    show(f"Variance step, se {estimates.se[0, 0]:.8f}", f"{min(timings):.3f} s", "")
    others = {
        "R survey": ([shutil.which("Rscript") or "false", HERE / "national" / "variance_survey.R"], "at least 20x"),
        "svy": ([rivals, HERE / "national" / "variance_svy.py"], "above 1x"),
    }
    for name, (command, target) in others.items():
        if done := once([*command, table]):
            seconds, _, se = map(float, done[2].split())
            show(f"{name} / FertDesk, se {se:.8f}", f"{seconds / min(timings):.0f}x ({seconds:.2f} s)", target)
        else:
            print(f"{name} is skipped: it is not installed.")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--rivals", default=sys.executable)
    given = parser.parse_args()
    given.folder.mkdir(parents=True, exist_ok=True)
    paths = {name: given.folder / f"{name}.dta" for name in FILES}
    for name, path in paths.items():
        if not path.exists():
            subprocess.run([sys.executable, MAKER, path, *FILES[name]], check=True)
    # Before this process grows: a child's peak memory starts from its parent's.
    whole_process(paths, given.rivals)
    variance_step(paths["national"], given.rivals, given.folder)
