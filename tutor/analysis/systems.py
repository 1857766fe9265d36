"""Solves a system of equations: exactly and completely where it can, and otherwise as far as time allows."""

import time
from collections.abc import Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any

import numpy as np

from tutor import limits
from tutor.errors import TutorError
from tutor.terms import matrices
from tutor.terms.function import Function
from tutor.terms.polynomial import polynomial_in
from tutor.terms.tree import Amount, Term, Variable, label, roughly, total, vector
from tutor.terms.values import Value, array, floats, is_exact, is_finite, is_zero, magnitude, simple_fraction
from tutor.working import Working

MOST_FOUND = 12


@dataclass
class Solutions:
    points: list[Value] = field(default_factory=list)
    complete: bool = True
    """Nothing was missed: every solution is listed, or lies on a listed family."""
    spread: list[bool] = field(default_factory=list)
    """For each unknown, whether it varies along some family of solutions."""


class Budget:
    """The time that is left for all the systems of one problem."""

    def __init__(self) -> None:
        self.end = time.monotonic() + 2 * limits.SYMBOLIC_SECONDS

    def share(self, fraction: float) -> float:
        return fraction * max(0.0, self.end - time.monotonic())


def solve_system(
    work: Working, equations: Sequence[Term], unknowns: Sequence[str], budget: Budget, brief: bool = False
) -> Solutions:
    """The solutions of equations = 0, with the way to them written down."""
    forms = [polynomial_in(equation, unknowns) for equation in equations]
    linear = [form for form in forms if form is not None and form.degree <= 1]
    if len(linear) == len(forms):
        rows = [[*map(form.coefficient, range(len(unknowns))), -form.coefficient()] for form in linear]
        return _linear(work, array(rows), unknowns, brief)
    system = Function("F", tuple(unknowns), vector(equations))
    found = limits.in_time(budget.share(0.3), lambda: _polynomial(system))
    if found is not None:
        points, eliminant = found
        if eliminant is None:
            work.note("no-complex-solution")
        else:
            work.note(
                "eliminated" if len(unknowns) > 1 else "one-unknown", unknown=Variable(unknowns[0]), count=len(points)
            )
            work.display(eliminant, "=", "0")
        return Solutions([point for point in points if _solves(system, point)])
    return _piecemeal(work, system, budget)


def _linear(work: Working, augmented: Value, unknowns: Sequence[str], brief: bool) -> Solutions:
    size, echelon, pivots = len(unknowns), augmented, []
    shown = not brief and 1 < size <= 5 and len(augmented) <= 6
    if shown:
        work.note("linear-system", unknowns=[Variable(name) for name in unknowns])
        work.display(Amount(augmented), augmented=True)
    for row, column, source, after in matrices.eliminate(augmented, size):
        if shown and (after != echelon).any():
            pivot = Amount(echelon[source, column])
            work.note("pivot", row=row + 1, source=source + 1, pivot=pivot, unknown=Variable(unknowns[column]))
            work.display(Amount(after), augmented=True)
        echelon = after
        pivots.append(column)
    negligible = 0 if is_exact(augmented) else 1e-11 * magnitude(augmented)
    for rest in echelon[len(pivots) :, size]:
        if abs(rest) > negligible:
            work.note("inconsistent", rest=Amount(rest))
            return Solutions()
    point = np.array([0 * augmented[0, 0]] * size)
    point[pivots] = echelon[: len(pivots), size]
    kernel = matrices.null_space(augmented[:, :size])
    if kernel.size:
        line = total([Amount(point), *(label(f"t_{{{j + 1}}}") * Amount(v) for j, v in enumerate(kernel.T))])
        work.note("linear-family")
        work.display(vector([Variable(name) for name in unknowns]), "=", line)
    return Solutions([point], spread=[not is_zero(row) for row in kernel] if kernel.size else [])


def _polynomial(system: Function) -> tuple[list[Value], Term | None] | None:
    import sympy as sp

    from tutor.analysis.elimination import real_solutions
    from tutor.terms import symbolic

    unknowns = [symbolic.symbol(name) for name in system.variables]
    expressions = [symbolic.expression(equation) for equation in system.body.args]
    if not all(e.is_rational_function(*unknowns) and not e.has(sp.Float) for e in expressions):
        return None
    tops, bottoms = zip(*(sp.fraction(sp.together(e)) for e in expressions))
    # 1 − t·(denominators) = 0 rules out the poles.
    poles = sp.sqf_part(sp.Mul(*bottoms)) if any(b.free_symbols for b in bottoms) else None
    extra = [] if poles is None else [sp.Dummy()]
    try:
        found = real_solutions([*map(sp.expand, tops), *(sp.expand(1 - t * poles) for t in extra)], unknowns + extra)
    except sp.polys.polyerrors.BasePolynomialError:  # irrational coefficients
        return None
    if found is None:
        return None
    points = [_point([symbolic.value(e) for e in solution[: len(unknowns)]]) for solution in found[0]]
    return points, symbolic.term_of(sp.factor(found[1][0])) if found[1] else None


