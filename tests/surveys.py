"""Small surveys that several test modules use."""

import zipfile
from functools import cache

import pandas as pd

from fertdesk.folders import resource

WOMEN = resource("synthetic_women.zip")
BIRTHS = resource("synthetic_births.zip")


@cache
def _read(path):
    with zipfile.ZipFile(path) as archive, archive.open(archive.namelist()[0]) as member:
        return pd.read_stata(member, convert_categoricals=False).astype(float)


def table(path=WOMEN):
    """A zipped Stata file as pandas reads it, free to change."""
    return _read(path).copy()


def row(frame, indicator, **where):
    """The one row of a result table with this indicator, in group "All" unless another is named."""
    for column, value in {"indicator": indicator, "group": "All", **where}.items():
        frame = frame[frame[column] == value]
    assert len(frame) == 1
    return frame.iloc[0]


def said(messages, *words):
    return any(all(word in message for word in words) for message in messages)
