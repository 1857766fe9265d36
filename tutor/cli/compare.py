"""`tutor compare`."""

from typing import Annotated, Any

import typer

from tutor.cli.shared import Output, ProblemArgument, complete_method, with_flags
from tutor.cli.terminal import progress

EXAMPLE = 'tutor compare "x^2 + 3y^2" --start 3,5 -m steepest -m cg -m gradient:step=0.1'
_METHOD = "A method, with any keys of its own: gradient:step=0.1,iterations=20. Repeat it."


@with_flags("method")
def command(
    keys: dict[str, Any],
    out: Output,
    method: Annotated[list[str], typer.Option("--method", "-m", help=_METHOD, autocompletion=complete_method)],
    problem: ProblemArgument = None,
    sizes: Annotated[
        str | None, typer.Option(help="Repeat a matrix family or obstacle at these sizes: 2,10,50.")
    ] = None,
) -> None:
    """Run several methods or settings side by side."""
    from tutor.comparing import Comparison

    out.emit(Comparison(problem, keys, method, sizes, progress), "comparison")
