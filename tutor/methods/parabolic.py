"""Parabolic interpolation: go to the vertex of the parabola through three points, and keep the best three."""

from tutor.keys import STOPPING
from tutor.methods.parts.brackets import better, one_variable, vertex
from tutor.methods.parts.method import Method
from tutor.methods.parts.stopping import Stopping
from tutor.terms.tree import Amount, Quantity, Term, entry, norm, pair
from tutor.terms.values import is_exact
from tutor.working import Stop, Working


def interpolate(work: Working) -> None:
    f, sign = work.problem.objective.f.of, work.problem.sign
    work.note("formulas")
    stopping = Stopping(work)
    triple = work.let("points", 0, Amount(work.problem.points), None)
    values = [work.find(f"f_{letter}", 0, f(point), "f") for letter, point in zip("abc", _points(triple))]
    if sign * values[1].value > min(sign * values[0].value, sign * values[2].value):
        work.warn("no-bracket")
    x = work.let("x", 0, _points(triple)[1], None)
    stopping.check(0, x, work.find("f", 0, values[1], None, written=f(x)), None, triple.value[::2])
    for k in stopping.iterations():
        points = _points(triple)
        if (formula := vertex(work, k, points, values)) is None:
            merged = (
                float(triple.value[2] - triple.value[0]) < 1e-6 * abs(float(x.value)) or work.arithmetic == "rounded"
            )
            raise Stop("iteration-limit", "stalled", k=k) if merged and k else Stop("breakdown", "no-vertex")
        old, x = x, work.let("x", k + 1, formula, "vertex")
        fx = work.find("f", k + 1, f(x))
        repeated = any(x.value == point for point in triple.value)
        if not repeated:
            four = sorted(zip([*points, x], [*values, fx]), key=lambda both: both[0].evaluate())
            left_is_better = better(work, "parabolic", four[1][1], four[2][1])
            best = min(range(4), key=lambda i: sign * four[i][1].value)
            kept = four[:3] if best == 0 or (best < 3 and left_is_better) else four[1:]
            triple = work.let("points", k + 1, pair(*(point for point, _ in kept)))
            values = [
                work.find(f"f_{letter}", k + 1, value, None, written=f(point), also=[f(point)])
                for letter, point, (_, value) in zip("abc", _points(triple), kept)
            ]
        a, _, c = _points(triple)
        size = (
            work.find("width", k + 1, c - a) if stopping.test == "interval" else work.find("move", k + 1, norm(x - old))
        )
        stopping.check(k + 1, x, fx, size if size.value else None, triple.value[::2])
        if repeated:
            raise Stop("converged", "repeated-vertex", k=k + 1, exact=is_exact(x.value))


def _points(triple: Quantity) -> list[Term]:
    return [entry(triple, i, f"${letter}") for i, letter in enumerate("abc")]


METHOD = Method(
    interpolate,
    STOPPING | {"points"},
    one_variable("points", "[0, 1, 4]"),
    stops=("step", "value", "interval"),
    decimal=True,
)
