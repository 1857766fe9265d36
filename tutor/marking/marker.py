"""Marks a whole calculation: reads it under each plausible convention, and keeps the reading that fits."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from tutor import limits
from tutor.marking.answers import Answers
from tutor.marking.claims import FINAL, Claim, FormulaClaim, Interpreter
from tutor.marking.conventions import shifts, worth_trying
from tutor.marking.diagnosis import diagnose
from tutor.marking.formulas import mark_datum, mark_formula, own_function
from tutor.marking.names import highest_index
from tutor.marking.replay import Replay, Script
from tutor.marking.uncertainty import flat
from tutor.marking.verdicts import Mark, Marking
from tutor.methods import method_named, solve_problem
from tutor.methods.parts.runner import perform
from tutor.problem import Problem
from tutor.reading.work import Statement, statements
from tutor.terms.function import Function
from tutor.terms.tree import Amount, Quantity, inverse, value_of
from tutor.working import Run, Working

_MOST_FLIPS = 8
_MOST_DIAGNOSED = 12


@dataclass(frozen=True)
class _Attempt:
    replay: Replay
    marks: list[Mark]
    """The replay's own marks come first."""

    @property
    def faults(self) -> int:
        return sum(not mark.credited for mark in self.marks)


def mark(problem: Problem, text: str) -> Marking:
    limits.require(problem.size, limits.MARKED_SIZE, "the number of variables of a hand calculation")
    with np.errstate(all="ignore"):
        return _Marker(problem, list(statements(text))).marking()


class _Marker:
    def __init__(self, problem: Problem, written: list[Statement]) -> None:
        self.problem, self.written = problem, written
        self.is_direct = not method_named(problem.method).stops
        named = any("*" in s.left or "star" in s.left for s in written)
        asked = min(self.run.iterations, limits.MARKED_ITERATIONS) if named and not self.is_direct else 0
        horizon = max(highest_index(written) + 1, asked, min(len(written), 12) * any("(" in s.left for s in written), 2)
        self.continued = replace(problem, iterations=horizon, arithmetic="exact")
        variants = [self.continued] + [replace(self.continued, arithmetic="rounded")] * (
            problem.arithmetic == "rounded"
        )
        self.truths = [{}] if self.is_direct else [_quantities(variant) for variant in variants]

    @cached_property
    def run(self) -> Run:
        by_hand = self.problem.arithmetic == "rounded" and not self.is_direct
        return solve_problem(self.problem if by_hand else replace(self.problem, arithmetic="exact"))

    def marking(self) -> Marking:
        best = plain = self.attempt(frozenset())
        unread = any(mark.verdict == "unread" for mark in plain.marks)
        for conventions in worth_trying(self.problem, self.claims, unread) if plain.faults else ():
            other = self.attempt(conventions)
            if other.faults < best.faults and _fits_throughout(other, plain):
                best = other
            if not best.faults:
                break
        marks = list(best.marks)
        for miss in best.replay.misses[:_MOST_DIAGNOSED]:
            code, altered = diagnose(best.replay, miss)
            marks[miss.index] = replace(marks[miss.index], diagnosis=code, altered=altered)
        order = {id(statement): i for i, statement in enumerate(self.written)}
        marks.sort(key=lambda mark: order[id(mark.statement)])
        return Marking(self.problem, tuple(marks), tuple(sorted(best.replay.script.conventions)))

    def attempt(self, conventions: frozenset[str]) -> _Attempt:
        problem = self.problem
        interpreter = Interpreter(problem, self.truths[0], shifts(conventions))
        readings = [interpreter.read(statement) for statement in self.written]
        marks = [reading for reading in readings if isinstance(reading, Mark)]
        claims = [reading for reading in readings if isinstance(reading, Claim)]
        if not conventions:
            self.claims = claims
        functions: dict[Function, Function] = {}
        for formula in (reading for reading in readings if isinstance(reading, FormulaClaim)):
            marks.append(mark_formula(problem, formula))
            if marks[-1].verdict == "wrong" and not formula.at:
                functions[formula.function] = own_function(
                    problem, formula, functions.get(formula.function, formula.function)
                )
        marks += [mark_datum(problem, claim) for claim in claims if claim.id in ("A", "b")]
        steps = [claim for claim in claims if claim.id in self.truths[0]]
        script = Script(steps, self.truths, conventions, functions, *_precision(claims, self.truths[0]))
        replay = self.replayed(script)
        if finals := [claim for claim in claims if claim.id in FINAL]:
            answers = Answers(self.run, replay)
            marks += [answers.mark(claim) for claim in finals]
        return _Attempt(replay, [*replay.marks, *replay.unreached(), *marks])

    def replayed(self, script: Script) -> Replay:
        """Follow the student across near ties, for as long as that puts off a wrong line."""

        def played(flips: frozenset[int]) -> Replay:
            replay = Replay(self.continued, script, flips)
            if not self.is_direct:
                perform(replay)
            return replay

        def rank(replay: Replay) -> list[int]:
            """Higher is better: the first wrong line comes later, or else the second, and so on."""
            return [*(miss.index for miss in replay.misses), len(script.claims)]

        replay = played(frozenset())
        for _ in range(_MOST_FLIPS):
            ties = {tie for miss in replay.misses[:2] for tie in range(max(miss.ties - 4, 0), miss.ties)}
            others = (played(replay.flips ^ {tie}) for tie in sorted(ties, reverse=True))
            complete = (other for other in others if len(other.marks) >= len(replay.marks))
            if (better := next((other for other in complete if rank(other) > rank(replay)), None)) is None:
                break
            replay = better
        return replay


