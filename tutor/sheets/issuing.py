"""Makes a class's folder: sheets, solutions, problems, the key and the manifest."""

import tempfile
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Any

from tutor import files
from tutor.document.blocks import Block, Document, Leaf, Title
from tutor.document.options import Options
from tutor.errors import TutorError
from tutor.reading.roster import read_roster
from tutor.sheets import manifest, moodle
from tutor.sheets.manifest import Issued, Manifest, problem_file, read_manifest
from tutor.sheets.pages import Pages, Solved, solve_variant
from tutor.sheets.spec import Sheet
from tutor.sheets.spreadsheet import as_csv
from tutor.sheets.staging import contents, staged
from tutor.sheets.variants import Variant, draw_variants, identities, numbered
from tutor.sheets.workers import Progress, all_cores
from tutor.writers.json import exact_text, plain
from tutor.writers.output import save
from tutor.writers.typst import missing_glyphs

FORMATS = ("pdf", "tex", "typ", "md", "moodle")


@dataclass(frozen=True)
class _Printed:
    """What the documents for the whole class need from one variant."""

    issued: Issued
    questions: list[Block]
    key: list[Block]
    key_title: Title
    key_rows: list[list[Any]]
    quiz: list[Any]


def issue(sheet: Sheet, folder: Path, form: str, options: Options, force: bool, progress: Progress) -> None:
    students = read_roster(sheet.roster) if sheet.roster else []
    names = identities(students) if students else numbered(sheet.variants or 1)
    old = _earlier(folder, force)
    same_draw = old and old.fingerprint == sheet.fingerprint()
    variants: Iterable[Variant] = draw_variants(
        sheet, names, [each.variant for each in old.issued] if old and same_draw else ()
    )
    if old and not force:  # otherwise the first variants are printed while the rest are drawn
        _require_unchanged(folder, old, variants := list(variants), sheet)
    with staged(folder, old.files if old and force else ()) as stage, all_cores(len(names) + 1) as spread:
        work = spread(partial(_print_variant, sheet, stage, form, options), variants)
        printed: list[_Printed] = list(progress(work, len(names), "Making sheets"))
        if form == "moodle":
            files.write(stage / "moodle.xml", _quiz(sheet, printed))
        else:
            everyone = [block for each in printed for block in (Leaf(), *each.questions)][1:]
            key = [printed[0].key_title, *(block for each in printed for block in each.key)]
            list(spread(partial(_save, stage, form, options), [("sheets", everyone), ("key", key)]))
        header = ["id", "name", "exercise", "quantity", "value", "exact"]
        files.write(stage / "key.csv", as_csv([header, *(cells for each in printed for cells in each.key_rows)]))
        listed = sorted({*contents(stage), *(old.files if old and not force else ())})
        marks = [exercise.marks for exercise in sheet.exercises]
        record = Manifest(
            sheet.title, sheet.seed, sheet.fingerprint(), marks, [each.issued for each in printed], listed
        )
        files.write(stage / manifest.NAME, record.dumps())
    for student in students if form == "pdf" else ():
        if missing := missing_glyphs(student.name):
            files.warn(
                f"{sheet.roster}, row {student.row}: no font has {missing}, so that name is incomplete in print."
            )


def _earlier(folder: Path, force: bool) -> Manifest | None:
    if (folder / manifest.NAME).exists():
        try:
            return read_manifest(folder)
        except TutorError as error:
            if not force:
                raise TutorError(f"{error} To replace the folder, use --force.") from None
    elif not force and any(
        (folder / name).exists() for name in ("sheets", "solutions", "sheets.pdf", "key.pdf", "key.csv")
    ):
        raise TutorError(f"{folder} holds sheets with no manifest. Choose another folder, or use --force.")
    return None


def _require_unchanged(folder: Path, old: Manifest, variants: list[Variant], sheet: Sheet) -> None:
    new = {variant.id: variant for variant in variants}
    changed = [each.variant.id for each in old.issued if new.get(each.variant.id) != each.variant]
    if changed or old.marks != [exercise.marks for exercise in sheet.exercises]:
        raise TutorError(
            f"{folder} holds issued sheets that this run would change ({', '.join(changed[:3]) or 'their marks'}). "
            "Choose another folder, or use --force to replace them."
        )


def _save(stage: Path, form: str, options: Options, named: tuple[str, list[Block]], warn: bool = False) -> None:
    save(Document(named[1]), stage / f"{named[0]}.{form}", form, options, warn)


def _print_variant(sheet: Sheet, stage: Path, form: str, options: Options, variant: Variant) -> _Printed:
    solved = solve_variant(sheet, variant)
    for number, text in enumerate(variant.problems, 1):
        files.write(stage / problem_file(variant.id, number), text)
    questions, quiz = [], []
    pages = Pages(sheet, variant, solved, replace(options, figures=options.figures and form != "moodle"))
    if form == "moodle":
        quiz = [moodle.question(pen, each, f"{each.number}-{variant.id}") for pen, each in zip(pages.pens, solved)]
    else:
        questions = list(pages.questions())
        _save(stage, form, options, (f"sheets/{variant.id}", questions), warn=not variant.name)
        _save(stage, form, options, (f"solutions/{variant.id}", list(pages.solutions())))
    schemes = [[([step.quantity.id for step in part.steps], part.marks) for part in each.parts] for each in solved]
    rows = [[variant.id, variant.name, *cells] for each in solved for cells in _key_rows(each)]
    return _Printed(
        Issued(variant, variant.code, schemes), questions, list(pages.key()), pages.title("key", False), rows, quiz
    )


def _key_rows(exercise: Solved) -> Iterator[list[Any]]:
    def cell(value: Any) -> Any:
        return "(" + ", ".join(map(str, map(cell, value))) + ")" if isinstance(value, list) else value

    for quantity in (step.quantity for part in exercise.parts for step in part.steps):
        exact = exact_text(quantity.value) if exercise.run.problem.arithmetic == "exact" else None
        yield [exercise.number, quantity.id, cell(plain(quantity.value)), cell(exact) or ""]


def _quiz(sheet: Sheet, printed: list[_Printed]) -> bytes:
    categories = {
        f"Exercise {i + 1}": [
            each.quiz[i] for each in printed[: None if exercise.is_drawn else 1] if each.quiz[i] is not None
        ]
        for i, exercise in enumerate(sheet.exercises)
    }
    return moodle.quiz(sheet.title or "Exercises", categories)


def export_quiz(sheet: Sheet, path: Path, options: Options, progress: Progress) -> None:
    """Moodle XML alone, with no folder around it."""
    with tempfile.TemporaryDirectory() as folder:
        issue(sheet, Path(folder), "moodle", options, False, progress)
        files.write(path, Path(folder, "moodle.xml").read_bytes())


def handout(sheet: Sheet, path: Path, form: str, options: Options) -> None:
    """The exercises as worked examples, in one document."""
    variant = next(draw_variants(sheet, numbered(1)))
    pages = Pages(sheet, variant, solve_variant(sheet, variant), options)
    save(Document(list(pages.solutions("handout"))), path, form, options)
