"""The whole ruin curve with both moments, to a surplus of 500,000 with bounds within 1e-4. Target: under 1 s.

Beside it stands the chapter's recursion for the two bounds alone, on the coarsest grid that meets the tolerance.
"""

import time

import numpy as np

import fertdesk
from fertdesk_plugins.ruin.claims import LogNormal

MU, SIGMA, LOADING, SURPLUS, TOLERANCE = 9.327069, 0.9254849, 0.3, 500_000, 1e-4


def plugin():
    result = fertdesk.run("ruin", mu=MU, sigma=SIGMA, loading=LOADING, intensity=32.427, surplus=SURPLUS)
    curve = result.tables["curve"]
    assert curve[["ruin", "mean_time", "second_moment"]].notna().all(axis=None)
    return (curve["upper"] - curve["lower"]).max()


def recursion(cells):
    claims = LogNormal(MU, SIGMA)
    tail = claims.tail(np.arange(cells + 2) * SURPLUS / cells, 1) / claims.moment(1) / (1 + LOADING)
    mass = -np.diff(tail)
    backwards = mass[::-1].copy()
    lower, upper = np.full(cells + 1, tail[0]), np.full(cells + 1, tail[0])
    for j in range(1, cells + 1):
        upper[j] = tail[j] + backwards[-j:] @ upper[:j]
        lower[j] = (tail[j] + backwards[-j:-1] @ lower[1:j]) / (1 - mass[0])
    return (upper - lower).max()


def timed(title, work):
    start = time.perf_counter()
    gap = work()
    seconds = time.perf_counter() - start
    print(f"{title:45} {seconds:6.2f} s   widest gap {gap:.2e}")
    assert gap <= TOLERANCE
    return seconds


if __name__ == "__main__":
    timed("FertDesk, first run with its imports", plugin)
    ours = timed("FertDesk, bounds and both moments", plugin)
    cells = int(1.02 * 4000 * recursion(4000) / TOLERANCE)
    theirs = timed(f"Eqs. 10-11, bounds only, {cells:,} cells", lambda: recursion(cells))
    print(f"{theirs / ours:.1f} times faster than the recursion; target of 1 s {'met' if ours < 1 else 'MISSED'}")
