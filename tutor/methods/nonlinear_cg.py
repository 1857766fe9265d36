"""Nonlinear conjugate gradients: d₊ = −g₊ + βd."""

from tutor.keys import SEARCHING, STOPPING
from tutor.methods.parts.descent import Move, Rule, descend
from tutor.methods.parts.method import Method
from tutor.methods.parts.searches import Place
from tutor.terms.tree import ZERO, Quantity, applied, dot

BETA = {
    "fletcher-reeves": lambda g, old: dot(g, g) / dot(old, old),
    "polak-ribiere": lambda g, old: dot(g, g - old) / dot(old, old),
    "polak-ribiere-plus": lambda g, old: applied("max", ZERO, dot(g, g - old) / dot(old, old)),
}


class Conjugate(Rule):
    def direction(self, k: int, here: Place) -> Quantity:
        return self.next if k else self.work.let("d", 0, self.downhill(here.g), "first-direction")

    def prepare(self, move: Move) -> None:
        work, problem, k, g = self.work, self.problem, move.k, move.after.g
        formula, words = BETA[problem.beta](g, move.before.g), problem.beta
        slope = dot(g, self.downhill(g) + formula * move.d)
        if problem.restart and (k + 1) % problem.restart == 0:
            formula, words = ZERO, "restart"
        elif problem.line_search != "fixed" and not self.improves(slope):
            work.note("not-descent", beta=Quantity("beta", k, work.value(formula)), slope=work.value(slope))
            formula, words = ZERO, "restart"
        beta = work.let("beta", k, formula, words)
        self.next: Quantity = work.let("d", k + 1, self.downhill(g) + beta * move.d)


METHOD = Method(
    lambda work: descend(work, Conjugate(work)),
    STOPPING | SEARCHING | {"start", "beta", "restart"},
    symbols={"d": "p", "g": "g"},
    siblings=(*({"beta": name} for name in BETA), {"method": "gradient"}),
)
