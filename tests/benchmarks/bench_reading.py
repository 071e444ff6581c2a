"""Reading a national Stata file, beside a bare pass over its bytes and pandas; and opening 5,000 columns.

python tests/benchmarks/bench_reading.py NATIONAL.dta
"""

import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import pandas as pd
import pyreadstat

from fertdesk.data.opening import open_dataset


def timed(label, work, floor=None):
    start, processor = time.perf_counter(), time.process_time()
    work()
    wall, processor = time.perf_counter() - start, time.process_time() - processor
    ratio = f"{processor / floor:6.1f} x the bare pass" if floor else ""
    print(f"{label:42} {wall:6.2f} s wall {processor:6.2f} s CPU {ratio}")
    return processor


def bare_pass(path):
    buffer = bytearray(1 << 20)
    with path.open("rb", 0) as file:
        while file.readinto(buffer):
            pass


def national(path):
    bare_pass(path)
    floor = timed("bare pass over the bytes", lambda: bare_pass(path))
    timed("open", lambda: open_dataset(path))
    data = open_dataset(path)
    names = ["v005", "v008", "v011", "v021", "v022", "sdist", *data.role("birth_dates")]
    timed(f"{len(names)} columns", lambda: data.load(names), floor)
    page = [variable.name for variable in data.variables[:40]]
    timed("a page of 200 rows by 40 columns", lambda: data.source.read_rows(page, 500_000, 500_200))
    timed(
        "the same columns by pandas, in chunks", lambda: [*pd.read_stata(path, columns=names, chunksize=50_000)], floor
    )


def wide(folder):
    frame = pd.DataFrame(np.random.default_rng(1).integers(0, 9, (200, 5_000), "int8")).add_prefix("x")
    labels = {name: {code: f"Answer {code} to {name}" for code in range(9)} for name in frame}
    frame.to_stata(folder / "wide.dta", write_index=False, value_labels=labels)
    pyreadstat.write_sav(frame, folder / "wide.sav", variable_value_labels=labels)
    frame.to_csv(folder / "wide.csv", index=False)
    for path in sorted(folder.iterdir()):
        timed(f"open 5,000 columns, {path.suffix}", lambda path=path: open_dataset(path))


if __name__ == "__main__":
    national(Path(sys.argv[1]))
    with tempfile.TemporaryDirectory() as scratch:
        wide(Path(scratch))
