from fractions import Fraction
from random import Random

import numpy as np
import pytest
from fuzz import function

from tutor import TutorError
from tutor.reading.formula import parse_scalar
from tutor.terms.function import Function
from tutor.terms.notation import Notation
from tutor.terms.numerals import Style
from tutor.terms.printer import Printer
from tutor.terms.tree import Amount, Number
from tutor.terms.typed import tidied, typed
from tutor.typeset.latex import latex
from tutor.typeset.unicode import inline

PRINT = Printer(Notation(), Style())


@pytest.mark.parametrize(
    ("formula", "printed"),
    [
        (Number(3) + Number(-2) * Number(-4), "3 + (−2)(−4)"),
        (Number(3) - Number(-2), "3 − (−2)"),
        (Number(-2) ** 2, "(−2)²"),
        (Number(8) * Number(73), "8·73"),
        (Number(Fraction(1, 2)) / Number(Fraction(3, 4)), "(1/2) ÷ (3/4)"),
        (Amount(0.1 + 0.2), "0.3"),
        (Amount(1e-5), "10⁻⁵"),
        (Amount(-0.0), "0"),
        (Amount(Fraction(25614484175, 1489355288)), "17.20"),
        (Amount(Fraction(39, 47)), "39/47"),
    ],
)
def test_rules_of_the_page(formula, printed):
    assert inline(PRINT(formula)) == printed


@pytest.mark.parametrize(
    "spell", [typed, lambda f: typed(tidied(f)), lambda f: latex(PRINT(f)), lambda f: inline(PRINT(f))]
)
def test_what_is_printed_reads_back_as_the_same_function(spell):
    compared, point = 0, np.array([0.7, 1.3])
    for seed in range(300):
        try:
            formula = parse_scalar(function(Random(seed), "xy"))
        except TutorError:
            continue
        with np.errstate(all="ignore"):
            value = Function("f", ("x", "y"), formula)(point)
            if np.isfinite(value):
                again = Function("f", ("x", "y"), parse_scalar(spell(formula)))(point)
                assert again == pytest.approx(value), spell(formula)
                compared += 1
    assert compared > 200
