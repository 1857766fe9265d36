"""Newton's method: d = −(∇²f)⁻¹∇f, with the full step or, damped, a line search."""

from tutor.analysis.spectrum import is_definite, show_definiteness
from tutor.keys import SEARCHING, STOPPING
from tutor.methods.parts.descent import Rule, descend
from tutor.methods.parts.method import Method
from tutor.methods.parts.searches import Place
from tutor.methods.parts.setup import show_function
from tutor.terms import matrices
from tutor.terms.tree import Amount, Quantity, applied, dot, inverse
from tutor.working import Stop


class Newton(Rule):
    def introduce(self) -> None:
        super().introduce()
        if self.problem.objective.typed:
            show_function(self.work, "hessian", self.problem.objective.hessian)

    def direction(self, k: int, here: Place) -> Quantity:
        work, size = self.work, self.problem.size
        H = work.let("hess", k, self.problem.objective.hessian.of(here.x))
        work.evaluations["hessian"] += 1
        det = work.find("det", k, applied("det", H)) if size in (2, 3) else None
        if matrices.is_singular(H.value):
            raise Stop("breakdown", "singular", hessian=H, x=here.x)
        if det:
            adjugate = work.find("adj", k, applied("adj", H))
            inverted = work.find("hess_inv", k, adjugate / det, written=inverse(H))
            d = work.let("d", k, -(inverted @ here.g), also=[-applied("solve", H, here.g)])
        elif size == 1:
            work.find("hess_inv", k, inverse(H), None)
            d = work.let("d", k, -applied("ratio", here.g, H))
        else:
            d = self.by_elimination(k, H, here.g)
        if not is_definite(H.value, self.problem.sign):
            show_definiteness(work, H, H.value)
            slope = dot(here.g, d)
            work.warn("wrong-curvature", slope=slope, wrong=self.problem.sign * slope.evaluate() >= 0)
        return d

    def by_elimination(self, k: int, H: Quantity, g: Quantity) -> Quantity:
        work = self.work
        if self.problem.size <= 12:
            work.find("hess_inv", k, inverse(H), None)
        if self.problem.size <= 6:
            work.note("newton-system", hessian=H, g=g)
            work.display(Amount(H.value) @ Quantity("d", k, None), "=", Amount(-g.value))
        return work.let("d", k, -applied("solve", H, g), "solved-direction")


METHOD = Method(
    lambda work: descend(work, Newton(work)),
    STOPPING | SEARCHING | {"start"},
    line_search="fixed",
    symbols={"alpha": r"\rho", "hess": "H"},
    siblings=({"method": "gradient"},),
)
