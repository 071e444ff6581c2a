"""Data and checks for the tests of the regression models and of the methods built on them."""

import json
from functools import cache

import numpy as np
import pandas as pd
from pytest import approx

from fertdesk.data.opening import as_dataset
from fertdesk.data.steps import apply_step
from fertdesk.engine.batch import run_example
from fertdesk.engine.registry import find_method
from fertdesk.folders import resource
from fertdesk.stats.design import read_design
from fertdesk.stats.regression.matrix import Predictor, model_matrix

DESIGN = {"weight": "v005", "stratum": "v022", "cluster": "v021"}


@cache
def sample(name="births"):
    """A synthetic sample as plain codes."""
    return pd.read_stata(resource(f"synthetic_{name}.zip"), convert_categoricals=False)


def births():
    table = sample().astype(float)
    return table.assign(dead=table.b5 == 0, time=np.where(table.b5 == 0, table.b7, table.v008 - table.b3))


def design_of(table, **columns):
    return read_design(as_dataset(table), columns or DESIGN)


def matrix_of(**columns):
    """Text is categorical."""
    predictors = []
    for name, values in columns.items():
        values = np.asarray(values)
        levels, codes = np.unique(values, return_inverse=True) if values.dtype.kind in "UO" else ((), values)
        predictors.append(Predictor(name, codes.astype(float), tuple(map(str, levels))))
    return model_matrix(predictors, np.ones(len(values), bool))


def births_matrix():
    return matrix_of(education=births().v106.to_numpy().astype(str), bord=births().bord)


def sample_path(name):
    return str(resource(f"synthetic_{name}.zip"))


def filtered(data, condition):
    return apply_step(as_dataset(data), {"kind": "filter", "condition": condition})


def reference(shared):
    return json.loads((shared / "reference" / "regression.json").read_text(encoding="utf-8"))


def assert_matches(table, expected):
    """A table of coefficients against a model of regression.json."""
    assert table.estimate.tolist() == approx([term["estimate"] for term in expected["coefficients"]], abs=1e-4)
    assert table.se.tolist() == approx([term["se"] for term in expected["coefficients"]], rel=1e-3)


def example(method, number):
    entry = find_method(method)
    return run_example(entry, entry.method.examples[number]).result


def warned(result, words):
    return any(words in warning for warning in result.warnings)
