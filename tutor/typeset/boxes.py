"""The layout of a formula, common to every output format."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import Literal

Kind = Literal["letter", "bold", "number", "operator", "relation", "function", "text", "symbol", "space"]

_EXTRA = {"operator": 0.45, "relation": 0.56, "function": 0.2}
_SIGN_WIDTHS = {",": 0.45, "·": 0.3, "□": 3.2, "⋯": 1.3, "…": 1.3}


class _Layout:
    """Boxes never change once made, and pages share them, so each is measured and spelt once.

    Freezing them would double their cost.
    """

    known_width: float | None = None
    known_typst: str | None = None

    def children(self) -> tuple[Box, ...]:
        return ()

    def measure(self) -> float:
        return sum(map(width, self.children()))


@dataclass(unsafe_hash=True)
class Atom(_Layout):
    text: str
    kind: Kind = "symbol"

    def measure(self) -> float:
        text, kind = self.text, self.kind
        if kind == "number":
            return 0.5 * len(text) - 0.22 * text.count(".")
        if kind in ("letter", "bold"):
            return 0.64 * len(text)
        ink = 0.5 * len(text) if kind in ("text", "space", "function") else _SIGN_WIDTHS.get(text, 0.8)
        return ink + _EXTRA.get(kind, 0)


@dataclass(unsafe_hash=True)
class Row(_Layout):
    items: tuple[Box, ...]

    def children(self) -> tuple[Box, ...]:
        return self.items


@dataclass(unsafe_hash=True)
class Frac(_Layout):
    top: Box
    bottom: Box

    def children(self) -> tuple[Box, ...]:
        return self.top, self.bottom

    def measure(self) -> float:
        return max(width(self.top), width(self.bottom)) + 0.3


@dataclass(unsafe_hash=True)
class Script(_Layout):
    base: Box
    sub: Box | None = None
    sup: Box | None = None

    def children(self) -> tuple[Box, ...]:
        return self.base, self.sub or EMPTY, self.sup or EMPTY

    def measure(self) -> float:
        return width(self.base) + 0.75 * max(width(self.sub or EMPTY), width(self.sup or EMPTY)) + 0.06


@dataclass(unsafe_hash=True)
class _Wrapper(_Layout):
    body: Box

    def children(self) -> tuple[Box, ...]:
        return (self.body,)


@dataclass(unsafe_hash=True)
class Root(_Wrapper):
    index: Box | None = None

    def measure(self) -> float:
        return width(self.body) + 1.0


@dataclass(unsafe_hash=True)
class Fence(_Wrapper):
    left: str = "("
    right: str = ")"

    def measure(self) -> float:
        return width(self.body) + (1.8 if holds(self.body, (Frac, Grid)) else 0.85)


@dataclass(unsafe_hash=True)
class Accent(_Wrapper):
    name: str


@dataclass(unsafe_hash=True)
class Grid(_Layout):
    """A matrix in square brackets; `bar` columns stand to the left of an augmenting rule."""

    rows: tuple[tuple[Box, ...], ...]
    bar: int | None = None

    def children(self) -> tuple[Box, ...]:
        return sum(self.rows, ())

    def measure(self) -> float:
        return sum(max(map(width, column)) + 1.0 for column in zip(*self.rows)) + 0.6


Box = Atom | Row | Frac | Script | Root | Fence | Accent | Grid

EMPTY = Row(())
QUAD = Atom("  ", "space")
THIN = Atom(" ", "space")
NOTHING = Atom("", "text")
"""Before a sign that starts a line, it keeps the sign binary."""
COMMA = Atom(",")
MINUS = Atom("−")
PLUS, LESS = Atom("+", "operator"), Atom("−", "operator")
"""Between two terms, where MINUS stands before one."""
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


@lru_cache(maxsize=1024, typed=True)
def number(value: object) -> Atom:
    return Atom(str(value), "number")


def holds(box: Box, kinds: type | tuple[type, ...]) -> bool:
    """Whether a box of these kinds is anywhere in it."""
    unseen = [box]
    while unseen and not isinstance(unseen[-1], kinds):
        unseen += unseen.pop().children()
    return bool(unseen)


def width(box: Box) -> float:
    """An estimate in ems of Computer Modern, a little on the generous side."""
    if box.known_width is None:
        box.known_width = box.measure()
    return box.known_width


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
