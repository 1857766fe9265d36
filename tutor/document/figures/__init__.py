"""Which figures a solution gets. Matplotlib is loaded only when one is drawn."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

from tutor.document.blocks import Figure, Strong
from tutor.document.figures import curves, landscapes
from tutor.document.pen import Pen
from tutor.errors import TutorError
from tutor.working import Run

_DRAW: dict[str, Callable[[Pen, Run, Any], None]] = {
    "curve": curves.curve,
    "brackets": curves.brackets,
    "line": curves.line,
    "error": curves.error,
    "rope": curves.rope,
    "path": landscapes.path,
    "field": landscapes.field,
    "surface": landscapes.surface,
    "trajectory": landscapes.trajectory,
}


def figures_of(pen: Pen, run: Run) -> Iterator[Figure]:
    problem, asked, moved = run.problem, pen.options.figures, len(run.trail) > 1
    plain = not problem.obstacle
    possible = {
        "curve": problem.size == 1,
        "path": problem.size == 2 and plain,
        "trajectory": problem.size == 3 and moved and plain,
        "rope": not plain and run.x is not None,
        "brackets": moved and run.trail[0].interval is not None,
        "line": moved and any(step.quantity.id == "d_0" for step in run.steps()) and bool(problem.line_search),
        "error": moved and run.reference is not None,
        "field": problem.size == 2 and plain,
        "surface": problem.size == 2 and plain,
    }
    wanted = {
        "line": problem.line_search in ("backtracking", "wolfe"),
        "error": (problem.size > 3 and plain) or any(section.key == "rates" for section in run.closing),
        "field": False,
        "surface": False,
    }
    suitable = [name for name, can in possible.items() if can]
    names = [name for name in suitable if wanted.get(name, True)] if asked is True else asked or ()
    facts = {
        "iterates": moved,
        "arrows": bool(len(problem.constraints) and run.reference),
        "cut": len(landscapes.visited(run)) < len(run.trail),
    }
    for number, name in enumerate(dict.fromkeys(names), 1):
        if name not in suitable:
            raise TutorError(f"figure: this problem has no '{name}' figure. It has: {', '.join(suitable) or 'none'}.")
        yield captioned(pen, number, name, partial(_DRAW[name], pen, run), **facts)


def captioned(pen: Pen, number: int, name: str, draw: Callable[[Any], None], **facts: Any) -> Figure:
    lead = "".join(map(str, pen.say("word.figure", number=number)))
    return Figure(name, [Strong(lead), " ", *pen.say(f"caption.{name}", **facts)], draw)
