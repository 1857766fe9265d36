"""Makes a class's folder: sheets, solutions, problems, the key and the manifest."""

import tempfile
from collections.abc import Iterable
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from tutor import files
from tutor.document.blocks import Document, Leaf
from tutor.document.options import Options
from tutor.errors import TutorError
from tutor.reading.roster import read_roster
from tutor.sheets import manifest, moodle
from tutor.sheets.key import Key
from tutor.sheets.manifest import Manifest, problem_file, read_manifest
from tutor.sheets.pages import Pages, solve_variant
from tutor.sheets.spec import Sheet
from tutor.sheets.spreadsheet import as_csv
from tutor.sheets.staging import contents, staged
from tutor.sheets.variants import Variant, draw_variants, identities, numbered
from tutor.sheets.workers import Progress, all_cores
from tutor.writers.binding import bound
from tutor.writers.output import save
from tutor.writers.typst import missing_glyphs

FORMATS = ("pdf", "tex", "typ", "md", "moodle")


def issue(sheet: Sheet, folder: Path, form: str, options: Options, force: bool, progress: Progress) -> None:
    students = read_roster(sheet.roster) if sheet.roster else []
    names = identities(students) if students else numbered(sheet.variants or 1)
    old = _earlier(folder, force)
    same_draw = old and old.fingerprint == sheet.fingerprint()
    variants: Iterable[Variant] = draw_variants(
        sheet, names, [each.variant for each in old.issued] if old and same_draw else ()
    )
    key = Key(sheet, options)
    variants = progress(map(key.add, variants), len(names), "Drawing problems")
    if old and not force:  # otherwise the first variants are printed while the rest are drawn
        _require_unchanged(folder, old, variants := list(variants), sheet)
    with staged(folder, old.files if old and force else ()) as stage, all_cores(len(names)) as spread:
        work = spread(partial(_print_variant, sheet, stage, form, options), variants)
        if form != "moodle":
            save(Document(key.blocks), stage / f"key.{form}", form, options, warn=False)
        files.write(stage / "key.csv", as_csv(key.rows))
        printed = progress(work, len(names), "Making sheets")
        if form == "moodle":
            files.write(stage / "moodle.xml", _quiz(sheet, list(printed)))
        elif form == "pdf":
            files.write(stage / "sheets.pdf", bound(path for paths in printed for path in paths))
        else:
            everyone = [block for questions in printed for block in (Leaf(), *questions)][1:]
            save(Document(everyone), stage / f"sheets.{form}", form, options)
        listed = sorted({*contents(stage), *(old.files if old and not force else ())})
        marks = [exercise.marks for exercise in sheet.exercises]
        record = Manifest(sheet.title, sheet.seed, sheet.fingerprint(), marks, key.issued, listed)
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


def _print_variant(sheet: Sheet, stage: Path, form: str, options: Options, variant: Variant) -> list[Any]:
    """Writes a variant's own files, and returns its share of the class's file: quiz questions, a PDF, or blocks."""
    solved = solve_variant(sheet, variant)
    for number, text in enumerate(variant.problems, 1):
        files.write(stage / problem_file(variant.id, number), text)
    pages = Pages(sheet, variant, solved, replace(options, figures=options.figures and form != "moodle"))
    if form == "moodle":
        return [moodle.question(pen, each, f"{each.number}-{variant.id}") for pen, each in zip(pages.pens, solved)]
    questions, name = list(pages.questions()), f"{variant.id}.{form}"
    save(Document(questions), stage / "sheets" / name, form, options, warn=not variant.name)
    save(Document(list(pages.solutions())), stage / "solutions" / name, form, options, warn=False)
    return [stage / "sheets" / name] if form == "pdf" else questions


def _quiz(sheet: Sheet, variants: list[list[Any]]) -> bytes:
    categories = {
        f"Exercise {i + 1}": [each[i] for each in variants[: None if exercise.is_drawn else 1] if each[i] is not None]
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
