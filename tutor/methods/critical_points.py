"""Solve ∇f = 0, and classify each solution by its Hessian."""

from tutor.methods.parts.candidates import Search, small_enough
from tutor.methods.parts.conclusion import conclude
from tutor.methods.parts.method import Method
from tutor.methods.parts.setup import show_function
from tutor.working import Working


def critical_points(work: Working) -> None:
    search = Search(work)
    work.note("first-order")
    search.points = search.stationary([])
    if search.points and work.problem.objective.typed:
        show_function(work, "hessian", work.problem.objective.hessian)
    raise conclude(search)


METHOD = Method(critical_points, validate=small_enough, stops=())
