"""The layout of a formula, common to every output format."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

Kind = Literal["letter", "bold", "number", "operator", "relation", "function", "text", "symbol", "space"]


class _Measured:
    """Boxes never change once made, so a width is worked out once. Freezing them would double their cost."""

    known_width: float | None = None


@dataclass(unsafe_hash=True)
class Atom(_Measured):
    text: str
    kind: Kind = "symbol"


@dataclass(unsafe_hash=True)
class Row(_Measured):
    items: tuple[Box, ...]


@dataclass(unsafe_hash=True)
class Frac(_Measured):
    top: Box
    bottom: Box


@dataclass(unsafe_hash=True)
class Script(_Measured):
    base: Box
    sub: Box | None = None
    sup: Box | None = None


@dataclass(unsafe_hash=True)
class Root(_Measured):
    body: Box
    index: Box | None = None


@dataclass(unsafe_hash=True)
class Fence(_Measured):
    body: Box
    left: str = "("
    right: str = ")"


@dataclass(unsafe_hash=True)
class Accent(_Measured):
    body: Box
    name: str


@dataclass(unsafe_hash=True)
class Grid(_Measured):
    """A matrix in square brackets; `bar` columns stand to the left of an augmenting rule."""

    rows: tuple[tuple[Box, ...], ...]
    bar: int | None = None


Box = Atom | Row | Frac | Script | Root | Fence | Accent | Grid

EMPTY = Row(())
QUAD = Atom("  ", "space")
THIN = Atom(" ", "space")
NOTHING = Atom("", "text")
"""Before a sign that starts a line, it keeps the sign binary."""
COMMA = Atom(",")
MINUS = Atom("−")
EQUALS = Atom("=", "relation")
ABOUT = Atom("≈", "relation")
BLANK = Atom("□")


def row(*boxes: Box) -> Box:
    items: list[Box] = []
    for box in boxes:
        items += box.items if type(box) is Row else (box,)
    return items[0] if len(items) == 1 else Row(tuple(items))


def items_of(box: Box) -> tuple[Box, ...]:
    return box.items if isinstance(box, Row) else (box,)


def listed(boxes: Sequence[Box], *separator: Box) -> Box:
    between = separator or (COMMA,)
    return row(*[part for box in boxes for part in (*between, box)][len(between) :])


def number(value: object) -> Atom:
    return Atom(str(value), "number")


def children(box: Box) -> tuple[Box, ...]:
    match box:
        case Row(items):
            return items
        case Frac(top, bottom):
            return top, bottom
        case Script(base, sub, sup):
            return tuple(part for part in (base, sub, sup) if part is not None)
        case Root(body) | Fence(body) | Accent(body):
            return (body,)
        case Grid(rows):
            return tuple(cell for cells in rows for cell in cells)
    return ()


def holds(box: Box, kinds: type | tuple[type, ...]) -> bool:
    """Whether a compound box of these kinds is anywhere in it."""
    return type(box) is not Atom and (isinstance(box, kinds) or any(holds(part, kinds) for part in children(box)))


_EXTRA = {"operator": 0.45, "relation": 0.56, "function": 0.2}


def width(box: Box) -> float:
    """An estimate in ems of Computer Modern, a little on the generous side."""
    if box.known_width is None:
        box.known_width = _width(box)
    return box.known_width


def _width(box: Box) -> float:
    match box:
        case Atom(text, "number"):
            return 0.5 * len(text) - 0.22 * text.count(".")
        case Atom(text, "text" | "space" | "function" as kind):
            return 0.5 * len(text) + _EXTRA.get(kind, 0)
        case Atom(text, "letter" | "bold"):
            return 0.64 * len(text)
        case Atom(text, kind):
            return {",": 0.45, "·": 0.3, "□": 3.2, "⋯": 1.3, "…": 1.3}.get(text, 0.8) + _EXTRA.get(kind, 0)
        case Frac(top, bottom):
            return max(width(top), width(bottom)) + 0.3
        case Script(base, sub, sup):
            return width(base) + 0.75 * max(width(sub or EMPTY), width(sup or EMPTY)) + 0.06
        case Root(body):
            return width(body) + 1.0
        case Fence(body):
            return width(body) + (1.8 if holds(body, (Frac, Grid)) else 0.85)
        case Grid(rows):
            return sum(max(map(width, column)) + 1.0 for column in zip(*rows)) + 0.6
    return sum(map(width, children(box)))


def is_joint(box: Box) -> bool:
    """A sign, relation, comma or space: something that parts factors."""
    return isinstance(box, Atom) and (box.kind in ("operator", "relation", "space") or box.text in (",", "−"))


def slashed(box: Box) -> Box:
    """With its fractions written on one line, and bracketed wherever a/b could be misread."""
    if isinstance(box, Fence):
        return Fence(slashed(box.body), box.left, box.right)
    if isinstance(box, Script):
        return Script(slashed(box.base), box.sub, box.sup)
    if isinstance(box, Root):
        return Root(slashed(box.body), box.index)
    if not isinstance(box, Row | Frac):
        return box
    items, result = items_of(box), []
    for before, item, after in zip((None, *items), items, (*items[1:], None)):
        if isinstance(item, Frac):
            top = Fence(item.top) if any(map(is_joint, items_of(item.top))) else item.top
            line = row(top, Atom("/"), Fence(item.bottom) if isinstance(item.bottom, Row) else item.bottom)
            alone = all(other is None or getattr(other, "text", "·") in ("+", "−", ",") for other in (before, after))
            result.append(line if alone else Fence(line))
        else:
            result.append(slashed(item))
    return row(*result)
