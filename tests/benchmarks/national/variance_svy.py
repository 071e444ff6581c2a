"""The variance step in svy. Reads the table that bench_national.py writes; prints seconds, TFR and its error."""

import sys
import time

import numpy as np
import polars as pl
import svy

women = np.fromfile(sys.argv[1]).reshape(-1, 17)
row, age = np.nonzero(women[:, 10:])
design = {"weight": women[row, 0], "stratum": women[row, 1].astype(int), "cluster": women[row, 2].astype(int)}
table = pl.DataFrame({**design, "age": age, "births": women[row, 3 + age], "years": women[row, 10 + age]})
sample = svy.Sample(table, svy.Design(stratum="stratum", psu="cluster", wgt="weight"))
timings = []
for _ in range(3):
    began = time.perf_counter()
    rates = sample.estimation.ratio("births", "years", by="age")
    se = 5 * np.sqrt(np.sum(rates.covariance))
    timings.append(time.perf_counter() - began)
print(min(timings), 5 * rates.to_polars()["est"].sum(), se)
