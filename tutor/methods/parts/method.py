"""What a method declares about itself."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import cache
from importlib import import_module
from typing import Any

from tutor.analysis.rates import Bound
from tutor.problem import Problem
from tutor.working import Working


def accepts_any(problem: Problem) -> None:
    """Most methods ask nothing special of a problem."""


@dataclass(frozen=True)
class Method:
    run: Callable[[Working], None]
    """Ends by raising Stop."""
    keys: frozenset[str] = frozenset()
    """The keys that it reads, beyond those of every problem."""
    validate: Callable[[Problem], None] = accepts_any
    constraints: str = "none"
    """none, equalities or any."""
    stops: tuple[str, ...] = ("gradient", "step", "value")
    """The stopping tests that make sense, the default first. Empty for a direct method."""
    line_search: str = "exact"
    """Its line search when neither that nor a step is given."""
    step_is_fixed: bool = True
    """A `step` alone selects the fixed line search."""
    symbols: Mapping[str, str] = field(default_factory=dict)
    decimal: bool = False
    """Its numbers read best as decimals, even when they are exact."""
    bound: Bound | None = None
    siblings: tuple[Mapping[str, Any], ...] = ()
    """Settings that a student might mix it up with."""


@cache
def method_named(name: str) -> Method:
    method: Method = import_module(f"tutor.methods.{name.replace('-', '_')}").METHOD
    return method
