"""CALC's arithmetic. The text is parsed to a tree, of which only numbers and tables are used."""

import ast
import math
import operator
import re
from collections.abc import Callable
from typing import Any

from ...errors import InputError

_LITERAL = re.compile(r"(?<![\w.])(?:\d+\.?\d*|\.\d+)(?:[ED][-+]?\d+)?")
_OPERATORS: dict[type, Callable[..., Any]] = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: operator.truediv,
    ast.Pow: math.pow,
    ast.USub: operator.neg,
    ast.UAdd: operator.pos,
}
FUNCTIONS: dict[str, Callable[..., Any]] = {
    "ABS": abs,
    "INT": math.trunc,
    "NINT": lambda x: math.trunc(x + math.copysign(0.5, x)),
    "MOD": math.fmod,
    "MIN": min,
    "MAX": max,
    "LN": math.log,
    "LOG": math.log,
    **{
        name.upper(): getattr(math, name)
        for name in ("sqrt", "exp", "log10", "sin", "cos", "tan", "asin", "acos", "atan")
    },
    **{name.upper(): getattr(math, name) for name in ("atan2", "sinh", "cosh", "tanh")},
}


def calculate(text: str) -> float:
    """The value of an expression of + - * / ** ( ) and `FUNCTIONS`."""
    plain = _LITERAL.sub(_as_float, text.upper().replace("^", "**")).strip()
    try:
        if not re.fullmatch(r"[\w\s.,+*/()-]+", plain):
            raise SyntaxError
        value = _value(ast.parse(plain, mode="eval").body)
    except (SyntaxError, TypeError, RecursionError, MemoryError):
        known = f"numbers, + - * / ** ( ) and {' '.join(FUNCTIONS)}"
        raise InputError(f"cannot work out {text.strip()[:60]!r}; use {known}") from None
    except (ArithmeticError, ValueError):
        value = math.nan
    if not math.isfinite(value):
        raise InputError(f"{text.strip()[:60]} has no finite value")
    return value


def _as_float(found: re.Match[str]) -> str:
    return f" {found[0].replace('D', 'E')}{'.' if found[0].isdecimal() else ''} "


def _value(node: ast.expr) -> float:
    match node:
        case ast.Constant(value=float(number)):
            return number
        case ast.BinOp(left, sign, right) if type(sign) in _OPERATORS:
            return _OPERATORS[type(sign)](_value(left), _value(right))
        case ast.UnaryOp(sign, operand) if type(sign) in _OPERATORS:
            return _OPERATORS[type(sign)](_value(operand))
        case ast.Call(ast.Name(name), arguments, []) if name in FUNCTIONS:
            return float(FUNCTIONS[name](*map(_value, arguments)))
    raise SyntaxError
