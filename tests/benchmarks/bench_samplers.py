"""Effective draws per CPU second of the amenorrhea samplers against JAGS: python tests/benchmarks/bench_samplers.py

Both fit the same data and priors, warm-up included. Each is judged by the smallest bulk or tail effective sample size
of any reported parameter, from the same estimator. JAGS needs R with rjags and jsonlite, and is skipped without them.
"""

import json
import os
import shutil
import subprocess
import tempfile
import time
from pathlib import Path

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

import numpy as np
import pandas as pd

from fertdesk.stats.convergence import bulk_ess, tail_ess
from fertdesk_plugins.amenorrhea.mixture import GammaMixture
from fertdesk_plugins.amenorrhea.posterior import sample
from fertdesk_plugins.amenorrhea.smooth import AgeSmooth
from fertdesk_plugins.amenorrhea.zeros import ZeroModel

ROOT = Path(__file__).resolve().parents[2]
JAGS_ITERATIONS = 3000


def build(name, data):
    age, mother = data.age.to_numpy(float), data.mother.to_numpy()
    if name == "smooth":
        return AgeSmooth(data.months_smooth.to_numpy(float), age, mother)
    if name == "mixture":
        groups = np.searchsorted([20, 25, 30, 35], age, side="right")
        return GammaMixture(data.months_mixture.to_numpy(float), groups, list("abcde"))
    nuclear = (data.family == "Nuclear").to_numpy(float)[:, None]
    return ZeroModel(name, data.months_zeros.to_numpy(float), nuclear, ["nuclear"], mother)


def worst_ess(draws):
    return min(bulk_ess(draws).min(), tail_ess(draws).min())


def has_jags():
    check = ["Rscript", "-e", "library(rjags); library(jsonlite)"]
    return shutil.which("Rscript") and subprocess.run(check, capture_output=True).returncode == 0


def jags_speed(name):
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder) / "draws.csv"
        command = ["Rscript", "tests/r/amenorrhea.R", name, str(JAGS_ITERATIONS), str(file)]
        run = json.loads(subprocess.run(command, cwd=ROOT, capture_output=True, check=True).stdout)
        return worst_ess(pd.read_csv(file).to_numpy().T.reshape(-1, run["chains"], JAGS_ITERATIONS)) / run["seconds"]


def main():
    data, rival = pd.read_csv(ROOT / "plugins/amenorrhea/synthetic_mothers.csv"), has_jags()
    print("model     CPU s   ESS/s  JAGS ESS/s  ratio (target: 1 or more)")
    for name in ("smooth", "zip", "hurdle", "zap", "mixture"):
        start = time.process_time()
        posterior = sample(build(name, data), np.random.default_rng(1))
        seconds = time.process_time() - start
        ours = worst_ess(posterior.draws) / seconds
        theirs = jags_speed(name) if rival else None
        comparison = f"{theirs:11.1f} {ours / theirs:6.1f}" if theirs else "    skipped"
        print(f"{name:8} {seconds:6.1f} {ours:7.0f} {comparison}", flush=True)


if __name__ == "__main__":
    main()
