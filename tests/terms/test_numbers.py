import math
from decimal import Decimal
from fractions import Fraction
from random import Random

import numpy as np
import pytest
import sympy
from helpers import random_quadratic

from tutor.terms import matrices
from tutor.terms.surd import square_root
from tutor.terms.values import array, round_by_hand


@pytest.mark.parametrize(
    ("number", "digits", "decimals", "written"),
    [
        (Fraction(5, 8), 2, None, "0.63"),
        (Fraction(-5, 8), 2, None, "-0.63"),
        (0.285, 4, 2, "0.29"),
        (Fraction(145, 1142), 4, None, "0.1270"),
        (9.9996, 4, None, "10.00"),
        (-0.0001, 4, 3, "0.000"),
    ],
)
def test_halves_round_away_from_zero(number, digits, decimals, written):
    assert round_by_hand(number, digits, decimals).as_tuple() == Decimal(written).as_tuple()


@pytest.mark.parametrize("seed", range(20))
def test_surds_agree_with_floats(seed):
    dice = Random(seed)
    radicands = [dice.randint(2, 60) for _ in range(4)]
    a, b, c, d = (square_root(Fraction(r)) for r in radicands)
    fa, fb, fc, fd = map(math.sqrt, radicands)
    quotient = (a - 3 * b) / (1 + c + d)
    assert float(quotient) == pytest.approx((fa - 3 * fb) / (1 + fc + fd))
    assert quotient * (1 + c + d) == a - 3 * b


def test_a_surd_that_becomes_rational_is_a_fraction():
    assert square_root(Fraction(8)) * square_root(Fraction(1, 2)) == Fraction(2)


@pytest.mark.parametrize("size", [1, 2, 3, 5])
def test_exact_linear_algebra_agrees_with_sympy(size):
    A = random_quadratic(size, size)[0][::-1]
    assert matrices.determinant(array(A)) == sympy.Matrix(A).det()
    assert sympy.Matrix(matrices.inverse(array(A))) == sympy.Matrix(A).inv()


def test_mixed_units_do_not_make_a_matrix_singular():
    assert not matrices.is_singular(np.diag([1e12, 1e-9]))
    assert matrices.is_singular(np.array([[0.1, 0.2], [0.3, 0.6]]))
