"""Small plugins and data for the window's tests."""

import numpy as np

from fertdesk.api import Dataset, Variable
from fertdesk.data.memory import MemorySource

FORM = """
from fertdesk.api import *

@hookimpl
def fertdesk_methods():
    return [Method(id="{id}", title="{title}", summary="S", fields=[{fields}], {more})]
"""
ECHO = """
import json, os, time
from fertdesk.api import Result, UserError

def compute(data, options, context):
    way = options.get("way")
    if way == "raise":
        raise KeyError("oops")
    if way == "refuse":
        raise UserError("That <b>size</b> is too large.", "size")
    if way == "hang":
        context.progress(0.5, "Half way")
        time.sleep(600)
    if way == "die":
        os._exit(9)
    return Result(f"process {os.getpid()}", warnings=["<b>x</b> & y"], notes=[f"{data and data.n_rows} rows"])
"""
WAYS = """
    Choice("way", "Way", choices={way: way for way in ["work", "raise", "refuse", "hang", "die"]}),
    Integer("size", "Size", default=1, minimum=1, advanced=True),
"""


def write_plugin(home, name="echo", fields=WAYS, more='data="none"', title="Echo"):
    folder = home / "plugins" / name
    folder.mkdir(parents=True)
    (folder / "form.py").write_text(FORM.format(id=name, title=title, fields=fields, more=more), "utf-8")
    (folder / "compute.py").write_text(ECHO, "utf-8")
    (folder / "view.py").write_text("def view(result):\n    return []\n", "utf-8")
    return folder


def village(name="village", n_rows=4):
    columns = {
        "age": np.resize([20.0, 98.0, 31.0, np.nan], n_rows),
        "place": np.resize([1, 2, 2, 1], n_rows),
        "name": np.resize(np.array(["=1+1", "<b>x</b>", "A & B", None], object), n_rows),
        "serial": np.arange(n_rows) + 1,
    }
    variables = [
        Variable("age", label="Age in years", missing=(98.0,)),
        Variable("place", label="Type of residence", value_labels={1: "urban", 2: "rural"}),
        Variable("name", "text"),
        Variable("serial"),
    ]
    return Dataset(name, MemorySource(columns, variables))
