"""The gradient flow x′ = ∓∇f(x)."""

import numpy as np

from tutor.problem import Problem
from tutor.terms import matrices
from tutor.terms.values import Value, floats, magnitude


def flow(problem: Problem, times: Value) -> Value:
    """The flow from the start, a row for each of the increasing times; fewer rows if it blows up."""
    start, sign = floats(problem.start), problem.sign
    if problem.objective.quadratic and problem.size <= 200:
        rates, modes = np.linalg.eigh(sign * matrices.dense(problem.objective.quadratic.A.value))
        push = modes.T @ (-sign * problem.objective.gradient(start))
        exponents = -np.outer(times, rates)
        travelled = np.where(exponents == 0, 1, np.expm1(exponents) / exponents) * np.asarray(times)[:, None]
        path = start + (travelled * push) @ modes.T
        return path[np.isfinite(path).all(axis=1)]
    if not times[-1]:
        return start[None]
    from scipy.integrate import solve_ivp

    def escapes(_: float, x: Value) -> float:
        return 1e8 * max(magnitude(start), 1) - magnitude(x)

    escapes.terminal = True  # type: ignore[attr-defined]
    method = "LSODA" if problem.size <= 200 else "RK45"
    result = solve_ivp(
        lambda _, x: np.nan_to_num(-sign * problem.objective.gradient(x)),
        (0, times[-1]),
        start,
        method,
        t_eval=times,
        events=escapes,
        rtol=1e-9,
        atol=1e-12,
    )
    return np.reshape(result.y, (problem.size, -1)).T
