"""Works out an expression over a dataset's columns."""

from __future__ import annotations

from collections.abc import Sequence
from functools import reduce

import numpy as np

from fertdesk.data.arrays import FloatArray
from fertdesk.data.dataset import Dataset
from fertdesk.data.expression_functions import FUNCTIONS
from fertdesk.data.expression_parser import COMPARISONS, Instruction, parse
from fertdesk.data.expression_values import Value, compare, number
from fertdesk.errors import UserError, did_you_mean

_ARITHMETIC = {"+": np.add, "-": np.subtract, "*": np.multiply, "/": np.divide, "%": np.mod, "^": np.power}


def columns_named(expression: str, data: Dataset) -> list[str]:
    """The exact names of the columns an expression reads."""
    return list(dict.fromkeys(data.variable(item.word).name for item in parse(expression) if item.kind == "column"))


def evaluate(expression: str, data: Dataset) -> Value:
    """The expression's value in each row of ``data``."""
    data.load(columns_named(expression, data))
    stack: list[Value] = []
    columns: dict[str, Value] = {}
    with np.errstate(all="ignore"):
        for item in parse(expression):
            if item.kind == "number":
                stack.append(Value("number", np.array([float(item.word)]), typed=True))
            elif item.kind == "text":
                stack.append(Value("text", np.array([item.word or None], object), typed=True))
            elif item.kind == "column":
                if item.word not in columns:
                    columns[item.word] = Value.of_column(data, item.word)
                stack.append(columns[item.word])
            else:
                given = stack[-item.count :]
                stack[-item.count :] = [_call(item, given, data) if item.kind == "function" else _operate(item, given)]
    (found,) = stack
    return Value(found.kind, np.broadcast_to(found.items, data.n_rows).copy(), found.data, found.variable)


def _call(item: Instruction, given: Sequence[Value], data: Dataset) -> Value:
    function = FUNCTIONS.get(item.word)
    if function is None:
        hint = did_you_mean(item.word, FUNCTIONS) or f" The functions are: {', '.join(FUNCTIONS)}."
        raise UserError(f"There is no function '{item.word}'.{hint}")
    if not function.least <= item.count <= function.most:
        raise UserError(f"{item.word}() is given the wrong number of values. Write {function.usage}.")
    return function.call(given, data)


def _operate(item: Instruction, given: Sequence[Value]) -> Value:
    word, left, right = item.word, given[0], given[-1]
    if word == "negative":
        return Value("number", -left.numbers(), typed=left.typed)
    if word == "not":
        return number(1 - left.truth())
    if word == "or":
        return number(_either(left.truth(), right.truth()))
    if word == "and":
        return number(1 - _either(1 - left.truth(), 1 - right.truth()))
    if word == "in":
        return number(reduce(_either, (compare("=", left, other) for other in given[1:])))
    if word in COMPARISONS:
        return number(compare(word, left, right))
    if word == "-" and "date" in (left.kind, right.kind) and "number" not in (left.kind, right.kind):
        return number(left.days() - right.days())
    # The mask is needed because numpy takes 1 to the power NaN, and NaN to the power 0, to be 1.
    return number(np.where(left.missing | right.missing, np.nan, _ARITHMETIC[word](left.numbers(), right.numbers())))


def _either(a: FloatArray, b: FloatArray) -> FloatArray:
    """True if either is, even when the other is unknown."""
    return np.where((a == 1) | (b == 1), 1.0, a + b)
