"""Sums typed as in a spreadsheet, such as =660*1.1: numbers, + - * / ^, brackets and percent.

Operator precedence parsing, with a spreadsheet's rules: -2^2 is 4, and 2^3^2 is 64.
"""

import math
import operator
import re
from collections.abc import Callable

from mpcplanner.arrays import tidy
from mpcplanner.scenario.numbers import read_number

_TOKEN = re.compile(r"[0-9.,]+(?:[eE][-+]?[0-9]+)?|\S")
_SIGNS = str.maketrans("×÷−", "*/-")
_OPERATORS: dict[str, tuple[int, Callable[[float, float], float]]] = {
    "+": (1, operator.add),
    "-": (1, operator.sub),
    "*": (2, operator.mul),
    "/": (2, operator.truediv),
    "^": (3, math.pow),
}
_LONGEST = 200


def read_sum(text: str, decimal: str) -> float | None:
    """None unless the text begins with = and works out to a finite number."""
    if not (text := text.strip()).startswith("=") or len(text) > _LONGEST:
        return None
    tokens = ["", *reversed(_TOKEN.findall(text[1:].translate(_SIGNS)))]  # a stack, ending in ""
    try:
        value = _expression(tokens, decimal)
    except (ValueError, ArithmeticError):
        return None
    return tidy(value) if tokens == [""] and math.isfinite(value) else None


def _expression(tokens: list[str], decimal: str, above: int = 0) -> float:
    """Takes the operators whose precedence is `above` this."""
    value = _operand(tokens, decimal)
    while tokens[-1] in _OPERATORS and _OPERATORS[tokens[-1]][0] > above:
        precedence, apply = _OPERATORS[tokens.pop()]
        value = apply(value, _expression(tokens, decimal, precedence))
    return value


def _operand(tokens: list[str], decimal: str) -> float:
    token = tokens.pop()
    if token in ("+", "-"):
        return _operand(tokens, decimal) * (-1 if token == "-" else 1)
    value = _expression(tokens, decimal) if token == "(" else read_number(token, decimal)
    if value is None or (token == "(" and tokens.pop() != ")"):
        raise ValueError(token)
    if tokens[-1] == "%":
        tokens.pop()
        return value / 100
    return value
