"""Times 2,000 draws of each design, against the target of 3 s and against running the method on each draw.

python tests/benchmarks/bench_simulator.py [POPULATION.csv]
"""

import sys
import time

import numpy as np
import pandas as pd

import fertdesk
from fertdesk.stats.sampling.synthetic import synthetic_population

DRAWS, TARGET_SECONDS, LOOPED_DRAWS = 2000, 3, 20


def timed(work, *arguments, **options):
    wall, cpu = time.perf_counter(), time.process_time()
    work(*arguments, **options)
    return time.perf_counter() - wall, time.process_time() - cpu


def one_at_a_time(women, rng):
    clusters = women["cluster"].unique()
    for _ in range(LOOPED_DRAWS):
        drawn = women[women["cluster"].isin(rng.choice(clusters, 20, replace=False))]
        fertdesk.run("cluster-fertility", drawn, clusters_in_population=len(clusters))


def main():
    rng = np.random.default_rng(1)
    women = pd.read_csv(sys.argv[1]) if len(sys.argv) > 1 else synthetic_population(rng, clusters=217)
    fertdesk.run("design-simulator", women, draws=20)
    print(f"{DRAWS:,} draws from {len(women):,} women; the target is {TARGET_SECONDS} s a design")
    seconds = {}
    for design in ("srs", "stratified", "cluster", "two-stage", "all"):
        wall, seconds[design] = timed(fertdesk.run, "design-simulator", women, design=design, draws=DRAWS)
        print(f"{design:<11}{wall:6.2f} s ({seconds[design]:.2f} s CPU), {wall / TARGET_SECONDS:.2f} of the target")
    looped = timed(one_at_a_time, women, rng)[1] * DRAWS / LOOPED_DRAWS
    print(f"Running cluster-fertility on each draw would take {looped / seconds['cluster']:.0f} times the CPU.")


if __name__ == "__main__":
    main()
