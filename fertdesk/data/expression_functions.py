"""The functions an expression may call."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import reduce

import numpy as np

from fertdesk.data.arrays import Array
from fertdesk.data.dataset import Dataset
from fertdesk.data.expression_parser import MAX_ARGUMENTS
from fertdesk.data.expression_values import Value, each, number
from fertdesk.data.variables import Kind, plain
from fertdesk.errors import UserError

MAX_TEXT = 1_000


@dataclass(frozen=True)
class Function:
    usage: str
    meaning: str
    call: Callable[[Sequence[Value], Dataset], Value]
    least: int = 1
    most: int = 1


def _numeric(usage: str, meaning: str, function: Callable[[Array], Array]) -> Function:
    return Function(usage, meaning, lambda given, _: number(function(given[0].numbers())))


def _across(usage: str, meaning: str, combine: Callable[[Array, Array], Array]) -> Function:
    return Function(
        usage, meaning, lambda given, _: number(reduce(combine, (v.numbers() for v in given))), 2, MAX_ARGUMENTS
    )


def _alike(values: Sequence[Value]) -> tuple[Kind, list[Array]]:
    """Alternatives in one kind: text if any is, else dates if any is."""
    kinds = {value.kind for value in values}
    if "text" in kinds:
        return "text", [value.texts() for value in values]
    return ("date", [v.days() for v in values]) if "date" in kinds else ("number", [v.items for v in values])


def _if(given: Sequence[Value], _: Dataset) -> Value:
    condition = given[0].truth()
    kind, (yes, no) = _alike(given[1:])
    unknown = np.array(None if kind == "text" else np.nan)
    return Value(kind, np.where(np.isnan(condition), unknown, np.where(condition == 1, yes, no)))


def _first(given: Sequence[Value], _: Dataset) -> Value:
    kind, items = _alike(given)
    return Value(kind, reduce(lambda a, b: np.where(Value(kind, a).missing, b, a), items))


def _round(given: Sequence[Value], _: Dataset) -> Value:
    values, scale = given[0].numbers(), 10.0 ** (given[1].numbers() if len(given) > 1 else 0)
    # Halves go away from zero, as in a spreadsheet; the inner rounding keeps 1.005 from reading as 1.00499...
    return number(np.sign(values) * np.floor(np.round(np.abs(values) * scale, 9) + 0.5) / scale)


def _months(date: Value) -> Array:
    """Months since January 1970."""
    moments = Value("date", date.days())
    return np.where(moments.missing, np.nan, moments.stored().astype("datetime64[M]").astype(np.int64))


def _cmc(given: Sequence[Value], data: Dataset) -> Value:
    if len(given) == 1:
        return number(_months(given[0]) + 841)
    year, month = given[0].numbers(), given[1].numbers()
    if data.layout.calendar == "ethiopian":
        month = np.where(month == 13, 12, month)  # Pagume has five or six days.
    real = np.isin(month, np.arange(1, 13)) & (year >= 1000) & (year < 3000) & (year % 1 == 0)
    return number(np.where(real, data.layout.month_code(0, 0) + 12 * year + month, np.nan))


def _code(given: Sequence[Value], data: Dataset) -> Value:
    variable = given[0].variable
    if variable is None or variable.kind == "date":
        return given[0]
    stored = data.stored(variable.name)
    return Value("text", stored) if variable.kind == "text" else number(stored)


def _label(given: Sequence[Value], _: Dataset) -> Value:
    variable = given[0].variable
    labels = {plain(code): text for code, text in variable.value_labels.items()} if variable else {}
    return Value("text", each(given[0].texts(), lambda code: labels.get(code, code)))


def _join(given: Sequence[Value], _: Dataset) -> Value:
    parts = [value.texts() for value in given]
    if sum(max(map(len, filter(None, part)), default=0) for part in parts) > MAX_TEXT:
        raise UserError(f"join() would make text longer than {MAX_TEXT:,} characters.")
    rows = zip(*np.broadcast_arrays(*parts), strict=True)
    return Value("text", np.array([None if None in row else "".join(row) for row in rows], object))


FUNCTIONS = {
    "if": Function("if(condition, a, b)", "a where the condition holds, b where it does not", _if, 3, 3),
    "missing": Function("missing(x)", "whether x is missing", lambda given, _: number(given[0].missing)),
    "first": Function("first(a, b, ...)", "the first that is not missing", _first, 2, MAX_ARGUMENTS),
    "count": Function(
        "count(a, b, ...)",
        "how many are not missing",
        lambda given, _: number(reduce(np.add, (1.0 - value.missing for value in given))),
        most=MAX_ARGUMENTS,
    ),
    "min": _across("min(a, b, ...)", "the smallest, passing over missing values", np.fmin),
    "max": _across("max(a, b, ...)", "the largest, passing over missing values", np.fmax),
    "sum": _across(
        "sum(a, b, ...)",
        "the total, passing over missing values",
        lambda a, b: np.where(np.isnan(a), b, a + np.nan_to_num(b)),
    ),
    "round": Function("round(x, digits)", "x rounded, halves away from zero; digits may be left out", _round, most=2),
    "floor": _numeric("floor(x)", "x rounded down", np.floor),
    "ceil": _numeric("ceil(x)", "x rounded up", np.ceil),
    "abs": _numeric("abs(x)", "x without its sign", np.abs),
    "sqrt": _numeric("sqrt(x)", "the square root", np.sqrt),
    "ln": _numeric("ln(x)", "the natural logarithm", np.log),
    "log10": _numeric("log10(x)", "the logarithm to base 10", np.log10),
    "exp": _numeric("exp(x)", "e to the power x", np.exp),
    "year": Function("year(date)", "the year of a date", lambda given, _: number(_months(given[0]) // 12 + 1970)),
    "month": Function("month(date)", "its month, 1 to 12", lambda given, _: number(_months(given[0]) % 12 + 1)),
    "cmc": Function("cmc(year, month)", "the century-month code; cmc(date) works too", _cmc, most=2),
    "number": _numeric("number(x)", "text read as a number", np.asarray),
    "code": Function("code(column)", "the stored value, even if it is marked as missing", _code),
    "label": Function("label(column)", "the value's label, as text", _label),
    "join": Function("join(a, b, ...)", "the values written one after another, as text", _join, 2, MAX_ARGUMENTS),
}
