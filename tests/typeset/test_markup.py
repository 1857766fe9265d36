import pytest

from tutor import TutorError
from tutor.typeset.markup import read_markup, split_dollars
from tutor.typeset.unicode import inline


@pytest.mark.parametrize(
    ("source", "shown"),
    [
        (r"\frac{1}{2} x^T A x - b^\top x", "(1/2)xᵀAx − bᵀx"),
        (r"\|\nabla f(x_{k+1})\| \le 10^{-3}", "‖∇f(xₖ₊₁)‖ ≤ 10⁻³"),
        (r"\begin{pmatrix} 1 & 2 \\ 3 & 4 \end{pmatrix} \in \mathbb{R}^2", "[1, 2; 3, 4] ∈ ℝ²"),
    ],
)
def test_a_teachers_mathematics(source, shown):
    assert inline(read_markup(source)) == shown


@pytest.mark.parametrize(
    "source", [r"\input{a}", r"\def\x{1}", r"\text{\input{a}}", "^^5cinput", '#read("a")', "{" * 99]
)
def test_only_mathematics_is_read(source):
    with pytest.raises(TutorError):
        read_markup(source)


def test_prices_are_not_mathematics():
    assert split_dollars("from $5 to $6, with $x$") == ["from $5 to $6, with ", "x", ""]
