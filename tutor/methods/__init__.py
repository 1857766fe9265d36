"""One file per method, named after it, which defines METHOD. What they have in common is in `parts`."""

from tutor.methods.parts.fitting import prepare
from tutor.methods.parts.method import Method, method_named
from tutor.methods.parts.runner import solve_problem

__all__ = ["Method", "method_named", "prepare", "solve_problem"]
