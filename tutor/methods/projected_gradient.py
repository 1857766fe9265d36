"""The projected gradient method: step, then project, so that every iterate is feasible."""

from dataclasses import replace

from tutor.analysis.existence import require_consistent
from tutor.errors import TutorError
from tutor.keys import SEARCHING, STOPPING
from tutor.methods.parts.descent import Move, Rule, descend
from tutor.methods.parts.method import Method
from tutor.methods.parts.projections import projection, shape_of
from tutor.methods.parts.searches import Place
from tutor.methods.parts.setup import show_constraints
from tutor.problem import Problem
from tutor.terms.tree import Quantity, Term, norm
from tutor.terms.values import is_zero
from tutor.working import Stop, Working


class Projected(Rule):
    def introduce(self) -> None:
        show_constraints(self.work)
        require_consistent(self.problem)
        self.project = projection(self.work)
        super().introduce()

    def direction(self, k: int, here: Place) -> Quantity:
        if is_zero(here.g.value) and (k or is_zero(self.problem.constraints.violation(here.x.value))):
            key = "vanished" if self.work.arithmetic == "exact" else "vanished-roughly"
            raise Stop("converged", key, k=k, measure=norm(here.g))
        return super().direction(k, here)

    def land(self, k: int, target: Term) -> Quantity:
        return self.work.let("x", k + 1, self.project(self.work.let("free", k, target)), "projected")

    def measure(self, k: int, here: Place, before: Place | None) -> Quantity | None:
        """The gradient need not vanish at a constrained solution, but the move does."""
        if self.problem.size <= 12:
            self.work.find("gnorm", k, norm(here.g), None)
        if before and self.problem.stop == "gradient":
            return self.work.find("change", k, norm(here.x - before.x) / self.alpha, "gradient-map")
        return before and self.work.find("move", k, norm(here.x - before.x))

    def learn(self, move: Move) -> None:
        self.alpha = move.alpha


def project_gradient(work: Working) -> None:
    if work.problem.obstacle and not work.problem.source.keys() & {"step", "line_search"}:
        work.problem = replace(work.problem, step="auto", line_search="fixed")
    descend(work, Projected(work))


def _validate(problem: Problem) -> None:
    if shape_of(problem) is None:
        raise TutorError(
            "subject_to: projected-gradient projects on linear constraints or on one ball. "
            "Use kkt, uzawa or tangent-gradient for this set."
        )


METHOD = Method(
    project_gradient,
    STOPPING | SEARCHING | {"start"},
    _validate,
    constraints="any",
    stops=("step", "value", "gradient"),
    symbols={"alpha": r"\rho"},
)
