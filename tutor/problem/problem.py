"""Everything that a run needs to know."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any

from tutor.problem.constraints import Constraints
from tutor.problem.objective import Objective
from tutor.terms.function import Function
from tutor.terms.tree import Term
from tutor.terms.values import Value


@dataclass(frozen=True)
class Obstacle:
    shape: Function
    load: Function
    nodes: int


@dataclass(frozen=True)
class Problem:
    """The fields follow the problem keys; None is a key left out."""

    objective: Objective
    constraints: Constraints
    sign: int = 1
    """1 to minimise and −1 to maximise, so that sign·f always goes down."""
    obstacle: Obstacle | None = None
    method: str = ""
    start: Value = None
    interval: Value = None
    points: Value = None
    multipliers: Value = None
    line_search: str | None = None
    step: Term | tuple[Term, ...] | str | None = None
    c1: Value = Fraction(1, 10_000)
    c2: Value = Fraction(9, 10)
    shrink: Value = Fraction(1, 2)
    beta: str = "fletcher-reeves"
    restart: int | None = None
    H0: Value = None
    preconditioner: Value = None
    penalty: Value = None
    perturbed_b: Value = None
    iterations: int | None = None
    stop: str | None = None
    tolerance: Value = None
    max_iterations: int | None = None
    arithmetic: str = "exact"
    digits: int = 4
    decimals: int | None = None
    title: str | None = None
    text: str | None = None
    notation: Mapping[str, str] = field(default_factory=dict)
    typed_decimals: bool = False
    """The data were typed as decimals, so results should be too."""
    source: Mapping[str, Any] = field(default_factory=dict)
    """The keys as they were given."""

    @property
    def size(self) -> int:
        return self.objective.size

    @property
    def variables(self) -> tuple[str, ...]:
        return self.objective.variables
