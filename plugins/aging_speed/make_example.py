"""Writes synthetic_census.csv: an invented country, projected year by year through a fall in fertility."""

import csv
from pathlib import Path

import numpy as np

_AGES = np.arange(111)
_STARTS = [0, 1, *range(5, 90, 5)]
_LABELS = ["0", "1-4", *(f"{age}-{age + 4}" for age in range(5, 85, 5)), "85+"]
_PLACES = {"Urban": (2e6, 5.2, 1.9, 0.8), "Rural": (6e6, 6.4, 2.8, 1.0)}
"""Final size, total fertility before and after the fall, and relative mortality."""


def main() -> None:
    rng = np.random.default_rng(8)
    childbearing = np.exp(-0.5 * ((_AGES - 27) / 6.5) ** 2) * (_AGES >= 15) * (_AGES < 50)
    childbearing /= childbearing.sum()
    rows = []
    for place, (size, before, after, frailty) in _PLACES.items():
        people, censuses = np.tile(np.exp(-0.035 * _AGES), (2, 1)), {}
        for year in range(1850, 2021):
            level = frailty * np.interp(year, [1950, 2020], [2.2, 0.7])
            hazard = level * (0.06 * np.exp(-1.3 * _AGES) + 0.0012) + level**0.4 * 6e-5 * np.exp(0.092 * _AGES)
            hazard = np.outer([0.9, 1.1], hazard)
            births = np.interp(year, [1980, 2020], [before, after]) * childbearing * people * [[1], [0]]
            if year in (2000, 2020):
                censuses[year] = np.array([people, people * hazard, births])
            newborn = births.sum() * np.array([100, 105]) / 205 * np.exp(-0.8 * hazard[:, 0])
            people = np.column_stack([newborn, people[:, :-1] * np.exp(-hazard[:, 1:])])
        for year, counts in censuses.items():
            drawn = rng.poisson(np.add.reduceat(counts, _STARTS, axis=-1) * size / censuses[2020][0].sum())
            for index, sex in enumerate(("Female", "Male")):
                rows += [[year, place, sex, label, *drawn[:, index, age]] for age, label in enumerate(_LABELS)]
    with Path(__file__).with_name("synthetic_census.csv").open("w", encoding="utf-8", newline="") as file:
        header = ["year", "residence", "sex", "age", "population", "deaths", "births"]
        csv.writer(file, lineterminator="\n").writerows([header, *rows])


if __name__ == "__main__":
    main()
