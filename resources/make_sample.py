"""Writes the synthetic sample survey: ``python -m fertdesk_resources.make_sample``.

Every value is simulated. The layout is that of a DHS women's file and its births file.
"""

from __future__ import annotations

import io
import zipfile
from datetime import datetime
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

CLUSTERS = 240
SLOTS = 14
ANNUAL_RATES = (0.085, 0.235, 0.225, 0.175, 0.115, 0.050, 0.014)  # While able to conceive, ages 15-19 to 45-49.

WOMAN_LABELS = {
    "caseid": "Case identification (synthetic)",
    "v001": "Cluster number",
    "v005": "Sample weight (6 decimals)",
    "v008": "Date of interview (CMC)",
    "v011": "Date of birth (CMC)",
    "v012": "Current age",
    "v021": "Primary sampling unit",
    "v022": "Stratum",
    "v024": "Region",
    "v025": "Place of residence",
    "v028": "Interviewer",
    "v106": "Highest education",
    "v190": "Wealth",
    "v201": "Children ever born",
    "v509": "Date of first marriage (CMC)",
    "sdist": "District",
}
BIRTH_LABELS = {
    "bord": "Birth order",
    "b0": "Twin",
    "b3": "Child's date of birth (CMC)",
    "b4": "Sex of child",
    "b5": "Child is alive",
    "b6": "Age at death (1xx days, 2xx months, 3xx years)",
    "b7": "Age at death (months)",
    "b11": "Preceding birth interval (months)",
    "m19": "Birth weight (grams)",
}
VALUE_LABELS = {
    "v024": {1: "North", 2: "East", 3: "South", 4: "West"},
    "v025": {1: "urban", 2: "rural"},
    "v106": {0: "none", 1: "primary", 2: "secondary", 3: "higher"},
    "v190": {1: "poorest", 2: "poorer", 3: "middle", 4: "richer", 5: "richest"},
    "sdist": {number: f"District {number}" for number in range(1, 9)},
    "b0": {0: "single birth", 1: "1st of multiple", 2: "2nd of multiple"},
    "b4": {1: "male", 2: "female"},
    "b5": {0: "no", 1: "yes"},
    "m19": {9996: "not weighed at birth", 9998: "don't know"},
}


