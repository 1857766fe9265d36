"""A quadratic in matrix form."""

from tutor.analysis.spectrum import show_definiteness
from tutor.problem import Objective, Quadratic
from tutor.terms.function import WHOLE
from tutor.terms.tree import Amount, Quantity, Term, label
from tutor.working import Working


def quadratic_data(quadratic: Quadratic) -> list[Term | str]:
    parts: list[Term | str] = []
    for datum in (quadratic.A, quadratic.b, quadratic.c)[: 2 + bool(quadratic.c.value != 0)]:
        parts += [r",\quad", datum, "=", Amount(datum.value)]
    return parts[1:]


def show_matrix_form(work: Working, quadratic: Quadratic) -> None:
    """A and b, if they have to be read off a typed formula."""
    if work.problem.objective.typed:
        work.note("quadratic-form", form=quadratic.at(WHOLE))
        work.display(*quadratic_data(quadratic))
        work.has_matrix_form = True


def show_quadratic(work: Working, quadratic: Quadratic) -> str:
    """The matrix form, and the definiteness of A."""
    show_matrix_form(work, quadratic)
    return show_definiteness(work, quadratic.A, quadratic.A.value)


def constant_hessian(objective: Objective) -> Quantity | None:
    """A quadratic's Hessian, under a name that needs no introduction."""
    if not objective.quadratic:
        return None
    return label(objective.hessian.symbol, objective.quadratic.A.value) if objective.typed else objective.quadratic.A
