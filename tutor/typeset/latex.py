"""Boxes as LaTeX."""

import re

from tutor.typeset.boxes import Accent, Atom, Box, Fence, Frac, Grid, Root, Row, Script, holds
from tutor.typeset.symbols import FUNCTIONS, LATEX

_SPELLING = LATEX | {c: f"\\{c}" for c in "{}%#&_$"}
_SPELLING |= {"−": "-", "|": "|", "‖": "\\|", "∗": "*", "⊤": "\\mathsf{T}", "°": "{}^\\circ "}
_SPELLING["□"] = "\\boxed{\\phantom{\\frac{00000}{0}}}"


def latex(box: Box) -> str:
    return re.sub(r" +(?=[ }^_,)])", "", _spell(box)).strip()


def _spell(box: Box) -> str:
    match box:
        case Atom():
            return _atom(box)
        case Row(items):
            return "".join(map(_spell, items))
        case Frac(top, bottom):
            return f"\\frac{{{_spell(top)}}}{{{_spell(bottom)}}}"
        case Script(base, sub, sup):
            text = f"{{{_spell(base)}}}" if isinstance(base, Script | Row) else _spell(base)
            return text + "".join(f"{mark}{{{_spell(part)}}}" for mark, part in zip("_^", (sub, sup)) if part)
        case Root(body, index):
            return "\\sqrt" + (f"[{_spell(index)}]" if index else "") + f"{{{_spell(body)}}}"
        case Accent(body, name):
            return f"\\{name}{{{_spell(body)}}}"
        case Fence(body, left, right):
            left, right = _SPELLING.get(left, left), _SPELLING.get(right, right)
            if holds(body, (Frac, Grid)):
                return f"\\left{left}{_spell(body)}\\right{right}"
            inner = _spell(body)
            return left + (f"{{{inner}}}" if inner.startswith("-") and "|" in left else inner) + right
        case Grid():
            return _grid(box)


def _atom(atom: Atom) -> str:
    if atom.kind == "space":
        return "\\quad " if len(atom.text) > 1 else "\\,"
    if atom.kind == "text":
        return f"\\text{{{escape(atom.text).replace(' ', '~')}}}" if atom.text else "{}"
    text = "".join(_SPELLING.get(c, c) for c in atom.text)
    match atom.kind:
        case "function":
            return f"\\{text} " if text in FUNCTIONS else f"\\operatorname{{{text}}}"
        case "bold":
            return f"\\mathbf{{{text}}}" if atom.text.isascii() else f"\\boldsymbol{{{text}}}"
        case "letter" if len(atom.text) > 1:
            return f"\\mathit{{{text}}}\\,"
        case "operator" | "relation":
            return f" {text} "
    return ", " if text == "," else text


def _grid(grid: Grid) -> str:
    roomy = holds(grid, Frac)
    lines = [" & ".join(_spell(cell).replace("\\frac", "\\dfrac") for cell in cells) for cells in grid.rows]
    body = (" \\\\[2.2ex] " if roomy else " \\\\ ").join(
        f"{{}}{line}" if line.startswith(("[", "*")) else line for line in lines
    )
    size = len(grid.rows[0])
    if grid.bar is None and size <= 10:  # amsmath's own matrices stop at ten columns
        return f"\\begin{{bmatrix}} {body} \\end{{bmatrix}}"
    columns = "c" * size if grid.bar is None else "r" * grid.bar + "|" + "r" * (size - grid.bar)
    return f"\\left[\\begin{{array}}{{{columns}}} {body} \\end{{array}}\\right]"


_SPECIAL = {'"': "\\textquotedbl{}", "`": "\\`{}", "\n": " ", "-": "-"}
_SPECIAL |= {c: f"\\ensuremath{{{spelling.strip()}}}" for c, spelling in (LATEX | {"−": "-"}).items()}
_SPECIAL |= {c: f"\\textsubscript{{{plain}}}" for c, plain in zip("₀₁₂₃₄₅₆₇₈₉ₖ₊₋", "0123456789k+-")}
_SPECIAL |= {c: f"\\textsuperscript{{{plain}}}" for c, plain in zip("⁰¹²³⁴⁵⁶⁷⁸⁹ᵀ⁽⁾⁻⁺ᵏ", "0123456789T()-+k")}
_SPECIAL["√"] = "\\ensuremath{\\surd}"


def escape(text: str) -> str:
    """Text that LaTeX prints as it stands, mathematical characters included."""
    from pylatex.utils import escape_latex

    escaped = "".join(_SPECIAL.get(c) or escape_latex(c) for c in text)
    return re.sub(r"([-,<>'])(?=\1)", r"\1{}", escaped)  # no ligatures: -- is not a dash
