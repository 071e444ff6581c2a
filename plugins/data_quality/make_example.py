"""Writes synthetic_fieldwork.csv: one region of the synthetic sample survey, with faults planted in it."""

from pathlib import Path

import numpy as np

from fertdesk_resources.make_sample import simulate, widen

if __name__ == "__main__":
    women = widen(*simulate()).query("v024 == 1")
    women = women.filter(regex=r"^(caseid|v0(05|08|11|12|21|22|28)|b[347]_\d+|m19_\d)$").dropna(axis=1, how="all")
    # One interviewer rounds ages, and the dates of birth with them.
    rounds = (women["v028"] == 11) & women["v012"].between(23, 47) & women["v012"].mod(5).isin([1, 4])
    years = (women["v012"] / 5).round() * 5 - women["v012"]
    women.loc[rounds, "v012"] += years[rounds].astype(int)
    women.loc[rounds, "v011"] -= 12 * years[rounds].astype(int)
    # Another dates births before the cut-off, which spares the health questions.
    for name in women.filter(regex="^b3"):
        women.loc[(women["v028"] == 13) & women[name].between(1429, 1436), name] -= 8
    mothers = women.index[women["b3_03"].notna()]
    women.loc[mothers[10], "b3_01"] = 1594
    women.loc[mothers[60], "b3_01"] = women.loc[mothers[60], "b3_02"] + 4
    women.loc[mothers[200], "b4_02"] = np.nan
    women.loc[mothers[300] + 1] = women.loc[mothers[300]]
    women.to_csv(
        Path(__file__).with_name("synthetic_fieldwork.csv"), index=False, float_format="%.0f", lineterminator="\n"
    )
