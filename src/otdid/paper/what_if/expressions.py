"""Conditions and formulae on the survey's fields. They are parsed and checked here, and Python never runs them."""

import ast
import difflib
import math
import operator
from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from itertools import pairwise
from typing import Any

from otdid.errors import InputError
from otdid.paper.survey.fields import NAMES, SECOND_WAVE, Restaurant


def _on_decimals(operation: Callable[[Fraction, Fraction], Any]) -> Callable[[float, float], float]:
    """The operation on the numbers as they are written. In binary, 5.05 is no multiple of 0.05."""
    return lambda a, b: float(operation(Fraction(repr(float(a))), Fraction(repr(float(b)))))


ARITHMETIC: dict[type, Callable[..., float]] = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: operator.truediv,
    ast.FloorDiv: _on_decimals(operator.floordiv),
    ast.Mod: _on_decimals(operator.mod),
    ast.Pow: math.pow,
}
SIGNS: dict[type, Callable[..., float]] = {ast.USub: operator.neg, ast.UAdd: operator.pos, ast.Not: operator.not_}
COMPARISONS: dict[type, Callable[..., bool]] = {
    ast.Eq: operator.eq,
    ast.NotEq: operator.ne,
    ast.Lt: operator.lt,
    ast.LtE: operator.le,
    ast.Gt: operator.gt,
    ast.GtE: operator.ge,
}
PLAIN = (ast.Name, ast.Load, ast.Constant, ast.Call, ast.BinOp, ast.UnaryOp, ast.Compare, ast.BoolOp, ast.And, ast.Or)
ALLOWED = "Use only field names, numbers, brackets, + - * / ** // %, log(…), comparisons, and the words and, or, not."
IN_WORDS = "Write the words and, or, not in place of &, |, ~."
ONE_BY_ONE = "List the values one by one, as in CHAIN == 1 or CHAIN == 2."
REMEDIES = {ast.BitAnd: IN_WORDS, ast.BitOr: IN_WORDS, ast.Invert: IN_WORDS, ast.In: ONE_BY_ONE, ast.NotIn: ONE_BY_ONE}
LONGEST, DEEPEST = 400, 200  # characters; and operations within one another, which Python follows by recursion
LARGEST = 1e50  # so that squared distances stay finite
DIGITS = 12  # that a step of arithmetic keeps, so that 5.05 - 4.25 equals 0.8


def known(name: str) -> str:
    """The name, if it is a field's."""
    if name not in NAMES:
        close = difflib.get_close_matches(name.upper(), NAMES, n=1, cutoff=0.5)
        remedy = f"Did you mean {close[0]}? " if close else ""
        raise InputError(f"The survey has no field {name}. {remedy}docs/what-if.md lists the fields.")
    return name


def _is_condition(node: ast.AST) -> bool:
    return isinstance(node, ast.Compare | ast.BoolOp) or isinstance(getattr(node, "op", None), ast.Not)


def _require_condition(node: ast.AST) -> None:
    if not _is_condition(node):
        text = ast.unparse(node)
        raise InputError(f"{text!r} is a number, and no condition. Compare it with something, as in {text} == 1.")


def _parsed(text: str) -> ast.expr:
    if len(text) > LONGEST:
        raise InputError(f"The expression has {len(text)} characters. Shorten it to {LONGEST} or fewer.")
    try:
        return ast.parse(" ".join(text.split()).replace("#", "?"), mode="eval").body  # a comment would hide the rest
    except (SyntaxError, ValueError, MemoryError, RecursionError):
        has_lone_sign = "=" in text.replace("==", "").replace("!=", "").replace("<=", "").replace(">=", "")
        remedy = "To test for equality, write ==." if has_lone_sign else ALLOWED
        raise InputError(f"{text!r} cannot be read. {remedy}") from None


def _fields(tree: ast.expr) -> tuple[str, ...]:
    functions = [node.func for node in ast.walk(tree) if isinstance(node, ast.Call)]
    names = (node for node in ast.walk(tree) if isinstance(node, ast.Name) and node not in functions)
    return tuple(dict.fromkeys(name.id for name in names))


