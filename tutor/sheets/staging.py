"""Fills a folder all at once, so that a failed or interrupted run leaves it as it was."""

import shutil
import tempfile
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from tutor.errors import TutorError


def contents(folder: Path) -> list[str]:
    return sorted(path.relative_to(folder).as_posix() for path in folder.rglob("*") if path.is_file())


@contextmanager
def staged(folder: Path, outdated: Iterable[str] = ()) -> Iterator[Path]:
    """Yields a place to write in. Its files then move into `folder`, and the `outdated` ones out."""
    existed = folder.exists()
    try:
        folder.mkdir(parents=True, exist_ok=True)
        scratch = Path(tempfile.mkdtemp(prefix=".unfinished-", dir=folder))
    except OSError as error:
        raise TutorError(f"{folder}: cannot be written ({error.strerror}). Choose another place.") from None
    try:
        (scratch / "new").mkdir()
        yield scratch / "new"
        inside = [name for name in outdated if folder.resolve() in (folder / name).resolve().parents]
        _exchange(folder, scratch, inside)
    except TutorError as error:
        # A failed TeX run keeps its source, which must outlive the scratch folder.
        for source in [path for path in scratch.rglob("*.tex") if str(path) in str(error)]:
            kept = source.replace(folder / "failed.tex")
            raise TutorError(str(error).replace(str(source), str(kept))) from None
        raise
    finally:
        shutil.rmtree(scratch, ignore_errors=True)
        if not existed:
            with suppress(OSError):
                folder.rmdir()


def _exchange(folder: Path, scratch: Path, outdated: list[str]) -> None:
    fresh = contents(scratch / "new")
    moves = [(folder / name, scratch / "old" / name) for name in {*fresh, *outdated} if (folder / name).is_file()]
    moves += [(scratch / "new" / name, folder / name) for name in fresh]
    begun = []
    try:
        for source, target in moves:
            target.parent.mkdir(parents=True, exist_ok=True)
            begun.append((source, target))
            source.replace(target)
    except BaseException:
        for source, target in reversed(begun):
            if not source.exists():
                target.replace(source)
        raise
