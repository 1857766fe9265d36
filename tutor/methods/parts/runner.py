"""Fits a method to a problem, runs it, and closes the solution with its check and analysis."""

import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace

import numpy as np

from tutor import files, resources
from tutor.analysis import conditioning, rates
from tutor.analysis.spectrum import is_definite
from tutor.analysis.verification import verify
from tutor.errors import TutorError
from tutor.keys import STOPPING, UNIVERSAL
from tutor.methods.parts.method import method_named
from tutor.problem import Problem
from tutor.terms.notation import SYMBOLS, Notation, markup_of
from tutor.terms.numerals import Style
from tutor.terms.values import array, magnitude
from tutor.working import Iterate, Point, Run, Scratch, Stop, Working

LARGEST_EXACT = 12
_SEARCH_KEYS = {"c1": ("backtracking", "wolfe"), "c2": ("wolfe",), "shrink": ("backtracking",)}
_SEARCH_KEYS |= {"interval": ("golden", "brent"), "step": ("fixed", "backtracking", "wolfe", "golden", "brent")}


def prepare(problem: Problem, quiet: bool = False) -> Problem:
    """The problem with its method and that method's defaults filled in, once the two are known to fit."""
    problem = replace(problem, method=problem.method or _sensible_method(problem))
    method, name = method_named(problem.method), problem.method
    _require_fit(problem)
    if problem.stop and method.stops and problem.stop not in method.stops:
        raise TutorError(f"stop: {name} has no '{problem.stop}' test. Choose from: {', '.join(method.stops)}.")
    if problem.perturbed_b is not None and not problem.objective.quadratic:
        raise TutorError("perturbed_b: only a quadratic has a vector b. Remove the key.")
    if "line_search" in method.keys and not problem.line_search:
        problem = replace(problem, line_search="fixed" if problem.step else method.line_search)
    if problem.line_search == "fixed" and not problem.step and method.line_search != "fixed":
        raise TutorError('step: the fixed line search needs one. Give a number, or "auto".')
    if problem.line_search == "wolfe" and problem.c1 >= problem.c2:
        raise TutorError("c1: Wolfe's rule needs c1 < c2. Lower c1 or raise c2.")
    if "start" in method.keys and problem.start is None:
        floor = problem.constraints.floor
        origin = array([0] * problem.size) if problem.size <= 30 else np.zeros(problem.size)
        problem = replace(problem, start=np.maximum(origin, floor.value) if floor else origin)
    if problem.size > LARGEST_EXACT:
        if problem.arithmetic == "rounded":
            raise TutorError(f"arithmetic: rounded is for at most {LARGEST_EXACT} variables. Use float.")
        problem = replace(problem, arithmetic="float")
    method.validate(problem)
    for key, reason in () if quiet else _ignored(problem):
        files.warn(f"`{key}` is ignored, because {reason}.")
    return problem


def _sensible_method(problem: Problem) -> str:
    given, constraints = problem.source.keys(), problem.constraints
    if len(constraints):
        if "multipliers" in given or "penalty" in given:
            return "uzawa"
        if problem.obstacle or "step" in given:
            return (
                "projected-gradient" if constraints.linear or not constraints.is_equality.all() else "tangent-gradient"
            )
        return "lagrange" if constraints.is_equality.all() else "kkt"
    hints = {"points": "parabolic", "preconditioner": "cg", "beta": "nonlinear-cg", "H0": "bfgs"}
    for key, name in (hints | {"step": "gradient", "line_search": "gradient", "interval": "golden"}).items():
        if key in given:
            return name
    quadratic = problem.objective.quadratic
    if "start" not in given and problem.objective.typed:
        return "critical-points"
    return "cg" if quadratic and is_definite(quadratic.A.value, problem.sign) else "newton"


def _require_fit(problem: Problem) -> None:
    constraints, takes = problem.constraints, method_named(problem.method).constraints
    if not len(constraints) and takes != "none":
        raise TutorError(f"{problem.method} needs constraints. Add `subject_to`, or use critical-points or newton.")
    kinds = ("equalities", "any") if constraints.is_equality.all() else ("any",)
    if len(constraints) and takes not in kinds:
        fitting = [name for name in resources.methods() if method_named(name).constraints in kinds]
        what = "constraints" if takes == "none" else "inequality constraints"
        raise TutorError(f"method: {problem.method} cannot handle {what}. Use one of: {', '.join(fitting)}.")


def _ignored(problem: Problem) -> Iterator[tuple[str, str]]:
    method = method_named(problem.method)
    for key in problem.source:
        if key not in UNIVERSAL | method.keys:
            yield key, f"{problem.method} does not use it"
        elif key in STOPPING - {"iterations"} and problem.iterations is not None:
            yield key, "`iterations` fixes the number of updates"
        elif "line_search" in method.keys and problem.line_search not in _SEARCH_KEYS.get(key, [problem.line_search]):
            yield key, f"the {problem.line_search} line search does not use it"


def perform(work: Working) -> Stop:
    """Run the problem's method until it stops."""
    try:
        with np.errstate(all="ignore"):
            method_named(work.problem.method).run(work)
    except Stop as stop:
        return stop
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


def notation_of(problem: Problem) -> Notation:
    symbols = SYMBOLS | dict(method_named(problem.method).symbols) | dict(problem.notation)
    if problem.obstacle or (problem.size == 1 and problem.variables[0] != "x" and "x" not in problem.notation):
        stem = "u" if problem.obstacle else re.sub(r"(_\w+|\d+)$", "", problem.variables[0])
        symbols["x"] = markup_of(stem)
    if len(problem.constraints):
        symbols["constant"] = "f_0"
    raised = any(re.fullmatch(rf"{re.escape(symbols['x'])}\d+", name) for name in problem.variables)
    return Notation(symbols, raised, problem.size == 1, len(problem.constraints))


def style_of(problem: Problem) -> Style:
    method, by_hand = method_named(problem.method), problem.arithmetic == "rounded"
    decimal = problem.typed_decimals or method.decimal or problem.arithmetic != "exact"
    digits = problem.digits if "digits" in problem.source or not method.decimal else 5
    fractions = problem.arithmetic != "float" and not method.decimal
    return Style(digits, problem.decimals, decimal, 17 if by_hand else 8, fractions)
