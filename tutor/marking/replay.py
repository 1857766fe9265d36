"""Runs the method again, judging each written value and going on from it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import NamedTuple

import numpy as np

from tutor.marking.claims import Claim, place_of
from tutor.marking.conventions import Units
from tutor.marking.uncertainty import FAILURES, Sources, Spread, added, flat, radius
from tutor.marking.verdicts import Mark
from tutor.marking.written import CLOSE, RIGHT, VERDICTS, WRONG, Written
from tutor.problem import Problem
from tutor.terms.function import Function
from tutor.terms.tree import ZERO, Leaf, Op, Quantity, Term, value_of
from tutor.terms.values import Value, array, entries, is_zero, magnitude, round_by_hand
from tutor.working import Step, Stop, Working

_MOST_DRIFT = 0.03
"""The most, as a share of its size, that rounding is allowed to explain in a point or an unwritten value."""


@dataclass(frozen=True)
class Script:
    """What a student wrote, read under some conventions."""

    claims: Sequence[Claim]
    truths: Sequence[Mapping[str, Quantity]]
    """The true run; and the hand-rounded one too, if the problem asks for rounding."""
    conventions: frozenset[str] = frozenset()
    functions: Mapping[Function, Function] = field(default_factory=dict)
    """The student's own, where a derivative was written down wrongly."""
    digits: int | None = None
    decimals: int | None = None
    """How the student seems to round, which the lines left out may have been too."""


@dataclass(frozen=True)
class Miss:
    """A wrong line, with what is needed to explain it."""

    index: int
    claim: Claim
    written: Written
    step: Step
    ties: int


Option = tuple[Value, Value]
"""A value that a line may have, and how far rounding may have moved it."""


class _Fit(NamedTuple):
    grade: int
    written: Written
    value: Value
    slack: Value
    factor: Value


def _is_copied(formula: Term) -> bool:
    """Its numbers stand in earlier lines, so there is nothing new to round."""
    if formula.op == "negative":
        return _is_copied(formula.args[0])
    return isinstance(formula, Leaf) or formula.op in ("entry", "tuple", "vector")


