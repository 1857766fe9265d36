"""How far rounding can move a value.

Plain intervals forget that x and r share the same rounded α, and swell until they excuse anything. So
each rounding is a separate source of error, and a value keeps its first-order dependence on each.
"""

from collections.abc import Iterator, Mapping
from itertools import count

import numpy as np

from tutor.terms.tree import Leaf, Term, roughly
from tutor.terms.values import Value, floats

Spread = Value
"""A row for each entry of a value, and a column for each source: how far that source can move it."""

FAILURES = (ArithmeticError, ValueError, TypeError, AttributeError, IndexError, np.linalg.LinAlgError)


def flat(value: Value) -> Value:
    return np.ravel(floats(value))


def radius(spread: Spread) -> Value:
    return abs(spread).sum(axis=1)


def added(first: Spread, second: Spread) -> Spread:
    short, long = sorted((first, second), key=lambda spread: spread.shape[1])
    total = long.copy()
    total[:, : short.shape[1]] += short
    return total


class Sources:
    """Hands out independent sources of error."""

    def __init__(self) -> None:
        self._next: Iterator[int] = count()

    def fresh(self, radii: Value) -> Spread:
        columns = {i: next(self._next) for i in np.flatnonzero(radii)}
        spread = np.zeros((len(radii), max(columns.values(), default=-1) + 1))
        for i, column in columns.items():
            spread[i, column] = radii[i]
        return spread

    def through(self, formula: Term, centre: Value, spreads: Mapping[Term, Spread]) -> Spread:
        """Move each uncertain operand both ways. What is not linear in the response becomes a new source."""
        centre = flat(centre)
        total, curved = np.zeros((len(centre), 0)), np.zeros(len(centre))
        for leaf in {part: None for part in formula.walk() if isinstance(part, Leaf) and part in spreads}:
            for i, reach in enumerate(radius(spreads[leaf])):
                if reach > 0:
                    up, down = (_moved(formula, leaf, i, shift, centre) for shift in (reach, -reach))
                    total = added(total, np.outer((up - down) / (2 * reach), spreads[leaf][i]))
                    curved += abs(up + down - 2 * centre)
        return added(total, self.fresh(np.where(curved > 1e-3 * radius(total), curved, 0)))


def _moved(formula: Term, leaf: Leaf, i: int, shift: float, centre: Value) -> Value:
    value = np.array(floats(leaf.value))
    value.flat[i] += shift
    try:
        result = flat(formula.evaluate(lambda other: value[()] if other is leaf else roughly(other)))
    except FAILURES:
        return centre
    return np.where(np.isfinite(result), result, centre)
