"""What a marker needs for the whole class: the key, as a document and as a spreadsheet, and the marking schemes."""

from collections.abc import Iterator
from typing import Any

from tutor.document.blocks import Block
from tutor.document.options import Options
from tutor.sheets.manifest import Issued
from tutor.sheets.pages import Pages, Solved, solve_variant
from tutor.sheets.spec import Sheet
from tutor.sheets.variants import Variant
from tutor.writers.json import step_data


class Key:
    def __init__(self, sheet: Sheet, options: Options) -> None:
        self.sheet, self.options = sheet, options
        self.blocks: list[Block] = []
        self.rows: list[list[Any]] = [["id", "name", "exercise", "quantity", "value", "exact"]]
        self.issued: list[Issued] = []

    def add(self, variant: Variant) -> Variant:
        solved = solve_variant(self.sheet, variant, check=False)
        pages = Pages(self.sheet, variant, solved, self.options)
        if not self.blocks:
            self.blocks.append(pages.title("key", personal=False))
        self.blocks += pages.key()
        self.rows += [[variant.id, variant.name, *cells] for each in solved for cells in _rows(each)]
        schemes = [[([step.quantity.id for step in part.steps], part.marks) for part in each.parts] for each in solved]
        self.issued.append(Issued(variant, variant.code, schemes))
        return variant


def _rows(exercise: Solved) -> Iterator[list[Any]]:
    for data in (step_data(exercise.run, step) for part in exercise.parts for step in part.steps):
        yield [exercise.number, data["id"], _cell(data["value"]), _cell(data["exact"]) or ""]


def _cell(value: Any) -> Any:
    return "(" + ", ".join(map(str, map(_cell, value))) + ")" if isinstance(value, list) else value
