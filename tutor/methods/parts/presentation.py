"""The notation and the style of numbers that suit a problem."""

import re
from functools import lru_cache

from tutor.methods.parts.method import method_named
from tutor.problem import Problem
from tutor.terms.notation import SYMBOLS, Notation, markup_of
from tutor.terms.numerals import Style


def notation_of(problem: Problem) -> Notation:
    symbols = SYMBOLS | dict(method_named(problem.method).symbols) | dict(problem.notation)
    if problem.obstacle or (problem.size == 1 and problem.variables[0] != "x" and "x" not in problem.notation):
        stem = "u" if problem.obstacle else re.sub(r"(_\w+|\d+)$", "", problem.variables[0])
        symbols["x"] = markup_of(stem)
    if len(problem.constraints):
        symbols["constant"] = "f_0"
    raised = any(re.fullmatch(rf"{re.escape(symbols['x'])}\d+", name) for name in problem.variables)
    return _shared(tuple(symbols.items()), raised, problem.size == 1, len(problem.constraints))


@lru_cache(maxsize=64)
def _shared(symbols: tuple[tuple[str, str], ...], raised: bool, scalar: bool, multipliers: int) -> Notation:
    """Equal notations are one object, so that their pages share what is already laid out."""
    return Notation(dict(symbols), raised, scalar, multipliers)


def style_of(problem: Problem) -> Style:
    method, by_hand = method_named(problem.method), problem.arithmetic == "rounded"
    decimal = problem.typed_decimals or method.decimal or problem.arithmetic != "exact"
    digits = problem.digits if "digits" in problem.source or not method.decimal else 5
    fractions = problem.arithmetic != "float" and not method.decimal
    return Style(digits, problem.decimals, decimal, 17 if by_hand else 8, fractions)
