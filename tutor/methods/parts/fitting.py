"""Fits a method to a problem: chooses one if need be, fills in its defaults, and refuses what it cannot do."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from tutor import files, resources
from tutor.analysis.spectrum import is_definite
from tutor.errors import TutorError
from tutor.keys import STOPPING, UNIVERSAL
from tutor.methods.parts.method import method_named
from tutor.problem import Problem
from tutor.terms.values import array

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
        problem = replace(problem, line_search="fixed" if problem.step and method.step_is_fixed else method.line_search)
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
    if not quiet:
        warn_of_ignored_keys(problem)
    return problem


def warn_of_ignored_keys(problem: Problem) -> None:
    for key, reason in _ignored(problem):
        files.warn(f"`{key}` is ignored, because {reason}.")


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