def _point(entries: list[Value]) -> Value:
    """Entries keep their own kinds, so that an exact 0 can stand beside ln 2."""
    return np.array(entries, dtype=object)


def _solves(system: Function, point: Value) -> bool:
    """Substitution: exact if it can be, else small beside what a small move of the point would cause."""
    try:
        residual = system(point)
    except ArithmeticError:
        return False
    if is_exact(residual) or not is_finite(residual):
        return is_zero(residual)
    rough = floats(point)
    moves = np.diag(1e-9 * np.where(rough == 0, 1e-3, abs(rough)))
    sensitivity = np.nansum([abs(system(rough + move) - residual) for move in (*moves, *-moves)], axis=0)
    return bool((abs(residual) <= sensitivity).all()) and (not is_zero(sensitivity) or is_zero(rough))


def _piecemeal(work: Working, system: Function, budget: Budget) -> Solutions:
    symbolic, families = limits.in_time(budget.share(0.3), lambda: _symbolic(system)) or ([], [])
    result = Solutions([point for point in symbolic if _solves(system, point)], complete=False)
    work.note("searched", exact=len(result.points))
    on_family = []
    for family in families:
        if (sample := _sample(system, family)) is not None:
            work.note("family", equations=[(Variable(name), form) for name, form in family.items()])
            result.points.append(sample)
            result.spread = [True] * len(system.variables)
            on_family.append(Function("F", system.variables, vector([Variable(n) - f for n, f in family.items()])))
    for point in _numerical(system, budget.share(0.4)):
        rough, scale = floats(point), 1e-4 * max(magnitude(point), 1e-2)
        known = any(magnitude(rough - floats(other)) < scale for other in result.points)
        if not known and not any(magnitude(family(rough)) < scale for family in on_family):
            result.points.append(point)
    if len(result.points) > MOST_FOUND:
        work.note("many-found", count=MOST_FOUND)
    result.points = sorted(result.points, key=lambda p: round(float(np.linalg.norm(floats(p))), 9))[:MOST_FOUND]
    return result


def _symbolic(system: Function) -> tuple[list[Value], list[dict[str, Term]]]:
    import sympy as sp

    from tutor.terms import symbolic

    unknowns = [symbolic.symbol(name) for name in system.variables]
    points, families = [], []
    try:
        answers = sp.solve([symbolic.expression(e) for e in system.body.args], unknowns, dict=True)
    except Exception:  # SymPy gives up in many ways; the numerical search goes on regardless
        return [], []
    for answer in answers:
        try:
            if len(answer) < len(unknowns) or any(e.free_symbols for e in answer.values()):
                families.append({u.name: symbolic.term_of(e) for u, e in answer.items()})
            else:
                points.append(_point([symbolic.value(answer[u]) for u in unknowns]))
        except (TutorError, TypeError):  # complex, or in functions that we cannot print
            continue
    return points, families


def _sample(system: Function, family: dict[str, Term]) -> Value:
    for free in (0, 1, Fraction(1, 2), -1, 2, 3, Fraction(1, 10), 10):
        base = array([Fraction(free)] * len(system.variables))
        forms = vector([family.get(name, Variable(name)) for name in system.variables])
        try:
            point = Function("F", system.variables, forms)(base)
        except ArithmeticError:
            continue
        if is_finite(point) and _solves(system, point):
            return point
    return None


def _numerical(system: Function, seconds: float) -> list[Value]:
    """Levenberg–Marquardt from seeded starts at several scales."""
    from scipy.optimize import least_squares

    size, end = len(system.variables), time.monotonic() + seconds
    random, found = np.random.default_rng(0), []
    constants = [abs(float(leaf.evaluate(roughly))) for leaf in system.body.walk() if _is_number(leaf)]
    scales = [1, 3, 10, 0.3, 3, 1, max([1, *constants]), 1e-3, 1e-6, 100]
    padding = np.zeros(max(0, size - len(system.body.args)))

    def residual(x: Value) -> Value:
        return np.nan_to_num(np.append(system(x), padding), nan=1e150, posinf=1e150, neginf=-1e150)

    for attempt in range(40 * min(size, 3) + 40):
        if time.monotonic() > end and attempt > 2:
            break
        start = random.uniform(-1, 1, size) * scales[attempt % len(scales)]
        start = abs(start) if attempt % 3 == 0 else start
        x = least_squares(residual, start, method="lm", xtol=1e-15, ftol=1e-15, gtol=1e-15, max_nfev=300).x
        tidy = array([simple_fraction(v, 100) for v in x]) if is_finite(x) else x
        if is_exact(tidy) and magnitude(floats(tidy) - x) < 1e-4 and _solves(system, tidy):
            found.append(tidy)
        elif is_finite(x) and _solves(system, x := np.where(abs(x) < 1e-13 * magnitude(x), 0, x)):
            found.append(x)
    return found


def _is_number(leaf: Any) -> bool:
    return not leaf.args and leaf.value is not None
