"""Analyses to and from JSON. No plugin is needed in either direction."""

from __future__ import annotations

from dataclasses import asdict
from typing import TYPE_CHECKING, Any

import numpy as np

from fertdesk.api import Chart, Result
from fertdesk.api.results import TableStyle
from fertdesk.data.source import Origin
from fertdesk.engine.analysis import Analysis, DataUsed
from fertdesk.project.datasets import Record, SaveOrigin

if TYPE_CHECKING:
    import pandas as pd

_NULLABLE = ("boolean", "string", "Float32", "Float64", *(f"{u}Int{n}" for u in ("", "U") for n in (8, 16, 32, 64)))


def analysis_record(analysis: Analysis, save_origin: SaveOrigin) -> Record:
    return vars(analysis) | {
        "result": result_record(analysis.result),
        "option_labels": dict(analysis.option_labels),
        "data_used": [_used_record(used, save_origin) for used in analysis.data_used],
    }


def _used_record(used: DataUsed, save_origin: SaveOrigin) -> Record:
    others = [_used_record(other, save_origin) for other in used.others]
    return vars(used) | {"origin": save_origin(used.origin), "others": others}


def read_analysis(record: Record) -> Analysis:
    used = tuple(_data_used(**saved) for saved in record["data_used"])
    parts: Record = {"result": read_result(record["result"]), "data_used": used}
    return Analysis(**record | parts)


def _data_used(origin: Record | None, steps: Any, columns: Any, others: Any, **rest: Any) -> DataUsed:
    parts: Record = {"steps": tuple(steps), "columns": tuple(columns), "others": tuple(_data_used(**o) for o in others)}
    return DataUsed(origin=Origin(**origin) if origin else None, **parts, **rest)


def result_record(result: Result) -> Record:
    return vars(result) | {
        "tables": {name: _table_record(table) for name, table in result.tables.items()},
        "styles": {name: asdict(style) for name, style in result.styles.items()},
        "charts": [chart.to_dict() for chart in result.charts],
    }


def read_result(record: Record) -> Result:
    parts: Record = {
        "tables": {name: _read_table(table) for name, table in record["tables"].items()},
        "styles": {name: TableStyle(**style) for name, style in record["styles"].items()},
        "charts": [Chart.from_dict(chart) for chart in record["charts"]],
        "options": dict(record["options"]),
    }
    return Result(**record | parts)


def _table_record(table: pd.DataFrame) -> list[Record]:
    return [{"name": str(name), **_column_record(series)} for name, series in table.items()]


def _column_record(series: pd.Series) -> Record:
    dtype = str(series.dtype)
    if dtype == "category":
        levels = _column_record(series.cat.categories.to_series())
        return {"dtype": dtype, "values": series.cat.codes.tolist(), "levels": levels, "ordered": series.cat.ordered}
    if isinstance(series.dtype, np.dtype) and series.dtype.kind in "mM":
        return {"dtype": dtype, "values": series.to_numpy().view(np.int64).tolist()}
    cells = series.to_numpy(object, na_value=None) if series.hasnans else series.to_numpy(object)
    known = dtype in (*_NULLABLE, "str") or (isinstance(series.dtype, np.dtype) and series.dtype.kind in "biuf")
    return {"dtype": dtype if known else "object", "values": cells.tolist()}


def _read_table(columns: list[Record]) -> pd.DataFrame:
    import pandas as pd

    table = pd.DataFrame(dict(enumerate(map(_read_column, columns))))
    return table.set_axis([column["name"] for column in columns], axis=1) if columns else pd.DataFrame()


def _read_column(record: Record) -> pd.Series:
    import pandas as pd

    dtype, values = record["dtype"], record["values"]
    if dtype == "category":
        return pd.Series(pd.Categorical.from_codes(values, _read_column(record["levels"]), record["ordered"]))
    if dtype in (*_NULLABLE, "str", "object"):
        return pd.Series(values, dtype=dtype)
    kind = np.dtype(dtype).kind
    if kind not in "biufmM":
        raise ValueError(f"a table has a column of type '{dtype}'")
    return pd.Series(np.array(values, np.int64).view(dtype) if kind in "mM" else np.array(values, dtype))
