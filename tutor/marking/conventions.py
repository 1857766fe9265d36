"""Other books' conventions, as changes to what a written value is compared with."""

from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import combinations

import numpy as np

from tutor.marking.claims import Claim
from tutor.marking.uncertainty import flat
from tutor.marking.verdicts import Mark
from tutor.marking.written import CLOSE, Written
from tutor.problem import Problem
from tutor.terms.tree import Quantity
from tutor.terms.values import Value, array, is_exact, magnitude

_POWER_OF_SCALE = {"d": 1, "Ad": 1, "slope": 1, "dAd": 2, "alpha": -1, "beta": -1}


def worth_trying(problem: Problem, claims: Sequence[Claim], unread: bool) -> Iterator[frozenset[str]]:
    """The sets of conventions that could matter to these claims, smallest first."""
    names = {claim.id.rpartition("_")[0] for claim in claims}
    indices = {claim.id.rpartition("_")[2] for claim in claims}
    possible = {
        "from-one": "0" not in indices and len(claims) + unread > 1,
        "beta-higher": ("beta" in names or unread) and problem.method.endswith("cg"),
        "residual-sign": "r" in names,
        "rescaled": "d" in names,
        "lagrangian-sign": "lambda" in names and problem.constraints.is_equality.any(),
        "short-ratio": problem.method in ("golden", "brent"),
    }
    chosen = [name for name, applies in possible.items() if applies]
    yield from (frozenset(some) for size in range(1, 4) for some in combinations(chosen, size))


def shifts(conventions: frozenset[str]) -> dict[str, int]:
    return {"all": int("from-one" in conventions), "beta": int("beta-higher" in conventions)}


class Units:
    """By what factors a student's quantity may differ from ours, under a set of conventions."""

    def __init__(self, problem: Problem, conventions: frozenset[str], ids: set[str]) -> None:
        self.problem, self.conventions, self.ids = problem, conventions, ids
        self.scales: dict[int | None, tuple[Value, float]] = {}

    def factors(self, name: str, k: int | None) -> list[tuple[Value, float]]:
        """Each with its relative uncertainty."""
        one = Fraction(1)
        if name in ("r", "z") and "residual-sign" in self.conventions:
            return [(-one, 0.0)]
        if name == "lambda" and "lagrangian-sign" in self.conventions:
            return [(array(np.where(self.problem.constraints.is_equality, -1, 1)), 0.0)]
        if name in _POWER_OF_SCALE and k in self.scales:
            scale, blur = self.scales[k]
            factor = scale ** _POWER_OF_SCALE[name]
            # x − ρd with d uphill keeps ρ positive, and a β may be that of the unscaled directions.
            others = {"alpha": [abs(factor)], "beta": [one]}.get(name, [])
            return [(f, blur * abs(_POWER_OF_SCALE[name])) for f in (factor, *others)]
        return [(one, 0.0)]

    def notice(self, quantity: Quantity, written: Written, slack: Value) -> None:
        """A direction may be a multiple of ours, if the work goes on to a step that can vouch for it."""
        k, ours = quantity.k or 0, flat(quantity.value)
        if quantity.name != "d" or "rescaled" not in self.conventions or len(ours) != len(written.value):
            return
        free_step = self.problem.line_search in (None, "exact", "golden", "brent")
        vouched = f"alpha_{k}" in self.ids or (free_step and f"x_{k + 1}" in self.ids)
        i = int(np.argmax(abs(ours)))
        if not vouched or not ours[i] or not written.value[i] or written.agreement(ours, slack).min() >= CLOSE:
            return
        scale = written.exact[i] / np.ravel(quantity.value)[i]
        blur = float(written.half[i] / abs(written.value[i]) + magnitude(slack) / abs(ours[i]))
        if written.scaled(scale, blur).agreement(ours, slack).min() >= CLOSE:
            self.scales[k] = scale if is_exact(scale) else float(scale), blur

    def are_vouched_for(self, marks: Sequence[Mark]) -> bool:
        """Each rescaled direction has its matching step; and one that points uphill is a habit, not a slip."""
        steps = {f"{name}_{(k or 0) + shift}" for k in self.scales for name, shift in (("alpha", 0), ("x", 1))}
        uphill = {f"d_{k}" for k, (scale, _) in self.scales.items() if scale < 0}
        directions = {id for id in self.ids if id.startswith("d_")}
        habitual = uphill == directions and (len(uphill) > 1 or f"alpha{min(uphill, default='d')[1:]}" in self.ids)
        return all(mark.credited for mark in marks if mark.id in steps) and (not uphill or habitual)