class Replay(Working):
    def __init__(self, problem: Problem, script: Script, flips: frozenset[int] = frozenset()) -> None:
        super().__init__(problem, keep=10**6)
        self.script, self.flips = script, flips
        self.sources, self.spreads = Sources(), dict[Term, Spread]()
        self.units = Units(problem, script.conventions, {claim.id for claim in script.claims})
        self.waiting: dict[str, list[Claim]] = {}
        for claim in script.claims:
            self.waiting.setdefault(claim.id, []).append(claim)
        self.by_id: dict[str, Step] = {}
        self.written: set[Term] = set()
        self.tainted: set[Term] = set()
        self.marks: list[Mark] = []
        self.misses: list[Miss] = []
        self.ties, self.reach = 0, 0.0
        self.astray = self.trivial = False
        self.noise = 0.0
        """How large rounding may have left a gradient that is truly zero. A student may iterate on it."""

    def given(self, name: str, value: Value) -> Quantity:
        quantity = super().given(name, value)
        if "short-ratio" in self.script.conventions:
            self.spreads[quantity] = self.sources.fresh(np.array([3 * abs(float(value) - 0.618)]))
        return quantity

    def halt(self, stop: Stop) -> None:
        """A student may carry on where only an error, or rounding, would have stopped the method."""
        if stop.status == "converged":
            following = f"x_{stop.note.facts['k'] + 1}"
            goes_on = bool(self.waiting) and any(following in truth for truth in self.script.truths)
        else:
            goes_on = bool(self.tainted or self.waiting)
        if not goes_on:
            raise stop

    def slack(self, formula: Term, value: Value) -> Value:
        return radius(self.sources.through(formula, value, self.spreads))

    def is_tainted(self, formula: Term) -> bool:
        return self.astray or any(part in self.tainted for part in formula.walk())

    def test(self, key: str | None, left: Term, relation: str, right: Term) -> bool:
        """Where rounding could have tipped a comparison, either outcome may be tried."""
        holds, gap = super().test(key, left, relation, right), left - right
        self.astray = self.is_tainted(gap)
        tie = self.script.digits and abs(float(gap.evaluate())) <= 2 * self.slack(gap, gap.evaluate())[0]
        overlooked = self.astray and not holds and right is ZERO  # a safeguard that only the error set off
        if not (tie or overlooked):
            return holds
        self.ties += 1
        return holds != (self.ties - 1 in self.flips)

    def settle(self, quantity: Quantity, formula: Term, words: str | None, also: Sequence[Term]) -> None:
        own = formula.replaced(self._own_call) if self.script.functions else formula
        super().settle(quantity, own, words, also)
        if any(map(self._own_call, formula.walk())) or self.is_tainted(own):
            self.tainted.add(quantity)
        spread = self.sources.through(own, quantity.value, self.spreads)
        if quantity.name == "x":  # over many lines left out, the bound grows far beyond any honest error
            self.reach = max(self.reach, magnitude(quantity.value))
            spread = spread * min(1, _MOST_DRIFT * self.reach / (magnitude(radius(spread)) or 1))
        right = Quantity(quantity.name, quantity.k, quantity.value, quantity.alias)
        right.part = quantity.part
        self.by_id[quantity.id] = Step(quantity, own, words)
        if claims := self.waiting.pop(quantity.id, []):
            self.written.add(quantity)
            options = [(quantity.value, radius(spread)), *filter(None, map(self._alternative, also))]
            accepted: dict[int | None, Value] = {}
            for claim in claims:
                spread = self._judge(claim, quantity, Step(right, own, words), options, spread)
                if self.marks[-1].credited:  # given twice, as past an exact solution, either value may be used
                    earlier = accepted.setdefault(claim.component, flat(quantity.value))
                    spread = added(spread, self.sources.fresh(abs(flat(quantity.value) - earlier)))
        elif not _is_copied(own):
            spread = added(spread, self.sources.fresh(self._unseen_rounding(quantity.value, radius(spread))))
        for value, slack in filter(None, map(self._alternative, () if claims or quantity in self.tainted else also)):
            # A line that was left out may have been worked by either formula.
            beyond = abs(flat(value) - flat(quantity.value)) + slack - radius(spread)
            spread = added(spread, self.sources.fresh(np.maximum(beyond, 0)))
        if spread.any():
            self.spreads[quantity] = spread

    def _own_call(self, term: Term) -> Term | None:
        if isinstance(term, Op) and isinstance(term.apply, Function) and term.apply in self.script.functions:
            return self.script.functions[term.apply].of(term.args[0])
        return None

    def _alternative(self, formula: Term) -> Option | None:
        try:
            value = value_of(formula)
        except FAILURES:
            return None
        return value, self.slack(formula, value)

    def _unseen_rounding(self, value: Value, slack: Value) -> Value:
        """A value that was not written down may still have been rounded."""
        digits, decimals, numbers = self.script.digits, self.script.decimals, flat(value)
        if not digits:
            return 0 * numbers

        def error(number: float, uncertain: bool, places: int | None) -> float:
            rounded = round_by_hand(number, digits, places)
            half = 0.5 * 10.0 ** int(rounded.as_tuple().exponent) if number or places else 0.0
            return half if uncertain else abs(float(rounded) - number)

        errors = [max(error(v, s > 0, places) for places in {None, decimals}) for v, s in zip(numbers, slack)]
        return np.minimum(errors, _MOST_DRIFT * magnitude(numbers))  # nobody rounds a value away unseen

    def _judge(self, claim: Claim, quantity: Quantity, step: Step, options: list[Option], spread: Spread) -> Spread:
        """Mark one line, and give the quantity the value that the student will go on with."""
        place, (value, slack), tainted = place_of(claim.component), options[0], quantity in self.tainted
        self.units.notice(step.quantity, claim.links[-1], slack)
        true_values = [truth[claim.id].value for truth in self.script.truths if claim.id in truth]
        truths = [(each, slack + self.noise * is_zero(each)) for each in true_values]
        fit = partial(self._fit, quantity, place)
        fits = [fit(link, truths + options if tainted else options + truths) for link in claim.links]
        true = bool(truths) and all(
            fit(link, truths).grade >= (RIGHT if fit(link, options).grade else CLOSE) for link in claim.links
        )
        self._record(claim, step, fits, carried=tainted and not true)
        last, whole = fits[-1], claim.component is None
        if last.grade == WRONG:
            self.tainted.add(quantity)
            self.trivial |= quantity.name in ("g", "d", "r", "alpha", "z") and whole and is_zero(last.written.value)
        else:
            if true and whole and magnitude(flat(last.value) - flat(value)) > magnitude(last.written.half):
                self.tainted.discard(quantity)  # the student is back on the true path
            if quantity.name in ("g", "r") and true and not tainted and is_zero(true_values[0]):
                self.noise = max(self.noise, magnitude(slack), magnitude(last.written.value))
            value, slack = last.value, last.slack
        return self._carry(quantity, place, last.written, np.ravel(value)[place], slack[place], spread)

    def _fit(self, quantity: Quantity, place: slice, link: Written, options: list[Option]) -> _Fit:
        """The option, and the convention's factor, that suit the link best."""
        fits = []
        for factor, blur in self.units.factors(quantity.name, quantity.k):
            factor = factor[place] if np.ndim(factor) else factor
            written = link.scaled(factor, blur)
            for value, slack in options:
                grade = int(written.agreement(flat(value)[place], slack[place]).min())
                fits.append(_Fit(grade, written, value, slack, factor))
        return max(fits, key=lambda fit: fit.grade)

    def _record(self, claim: Claim, step: Step, fits: list[_Fit], carried: bool) -> None:
        """A line is as good as its worst link."""
        place, last, remark = place_of(claim.component), fits[-1], None
        worst = min(fits[::-1], key=lambda fit: fit.grade)
        if worst.grade == WRONG:
            verdict, remark = "wrong", "broken-chain" if any(fit.grade for fit in fits) else None
            self.misses.append(Miss(len(self.marks), claim, worst.written, step, self.ties))
        elif carried:
            verdict, remark = ("wrong", "trivial") if self.trivial else ("carried", None)
        else:
            precise = worst.grade == RIGHT and not last.written.is_coarse(flat(last.value)[place])
            verdict = "correct" if precise else "close"
        shown = step.quantity.value if verdict == "wrong" else last.value
        expected = np.ravel(shown)[place] * last.factor
        expected = expected.reshape(np.shape(shown) if claim.component is None else ())[()]
        self.marks.append(
            Mark(claim.statement, verdict, claim.id, expected, remark=remark, step=step, component=claim.component)
        )

    def _carry(
        self, quantity: Quantity, place: slice, written: Written, ours: Value, slack: Value, spread: Spread
    ) -> Spread:
        """The student goes on with the written value, or with any that rounds to it and the working allows."""
        gap, grades = abs(written.value - flat(ours)), written.agreement(ours, slack)
        within = gap <= written.half + 1e-11 * abs(written.value)
        reach = np.where(within, np.maximum(gap, np.minimum(slack, gap + written.half)), written.half)
        reach += np.where(within, 0.1 * written.half * (gap > 1e-11 * abs(written.value)), gap * (grades == CLOSE))
        values = entries(quantity.value)
        values[place] = [own if keep else theirs for own, theirs, keep in zip(ours, written.exact, within)]
        quantity.value, quantity.rough = array(values).reshape(np.shape(quantity.value))[()], None
        radii, spread = np.zeros(len(values)), spread.copy()
        radii[place], spread[place] = np.where(reach > 1e-11 * abs(written.value), reach, 0), 0
        return added(spread, self.sources.fresh(radii))

    def unreached(self) -> list[Mark]:
        """Lines beyond where the student's own values end the method can only be right by the truth."""
        marks = []
        for claim in (claim for claims in self.waiting.values() for claim in claims):
            value = flat(self.script.truths[0][claim.id].value)
            value = value if claim.component is None else value[claim.component]
            grade = min(link.agreement(value, self.noise * is_zero(value)).min() for link in claim.links)
            verdict = VERDICTS[grade]
            shaped = self.script.truths[0][claim.id].value if claim.component is None else value
            marks.append(Mark(claim.statement, verdict, claim.id, shaped, remark=None if grade else "after-the-end"))
        return marks
