"""Talking to a terminal, whatever its encoding."""

import codecs
import io
import os
import sys
import unicodedata
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import TypeVar

from tutor import files
from tutor.errors import TutorError
from tutor.files import printable

T = TypeVar("T")

_ASCII = dict(zip("−·×÷’‘“”–—─═│┌┐└┘⎡⎢⎣⎤⎥⎦⋮⋱′∂", "-*x/''\"\"---=|++++[[[]]]:.'d"))
_ASCII |= {"≈": "~", "≤": "<=", "≥": ">=", "√": "sqrt", "∇": "grad ", "‖": "||", "⋯": "...", "∑": "sum", "ᵀ": "'"}


def _spell_out(error: UnicodeError) -> tuple[str, int]:
    """An ASCII spelling of what the terminal cannot show."""
    assert isinstance(error, UnicodeEncodeError)
    spelt, script = [], ""
    for character in error.object[error.start : error.end]:
        name, form = unicodedata.name(character, ""), unicodedata.decomposition(character)
        mark = "" if character in _ASCII else "^" if "<super>" in form else "_" if "<sub>" in form else ""
        plain = unicodedata.normalize("NFKD", character).replace("−", "-").encode("ascii", "ignore").decode()
        greek = name.split()[-1].lower().replace("lamda", "lambda") if "GREEK" in name else ""
        spelt.append((mark if mark != script else "") + (_ASCII.get(character) or greek or plain or "?"))
        script = mark
    return "".join(spelt), error.end


def prepare_streams() -> None:
    codecs.register_error("spell-out", _spell_out)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="spell-out")
    if isinstance(sys.stdin, io.TextIOWrapper):
        sys.stdin.reconfigure(errors="replace")


def show(text: str) -> None:
    """Print to standard output. A reader that has gone away, like `head`, is no error."""
    try:
        sys.stdout.write(text)
        sys.stdout.flush()
    except BrokenPipeError:
        discard_output()


def discard_output() -> None:
    os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())


def show_or_create(path: Path | None, text: str) -> None:
    """For a file that its owner goes on to edit, and that is therefore never replaced."""
    if path is None:
        show(text)
    elif path.exists():
        raise TutorError(f"{path} exists already, and may hold work. Choose another name.")
    else:
        files.write(path, text)
        complain(f"Wrote {path}")


def complain(message: str) -> None:
    print(printable(message), file=sys.stderr)


def progress(items: Iterable[T], total: int, description: str) -> Iterator[T]:
    """A progress bar on standard error, if that is a terminal."""
    if not sys.stderr.isatty():
        yield from items
        return
    from rich.console import Console
    from rich.progress import Progress

    # No refresh thread: worker processes are forked while the bar is up.
    with Progress(console=Console(stderr=True), transient=True, auto_refresh=False) as bar:
        task = bar.add_task(description, total=total)
        bar.refresh()
        for item in items:
            yield item
            bar.update(task, advance=1, refresh=True)
