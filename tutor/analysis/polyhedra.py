"""Questions about linear constraints that a linear programme answers."""

import numpy as np

from tutor.problem import Constraints
from tutor.problem.constraints import is_affine
from tutor.terms.values import Value, array, floats, is_exact, is_zero, simple_fraction


def linear_part(constraints: Constraints) -> tuple[list[int], Value, Value]:
    """The indices of the linear constraints, with C and e."""
    forms = {i: c.quadratic for i, c in enumerate(constraints.each) if c.quadratic and is_affine(c.quadratic)}
    C = array([-form.b.value for form in forms.values()]).reshape(len(forms), len(constraints.variables))
    return list(forms), C, array([-form.c.value for form in forms.values()])


def _programme(cost: Value, C: Value, e: Value, equal: Value, bounds: object) -> Value:
    """The minimiser of costᵀx subject to Cx ≤ e (or = e), as simple fractions; None if there is none."""
    from scipy.optimize import linprog

    C, e = floats(C), floats(e)
    result = linprog(floats(cost), C[~equal], e[~equal], C[equal], e[equal], bounds)
    return array([simple_fraction(v, 10**6) for v in result.x]) if result.success else None


def contradiction(constraints: Constraints) -> tuple[dict[int, Value], Value] | None:
    """Farkas's certificate: weights that add the linear constraints up to `number ≤ 0`, and that number."""
    indices, C, e = linear_part(constraints)
    if not indices:
        return None
    bounds = [(-1 if equality else 0, 1) for equality in constraints.is_equality[indices]]
    weights = _programme(e, C.T, np.zeros(C.shape[1]), np.ones(C.shape[1], dtype=bool), bounds)
    if weights is None:
        return None
    combined, number = C.T @ weights, -e @ weights
    proved = is_zero(combined) and number > 0 if is_exact(C) else number > 1e-6
    return ({i: w for i, w in zip(indices, weights) if w}, number) if proved else None


def feasible_point(constraints: Constraints) -> Value:
    indices, C, e = linear_part(constraints)
    return _programme(np.zeros(C.shape[1]), C, e, constraints.is_equality[indices], (None, None))


def recession(constraints: Constraints, cost: Value) -> Value:
    """A direction in which one can go for ever and that lowers costᵀx, or None."""
    indices, C, e = linear_part(constraints)
    direction = _programme(cost, C, 0 * e, constraints.is_equality[indices], (-1, 1))
    return direction if direction is not None and floats(cost) @ floats(direction) < -1e-9 else None


def is_bounded(constraints: Constraints) -> bool:
    axes = np.eye(len(constraints.variables))
    return all(recession(constraints, axis) is None for axis in (*axes, *-axes))
