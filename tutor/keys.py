"""The keys of a problem. Each is a line of a problem file, a flag, and an argument of `tutor.solve`."""

KEYS = {
    "minimize": "The objective, such as 4x^2 + xy + 3y^2.",
    "maximize": "The objective, to be maximised.",
    "A": "The matrix of x'Ax/2 - b'x + c: rows, or { tridiagonal = [-1, 2, -1], size = 100 }.",
    "b": "The vector of x'Ax/2 - b'x + c.",
    "c": "The constant of x'Ax/2 - b'x + c.",
    "obstacle": 'A rope over an obstacle: { shape = "max(0, 1 - 100(x - 0.7)^2)", load = 1, nodes = 20 }.',
    "variables": "The order of the variables.",
    "constants": "Named numbers, such as { T = 800 }.",
    "subject_to": "Constraints, such as x + y = 2 or 0 <= x <= 2.",
    "method": "See `tutor list`. Chosen for you if left out.",
    "start": "The first point. One number fills the vector.",
    "interval": "The interval to search, for golden and brent.",
    "points": "Three points, for parabolic.",
    "multipliers": "The first multipliers, for uzawa.",
    "line_search": "fixed, exact, backtracking, wolfe, golden or brent.",
    "step": "The fixed or first trial step, a list, a formula in k, or auto.",
    "c1": "The constant of sufficient decrease (1e-4).",
    "c2": "The constant of Wolfe's curvature condition (0.9).",
    "shrink": "The backtracking factor (0.5).",
    "beta": "fletcher-reeves, polak-ribiere or polak-ribiere-plus.",
    "restart": "Restart nonlinear-cg after every so many iterations.",
    "H0": "The first estimate of the inverse Hessian: a matrix, or a multiple of the identity.",
    "preconditioner": "For cg: jacobi, incomplete-cholesky or a matrix.",
    "penalty": "For uzawa: the penalty of the augmented Lagrangian.",
    "perturbed_b": "Another b, to show how far the solution moves.",
    "iterations": "Make this many updates.",
    "stop": "What to compare with the tolerance: gradient, step, value or interval.",
    "tolerance": "Stop when the test's quantity is at most this (1e-6).",
    "max_iterations": "Give up after this many updates.",
    "arithmetic": "exact, float or rounded.",
    "digits": "Significant digits (4).",
    "decimals": "Decimal places, in place of digits.",
    "title": "A heading.",
    "text": "Your own words; $...$ is mathematics.",
    "notation": 'Other symbols, such as { alpha = "t" }.',
}

OBJECTIVES = ("minimize", "maximize", "A", "obstacle")
STOPPING = frozenset({"iterations", "stop", "tolerance", "max_iterations"})
SEARCHING = frozenset({"line_search", "step", "c1", "c2", "shrink", "interval"})
UNIVERSAL = frozenset(
    {*OBJECTIVES, "b", "c", "variables", "constants", "subject_to", "method", "perturbed_b"}
    | {"arithmetic", "digits", "decimals", "title", "text", "notation"}
)

FIGURES = ("curve", "path", "field", "surface", "trajectory", "brackets", "line", "error", "rope")
"""What `--figure` may name."""
