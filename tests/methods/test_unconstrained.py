import numpy as np
import pytest
from helpers import CG
from scipy import constants, linalg, optimize
from sympy import Matrix, Rational

import tutor

SEARCHES = ["exact", "backtracking", "wolfe", "golden", "brent"]
BUMPY = "(x - 1)^4 + (x - 2y)^2 + e^(y/2) + x^2"


def bumpy(v):
    return (v[0] - 1) ** 4 + (v[0] - 2 * v[1]) ** 2 + np.exp(v[1] / 2) + v[0] ** 2


@pytest.mark.parametrize("sense", ["minimize", "maximize"])
@pytest.mark.parametrize(
    ("method", "search"),
    [(m, s) for m in ("gradient", "newton", "bfgs", "dfp", "sr1", "nonlinear-cg") for s in SEARCHES]
    + [("relaxation", None), ("gradient-flow", None)],
)
def test_final_points_agree_with_scipy(method, search, sense):
    formula = BUMPY if sense == "minimize" else f"-({BUMPY})"
    solution = tutor.solve({sense: formula}, method=method, line_search=search, start=[2, 1], tolerance=1e-5)
    assert solution.status == "converged"
    assert solution.x == pytest.approx(optimize.minimize(bumpy, [2, 1], tol=1e-10).x, abs=1e-4)


def test_the_worked_cg_example():
    solution = tutor.solve(CG)
    assert solution.exact("alpha_0") == Rational(145, 1142)
    assert solution.exact("x_2") == Matrix([[8, 1], [1, 6]]).solve(Matrix([8, 9]))


def test_rounding_by_hand_carries_the_rounded_step():
    solution = tutor.solve(CG, arithmetic="rounded", decimals=3, iterations=1)
    assert solution["r_1"] == pytest.approx([8 - 0.127 * 73, 9 - 0.127 * 62])


def test_equality_passes_armijos_test():
    # f(−t) = 2t² − t equals the bound −t/2 at t = 1/4.
    solution = tutor.solve("2x^2 + x", method="gradient", line_search="backtracking", start=0, c1=0.5, iterations=1)
    assert solution["alpha_0"] == 0.25


def test_wolfes_rule_doubles():
    # φ is a parabola with its vertex at 325/19 ≈ 17.1, so the conditions hold from 8.6 to 18.8.
    assert tutor.solve("wolfe")["alpha_0"] == 16


def test_variable_steps():
    for step in ("1/(2k + 4)", ["1/4", "1/6"]):
        assert tutor.solve("x^2", method="gradient", start=1, step=step, iterations=2).x == pytest.approx([1 / 3])


@pytest.mark.parametrize(("stop", "count"), [("gradient", 11), ("step", 10)])
def test_stopping_tests(stop, count):
    # xₖ = 2⁻ᵏ, so the gradient is 2¹⁻ᵏ and the move 2⁻ᵏ.
    assert tutor.solve("x^2", method="gradient", start=1, step=0.25, stop=stop, tolerance=1e-3).iterations == count


def test_the_value_test_survives_a_minimum_of_zero():
    assert tutor.solve("x^2", method="gradient", start=1, step=0.25, stop="value").status == "converged"


@pytest.mark.parametrize("method", ["golden", "parabolic", "brent"])
def test_black_body_peak_obeys_wiens_law(method):
    assert tutor.solve(f"black-body-{method}").x[0] == pytest.approx(constants.Wien / 800, rel=1e-5)


def test_the_flow_is_the_matrix_exponential():
    from tutor.analysis.flow import flow
    from tutor.api import load

    expected = linalg.expm(-0.5 * np.array([[2, 1], [1, 4]])) @ [1, 2]
    for formula in ("x^2 + xy + 2y^2", "x^2 + xy + 2y^2 + 1e-14 x^4"):  # by the closed form, then by the integrator
        problem = load(formula, {"method": "gradient-flow", "start": [1, 2]})
        assert flow(problem, np.array([0, 0.5]))[1] == pytest.approx(expected, rel=1e-6)


@pytest.mark.parametrize(
    ("formula", "keys", "status", "words"),
    [
        ("x^2 + 3y^2", {"method": "gradient", "step": 0.5, "start": [3, 5]}, "diverged", "too long"),
        ("x^2 + 3y^2", {"method": "gradient", "step": "1/3", "start": [0, 5]}, "diverged", "cycle"),
        ("x^4/4 - x^2 + 2x", {"method": "newton", "start": 0}, "diverged", "cycle"),
        ("sqrt(1 + x^2)", {"method": "newton", "start": 2}, "diverged", "diverges"),
        ("x^4 + y^2 - x", {"method": "newton", "start": [0, 1]}, "breakdown", "singular"),
        ("x - ln x", {"method": "newton", "start": 3}, "breakdown", "domain"),
        ("x^3 + y", {"method": "steepest", "start": [1, 0]}, "breakdown", "without bound"),
        ("x^2 + 4xy + y^2 - x + y", {"method": "cg", "start": 0}, "breakdown", "indefinite"),
        ("x^2 - y^2", {"method": "newton", "start": [1, 1]}, "converged", "saddle"),
        ("(x - 1)^3", {"method": "newton", "start": 2}, "converged", "inconclusive"),
        ("x^2 - |x|", {"method": "gradient", "step": 0.1, "start": 0}, "converged", "not twice differentiable"),
        ("e^x", {"method": "newton", "start": 0}, "converged", "finds no stationary point"),
        ("(x^2 + y - 11)^2 + (x + y^2 - 7)^2", {"start": [4, 3], "iterations": 6}, None, "in floating point"),
    ],
)
def test_trouble_is_explained(formula, keys, status, words):
    solution = tutor.solve(formula, **keys)
    assert status in (None, solution.status)
    assert words in " ".join(str(solution).replace("\n!", "").split())


def test_a_long_run_matches_a_plain_loop_and_keeps_few_steps():
    from large import family, fixed_step

    solution = tutor.solve(family(30, 2), method="gradient", start=1, step=0.1, stop="step", tolerance=1e-4)
    assert solution.iterations == fixed_step(30)
    assert {"x_50", f"x_{solution.iterations}"} <= set(solution) and "x_100" not in set(solution)


def test_large_cg_needs_half_of_n_steps_by_symmetry():
    solution = tutor.solve(A={"tridiagonal": [-1, 2, -1], "size": 1000}, b=1, method="cg")
    j = np.arange(1, 1001)
    assert solution.iterations == 500
    assert solution.x == pytest.approx(j * (1001 - j) / 2)
