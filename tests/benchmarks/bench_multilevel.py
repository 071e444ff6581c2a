"""The random-intercept fit against lme4's glmer, and at national size: ``python tests/benchmarks/bench_multilevel.py``.

Targets: at least 3 times faster than glmer with the same quadrature; 200,000 rows in 8,000 groups in under 30 s
and 1 GB. FertDesk's time is the whole method from a table in memory, and R's is the call to glmer alone.
"""

import json
import os
import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import pandas as pd

import fertdesk

POINTS = 25
OPTIONS = {"outcome": "y", "predictors": "age,urban,children", "group": "village", "points": POINTS}
GLMER = f"""
suppressMessages(library(lme4)); d <- read.csv(commandArgs(TRUE)[1])
took <- system.time(fit <- glmer(y ~ age + urban + children + (1 | village), d, binomial, nAGQ = {POINTS}))
cat(took[["elapsed"]], getME(fit, "theta")^2)
"""


def simulate(rows, groups):
    rng = np.random.default_rng(1)
    village, age, children = rng.integers(0, groups, rows), rng.normal(0, 9, rows).round(1), rng.integers(0, 4, rows)
    urban = village % 3 == 0
    log_odds = -1.6 - 0.03 * age + 0.7 * urban + np.array([0, 1.1, 1.4, 1.3])[children]
    y = rng.logistic(size=rows) < log_odds + rng.normal(0, 0.7, groups)[village]
    labels = np.array(["none", "one", "two", "more"])[children]
    return pd.DataFrame({"y": y * 1, "age": age, "urban": urban * 1, "children": labels, "village": village})


def against_glmer(rows, groups, folder):
    table, path = simulate(rows, groups), folder / "small.csv"
    start = time.perf_counter()
    variance = fertdesk.run("multilevel-logistic", table, **OPTIONS).tables["variance"]["variance"][0]
    ours = time.perf_counter() - start
    print(f"{rows:,} rows in {groups:,} groups: {ours:.2f} s, variance {variance:.5f}")
    table.to_csv(path, index=False)
    rival = shutil.which("Rscript") and subprocess.run(["Rscript", "-e", GLMER, path], capture_output=True, text=True)
    if not rival or rival.returncode:
        print("  R with lme4 is not installed, so glmer is skipped")
        return
    theirs, variance = map(float, rival.stdout.split())
    print(f"  glmer: {theirs:.2f} s, variance {variance:.5f}; FertDesk is {theirs / ours:.1f} times faster (target 3)")


def national(folder):
    path, output = folder / "large.csv", folder / "large.json"
    simulate(200_000, 8_000).to_csv(path, index=False)
    settings = [word for key, value in OPTIONS.items() for word in ("--set", f"{key}={value}")]
    command = [sys.executable, "-m", "fertdesk", "run", "multilevel-logistic", path, *settings, "--format", "json"]
    start = time.perf_counter()
    with output.open("wb") as stream:
        process = subprocess.Popen(command, stdout=stream)
    memory = "memory not measured on this system"
    if hasattr(os, "wait4"):
        peak = os.wait4(process.pid, 0)[2].ru_maxrss
        memory = f"{peak / (2**20 if sys.platform == 'darwin' else 2**10):.0f} MB (target 1,000)"
    process.wait()
    took = time.perf_counter() - start
    variance = json.loads(output.read_text(encoding="utf-8"))["tables"]["variance"][0]["variance"]
    print(f"200,000 rows in 8,000 groups, whole process: {took:.1f} s (target 30), {memory}")
    print(f"  variance {variance:.4f}, simulated from 0.49")


if __name__ == "__main__":
    fertdesk.run("multilevel-logistic", simulate(300, 10), **OPTIONS)  # Loads the libraries, as R has before glmer.
    with tempfile.TemporaryDirectory() as scratch:
        against_glmer(2_000, 60, Path(scratch))
        against_glmer(20_000, 800, Path(scratch))
        national(Path(scratch))
