"""Formulas and values as a person would type them, for problem files that we write."""

from fractions import Fraction
from typing import Any

import numpy as np

from tutor.terms.tree import ONE, Constant, Leaf, Number, Op, Term, Variable, total, variables_of
from tutor.terms.values import Value, is_exact

_SUM, _PRODUCT, _POWER, _ATOM = range(4)


def typed(formula: Term) -> str:
    """Text that the formula grammar reads back as the same function."""
    return _spelt(formula)[0]


def _tight(formula: Term, level: int) -> str:
    text, binding = _spelt(formula)
    return text if binding >= level and not text.startswith("-") else f"({text})"


def _spelt(formula: Term) -> tuple[str, int]:
    op, args = formula.op, formula.args
    if isinstance(formula, Variable | Constant):
        return formula.name, _ATOM
    if isinstance(formula, Leaf):
        written = getattr(formula, "written", None)
        text = str(formula.value) if written is None else f"{written:f}"
        return text, _ATOM if text.replace(".", "").isdigit() else _SUM if " " in text else _PRODUCT
    if op == "sum":
        rest = (
            f" - {_tight(a.args[0], _PRODUCT)}" if a.op == "negative" else f" + {_tight(a, _PRODUCT)}" for a in args[1:]
        )
        return typed(args[0]) + "".join(rest), _SUM
    if op == "negative":
        return f"-{_tight(args[0], _PRODUCT)}", _PRODUCT
    if op == "product":
        first, *others = (_tight(arg, _POWER) for arg in args)
        joined = first.isdigit() and others[0][0] in "xyz("
        return first + ("" if joined else "*") + "*".join(others), _PRODUCT
    if op == "quotient":
        return f"{_tight(args[0], _PRODUCT)}/{_tight(args[1], _POWER)}", _PRODUCT
    if op == "power":
        return f"{_tight(args[0], _ATOM)}^{_tight(args[1], _ATOM)}", _POWER
    return f"{op}({', '.join(map(typed, args))})", _ATOM


def typed_value(value: Value) -> Any:
    """A number or nested lists, as TOML holds them."""
    if isinstance(value, np.ndarray):
        return [typed_value(entry) for entry in value]
    whole = isinstance(value, Fraction | int) and value.denominator == 1
    return int(value) if whole else str(value) if is_exact(value) else float(value)


def tidied(formula: Term) -> Term:
    """Without the 1x, 0y and + (−3) that putting numbers into a formula leaves behind."""
    if isinstance(formula, Number) and formula.value < 0:
        return -Number(-formula.value if formula.written is None else -formula.written)
    if not isinstance(formula, Op):
        return formula
    args, op = [tidied(arg) for arg in formula.args], formula.op
    if op == "negative":
        return args[0].args[0] if args[0].op == "negative" else args[0] if _is(args[0], 0) else -args[0]
    if op == "sum" and variables_of(formula):
        return total([arg for arg in args if not _is(arg, 0)])
    if op == "product":
        sizes = [arg.args[0] if arg.op == "negative" else arg for arg in args]
        number = np.prod([size.evaluate() for size in sizes if _is(size)] or [Fraction(1)])
        literals = [size for size in sizes if _is(size)]
        factors = [size for size in sizes if not _is(size)]
        factors = ([] if number == 1 else literals if len(literals) == 1 else [Number(number)]) + factors
        product = Op(op, tuple(factors)) if len(factors) > 1 else (factors or [ONE])[0]
        negative = sum(arg.op == "negative" for arg in args) % 2
        return Number(0) if number == 0 else -product if negative else product
    if op in ("power", "quotient") and _is(args[1], 1):
        return args[0]
    if (
        op == "sum"
        and all(_is(leaf) for leaf in formula.walk() if not leaf.args)
        and is_exact(value := formula.evaluate())
    ):
        return tidied(Number(value))
    return formula.over(args)


def _is(formula: Term, value: int | None = None) -> bool:
    return isinstance(formula, Number) and (value is None or formula.value == value)
