"""The four sampling methods against R survey (tests/r/sampling_designs.R) and the shared reference."""

import itertools
import json

import numpy as np
import pytest

import fertdesk
from tests.plugins.sampling import METHODS, row, village_women

BREAKS = {"five": list(range(15, 51, 5)), "single": list(range(15, 51)), "unequal": [15, 18, 20, 30, 43, 50]}
# TFR, GRR and NRR, each followed by its standard error.
R_SURVEY = {
    ("srs", "five"): [4.1309609943, 0.2199688780, 2.0807406886, 0.1627507483, 1.9226579131, 0.1499110857],
    ("srs", "single"): [4.1749617967, 0.2211103386, 2.1034938360, 0.1644721555, 1.9353083368, 0.1507978137],
    ("srs", "unequal"): [4.1861353085, 0.2228214093, 2.0980601836, 0.1638861120, 1.9490590532, 0.1518446177],
    ("srs domain", "five"): [3.2516887431, 0.3855468950, 1.5245905849, 0.2742476898, 1.4136194684, 0.2537007470],
    ("stratified", "five"): [4.0527631327, 0.2433451188, 2.0250009876, 0.1786268134, 1.8711237655, 0.1644760125],
    ("stratified", "single"): [4.1010639338, 0.2444162338, 2.0511563742, 0.1805003024, 1.8870316505, 0.1654275876],
    ("stratified", "unequal"): [4.0980763053, 0.2452197122, 2.0436316214, 0.1803730683, 1.8984626897, 0.1670536983],
    ("stratified domain", "five"): [2.9582460155, 0.4031551992, 1.3941405090, 0.2748971432, 1.2939764839, 0.2549444721],
    ("cluster", "five"): [4.1309609943, 0.3328109657, 2.0807406886, 0.2084505258, 1.9226579131, 0.1927793430],
    ("cluster", "single"): [4.1749617967, 0.3293489345, 2.1034938360, 0.2075784259, 1.9353083368, 0.1910952697],
    ("cluster", "unequal"): [4.1861353085, 0.3454107800, 2.0980601836, 0.2121164571, 1.9490590532, 0.1970825515],
    ("cluster domain", "five"): [3.2516887431, 0.5266992655, 1.5245905849, 0.3797800801, 1.4136194684, 0.3498481120],
    ("two-stage", "five"): [4.0394366574, 0.3409773255, 2.0691476863, 0.2105683048, 1.9110673516, 0.1941946722],
    ("two-stage", "single"): [4.0887243101, 0.3387308358, 2.0985201762, 0.2079439811, 1.9299544268, 0.1910081459],
    ("two-stage", "unequal"): [4.1160612490, 0.3593500817, 2.0974550014, 0.2182052012, 1.9475594667, 0.2021391390],
    ("two-stage domain", "five"): [3.1282273800, 0.5758749374, 1.4722253924, 0.3880359618, 1.3647689514, 0.3576661728],
    ("by-age", "five"): [4.1309609943, 0.2297038407, 2.0807406886, 0.1700540031, 1.9226579131, 0.1566203270],
    ("households", "five"): [4.0394366574, 0.3423883166, 2.0691476863, 0.2118432445, 1.9110673516, 0.1953705334],
    ("brewer", "five"): [4.1271654884, 0.3135223153, 2.1055446253, 0.2050529010, 1.9460461987, 0.1892102745],
    ("brewer domain", "five"): [3.2561317227, 0.4928836872, 1.5260621371, 0.3296143261, 1.4164733834, 0.3048631451],
    ("replacement", "five"): [4.1271654884, 0.3614391239, 2.1055446253, 0.2265468030, 1.9460461987, 0.2091398040],
    ("yates-grundy", "five"): [4.1919178470, 0.3133883732, 2.1137646779, 0.1959859117, 1.9549125174, 0.1815989503],
    ("yates-grundy domain", "five"): [
        3.3121963483,
        0.4113813023,
        1.5543639169,
        0.2891921716,
        1.4435013245,
        0.2675132831,
    ],
}


def hajek_pairs(women):
    chance = women.groupby("cluster")["chance"].first()
    slack = (1 - chance) * len(chance) / (len(chance) - 1)
    return [
        (i, j, chance[i] * chance[j] / (1 + slack[i] * slack[j] / slack.sum()))
        for i, j in itertools.combinations(chance.index, 2)
    ]


def check(expected, method, women, options, ages, in_domain):
    breaks = np.array(BREAKS[ages])
    life_table = np.diff(breaks) * (0.95 - 0.002 * (breaks[:-1] - 15))
    result = fertdesk.run(method, women, age_breaks=breaks, life_table=life_table, radix=1, by="side", **options)
    rows = [row(result, indicator, "in" if in_domain else "All") for indicator in ("TFR", "GRR", "NRR")]
    assert [found[name] for found in rows for name in ("estimate", "se")] == pytest.approx(expected, abs=1e-9)


@pytest.mark.parametrize(("name", "ages"), R_SURVEY)
def test_agrees_with_r_survey(name, ages):
    women, design = village_women(), name.removesuffix(" domain")
    two_stage, unequal = METHODS["two-stage"][0], {"probability": "chance"}
    others = {
        "by-age": ("srs-fertility", {"scheme": "by-age"}),
        "households": (two_stage, {"clusters_in_population": 300, "household": "home"}),
        "brewer": (two_stage, unequal),
        "replacement": (two_stage, unequal | {"with_replacement": True}),
        "yates-grundy": (two_stage, unequal),
    }
    method, options = (METHODS | others)[design]
    variants = [options]
    if design == "yates-grundy":
        women["cluster_size"] = 50
        variants = [options | {"joint_probabilities": hajek_pairs(women)}, options | {"approximation": "hajek"}]
    for variant in variants:
        check(R_SURVEY[name, ages], method, women, variant, ages, name != design)


@pytest.mark.parametrize(
    ("design", "settings"),
    [
        ("srs", "population=8348"),
        ("stratified", "stratum=stratum stratum_size=stratum_size"),
        ("cluster", "cluster=cluster clusters_in_population=217"),
        ("two-stage", "cluster=cluster cluster_size=cluster_size clusters_in_population=217"),
    ],
)
def test_command_line_matches_the_reference(design, settings, shared, cli):
    name = f"sample_{design.replace('-', '_')}.csv"
    expected = json.loads((shared / "reference" / "sampling_designs.json").read_text(encoding="utf-8"))[name]["TFR"]
    words = [word for setting in f"age=age births=births {settings}".split() for word in ("--set", setting)]
    status, out, _ = cli("run", f"{design}-fertility", shared / "data" / name, *words, "--format", "json")
    tables = json.loads(out)["tables"]
    assert status == 0
    for table, values in {"published": expected.pop("published", {}), "rates": expected}.items():
        assert {key: tables[table][0][key] for key in values} == pytest.approx(values, abs=1e-8)
    assert list(tables.get("published", tables["rates"])[0]) == list(tables["rates"][0])


def test_the_whole_population_has_the_reference_tfr_and_no_error(shared):
    tfr = row(fertdesk.run("cluster-fertility", shared / "data" / "population.csv", clusters_in_population=217))
    assert (tfr["estimate"], tfr["se"]) == pytest.approx((5.1204313088, 0), abs=1e-8)
