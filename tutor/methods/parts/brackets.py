"""Searches in one variable, as streams of shrinking intervals. They serve as methods and as line searches."""

from collections.abc import Callable, Iterator, Sequence
from fractions import Fraction
from itertools import count
from typing import NamedTuple

from tutor.errors import TutorError
from tutor.methods.parts.stopping import Stopping
from tutor.problem import Problem
from tutor.terms.surd import Surd
from tutor.terms.tree import ONE, Amount, Quantity, Term, entry, label, pair
from tutor.terms.values import Value, rational
from tutor.working import Stop, Working

Curve = Callable[[Term], Term]
GOLDEN = Surd({1: Fraction(-1, 2), 5: Fraction(1, 2)})


class Bracket(NamedTuple):
    interval: Quantity
    x: Quantity
    f: Quantity


def better(work: Working, key: str | None, first: Term, second: Term) -> bool:
    return work.test(key, first, "≤" if work.problem.sign > 0 else "≥", second)


def ends(interval: Quantity) -> tuple[Term, Term]:
    return entry(interval, 0, "$a"), entry(interval, 1, "$b")


def golden_brackets(work: Working, f: Curve, span: Value, _tolerance: Value) -> Iterator[Bracket]:
    """Two inner points cut the interval in the golden ratio; one of them serves again in the next."""
    tau = work.given("tau", GOLDEN)
    interval = work.let("interval", 0, Amount(span), None)
    kept: dict[str, tuple[Term, Term]] = {}
    for k in count():
        a, b = ends(interval)
        cuts = {"c": b - tau * (b - a), "d": a + tau * (b - a)}
        for name, cut in cuts.items():
            written = Quantity(f"${name}", k, None)
            if name in kept:
                old, old_value = kept[name]
                point = work.find(f"inner_{name}", k, old, "kept-point", written=written, also=[cut])
                kept[name] = (point, work.find(f"f_{name}", k, old_value, None, written=f(point), also=[f(point)]))
            else:
                point = work.find(f"inner_{name}", k, cut, "new-point", written=written)
                kept[name] = point, work.find(f"f_{name}", k, f(point), "f")
        inner = work.find("inner", k, pair(kept["c"][0], kept["d"][0]), None, written=_written("cd", k))
        c, d = entry(inner, 0, "$c"), entry(inner, 1, "$d")
        values = work.find(
            "f_inner", k, pair(kept["c"][1], kept["d"][1]), None, written=pair(f(c), f(d)), also=[pair(f(c), f(d))]
        )
        fc, fd = entry(values, 0, f(c)), entry(values, 1, f(d))
        x = work.let("x", k, (a + b) / 2, None)
        middle = work.find("f", k, f(x), None)
        work.evaluations["f"] -= 1  # for the table only: the search does not need it
        yield Bracket(interval, x, middle)
        if not a.evaluate() < c.evaluate() < d.evaluate() < b.evaluate():
            work.halt(Stop("iteration-limit", "stalled", k=k))
        if better(work, "golden", fc, fd):
            interval, kept = work.let("interval", k + 1, pair(a, d)), {"d": (c, fc)}
        else:
            interval, kept = work.let("interval", k + 1, pair(c, b)), {"c": (d, fd)}


def _written(letters: str, k: int) -> Term:
    return pair(*(Quantity(f"${letter}", k, None) for letter in letters))


def vertex(work: Working, k: int, points: Sequence[Term], values: Sequence[Term], shown: bool = True) -> Term | None:
    """The vertex of the parabola through three points, by divided differences; None if it is no optimum."""
    (p, q, r), (fp, fq, fr), words = points, values, "" if shown else None
    first = work.find("left_slope", k, (fq - fp) / (q - p), words, written=label("m_1"))
    second = work.find("right_slope", k, (fr - fq) / (r - q), words, written=label("m_2"))
    bend = work.find("bend", k, (second - first) / (r - p), words, written=label(r"\kappa"))
    return (p + q) / 2 - first / (2 * bend) if work.problem.sign * bend.value > 0 else None


