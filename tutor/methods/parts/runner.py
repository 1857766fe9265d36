"""Runs a method, and closes the solution with its check and analysis."""

from contextlib import suppress

import numpy as np

from tutor.analysis import conditioning, rates
from tutor.analysis.verification import verify
from tutor.errors import TutorError
from tutor.methods.parts.fitting import LARGEST_EXACT
from tutor.methods.parts.method import method_named
from tutor.methods.parts.presentation import notation_of, style_of
from tutor.problem import Problem
from tutor.terms.values import magnitude
from tutor.working import Iterate, Point, Run, Scratch, Stop, Working


def perform(work: Working) -> Stop:
    """Run the problem's method until it stops."""
    try:
        with np.errstate(all="ignore"):
            method_named(work.problem.method).run(work)
    except Stop as stop:
        return stop.with_traceback(None)  # which would tie the whole run into a cycle
    except ArithmeticError:  # a side calculation has left the range of floating point
        return Stop("breakdown", "out-of-range")
    raise AssertionError("a method ends by raising Stop")


def solve_problem(problem: Problem, analysis: bool = False, check: bool = True) -> Run:
    """Solve a prepared problem."""
    work, method = Working(problem), method_named(problem.method)
    if "method" not in problem.source:
        work.note("method-chosen")
    if problem.size > LARGEST_EXACT and problem.source.get("arithmetic", "exact") == "exact":
        work.note("too-large-for-exact", limit=LARGEST_EXACT)
    stop, last = perform(work), work.last
    if stop.note.key == "undefined" and last is None and "start" in method.keys:
        raise TutorError("start: f or its gradient has no value there. Give a start inside the domain of f.")
    if (
        last
        and (
            stop.note.key in ("undefined", "out-of-range")
            or (stop.note.key == "singular" and work.arithmetic == "float")
        )
        and magnitude(last.x) > 1e3 * (1 + magnitude(work.trail[0].x))
    ):
        stop = Stop("diverged", "overflow", k=last.k)
    trail = [*work.trail, last] if last and work.trail[-1] is not last else work.trail
    closing, reference = Scratch(problem, "exact"), work.best
    with np.errstate(all="ignore"), suppress(Stop, ArithmeticError):
        if last and check:
            reference = verify(closing, work, stop.status)
        if problem.perturbed_b is not None:
            conditioning.show_perturbation(closing)
        if analysis:
            _analyse(closing, work, trail, reference)
    end = Point(np.atleast_1d(last.x), last.f, "", work.multipliers) if last else work.best
    return Run(
        problem=problem,
        status=stop.status,
        ending=stop.note,
        sections=tuple(work.sections),
        closing=tuple(section for section in closing.sections if section.records),
        trail=tuple(trail),
        measure=work.measure,
        x=end and end.x,
        f=end and end.f,
        multipliers=end and end.multipliers,
        points=None if method.stops else tuple(work.points or ()),
        reference=reference,
        evaluations=dict(work.evaluations),
        notation=notation_of(problem),
        style=style_of(problem),
    )


def _analyse(closing: Working, work: Working, trail: list[Iterate], reference: Point | None) -> None:
    problem, method = work.problem, method_named(work.problem.method)
    kappa = conditioning.show_conditioning(closing, reference)
    if reference and trail:
        plain = problem.preconditioner is None and problem.line_search in (None, "exact")
        rates.show_rates(closing, trail, reference, kappa, method.bound if plain else None)
    quantities = {step.quantity.id: step.quantity for step in work.steps()}
    if "r_0" in quantities:
        rates.show_conjugacy(closing, quantities)
