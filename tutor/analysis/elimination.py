"""All the real solutions of a polynomial system, by eliminating every unknown but one, for each in turn."""

from collections.abc import Sequence

import sympy as sp

from tutor.terms.symbolic import Expr

_DIGITS = 60
_NEGLIGIBLE = sp.Float("1e-35")


def univariate_roots(coefficients: Sequence[Expr]) -> list[Expr]:
    """Distinct real roots in increasing order: in radicals where those are short, else to 60 digits."""
    roots: list[Expr] = []
    for factor, _ in sp.Poly(coefficients, sp.Dummy()).factor_list()[1]:
        simple = factor.degree() <= 2 or factor.length() == 2
        radicals = [r for r in sp.roots(factor) if r.is_real] if simple else []
        if radicals and len(radicals) == factor.count_roots():
            roots += radicals
        else:
            roots += [_refined(factor, low, high) for (low, high), _ in factor.intervals()]
    return sorted(roots, key=lambda root: root.evalf(_DIGITS))


def _refined(polynomial: Expr, low: Expr, high: Expr) -> Expr:
    low, high = polynomial.refine_root(low, high, eps=sp.Rational(1, 10**_DIGITS))
    return sp.Float((low + high) / 2, _DIGITS)


def real_solutions(equations: list[Expr], unknowns: list[Expr]) -> tuple[list[list[Expr]], list[Expr]] | None:
    """The solutions and each unknown's own equation; None if there are infinitely many complex ones."""
    basis = sp.groebner(equations, *unknowns, order="grevlex", domain="QQ")
    if basis.exprs == [1]:
        return [], []
    if not basis.is_zero_dimensional:
        return None
    eliminants = [_eliminant(basis, unknown) for unknown in unknowns]
    partial: list[dict[Expr, Expr]] = [{}]
    for i, (unknown, eliminant) in enumerate(zip(unknowns, eliminants)):
        roots = univariate_roots(eliminant.all_coeffs())
        known = set(unknowns[: i + 1])
        tests = [e for e in (*equations, *basis.exprs) if unknown in e.free_symbols and e.free_symbols <= known]
        extended = [point | {unknown: root} for point in partial for root in roots]
        partial = [point for point in extended if all(_vanishes(test, point) for test in tests)]
    return [[point[u] for u in unknowns] for point in partial], [e.as_expr() for e in eliminants]


def _eliminant(basis: Expr, unknown: Expr) -> Expr:
    """The first linear dependence among the powers of the unknown, modulo the equations."""
    ring, *generators = sp.ring(basis.gens, sp.QQ, sp.grevlex)
    divisors, x = [ring(e) for e in basis.exprs], generators[basis.gens.index(unknown)]
    rows: list[tuple[Expr, Expr]] = []
    power, degree = ring.one, 0
    while True:
        remainder, combination = power, x**degree
        for row, origin in rows:
            factor = remainder.get(row.LM, 0) / row.LC
            remainder, combination = remainder - row * factor, combination - origin * factor
        if not remainder:
            return sp.Poly(combination.as_expr(), unknown).clear_denoms(convert=True)[1]
        rows.append((remainder, combination))
        power, degree = (power * x).rem(divisors), degree + 1


def _vanishes(equation: Expr, point: dict[Expr, Expr]) -> bool:
    rough = {unknown: sp.Float(root.evalf(_DIGITS), _DIGITS) for unknown, root in point.items()}
    terms = [term.xreplace(rough) for term in sp.Add.make_args(sp.expand(equation))]
    return bool(abs(sum(terms)) <= _NEGLIGIBLE * max(map(abs, terms)))
