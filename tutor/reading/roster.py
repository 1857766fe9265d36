"""Class lists, as Excel, Moodle and Canvas export them."""

import csv
import io
import re
import unicodedata
import zipfile
from dataclasses import dataclass
from itertools import islice
from pathlib import Path

from tutor import files, limits
from tutor.errors import TutorError

_HEADINGS = {
    "name": ("name", "fullname", "studentname", "student", "displayname", "nomcomplet", "nombre"),
    "first": ("firstname", "givenname", "first", "forename", "prenom", "vorname"),
    "last": ("lastname", "surname", "familyname", "last", "nom", "nachname"),
    "id": (
        *("idnumber", "studentid", "studentnumber", "studentno", "sisuserid", "id", "number", "matrikelnummer"),
        *("username", "sisloginid", "login", "identifier", "emailaddress", "email"),
    ),
}
_NOT_STUDENTS = ("pointspossible", "studenttest", "teststudent")


@dataclass(frozen=True)
class Student:
    row: int
    name: str
    id: str


def read_roster(path: Path) -> list[Student]:
    data = files.read_bytes(path)
    table = _workbook(data, path) if data.startswith(b"PK\x03\x04") else _delimited(files.decode(data, str(path)), path)
    rows = [(i, [" ".join(files.printable(cell).split()) for cell in cells]) for i, cells in enumerate(table, 1)]
    rows = [(i, [unicodedata.normalize("NFC", cell) for cell in cells]) for i, cells in rows if any(cells)]
    top = next((n for n, (_, cells) in enumerate(rows[:20]) if any(_columns(cells).values())), None)
    if top is None and any(sum(map(bool, cells)) > 1 for _, cells in rows):
        raise TutorError(f"{path}: no column is headed Name, or First name and Last name. Add a header row.")
    columns = {"name": [0], "first": [], "last": [], "id": []} if top is None else _columns(rows[top][1])
    students = []
    for number, cells in rows[0 if top is None else top + 1 :]:
        found = {
            key: next((cells[i] for i in places if i < len(cells) and cells[i]), "") for key, places in columns.items()
        }
        parts = [found["first"], found["last"] or (found["name"] if found["first"] not in found["name"] else "")]
        name = " ".join(filter(None, parts)) if all(parts) else found["name"] or "".join(parts)
        if (name or found["id"]) and _folded(name) not in _NOT_STUDENTS and not any(_columns([name]).values()):
            limits.require(len(name + found["id"]), 200, f"{path}, row {number}: the length of the name")
            students.append(Student(number, name or found["id"], found["id"]))
    if not students:
        raise TutorError(f"{path}: it lists no students. Put one on each row, under a header such as Name.")
    limits.require(len(students), limits.VARIANTS, f"{path}: the number of students")
    seen: dict[str, int] = {}
    for student in students:
        if student.id and seen.setdefault(student.id.lower(), student.row) != student.row:
            rows_named = f"rows {seen[student.id.lower()]} and {student.row}"
            raise TutorError(f"{path}: {rows_named} have the same id, {student.id}. Remove one, or correct it.")
    return students


def _folded(heading: str) -> str:
    return re.sub(r"[^a-z0-9]", "", unicodedata.normalize("NFKD", heading).lower())


def _columns(cells: list[str]) -> dict[str, list[int]]:
    """For each field, the columns that may hold it, best first."""
    folded = [_folded(cell) for cell in cells]
    return {key: [folded.index(word) for word in words if word in folded] for key, words in _HEADINGS.items()}


def _delimited(text: str, path: Path) -> list[list[str]]:
    """The delimiter is the one that shows the most known headings."""
    text = re.sub(r"\Asep=.\n", "\n", text)
    try:
        tables = [
            list(csv.reader(io.StringIO(text), delimiter=mark, skipinitialspace=mark != "\t")) for mark in ",;\t|"
        ]
    except csv.Error as error:
        raise TutorError(f"{path}: it is not CSV ({error}). Export it again as CSV or xlsx.") from None
    return max(tables, key=lambda table: max((sum(map(len, _columns(row).values())) for row in table[:30]), default=0))


def _workbook(data: bytes, path: Path) -> list[list[str]]:
    from openpyxl import load_workbook

    try:
        unpacked = sum(member.file_size for member in zipfile.ZipFile(io.BytesIO(data)).infolist())
        limits.require(unpacked, 20 * limits.FILE_BYTES, f"{path}: its unpacked size")
        sheet = load_workbook(io.BytesIO(data), read_only=True, data_only=True).worksheets[0]
        rows = list(islice(sheet.iter_rows(max_col=60, values_only=True), 5 * limits.VARIANTS))
    except TutorError:
        raise
    except Exception:  # a damaged workbook fails in whichever parser meets the damage
        raise TutorError(f"{path}: it is not a readable xlsx workbook. Save it again as xlsx or CSV.") from None
    return [["" if cell is None else str(cell).removesuffix(".0") for cell in cells] for cells in rows]
