"""The bridge to SymPy. Importing this module loads it, so callers import it where they use it."""

from collections.abc import Mapping
from fractions import Fraction
from typing import Any

import sympy as sp

from tutor import limits
from tutor.errors import TutorError
from tutor.terms import tree
from tutor.terms.surd import Surd
from tutor.terms.tree import Constant, Leaf, Number, Op, Term, Variable, applied, total, value_of
from tutor.terms.values import Closed, Value, is_exact, rational

Expr = Any

_FUNCTIONS = {name: getattr(sp, name) for name in ("exp", "sin", "cos", "tan", "sinh", "cosh", "tanh", "sign")}
_FUNCTIONS |= {"ln": sp.log, "arcsin": sp.asin, "arccos": sp.acos, "arctan": sp.atan}
_FUNCTIONS |= {"abs": sp.Abs, "max": sp.Max, "min": sp.Min}
_NAMES = {function: name for name, function in _FUNCTIONS.items()}
_OPERATIONS = _FUNCTIONS | {"sum": sp.Add, "product": sp.Mul, "power": sp.Pow, "sqrt": sp.sqrt}
_OPERATIONS |= {"negative": lambda a: -a, "quotient": lambda a, b: a / b}


def symbol(name: str) -> Expr:
    return sp.Symbol(name, real=True)


def number(value: Value) -> Expr:
    if isinstance(value, Closed):
        return expression(value.form)
    if isinstance(value, Surd):
        return sp.Add(*[number(q) * sp.sqrt(r) for r, q in value.parts.items()])
    return sp.Rational(*rational(value).as_integer_ratio()) if is_exact(value) else sp.Float(float(value))


def expression(formula: Term, keep_constants: bool = False) -> Expr:
    if formula is tree.PI or formula is tree.E:
        return sp.pi if formula is tree.PI else sp.E
    if isinstance(formula, Variable) or (keep_constants and isinstance(formula, Constant)):
        return symbol(formula.name)
    if isinstance(formula, Leaf):
        return number(formula.value)
    args = [expression(arg, keep_constants) for arg in formula.args]
    if formula.op == "power" and args[0].is_negative and args[1].is_Rational and args[1].q % 2:
        return sp.real_root(args[0], args[1].q) ** args[1].p
    return _OPERATIONS[formula.op](*args)


def term_of(expr: Expr, leaves: Mapping[str, Term] | None = None) -> Term:
    def visit(e: Expr) -> Term:
        if e.is_Symbol:
            return (leaves or {}).get(e.name) or Variable(e.name)
        if e in (sp.pi, sp.E):
            return tree.PI if e == sp.pi else tree.E
        if e.is_Add:
            parts = e.as_ordered_terms(order="grlex")
            if len(parts) == 2 and parts[0].could_extract_minus_sign():
                parts.reverse()
            return total([visit(part) for part in parts])
        if e.is_Rational or e.is_Float:
            value = Fraction(e.p, e.q) if e.is_Rational else rational(float(e))
            return -Number(-value) if value < 0 else Number(value)
        if e.is_Mul and e.as_coeff_Mul()[0].is_negative:
            return -visit(sp.Mul(-e.args[0], *e.args[1:], evaluate=e.args[0] == -1))
        if e.is_Mul or (e.is_Pow and e.exp.is_negative):
            return product(e)
        if e.is_Pow:
            return applied("sqrt", visit(e.base)) if e.exp == sp.S.Half else visit(e.base) ** visit(e.exp)
        if e.func == sp.exp:
            return tree.E if e.args[0] == 1 else tree.E ** visit(e.args[0])
        if e.func == sp.Heaviside:
            return (tree.ONE + applied("sign", visit(e.args[0]))) / 2
        if e.func in _NAMES:
            return applied(_NAMES[e.func], *map(visit, e.args))
        raise TutorError(f"{e.func.__name__} is not supported. Write the formula with elementary functions.")

    def product(e: Expr) -> Term:
        top: list[Term] = []
        bottom: list[Term] = []
        for factor in e.as_ordered_factors():
            if factor.is_Rational:
                top += [Number(factor.p)] * (factor.p != 1)
                bottom += [Number(factor.q)] * (factor.q != 1)
            elif factor.is_Pow and factor.exp.is_negative:
                bottom.append(visit(factor.base**-factor.exp))
            else:
                top.append(visit(factor))
        above, below = (Op("product", tuple(f)) if len(f) > 1 else (f or [tree.ONE])[0] for f in (top, bottom))
        return above / below if bottom else above

    return visit(expr)


def value(expr: Expr) -> Value:
    """A real constant: as a fraction or surd if it is one, else as a float with its closed form if short."""
    rough = float(sp.re(expr.evalf(30)))
    if expr.has(sp.Float, sp.CRootOf, sp.I) or sp.count_ops(expr) > 40:
        return rough
    try:
        form = term_of(expr)
        exact = value_of(form)
    except (TutorError, ArithmeticError):
        return rough
    if is_exact(exact):
        return exact
    if sp.count_ops(expr) > 12 or len(str(expr)) > 50:
        return rough
    closed = Closed(rough)
    closed.form, closed.text = form, str(expr)
    return closed


def derivative(formula: Term, name: str) -> Term:
    constants = {leaf.name: leaf for leaf in formula.walk() if isinstance(leaf, Constant)}

    def differentiate() -> Term:
        result = sp.diff(expression(formula, keep_constants=True), symbol(name))
        result = result.replace(sp.DiracDelta, lambda *_: sp.S.Zero)
        if result.is_polynomial() and sp.count_ops(result) < 25 and all(p.exp < 7 for p in result.atoms(sp.Pow)):
            result = min(sp.expand(result), result, key=sp.count_ops)
        return term_of(result, constants)

    result = limits.in_time(limits.SYMBOLIC_SECONDS, differentiate)
    if result is None:
        raise TutorError("the derivatives take longer than the time limit. Simplify the formula.")
    return result