def _depth(tree: ast.AST) -> int:
    depth, level = 0, [tree]
    while level := [child for node in level for child in ast.iter_child_nodes(node) if isinstance(child, ast.expr)]:
        depth += 1
    return depth


def _check(text: str, tree: ast.expr) -> None:
    if _depth(tree) > DEEPEST:
        raise InputError(f"The expression has over {DEEPEST} operations within one another. Simplify it.")
    nodes = list(ast.walk(tree))
    for node in nodes:
        if type(node) in REMEDIES:
            raise InputError(f"{text!r} is no plain expression. {REMEDIES[type(node)]}")
    for node in nodes:
        is_no_number = isinstance(node, ast.Constant) and type(node.value) not in (int, float)
        if is_no_number or not isinstance(node, (*PLAIN, *ARITHMETIC, *SIGNS, *COMPARISONS)):
            raise InputError(f"{text!r} is no plain expression. {ALLOWED}")
    for node in nodes:
        if isinstance(node, ast.Call) and (getattr(node.func, "id", "") != "log" or len(node.args) != 1):
            raise InputError(f"{text!r} is no plain expression. Its only function can be log, of one number. {ALLOWED}")
    for field in _fields(tree):
        known(field)
    for node in nodes:
        if isinstance(node, ast.BoolOp):
            for part in node.values:
                _require_condition(part)
        elif isinstance(node, ast.UnaryOp) and isinstance(node.op, ast.Not):
            _require_condition(node.operand)


def _value(node: Any, values: dict[str, Any]) -> float:
    match node:
        case ast.Name():
            return values[node.id]
        case ast.Constant():
            return float(node.value)  # type: ignore[arg-type]
        case ast.UnaryOp():
            return SIGNS[type(node.op)](_value(node.operand, values))
        case ast.BinOp():
            result = ARITHMETIC[type(node.op)](_value(node.left, values), _value(node.right, values))
            return float(f"{result:.{DIGITS}g}")
        case ast.Call():
            return float(f"{math.log(_value(node.args[0], values)):.{DIGITS}g}")
        case ast.Compare():
            sides = pairwise(_value(side, values) for side in (node.left, *node.comparators))
            return all(COMPARISONS[type(test)](*pair) for test, pair in zip(node.ops, sides, strict=True))
    parts = (_value(part, values) for part in node.values)
    return all(parts) if isinstance(node.op, ast.And) else any(parts)


@dataclass(frozen=True)
class Expression:
    text: str
    tree: ast.expr
    fields: tuple[str, ...]

    def of(self, restaurant: Restaurant, *, second_wave: bool = False) -> float | None:
        """Its value, which is 1 or 0 for a condition. None if a field is missing, or if it cannot be computed.

        In the `second_wave`, a question that both waves asked stands for the second answer.
        """
        values = {name: restaurant[SECOND_WAVE.get(name, name) if second_wave else name] for name in self.fields}
        if None in values.values():
            return None
        try:
            value = float(_value(self.tree, values))
        except (ArithmeticError, ValueError):
            return None
        return value if abs(value) <= LARGEST else None

    def rules_out(self, restaurant: Restaurant) -> bool:
        """Whether it fails this condition, or a part of an `and`, whatever the fields that it lacks may be."""
        value = self.of(restaurant)
        if value is not None:
            return value == 0
        tree = self.tree
        parts = tree.values if isinstance(tree, ast.BoolOp) and isinstance(tree.op, ast.And) else [tree]
        return any(_expression("", part).of(restaurant) == 0 for part in parts)


def _expression(text: str, tree: ast.expr) -> Expression:
    return Expression(" ".join(text.split()), tree, _fields(tree))


def formula(text: str) -> Expression:
    tree = _parsed(text)
    _check(text, tree)
    return _expression(text, tree)


def condition(text: str) -> Expression:
    found = formula(text)
    _require_condition(found.tree)
    return found
