"""The record of an issued folder: who got which problems, and what each part is worth."""

import json
import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from tutor import files
from tutor.errors import TutorError
from tutor.sheets.variants import Variant, digest
from tutor.version import __version__

FORMAT = 1
NAME = "manifest.json"

Scheme = list[tuple[list[str], float]]
"""For each part of an exercise, the ids that it asks for and its marks."""


@dataclass(frozen=True)
class Issued:
    variant: Variant
    code: str
    schemes: list[Scheme]


@dataclass(frozen=True)
class Manifest:
    title: str | None
    seed: str
    fingerprint: str
    marks: list[float]
    issued: Sequence[Issued]
    files: Sequence[str] = ()

    def dumps(self) -> str:
        variants = [
            {"id": each.variant.id, "name": each.variant.name, "code": each.code}
            | {"exercises": [_exercise(each, i) for i in range(len(self.marks))]}
            for each in self.issued
        ]
        head = {"format": FORMAT, "tutor": __version__, "title": self.title, "seed": self.seed}
        rest = {"fingerprint": self.fingerprint, "marks": self.marks, "variants": variants, "files": list(self.files)}
        return json.dumps(head | rest, ensure_ascii=False, indent=1) + "\n"


def problem_file(id: str, number: int) -> str:
    return f"problems/{id}-{number}.toml"


def _exercise(issued: Issued, i: int) -> dict[str, object]:
    parts = [{"ids": ids, "marks": marks} for ids, marks in issued.schemes[i]]
    return {
        "problem": problem_file(issued.variant.id, i + 1),
        "sha256": digest(issued.variant.problems[i]),
        "parts": parts,
    }


def read_manifest(folder: Path) -> Manifest:
    path = folder / NAME
    if not path.is_file():
        raise TutorError(f"{folder}: it has no {NAME}. Name the folder that `tutor sheet` made.")
    try:
        data = json.loads(path.read_text("utf-8-sig"))
        if data["format"] > FORMAT:
            raise TutorError(f"{path}: its format, {data['format']}, is newer than this tutor's. Upgrade tutor.")
        issued = [_issued(folder, entry) for entry in data["variants"]]
        marks = [float(mark) for mark in data["marks"]]
        if not issued or any(len(each.schemes) != len(marks) for each in issued):
            raise ValueError
        return Manifest(data["title"], data["seed"], data["fingerprint"], marks, issued, list(map(str, data["files"])))
    except TutorError:
        raise
    except (ValueError, KeyError, TypeError, RecursionError):
        raise TutorError(f"{path}: it is damaged. Restore it, or make the sheets again with the same seed.") from None


def _issued(folder: Path, entry: dict[str, Any]) -> Issued:
    if not re.fullmatch(r"[\w-]+", entry["id"]):
        raise ValueError
    problems, schemes = [], []
    for number, exercise in enumerate(entry["exercises"], 1):
        path = folder / problem_file(entry["id"], number)
        problems.append(files.read_text(path))
        if digest(problems[-1]) != exercise["sha256"]:
            files.warn(f"{path} has changed since it was issued; it is used as it now stands.")
        schemes.append([(list(map(str, part["ids"])), float(part["marks"])) for part in exercise["parts"]])
    return Issued(Variant(entry["id"], str(entry["name"]), tuple(problems)), str(entry["code"]), schemes)
