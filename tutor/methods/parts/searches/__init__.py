"""How far to go along a direction."""

from tutor.methods.parts.searches.base import Fixed, LineSearch, Place
from tutor.methods.parts.searches.exact import Exact, ExactOnQuadratic
from tutor.methods.parts.searches.inexact import Backtracking, Wolfe
from tutor.methods.parts.searches.interval import OnInterval
from tutor.working import Working

__all__ = ["Place", "line_search"]

_SEARCHES = {"fixed": Fixed, "backtracking": Backtracking, "wolfe": Wolfe, "golden": OnInterval, "brent": OnInterval}


def line_search(work: Working) -> LineSearch:
    name = work.problem.line_search or "fixed"
    return _SEARCHES.get(name, ExactOnQuadratic if work.problem.objective.quadratic else Exact)(work)
