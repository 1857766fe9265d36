"""Boxes as Typst mathematics."""

from tutor.typeset.boxes import Accent, Atom, Box, Fence, Frac, Grid, Root, Row, Script, holds

_SPELLING = {c: f"\\{c}" for c in ",;/()[]{}#&_$^@\"'\\"}
_SPELLING |= {"−": "-", "·": "⋅", "⊤": "𝖳", "′": "prime", "□": "blank", "‖": "bar.v.double"}
_SPELLING |= {"|": 'class("normal", bar.v)'}
_ACCENTS = {"bar": "macron", "vec": "arrow"}


def typst(box: Box) -> str:
    if box.known_typst is None:
        box.known_typst = _spell(box)
    return box.known_typst


def _spell(box: Box) -> str:
    if isinstance(box, Row):
        return " ".join(map(typst, box.items)) or '""'
    match box:
        case Atom():
            return _atom(box)
        case Frac(top, bottom):
            return f"frac({typst(top)}, {typst(bottom)})"
        case Script(base, sub, sup):
            parts = [(mark, typst(part)) for mark, part in zip("bt", (sub, sup)) if part]
            if isinstance(base, Atom):
                return typst(base) + "".join(f"{'_' if mark == 'b' else '^'}({text})" for mark, text in parts)
            return f"attach({typst(base)}{''.join(f', {mark}r: {text}' for mark, text in parts)})"
        case Root(body, index):
            return f"root({typst(index)}, {typst(body)})" if index else f"sqrt({typst(body)})"
        case Accent(body, name):
            return f"accent({typst(body)}, {_ACCENTS.get(name, name)})"
        case Fence(body, "‖" | "|" as left):
            return f"{'norm' if left == '‖' else 'abs'}({typst(body)})"
        case Fence(body, left, right):
            text = f"{left}{typst(body)}{right}"
            return text if holds(body, (Frac, Grid)) else f"lr({text}, size: #1em)"
        case Grid(rows, bar):
            options = f"augment: #{bar}, " if bar else ""
            cell = "{}"
            if holds(box, Frac):
                options, cell = options + "row-gap: #0.55em, ", "display({})"
            cells_text = "; ".join(", ".join(cell.format(typst(entry)) for entry in cells) for cells in rows)
            return f"mat({options}{cells_text})"


def _atom(atom: Atom) -> str:
    match atom.kind:
        case "space":
            return "quad" if len(atom.text) > 1 else "thin"
        case "text":
            return quoted(atom.text)
        case "function":
            return f"op({quoted(atom.text)})"
        case "bold" if len(atom.text) == 1 and "a" <= atom.text <= "z":
            return chr(ord("𝐚") + ord(atom.text) - ord("a"))
        case "bold":
            letters = atom.text if len(atom.text) == 1 else quoted(atom.text)
            return f"bold(upright({letters}))" if atom.text.isascii() else f"bold({letters})"
        case "letter" if len(atom.text) > 1:
            return f"italic({quoted(atom.text)})"
    return _SPELLING.get(atom.text, atom.text)


def quoted(text: str) -> str:
    """A string literal, in which nothing is markup."""
    return '"' + text.replace("\\", "\\\\").replace('"', '\\"').replace("\n", " ") + '"'
