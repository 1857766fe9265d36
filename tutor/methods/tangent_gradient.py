"""The gradient projected on the tangent space: d = −P∇f, with P = I − Jᵀ(JJᵀ)⁻¹J."""

from tutor.analysis.classification import is_negligible
from tutor.keys import SEARCHING, STOPPING
from tutor.methods.parts.descent import Rule, descend
from tutor.methods.parts.method import Method
from tutor.methods.parts.searches import Place
from tutor.methods.parts.setup import show_constraints, show_function
from tutor.terms import matrices
from tutor.terms.tree import Quantity, inverse, norm
from tutor.terms.values import identity, magnitude
from tutor.working import Stop


class Tangent(Rule):
    def introduce(self) -> None:
        show_constraints(self.work)
        super().introduce()
        show_function(self.work, "jacobian", self.problem.constraints.jacobian)

    def measure(self, k: int, here: Place, before: Place | None) -> Quantity:
        work, constraints = self.work, self.problem.constraints
        shown = "" if k == 0 or constraints.linear is None else None  # a constant projector is worked out once
        drift = work.find("c", k, constraints.c.of(here.x), "drift" if shown == "" else None)
        if k == 0 and not all(is_negligible(c, 1e3) for c in drift.value):
            work.warn("infeasible-start")
        elif k and magnitude(drift.value) > 1e-6 and constraints.linear is None and not self.drifted:
            self.drifted = True
            work.warn("drifting")
        work.find("gnorm", k, norm(here.g), None)
        J = work.let("J", k, constraints.jacobian.of(here.x), shown)
        gram = work.find("gram", k, J @ J.T, shown)
        if matrices.is_singular(gram.value):
            raise Stop("breakdown", "dependent-gradients", gram=gram)
        P = work.let("P", k, Quantity("I", None, identity(self.problem.size)) - J.T @ inverse(gram) @ J, shown)
        work.multipliers = -self.problem.sign * work.value(inverse(gram) @ J @ here.g)
        self.projected = work.find("Pg", k, P @ here.g)
        return work.find("Pgnorm", k, norm(self.projected))

    drifted = False

    def direction(self, k: int, here: Place) -> Quantity:
        return self.work.let("d", k, self.downhill(self.projected))


METHOD = Method(
    lambda work: descend(work, Tangent(work)),
    STOPPING | SEARCHING | {"start"},
    constraints="equalities",
    symbols={"alpha": r"\rho"},
)