def _fits_throughout(attempt: _Attempt, plain: _Attempt) -> bool:
    """A convention must not spoil a line that was right without it, and a renumbering needs two witnesses."""
    right = {id(mark.statement) for mark in plain.marks if mark.verdict in ("correct", "close")}
    now = {id(mark.statement) for mark in attempt.marks if mark.verdict in ("correct", "close")}
    witnesses = 2 if "from-one" in attempt.replay.script.conventions else 1
    lost = {id(mark.statement) for mark in attempt.marks if not mark.credited} & right
    if not attempt.replay.units.are_vouched_for(attempt.marks):
        return False
    return not lost and len(now - right) >= min(witnesses, plain.faults) and len(now) >= witnesses


def _quantities(problem: Problem) -> dict[str, Quantity]:
    work = Working(problem, keep=limits.MARKED_ITERATIONS + 1)
    ending, quantities = perform(work), {step.quantity.id: step.quantity for step in work.steps()}
    vanished = ending.note.facts["measure"] if ending.note.key.startswith("vanished") else None
    if vanished and work.last and "norm" in getattr(vanished, "name", vanished.op):
        # A student may go on to the Hessian and the next direction, only to find that the direction is zero.
        k, x = work.last.k, work.last.x
        further = [Quantity("d", k, 0 * x)]
        if k and problem.method.endswith("cg"):
            further.append(Quantity("beta", k - 1, 0.0))
        with suppress(ArithmeticError):
            if "hess_0" in quantities:
                further.append(hessian := Quantity("hess", k, value_of(problem.objective.hessian.of(Amount(x)))))
                further.append(Quantity("hess_inv", k, value_of(inverse(hessian)), inverse(hessian)))
        quantities = {quantity.id: quantity for quantity in further} | quantities
    return quantities


def _precision(claims: Sequence[Claim], truth: Mapping[str, Quantity]) -> tuple[int | None, int | None]:
    """The fewest digits in any rounded line, and the decimal places if those are the same throughout."""
    digits, places = [], []
    for claim in claims:
        written, true = claim.links[-1], flat(truth[claim.id].value) if claim.id in truth else None
        unrounded = true is not None and len(true) == len(written.value) and np.allclose(true, written.value, 1e-12, 0)
        if written.precision and not unrounded:
            digits.append(written.precision)
            places += [round(-np.log10(2 * half)) for half in written.half[written.digits > 0]]
    fixed = len(set(places)) == 1 and (places[0] >= 3 or (places[0] == 2 and len(digits) >= 3))
    return max(3, min(digits)) if digits else None, places[0] if fixed else None
