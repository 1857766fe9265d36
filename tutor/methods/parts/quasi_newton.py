"""Quasi-Newton methods: d = −H∇f, where H learns the inverse Hessian from each move."""

from collections.abc import Callable

from tutor.analysis.spectrum import is_definite
from tutor.errors import TutorError
from tutor.keys import SEARCHING, STOPPING
from tutor.methods.parts.descent import Move, Rule, descend
from tutor.methods.parts.method import Method
from tutor.methods.parts.searches import Place
from tutor.problem import Problem
from tutor.terms.tree import ZERO, Amount, Quantity, Term, dot
from tutor.terms.values import identity
from tutor.working import Working

Update = Callable[[Working, int, Quantity, Quantity, Quantity], Term | None]
"""From k, H, s and y to the next H, or None to keep it."""


def curvature(work: Working, k: int, s: Term, y: Term) -> Quantity | None:
    """yᵀs, if it has the sign that keeps H definite."""
    ys = work.find("ys", k, dot(y, s))
    return ys if work.test("curvature", ys, ">" if work.problem.sign > 0 else "<", ZERO) else None


class QuasiNewton(Rule):
    def __init__(self, work: Working, update: Update) -> None:
        super().__init__(work)
        self.update = update

    def introduce(self) -> None:
        super().introduce()
        problem = self.problem
        self.H = self.first = self.work.let("H", 0, Amount(first_estimate(problem)), "first-estimate")

    def direction(self, k: int, here: Place) -> Quantity:
        slope = -dot(here.g, self.H @ here.g)
        closed_form = self.problem.line_search == "exact" and self.problem.objective.quadratic
        any_sign = closed_form or self.problem.line_search == "fixed"
        if self.work.value(slope) == 0 or not (any_sign or self.improves(slope)):
            self.work.note("reset", slope=slope)
            self.H = self.first
        return self.work.let("d", k, -(self.H @ here.g))

    def learn(self, move: Move) -> None:
        work, k = self.work, move.k
        s = work.let("s", k, move.after.x - move.before.x)
        y = work.let("y", k, move.after.g - move.before.g)
        updated = self.update(work, k, self.H, s, y)
        self.H = work.let("H", k + 1, updated or self.H, "H" if updated else "kept-estimate")


def first_estimate(problem: Problem) -> object:
    return problem.sign * identity(problem.size) if problem.H0 is None else problem.H0


def _validate(problem: Problem) -> None:
    if problem.size > 1000:
        raise TutorError(f"method: {problem.method} stores a full matrix, so its limit is 1,000 variables. Use cg.")
    if not is_definite(first_estimate(problem), problem.sign):
        wanted = "positive definite" if problem.sign > 0 else "negative definite, like the Hessian at a maximum"
        raise TutorError(f"H0: must be {wanted}. Leave it out to start from {'' if problem.sign > 0 else '-'}I.")


def quasi_newton(update: Update, *siblings: str) -> Method:
    return Method(
        lambda work: descend(work, QuasiNewton(work, update)),
        STOPPING | SEARCHING | {"start", "H0"},
        _validate,
        symbols={"g": "g"},
        siblings=tuple({"method": name} for name in (*siblings, "gradient")),
    )
