"""A formula with numbers in place of its names, spelt out as far as a hand calculation would be."""

from tutor.terms.function import WHOLE, Function
from tutor.terms.numerals import Style, is_large
from tutor.terms.tree import (
    PI,
    Constant,
    E,
    Leaf,
    Number,
    Op,
    Outcome,
    Quantity,
    Term,
    Variable,
    applied,
    matrix,
    substitute,
    total,
    vector,
)


class Substitution:
    """Puts the numbers in, and remembers whether any had to be rounded."""

    def __init__(self, style: Style) -> None:
        self.style, self.exact, self.elided = style, True, False

    def number(self, leaf: Term) -> Term:
        value = leaf.evaluate()
        shown, exact = self.style.shown(value)
        self.exact &= exact
        self.elided |= is_large(value)
        return shown

    def __call__(self, formula: Term) -> Term:
        if formula is PI or formula is E or isinstance(formula, Variable):
            return formula
        if isinstance(formula, Number) and formula.written is not None:
            return formula
        if isinstance(formula, Outcome):
            return self(formula.result)
        if isinstance(formula, Quantity | Constant) and formula.value is None:
            return formula
        if isinstance(formula, Leaf) or formula.op == "entry":
            return self.number(formula)
        assert isinstance(formula, Op)
        args = [self(arg) for arg in formula.args]
        if self.elided:
            return formula
        if isinstance(function := formula.apply, Function):
            point = dict(zip(function.variables, _entries(args[0]) or [args[0]])) | {WHOLE.name: args[0]}
            return _spelt_throughout(substitute(self(function.body), point))
        return _spelt_out(formula.over(args))


def _entries(formula: Term) -> list[Term]:
    if formula.op == "negative":
        return [-entry for entry in _entries(formula.args[0])]
    if formula.op == "sum":
        return [total(parts) for parts in zip(*map(_entries, formula.args))]
    return list(formula.args) if formula.op in ("vector", "tuple") else []


def _rows(formula: Term) -> list[list[Term]]:
    return [list(row.args) for row in formula.args] if formula.op == "matrix" else []


def _times(a: Term, b: Term) -> Term:
    return Op("product", (a, b))


def _spelt_throughout(formula: Term) -> Term:
    return (
        _spelt_out(formula.over([_spelt_throughout(arg) for arg in formula.args]))
        if isinstance(formula, Op)
        else formula
    )


def _spelt_out(formula: Term) -> Term:
    first, last = formula.args[0], formula.args[-1]
    u, v, rows = _entries(first), _entries(last), _rows(first)
    if formula.op == "dot" and u and v:
        same = all(a.evaluate() == b.evaluate() for a, b in zip(u, v))
        return total([a**2 if same else _times(a, b) for a, b in zip(u, v)])
    if formula.op == "norm" and u:
        return applied("abs", u[0]) if len(u) == 1 else applied("sqrt", total([a**2 for a in u]))
    if formula.op == "transpose" and rows:
        return matrix(list(zip(*rows)))
    if formula.op == "det" and 1 < len(rows) <= 3:
        return expanded_determinant(rows)
    if formula.op == "adj" and len(rows) == 3:
        return matrix([[_cofactor(rows, j, i) for j in range(3)] for i in range(3)])
    if formula.op in ("max", "min") and (u or v):
        size = len(u or v)
        return vector([applied(formula.op, a, b) for a, b in zip(u or [first] * size, v or [last] * size)])
    return formula


def _minor(rows: list[list[Term]], i: int, j: int) -> list[list[Term]]:
    return [row[:j] + row[j + 1 :] for row in rows[:i] + rows[i + 1 :]]


def expanded_determinant(rows: list[list[Term]]) -> Term:
    if len(rows) == 1:
        return rows[0][0]
    terms = [_times(entry, expanded_determinant(_minor(rows, 0, j))) for j, entry in enumerate(rows[0])]
    return total([-part if j % 2 else part for j, part in enumerate(terms)])


def _cofactor(rows: list[list[Term]], i: int, j: int) -> Term:
    (a, b), (c, d) = _minor(rows, i, j)
    return _times(b, c) - _times(a, d) if (i + j) % 2 else _times(a, d) - _times(b, c)


def row_by_row(numbers: Term) -> Term | None:
    """A small matrix times a vector, as the sum that gives each entry."""
    if numbers.op == "product" and len(numbers.args) == 2:
        rows, v = _rows(numbers.args[0]), _entries(numbers.args[1])
        if rows and 1 < len(v) <= 3:
            return vector([total([_times(a, b) for a, b in zip(row, v)]) for row in rows])
    return None
