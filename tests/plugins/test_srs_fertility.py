import numpy as np
import pandas as pd
import pytest

import fertdesk
from tests.plugins.sampling import row, warned

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")
TALLIES = pd.DataFrame({"age": ["15-29", "30-49"], "women": [100, 50], "births": [20, 5], "girls": [8, 3]})
WIDTH, N, P, F = np.array([15, 20]), np.array([100, 50]), np.array([0.2, 0.1]), np.array([0.08, 0.06])
SURVIVAL = np.array([14.0, 17.0])


def run(data=TALLIES, **options):
    return fertdesk.run("srs-fertility", data, age_breaks=[15, 30, 50], life_table=SURVIVAL, radix=1, **options)


def test_samples_by_age_have_the_papers_variance():
    result = run(scheme="by-age")
    for table in ("rates", "published"):
        for indicator, weight, p in (("TFR", WIDTH, P), ("GRR", WIDTH, F), ("NRR", SURVIVAL, F)):
            found = row(result, indicator, table=table)
            assert found["estimate"] == pytest.approx(weight @ p)
            assert found["se"] ** 2 == pytest.approx(weight**2 @ (p * (1 - p) / (N - 1)))
            assert found["bias"] == 0


def test_samples_by_age_give_a_gfr_only_with_the_age_structure():
    tallies = pd.DataFrame({"age": ["15-29", "30-44"], "women": N, "births": [20, 5]})
    options = {"scheme": "by-age", "age_breaks": [15, 30, 45]}
    without = fertdesk.run("srs-fertility", tallies, **options)
    assert np.isnan(row(without, "GFR")["estimate"]) and any("'age_population'" in note for note in without.notes)
    known = fertdesk.run("srs-fertility", tallies.assign(age_population=[1000, 3000]), **options)
    assert row(known, "GFR")["estimate"] == pytest.approx(0.125)


def test_one_sample_has_both_approximations():
    result, first = run(), P * (1 - P) / N
    assert row(result, table="published")["mse"] == pytest.approx(WIDTH**2 @ first)
    assert row(result, table="published_v2")["mse"] == pytest.approx(WIDTH**2 @ (first * (1 + (1 - N / 150) / N)))


@pytest.mark.parametrize(("sex_ratio", "share"), [(None, F / P), (100, 0.5)])
def test_both_routes_to_the_reproduction_rates(sex_ratio, share):
    routes = run(scheme="by-age", sex_ratio=sex_ratio).tables["routes"].set_index(["indicator", "route"])
    for indicator, weight in (("GRR", WIDTH), ("NRR", SURVIVAL)):
        for route, scale, p in (("daughters counted", 1, F), ("share of births", share, P)):
            se = np.sqrt((weight * scale) ** 2 @ (p * (1 - p) / (N - 1)))
            found = routes.loc[(indicator, route), ["estimate", "se", "published_se"]]
            assert list(found) == pytest.approx([(weight * scale) @ p, se, se])


def test_uncertain_survival_adds_to_the_nrr_alone():
    plain, uncertain = run(), run(life_table_se=[0.5, 2])
    for table in ("rates", "published", "routes"):
        added = row(uncertain, "NRR", table=table)["se"] ** 2 - row(plain, "NRR", table=table)["se"] ** 2
        assert added == pytest.approx(F**2 @ [0.25, 4])
    assert row(uncertain, "GRR")["se"] == row(plain, "GRR")["se"]
    with pytest.raises(fertdesk.UserError, match="1 values for 2 age groups"):
        run(life_table_se=[1])


def test_twins_are_in_the_first_table_but_not_in_the_papers_formula():
    women = pd.DataFrame({"age": [20] * 10 + [35] * 4, "births": [2, 1] + [0] * 12, "girls": 0})
    result = run(women, scheme="by-age")
    assert row(result, "ASFR")["mse"] == pytest.approx(women["births"][:10].var() / 10)
    assert row(result, "ASFR", table="published")["mse"] == pytest.approx(0.3 * 0.7 / 9)


def test_more_births_than_women_leave_the_papers_formula_without_an_error():
    result = run(TALLIES.assign(births=[120, 5]), months=60)
    assert row(result)["se"] > 0 and np.isnan(row(result, table="published")["se"])
    assert row(result, "ASFR", table="published", age="30-49")["se"] == pytest.approx(np.sqrt(0.09 / 50) / 5)


def test_a_lone_woman_in_an_age_group_gives_no_error():
    result = run(TALLIES.assign(women=[100, 1], births=[20, 1], girls=0), scheme="by-age")
    assert np.isnan(row(result)["se"]) and row(result, "ASFR")["se"] > 0
    assert warned(result, "Only one woman was drawn at ages 30-49")
