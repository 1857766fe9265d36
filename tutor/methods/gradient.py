"""The gradient method: d = −∇f, with any line search."""

from tutor.keys import SEARCHING, STOPPING
from tutor.methods.parts.descent import Rule, descend
from tutor.methods.parts.method import Method

METHOD = Method(
    lambda work: descend(work, Rule(work)),
    STOPPING | SEARCHING | {"start"},
    symbols={"alpha": r"\rho"},
    bound=lambda kappa, k: ((kappa - 1) / (kappa + 1)) ** k,
    siblings=({"method": "newton", "step": None, "line_search": "fixed"}, {"line_search": "exact"}),
)
