"""Whether an optimum exists at all."""

from itertools import product

import numpy as np

from tutor.analysis import polyhedra
from tutor.analysis.convexity import is_coercive
from tutor.problem import Objective, Problem
from tutor.terms import matrices
from tutor.terms.polynomial import Polynomial, expand, polynomial_in
from tutor.terms.tree import Amount, label
from tutor.terms.values import Value, array, is_exact, is_zero, simple_fraction
from tutor.working import Stop, Working


def why_attained(problem: Problem) -> str | None:
    """Why f reaches its optimum on the feasible set, if that is not empty: compact or coercive."""
    constraints = problem.constraints
    if any(polynomial_in(each.formula, each.variables) is None for each in (problem.objective, *constraints.each)):
        return None
    for each, equality in zip(constraints.each, constraints.is_equality):
        if is_coercive(each) or (equality and is_coercive(each, -1)):
            return "compact"
    if is_coercive(problem.objective, problem.sign):
        return "coercive"
    return "compact" if len(constraints) and polyhedra.is_bounded(constraints) else None


def require_consistent(problem: Problem) -> None:
    """Stop if the linear constraints contradict one another."""
    if len(problem.constraints.each) and (certificate := polyhedra.contradiction(problem.constraints)):
        weights, number = certificate
        parts = [
            (Amount(abs(w)) * label(f"c_{{{i + 1}}}") if abs(w) != 1 else label(f"c_{{{i + 1}}}"), w)
            for i, w in weights.items()
        ]
        signed = [-part if w < 0 else part for part, w in parts]
        raise Stop("no-solution", "infeasible", combination=sum(signed[1:], signed[0]), number=Amount(number))


def show_unbounded(work: Working, starts: list[Value]) -> bool:
    """Look for a feasible half-line along which f improves for ever, and prove it by expanding f there."""
    problem = work.problem
    constraints = problem.constraints
    points = [*list(filter(is_exact, starts))[:3], array([0] * problem.size), array([1] * problem.size)]
    if len(constraints) and (vertex := polyhedra.feasible_point(constraints)) is not None:
        points.append(vertex)
    for x, d in product(points, _directions(problem)):

        def along(function: Objective, x: Value = x, d: Value = d) -> Polynomial | None:
            line = {name: Polynomial.affine(a, [b]) for name, a, b in zip(problem.variables, x, d)}
            result = expand(function.formula, line)
            return result if result and is_exact(array(result.coefficients())) else None

        phi = along(problem.objective)
        if phi is None or not phi.degree or problem.sign * phi.coefficients()[0] > 0:
            continue
        sides = [along(each) for each in constraints.each]
        if all(
            side is not None and all(c == 0 if equality else c <= 0 for c in side.coefficients())
            for side, equality in zip(sides, constraints.is_equality)
        ):
            t = label("t")
            ray = t * Amount(d) if is_zero(x) else Amount(x) + t * Amount(d)
            work.warn("unbounded", ray=ray, phi=phi.term([t], Amount))
            return True
    return False


def _directions(problem: Problem) -> list[Value]:
    size, quadratic = problem.size, problem.objective.quadratic
    indices, C, _ = polyhedra.linear_part(problem.constraints)
    equalities = C[problem.constraints.is_equality[indices]]
    basis = matrices.null_space(equalities) if len(equalities) else array(np.eye(size, dtype=int))
    if not basis.size or not is_exact(basis):
        return []
    weights = list(product((0, 1, -1), repeat=basis.shape[1]))[1:] if basis.shape[1] <= 3 else []
    directions = [basis @ array(w) for w in weights] or [*basis.T, *-basis.T]
    if quadratic:
        lowest = np.linalg.eigh(problem.sign * matrices.dense(basis.T @ quadratic.A.value @ basis))[1][:, 0]
        curved = basis @ array([simple_fraction(v, 50) for v in lowest / abs(lowest).max()])
        directions += [curved, -curved]
        if (
            indices
            and (edge := polyhedra.recession(problem.constraints, -problem.sign * quadratic.b.value)) is not None
        ):
            directions.append(edge)
    return directions
