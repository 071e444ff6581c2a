"""Results made by hand, with the labels that tend to break files."""

from fertdesk.api import Chart, Result
from fertdesk.engine.analysis import Analysis

AWKWARD = ["=1+1", "+1", "@x", "<b>x</b>", "<r>y</r>", "a&amp;b", "http://x.invalid"]
INDIC = ["उत्तर प्रदेश", "পশ্চিমবঙ্গ"]
BROKEN = "nul\x00bell\x07\ud800end"


def analysis_of(result, title="Trial", data_used=()):
    result.method = "trial"
    labels = {"level": "Confidence level", "columns": "Columns used"}
    when = "2024-03-01T10:00:00+00:00"
    return Analysis(result, title, "Tries things.", "Author (1999).", None, data_used, labels, when, "1.0")


def awkward_result():
    labels = [*AWKWARD, *INDIC, BROKEN]
    values = [(n + 1) / 7 for n in range(len(labels))]
    result = Result("Headline <i>one</i>", notes=["=note\x0b"], warnings=["Take <u>care</u>"])
    result.options = {"level": 95.0, "columns": [f"b3_{n:02}" for n in range(1, 21)], "unused": None}
    result.add_table("main", {"label": labels, "value": values}, "Main: [a/b]?", labels={"value": "=2+2"})
    result.add_table("feed", {"x": ["chart-only"]}, shown=False)
    result.add_table("people", {"name": ["Private Person"]}, "Rows to revisit", records=True)
    result.charts = [
        Chart("Chart <b>t</b>\x01", "x", "y").points(values, labels, "<s>name</s>"),
        Chart("Each woman", "x", "y", records=True).points([1], ["Private Person"]),
    ]
    return result


def long_result(rows, columns):
    result = Result("Long")
    numbers = {f"measure_{c}": [1000 * r + c + 0.25 for r in range(rows)] for c in range(columns)}
    result.add_table("long", {"group": [f"Place {r}" for r in range(rows)], **numbers})
    return result
