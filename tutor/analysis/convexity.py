"""Properties that justify the word "global". Each test is sufficient; a no means only "not shown"."""

from collections.abc import Sequence
from fractions import Fraction
from itertools import pairwise

from tutor.analysis.lines import real_roots
from tutor.analysis.spectrum import is_definite
from tutor.problem import Objective, Problem, Quadratic
from tutor.terms import matrices
from tutor.terms.polynomial import Polynomial, polynomial_in
from tutor.terms.tree import Number, Term, variables_of
from tutor.terms.values import Value, is_exact, rational


def is_convex(function: Objective, sign: int = 1) -> bool:
    if function.quadratic:
        return is_definite(function.quadratic.A.value, sign, semi=True)
    return _convex(function.formula, sign, function.variables)


def is_convex_problem(problem: Problem) -> bool:
    constraints, quadratic = problem.constraints, problem.objective.quadratic
    for each, equality in zip(constraints.each, constraints.is_equality):
        if not is_convex(each) or (equality and not is_convex(each, -1)):
            return False
    rows = [each.quadratic for each, equality in zip(constraints.each, constraints.is_equality) if equality]
    if quadratic and rows and all(rows):  # it is enough to be convex along the equalities
        Z = matrices.null_space(constraints.jacobian(0 * quadratic.b.value)[constraints.is_equality])
        return not Z.size or is_definite(Z.T @ quadratic.A.value @ Z, problem.sign, semi=True)
    return is_convex(problem.objective, problem.sign)


def _convex(formula: Term, sign: int, variables: Sequence[str]) -> bool:
    """Whether sign·formula is convex, by the rules for sums and compositions."""
    polynomial = polynomial_in(formula, variables)
    if quadratic := Quadratic.read_off(polynomial):
        return is_definite(quadratic.A.value, sign, semi=True)
    if polynomial and len(used := variables_of(formula)) == 1:
        single = polynomial_in(formula, list(used))
        return single is not None and _never_negative(single.derivative(0).derivative(0).scaled(sign))

    def convex(part: Term, part_sign: int = sign) -> bool:
        return _convex(part, part_sign, variables)

    def affine(part: Term) -> bool:
        return convex(part, 1) and convex(part, -1)

    op, args = formula.op, formula.args
    varying = [arg for arg in args if variables_of(arg)]
    if op == "sum":
        return all(map(convex, args))
    if op == "negative":
        return convex(args[0], -sign)
    if len(varying) == 1 and (op == "product" or (op == "quotient" and varying[0] is args[0])):
        negatives = sum(arg.evaluate() < 0 for arg in args if arg is not varying[0])
        return convex(varying[0], sign * (-1) ** negatives)
    if op == "power" and varying == [args[1]]:
        return sign > 0 and args[0].evaluate() > 1 and convex(args[1])
    if op == "power" and varying == [args[0]]:
        return sign > 0 and _is_even(args[1]) and affine(args[0])
    if op in ("exp", "max", "ln", "sqrt", "min"):
        return sign == (1 if op in ("exp", "max") else -1) and all(map(convex, args))
    return op in ("abs", "cosh") and sign > 0 and affine(args[0])


def _is_even(exponent: Term) -> bool:
    return isinstance(exponent, Number) and exponent.value > 0 and exponent.value % 2 == 0


def _never_negative(polynomial: Polynomial) -> bool:
    if not all(isinstance(c, Fraction) for c in polynomial.terms.values()):
        return False
    roots = [rational(t) for t in real_roots(polynomial)] or [Fraction(0)]
    samples = [roots[0] - 1, *((a + b) / 2 for a, b in pairwise(roots)), roots[-1] + 1]
    return all(polynomial(t) >= 0 for t in samples)


def is_sum_of_squares(formula: Term) -> bool:
    if formula.op in ("sum", "product", "quotient"):
        return all(map(is_sum_of_squares, formula.args))
    return _is_even(formula.args[1]) if formula.op == "power" else isinstance(formula, Number) and formula.value > 0


def is_coercive(function: Objective, sign: int = 1) -> bool:
    """sign·f grows without bound in every direction."""
    if function.quadratic:
        return is_definite(function.quadratic.A.value, sign)
    polynomial = polynomial_in(function.formula, function.variables)
    if polynomial is None:
        return False
    terms = polynomial.scaled(sign).terms
    squares = {p for p, c in terms.items() if c > 0 and not any(power % 2 for power in p)}
    tops = [max((p[i] for p in squares if p[i] == sum(p)), default=0) for i in range(function.size)]
    # By Young's inequality the pure powers outgrow every term of weighted degree below one.
    return all(tops) and all(sum(map(Fraction, p, tops)) < 1 for p in terms.keys() - squares)


def is_exact_zero(value: Value) -> bool:
    return is_exact(value) and value == 0
