"""The floor: read the needed columns and make one plain numpy pass with a stratified jackknife.

It checks nothing and gives only the TFR and its error. Usage: floor.py FILE.dta
"""

import sys

import numpy as np
from polars_readstat import scan_readstat

slots = [f"b3_{slot:02}" for slot in range(1, 21)]
table = scan_readstat(sys.argv[1]).select(["v005", "v008", "v011", "v021", "v022", *slots]).collect()
weight, interview, born, cluster, stratum = (table[name].to_numpy().astype(int) for name in table.columns[:5])
size = cluster.max() + 1

exposure = np.empty((size, 7))
for group in range(7):
    months = np.minimum(interview, born + 240 + 60 * group) - np.maximum(interview - 36, born + 180 + 60 * group)
    exposure[:, group] = np.bincount(cluster, weight * months.clip(0) / 12, size)
births = np.zeros(size * 7)
for name in slots:
    date = table[name].to_numpy()
    rows = np.flatnonzero((date >= interview - 36) & (date < interview))
    births += np.bincount(cluster[rows] * 7 + (date[rows].astype(int) - born[rows]) // 60 - 3, weight[rows], size * 7)

of_cluster = np.zeros(size, int)
of_cluster[cluster] = stratum
sums, of_cluster = np.hstack([births.reshape(size, 7), exposure])[1:], of_cluster[1:]
in_stratum = np.zeros((of_cluster.max() + 1, 14))
np.add.at(in_stratum, of_cluster, sums)
n = np.bincount(of_cluster)[of_cluster, None]
total = sums.sum(axis=0)
replicates = total + (in_stratum[of_cluster] - n * sums) / (n - 1)
tfr, again = 5 * (total[:7] / total[7:]).sum(), 5 * (replicates[:, :7] / replicates[:, 7:]).sum(axis=1)
print(tfr, np.sqrt(((again - tfr) ** 2 * (1 - 1 / n[:, 0])).sum()))
