"""Steepest descent: the gradient method with the exact line search."""

from dataclasses import replace

from tutor.errors import TutorError
from tutor.methods import gradient
from tutor.problem import Problem


def _validate(problem: Problem) -> None:
    if problem.line_search in ("fixed", "backtracking", "wolfe"):
        raise TutorError(
            "method: steepest takes the best step along each line. "
            "Use gradient for a step or line search of your own, or remove that key."
        )


METHOD = replace(gradient.METHOD, validate=_validate, siblings=(*gradient.METHOD.siblings, {"method": "nonlinear-cg"}))