def brent_brackets(work: Working, f: Curve, span: Value, tolerance: Value) -> Iterator[Bracket]:
    """Take the parabola's vertex when it is inside and the steps are shrinking fast; else a golden step.

    x is the best point so far, w the second best, and v the one that was second best before it.
    """
    tau, interval = work.given("tau", GOLDEN), work.let("interval", 0, Amount(span), None)
    a, b = ends(interval)
    x = work.let("x", 0, b - tau * (b - a), "new-point")
    fx = work.find("f", 0, f(x))
    (w, fw), (v, fv), last, before_last = (x, fx), (x, fx), 0.0, 0.0
    for k in count():
        yield Bracket(interval, x, fx)
        a, b = ends(interval)
        low, here, high = (float(t.evaluate()) for t in (a, x, b))
        least = max(float(tolerance) / 4, 4e-16 * abs(here))
        far = a if here - low > high - here else b
        trial, words = None, "vertex"
        if abs(before_last) > least and len({here, float(w.value), float(v.value)}) == 3:
            work.note("parabola-through", points=[x, w, v])
            trial = vertex(work, k, (x, w, v), (fx, fw, fv))
            u = float(trial.evaluate()) if trial else low
            if not (low < u < high and abs(u - here) < abs(before_last) / 2):
                work.note("parabola-rejected")
                trial = None
            elif min(u - low, high - u) < 2 * least:
                trial, words = x, "nudged"
        before_last = last if trial else float(far.evaluate()) - here
        if trial is None:
            trial, words = x + (ONE - tau) * (far - x), "golden-step"
        if abs(move := float(trial.evaluate()) - here) < least:
            delta = label(r"\delta", rational(least))
            trial, words = x + delta if (move > 0 if move else far is b) else x - delta, "nudged"
        u_k = work.let("u", k, trial, words)
        fu, last = work.find("fu", k, f(u_k), "f"), float(u_k.value) - here
        if not low < float(u_k.value) < high or not last:
            work.halt(Stop("iteration-limit", "stalled", k=k))
        if better(work, "brent", fu, fx):
            kept = pair(x, b) if last > 0 else pair(a, x)
            (v, fv), (w, fw), (x, fx) = (w, fw), (x, fx), (u_k, fu)
        else:
            kept = pair(a, u_k) if last > 0 else pair(u_k, b)
            if w.value == x.value or better(work, None, fu, fw):
                (v, fv), (w, fw) = (w, fw), (u_k, fu)
            elif v.value in (x.value, w.value) or better(work, None, fu, fv):
                v, fv = u_k, fu
        interval = work.let("interval", k + 1, kept)
        x = work.let("x", k + 1, x, "best-so-far")
        fx = work.find("f", k + 1, fx, None, written=f(x))


def shrink(work: Working, search: Callable[[Working, Curve, Value, Value], Iterator[Bracket]]) -> None:
    """Run a search as a method of its own."""
    problem = work.problem
    work.note("golden-ratio", tau=Quantity("tau", None, float(GOLDEN)))
    stopping = Stopping(work)
    brackets = search(work, problem.objective.f.of, problem.interval, stopping.tolerance.value)

    def advance(k: int) -> None:
        interval, x, f = next(brackets)
        a, b = ends(interval)
        stopping.check(k, x, f, work.find("width", k, b - a), interval.value)

    advance(0)
    for k in stopping.iterations():
        advance(k + 1)


def one_variable(key: str, example: str) -> Callable[[Problem], None]:
    def validate(problem: Problem) -> None:
        if problem.size != 1 or not problem.objective.typed:
            raise TutorError(f"method: {problem.method} is for a formula in one variable. Try newton or bfgs.")
        if getattr(problem, key) is None:
            raise TutorError(f"{key}: {problem.method} needs this key, such as {key} = {example}.")

    return validate
