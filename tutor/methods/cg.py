"""Conjugate gradients: minimise ½xᵀAx − bᵀx along A-conjugate directions."""

from tutor.analysis.quadratics import show_quadratic
from tutor.analysis.spectrum import is_definite
from tutor.errors import TutorError
from tutor.keys import STOPPING
from tutor.methods.parts.method import Method
from tutor.methods.parts.preconditioners import preconditioner
from tutor.methods.parts.setup import starting_point
from tutor.methods.parts.stopping import Stopping
from tutor.problem import Problem
from tutor.terms.tree import Quantity, applied, dot, norm
from tutor.terms.values import is_zero, magnitude
from tutor.working import Stop, Working


def conjugate_gradients(work: Working) -> None:
    objective, sign = work.problem.objective, work.problem.sign
    assert objective.quadratic
    A, b = objective.quadratic.A, objective.quadratic.b
    definite = show_quadratic(work, objective.quadratic) == ("positive" if sign > 0 else "negative")
    if not definite:
        work.warn("not-definite")
    M_inverse = preconditioner(work, A)
    work.note("formulas")
    stopping = Stopping(work)

    def measure(k: int, x: Quantity, r: Quantity) -> tuple[Quantity, Quantity]:
        """Test the residual; then z = M⁻¹r and rᵀz, which without a preconditioner are r and rᵀr."""
        rr = None if M_inverse else work.find("rr", k, dot(r, r), None if is_zero(r.value) else "")
        size = work.find(
            "gnorm", k, applied("sqrt", rr) if rr and rr.value else norm(r), written=norm(r), also=[norm(r)]
        )
        work.find("g", k, -r, None, written=objective.gradient.of(x), also=[A @ x - b])
        if work.arithmetic == "float":
            stopping.negligible = 1e-15 * max(magnitude(b.value), float(work.trail[0].measure) if k else 0)
        stopping.check(k, x, work.find("f", k, objective.f.of(x), None), size)
        z = work.let("z", k, M_inverse(r)) if M_inverse else r
        return z, rr or work.find("rz", k, dot(r, z))

    x = starting_point(work)
    r = work.let("r", 0, b - A @ x, "first-residual")
    z, rz = measure(0, x, r)
    d = work.let("d", 0, z, "first-direction")
    for k in stopping.iterations():
        Ad = work.find("Ad", k, A @ d)
        dAd = work.find("dAd", k, dot(d, Ad), also=[dot(d, A @ d)])
        work.evaluations["A"] += 1
        if sign * dAd.value <= 0:
            unbounded = Stop("breakdown", "no-curvature", curvature=dAd)
            work.halt(Stop("iteration-limit", "stalled", k=k) if definite else unbounded)
        alpha = work.let("alpha", k, rz / dAd, also=[dot(r, d) / dAd])
        x = work.let("x", k + 1, x + alpha * d)
        r = work.let("r", k + 1, r - alpha * Ad, also=[b - A @ x])
        old, (z, rz) = rz, measure(k + 1, x, r)
        beta = work.let("beta", k, rz / old, also=[-dot(z, Ad) / dAd])
        d = work.let("d", k + 1, z + beta * d)


def _validate(problem: Problem) -> None:
    if not problem.objective.quadratic:
        raise TutorError("method: cg is for quadratics, and this function is not one. Use nonlinear-cg.")
    M = problem.preconditioner
    if M is not None and not isinstance(M, str) and not is_definite(M):
        raise TutorError("preconditioner: must be positive definite. Try jacobi.")


METHOD = Method(
    conjugate_gradients,
    STOPPING | {"start", "preconditioner"},
    _validate,
    symbols={"d": "p"},
    bound=lambda kappa, k: 2 * ((kappa**0.5 - 1) / (kappa**0.5 + 1)) ** k,
    siblings=({"method": "steepest", "line_search": "exact"}, {"preconditioner": None}),
)
