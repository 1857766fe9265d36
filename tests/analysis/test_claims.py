"""What a page says about points, and about the problem."""

from collections import Counter
from math import log, sqrt

import numpy as np
import pytest
from scipy import optimize

import tutor
from tutor.analysis.spectrum import definiteness, eigenvalues
from tutor.terms.values import array, floats


def points(formula, **keys):
    return tutor.solve(formula, **keys).to_dict()["points"]


def flowing(solution):
    return " ".join(str(solution).split())


def test_himmelblaus_nine_points():
    found = points("(x^2 + y - 11)^2 + (x + y^2 - 7)^2")
    assert Counter(point["kind"] for point in found) == {"minimum": 4, "saddle": 4, "maximum": 1}


def test_a_root_without_radicals():
    (point,) = points("x^6/6 + x^2/2 - 3x + y^2")
    assert point["x"] == pytest.approx([optimize.brentq(lambda x: x**5 + x - 3, 0, 2), 0])


def test_transcendental_points_are_not_called_complete():
    solution = tutor.solve("x e^(-x^2 - y^2)")
    assert solution.x == pytest.approx([-1 / sqrt(2), 0]) and "there may be others" in flowing(solution)
    assert tutor.solve("e^x - 2x").x == pytest.approx([log(2)])


def test_finding_nothing_is_not_a_proof():
    assert tutor.solve("e^x + x").status == "breakdown"
    assert tutor.solve("x^3 + x").status == "no-solution"


def test_a_curve_of_critical_points():
    solution = tutor.solve("(x^2 + y^2 - 1)^2")
    assert np.hypot(*solution.x) == pytest.approx(1) and "families" in flowing(solution)


@pytest.mark.parametrize(
    ("formula", "sides", "is_global"),
    [
        ("x^3 - 3x", None, False),
        ("x^4 - 2x^2 + x", None, True),
        ("x^3 + y^3 - 3xy", None, False),
        ("x^3 - 3x", ["x <= 5"], False),
        ("x^3 - 3x", ["-1 <= x <= 5"], True),
        ("xy", ["x^2 + y^2 = 1"], True),
    ],
)
def test_global_is_claimed_only_with_a_reason(formula, sides, is_global):
    assert any(point["global"] for point in points(formula, subject_to=sides)) == is_global


def test_a_flat_ridge_is_no_saddle():
    assert {point["kind"] for point in points("-x^2 + 0y", subject_to="x + 2y >= 0")} == {"inconclusive"}


@pytest.mark.parametrize("seed", range(30))
def test_spectra_agree_with_lapack(seed):
    half = np.random.default_rng(seed).integers(-1, 3, (3, 3))
    expected = np.linalg.eigvalsh(half + half.T)
    assert floats(eigenvalues(array(half + half.T))) == pytest.approx(expected, abs=1e-9)
    assert (definiteness(array(half + half.T)) == "indefinite") == (expected[0] < -1e-9 < 1e-9 < expected[-1])


def test_the_analysis_of_wilsons_matrix():
    text = flowing(tutor.solve("wilson", analysis=True))
    assert all(number in text for number in ("≈ 2984", "4488", "9.2", "−12.6"))


def test_newtons_observed_order_is_two():
    text = flowing(tutor.solve("x - ln x", method="newton", start=0.5, analysis=True))  # eₖ₊₁ = eₖ² exactly
    assert "p ≈ 2" in text
