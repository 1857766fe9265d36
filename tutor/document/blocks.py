"""The parts of a document. A template has a macro for each kind of block."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from tutor.typeset.boxes import Box


@dataclass(frozen=True)
class Strong:
    text: str


Span = str | Strong | Box
Spans = Sequence[Span]


@dataclass(frozen=True)
class Title:
    spans: Spans
    lines: Sequence[Spans] = ()


@dataclass(frozen=True)
class Heading:
    spans: Spans
    level: int = 1


@dataclass(frozen=True)
class Paragraph:
    spans: Spans
    leads: bool = False
    """It introduces the next block, and stays on that block's page."""
    fresh: bool = False
    """It does not run on from a paragraph before it."""
    ragged: bool = False


@dataclass(frozen=True)
class Caution:
    spans: Spans


@dataclass(frozen=True)
class Equation:
    """`left` stands before the first line, and the other lines are indented by its width."""

    left: Box
    lines: Sequence[Box]
    label: Spans = ()
    tight: bool = False
    """It may not fit, so the engine should measure it."""


@dataclass(frozen=True)
class Boxed:
    formulas: Sequence[Box]
    caption: Spans = ()


@dataclass(frozen=True)
class Table:
    header: Sequence[Spans]
    rows: Sequence[Sequence[Spans]]


@dataclass(frozen=True)
class Figure:
    name: str
    caption: Spans
    draw: Callable[[Any], None]
    """Draws on a Matplotlib figure."""


@dataclass(frozen=True)
class Space:
    centimetres: float


@dataclass(frozen=True)
class Leaf:
    """What follows starts on a fresh leaf of paper, at page 1."""


Block = Title | Heading | Paragraph | Caution | Equation | Boxed | Table | Figure | Space | Leaf


@dataclass(frozen=True)
class Document:
    blocks: Sequence[Block]

    @property
    def figures(self) -> list[Figure]:
        return [block for block in self.blocks if isinstance(block, Figure)]

    def prose(self) -> Iterator[str]:
        """The text that may be a user's own."""
        for block in self.blocks:
            for spans in (getattr(block, "spans", ()), *(block.lines if isinstance(block, Title) else ())):
                yield from (span if isinstance(span, str) else getattr(span, "text", "") for span in spans)