def simulate(seed: int = 7) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The women, and their births with the latest first."""
    rng = np.random.default_rng(seed)
    women: list[dict[str, Any]] = []
    births: list[dict[str, Any]] = []
    for cluster in range(CLUSTERS):
        district, urban = cluster * 8 // CLUSTERS, cluster % 3 == 0
        level, frailty, riches = rng.gamma(30, 1 / 30), rng.normal(0, 0.45), rng.normal(0.9 * urban - 0.3, 0.5)
        place = {
            "v001": cluster + 1,
            "v005": round(1e6 * rng.gamma(12, 1 / 12) * (0.8 if urban else 1.1)),
            "v008": 1490 + int(rng.integers(0, 5)),
            "v021": cluster + 1,
            "v022": 2 * (district // 2) + 2 - urban,
            "v024": district // 2 + 1,
            "v025": 2 - urban,
            "sdist": district + 1,
        }
        for _ in range(rng.integers(22, 34)):
            age = int(rng.triangular(180, 180, 800))
            age = age if age < 600 else int(rng.integers(180, 600))
            means = riches + rng.normal(0, 0.8)
            woman = place | {
                "caseid": len(women) + 1,
                "v011": place["v008"] - age,
                "v012": age // 12,
                "v028": 10 * place["v024"] + int(rng.integers(1, 5)),
                "v106": int(np.digitize(means + rng.normal(0, 0.8), [-0.7, 0.3, 1.6])),
                "v190": 1 + int(np.digitize(means, [-0.9, -0.3, 0.25, 0.9])),
            }
            pace = level * (0.95 if urban else 1.25) * (1.15 - 0.13 * woman["v106"]) * (0.9 + 0.03 * district)
            children = _children(rng, woman, pace, frailty)
            married = children[0]["b3"] - int(rng.integers(9, 40)) if children else np.nan
            women.append(woman | {"v201": len(children), "v509": married})
            births += [women[-1] | child | {"bidx": index} for index, child in enumerate(children[::-1], 1)]
    return pd.DataFrame(women)[list(WOMAN_LABELS)], pd.DataFrame(births)[[*WOMAN_LABELS, "bidx", *BIRTH_LABELS]]


def _children(rng: np.random.Generator, woman: dict[str, Any], pace: float, frailty: float) -> list[dict[str, Any]]:
    children: list[dict[str, Any]] = []
    month = woman["v011"] + 180
    while month <= woman["v008"] and len(children) < SLOTS - 1:
        sons = sum(child["b4"] == 1 for child in children)
        trend = 1 + 0.012 * (woman["v008"] - month) / 12
        if rng.random() < pace * trend * 0.88**sons * 1.25 * ANNUAL_RATES[(month - woman["v011"]) // 60 - 3] / 12:
            interval = month - children[-1]["b3"] if children else np.nan
            for twin in (1, 2) if rng.random() < 0.015 else (0,):
                risk = np.exp(frailty + 0.6 * (interval <= 33) + 1.1 * (twin > 0) - 0.15 * woman["v106"])
                child = {
                    "bord": len(children) + 1,
                    "b0": twin,
                    "b3": month,
                    "b4": 1 + (rng.random() < 0.488),
                    "b11": interval,
                }
                children.append(
                    child | _fate(rng, risk, woman["v008"] - month) | {"m19": _weight(rng, woman, month, twin)}
                )
            month += 14
        month += 1
    return children


def _fate(rng: np.random.Generator, risk: float, months_ago: int) -> dict[str, float]:
    chance = rng.random() / risk
    days = int(rng.exponential(5)) % 28 if chance < 0.02 else int(31 + rng.exponential(400)) if chance < 0.05 else None
    if days is None or days / 30.4 > months_ago:
        return {"b5": 1, "b6": np.nan, "b7": np.nan}
    months = int(days / 30.4)
    code = 100 + days if months == 0 else 200 + months if months < 24 else 300 + months // 12
    return {"b5": 0, "b6": code, "b7": months if months < 24 else months // 12 * 12}


def _weight(rng: np.random.Generator, woman: dict[str, Any], month: int, twin: int) -> float:
    if woman["v008"] - month >= 60:
        return np.nan
    if rng.random() < 0.15:
        return 9996 if rng.random() < 0.8 else 9998
    step = 500 if rng.random() < 0.35 else 50
    return max(
        500, step * round(rng.normal(2850 + 45 * woman["v190"] + 30 * woman["v106"] - 500 * (twin > 0), 520) / step)
    )


def widen(women: pd.DataFrame, births: pd.DataFrame) -> pd.DataFrame:
    wide = births.pivot(index="caseid", columns="bidx", values=list(BIRTH_LABELS)).astype(float)
    wide.columns = [f"{stem}_{slot}" if stem == "m19" else f"{stem}_{slot:02}" for stem, slot in wide.columns]
    return women.join(wide.dropna(axis=1, how="all"), on="caseid")


def write(table: pd.DataFrame, path: Path) -> None:
    """A zipped Stata file, with fixed time stamps so that the same table gives the same bytes."""
    stems = {name: name.partition("_")[0] for name in table}
    labels = WOMAN_LABELS | BIRTH_LABELS | {"bidx": "Place in the birth history"}
    stata = io.BytesIO()
    table.astype({name: "float32" for name in table if table[name].dtype.kind == "f"}).to_stata(
        stata,
        write_index=False,
        data_label="Synthetic survey",
        time_stamp=datetime(2024, 1, 1),
        variable_labels={name: labels[stem] for name, stem in stems.items()},
        value_labels={name: VALUE_LABELS[stem] for name, stem in stems.items() if stem in VALUE_LABELS},
    )
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr(zipfile.ZipInfo(f"{path.stem}.dta"), stata.getvalue(), zipfile.ZIP_DEFLATED, 9)


if __name__ == "__main__":
    all_women, all_births = simulate()
    write(widen(all_women, all_births), Path(__file__).with_name("synthetic_women.zip"))
    write(all_births, Path(__file__).with_name("synthetic_births.zip"))
