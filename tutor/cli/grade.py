"""`tutor grade`."""

from pathlib import Path
from typing import Annotated

import typer

from tutor.cli.shared import Engine, Paper, Templates
from tutor.cli.terminal import complain, progress, show

EXAMPLE = "tutor grade class submissions -o marks"


def command(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="The folder that `tutor sheet` made.")],
    submissions: Annotated[Path, typer.Argument(help="A folder of work files: ID.txt, or ID-N.txt for exercise N.")],
    output: Annotated[
        Path | None, typer.Option("--output", "-o", help="Where to write; DIR/grades if left out.")
    ] = None,
    format: Annotated[str, typer.Option(help="Of the feedback: pdf, tex, typ, md or txt.")] = "pdf",
    engine: Engine = "typst",
    paper: Paper = "a4",
    templates: Templates = None,
) -> None:
    """Mark a class: a gradebook, feedback for each student, and the commonest mistakes."""
    from tutor.document.options import Options
    from tutor.reading.toml import choice
    from tutor.sheets.grading import grade

    target, form = (output or folder / "grades", choice(format, ("pdf", "tex", "typ", "md", "txt"), {"text": "txt"}))
    show(grade(folder, submissions, target, form, Options("full", paper, engine, False, templates), progress))
    complain(f"Wrote {target / 'gradebook.csv'}, with the feedback beside it")
