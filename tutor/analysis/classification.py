"""What kind of point a stationary point is: the second-order test, on the tangent space if constrained."""

import numpy as np

from tutor.analysis.quadratics import constant_hessian
from tutor.analysis.spectrum import definiteness, show_definiteness
from tutor.problem import Problem
from tutor.terms import matrices
from tutor.terms.function import Function
from tutor.terms.tree import Amount, Term, label, variables_of
from tutor.terms.values import Value, floats, is_exact, is_finite, magnitude
from tutor.working import Working

_KINDS = {"positive": "minimum", "negative": "maximum", "indefinite": "saddle"}


def sought(problem: Problem) -> str:
    return "minimum" if problem.sign > 0 else "maximum"


def lagrangian_hessian(problem: Problem, x: Value, multipliers: Value) -> Value:
    hessian = problem.objective.hessian(x)
    if problem.constraints.linear is None:
        for weight, each in zip(multipliers, problem.constraints.each):
            hessian = hessian + each.hessian(x) * (problem.sign * weight)
    return hessian


def is_negligible(value: Value, scale: float = 1.0) -> bool:
    return bool(value == 0 if is_exact(value) else abs(value) <= 1e-9 * scale)


def classify(work: Working, x: Term, multipliers: Value = None, scale: float = 1.0) -> str:
    """`scale` is the size of the problem's coordinates, against which a float's error is judged."""
    problem, point = work.problem, x.evaluate()
    try:
        hessian = lagrangian_hessian(problem, point, multipliers)
        smooth = is_finite(hessian) and not _on_a_kink(problem, point)
    except ArithmeticError:
        smooth = False
    if not smooth:
        work.note("not-smooth")
        return "inconclusive"
    noise = 0.0 if is_exact(hessian) else _noise(problem, point, multipliers, scale)
    if len(problem.constraints):
        return _on_tangent_space(work, point, multipliers, hessian, noise)
    name = constant_hessian(problem.objective) or work.find(
        "curvature", None, problem.objective.hessian.of(x), "hessian-there"
    )
    kind = _KINDS.get(show_definiteness(work, name, hessian, noise), "inconclusive")
    work.note("second-order", kind=kind)
    return kind


def _on_tangent_space(work: Working, x: Value, multipliers: Value, hessian: Value, noise: float) -> str:
    problem = work.problem
    constraints, scale = problem.constraints, max(magnitude(x), 1)
    pressing = np.array([not is_negligible(m, max(magnitude(multipliers), 1e-3)) for m in multipliers])
    binding = constraints.is_equality | pressing
    active = binding | np.array([is_negligible(c, scale) for c in constraints.c(x)])
    jacobian = constraints.jacobian(x)

    def tangents(rows: Value) -> Value:
        return matrices.null_space(jacobian[rows] if rows.any() else 0 * jacobian)

    Z = tangents(binding)
    if not Z.size:
        work.note("no-tangents", kind=sought(problem))
        return sought(problem)
    work.note("tangent-space")
    work.display(label("Z"), "=", Amount(Z), r",\quad", label("W"), "=", Amount(hessian))
    reduced = work.find("reduced", None, label("Z", Z).T @ label("W", hessian) @ label("Z", Z), "reduced-hessian")
    shape = show_definiteness(work, reduced, reduced.value, noise * magnitude(Z) ** 2)
    kind = _KINDS.get(shape, "inconclusive")
    pressed = (pressing & ~constraints.is_equality).any()
    if kind != sought(problem) and (pressed or kind in ("saddle", "inconclusive")):
        # A saddle needs feasible ways both up and down: along the active constraints, or off a pressed one.
        Z, better = tangents(active), "negative" if problem.sign > 0 else "positive"
        regular = constraints.linear is not None or Z.shape[1] == problem.size - active.sum()
        shape = definiteness(Z.T @ hessian @ Z, noise) if Z.size and regular else "zero"
        kind = "saddle" if shape == "indefinite" or (pressed and shape.startswith(better)) else "inconclusive"
    work.note("second-order", kind=kind)
    return kind


def _noise(problem: Problem, x: Value, multipliers: Value, scale: float) -> float:
    """How far the Hessian may be from its value at the true point, of which x is an approximation."""
    if problem.objective.quadratic and problem.constraints.linear is not None:
        return 0.0
    x, scale = floats(x), max(magnitude(x), scale)
    hessian = floats(lagrangian_hessian(problem, x, multipliers))
    flattest = max(abs(np.linalg.eigvalsh(hessian)).min(), 1e-300)
    radius = np.clip(1e-14 / flattest, 1e-7 * scale, (1e-7 if len(problem.constraints) else 1e-2) * scale)
    moves = radius * np.eye(len(x))
    changes = [floats(lagrangian_hessian(problem, x + move, multipliers)) - hessian for move in (*moves, *-moves)]
    cancelled = 1e-12 * magnitude(problem.objective.hessian(x))
    return float(max(len(x) * np.nanmax(np.abs([0 * hessian, *changes])), cancelled))


def _on_a_kink(problem: Problem, x: Value) -> bool:
    functions = [problem.objective, *problem.constraints.each]
    for part in (part for function in functions if function.typed for part in function.formula.walk()):
        if part.op in ("abs", "sign", "max", "min") and variables_of(part):
            values = sorted(float(Function("", problem.variables, arg)(x)) for arg in part.args)
            if min(abs(np.diff(values)) if len(values) > 1 else np.abs(values)) <= 1e-9:
                return True
    return False
