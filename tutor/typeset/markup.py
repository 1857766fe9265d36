"""Reads the LaTeX between dollar signs into boxes. Only mathematics is known, so only that can come out."""

import re
from collections.abc import Callable

from tutor import limits
from tutor.errors import TutorError, pointing
from tutor.typeset import symbols
from tutor.typeset.boxes import EMPTY, QUAD, THIN, Accent, Atom, Box, Fence, Frac, Grid, Root, Script, row

Hook = Callable[[str, Box | None], Box]

_TOKEN = re.compile(r"\\(?:begin|end)\{\w+\}|\\[a-zA-Z]+|\\.|@[a-zA-Z]+|\ue000\d+\ue001|\d+(?:\.\d+)?|<=|>=|\S")
_NAMED = symbols.GREEK | symbols.OPERATORS | symbols.RELATIONS | symbols.OTHERS
_PLAIN = {"-": "−", "*": "∗", "'": "′", "\\|": "‖", "<=": "≤", ">=": "≥"} | {f"\\{c}": c for c in "{}%#&_$"}
_SPACES = {"\\quad": QUAD, "\\qquad": row(QUAD, QUAD)} | dict.fromkeys(["\\,", "\\;", "\\:", "\\ ", "~"], THIN)
_IGNORED = re.compile(r"\\(left|right|[bB]igg?[lr]?|displaystyle|textstyle|limits|!)$")
_CLOSERS = {"(": ")", "[": "]"}
_SCRIPTS = {"^": ("⁰¹²³⁴⁵⁶⁷⁸⁹⁻ᵀ", "0123456789-T"), "_": ("₀₁₂₃₄₅₆₇₈₉ₖ", "0123456789k")}


def read_markup(source: str, hook: Hook | None = None) -> Box:
    """`hook` supplies `@name_index`, a symbol of the notation, and the facts set into a sentence."""
    for mark, (small, plain) in _SCRIPTS.items():
        for run in sorted(set(re.findall(f"[{small}]+", source)), key=len, reverse=True):
            source = source.replace(run, f"{mark}{{{run.translate(str.maketrans(small, plain))}}}")
    return _Reader(source, hook).sequence(set(), 0)


def split_dollars(text: str) -> list[str]:
    """Prose and mathematics in turn. As in Pandoc, the dollars of '$5 and $6' stay dollars."""
    text = re.sub(r"\\\((.+?)\\\)|\$\$(.+?)\$\$", lambda m: f"${(m[1] or m[2]).strip()}$", text)
    parts = re.split(r"(?<!\\)\$(?=\S)([^$]*?[^\s\\$])\$(?!\d)", text)
    return [part if i % 2 else part.replace("\\$", "$") for i, part in enumerate(parts)]


class _Reader:
    def __init__(self, source: str, hook: Hook | None) -> None:
        self.source, self.hook, self.position = source, hook, 0

    def peek(self) -> str:
        match = _TOKEN.search(self.source, self.position)
        return match[0] if match else ""

    def take(self, single: bool = False) -> str:
        match = _TOKEN.search(self.source, self.position)
        if not match:
            raise self.error("the mathematics ends too early; close each bracket and brace")
        token = match[0][0] if single and match[0][0].isdigit() else match[0]
        self.position = match.start() + len(token)
        return token

    def error(self, cause: str) -> TutorError:
        return pointing(self.source, max(self.position - 1, 0), cause)

    def sequence(self, ends: set[str], depth: int) -> Box:
        items: list[Box] = []
        while (token := self.peek()) and token not in ends:
            if token in ("^", "_"):
                self.take()
                base = items.pop() if items else EMPTY
                old = base if isinstance(base, Script) else Script(base)
                new = self.item(depth + 1, single=True)
                new = Atom("⊤") if token == "^" and new == Atom("T", "letter") else new
                if (old.sup if token == "^" else old.sub) is not None:
                    raise self.error("two scripts on one symbol; group them with braces")
                items.append(Script(old.base, old.sub, new) if token == "^" else Script(old.base, new, old.sup))
            elif token == "'" and items:
                primes = []
                while self.peek() == "'":
                    primes.append(_character(_PLAIN[self.take()]))
                items.append(Script(items.pop(), None, row(*primes)))
            elif token == "-" and (not items or getattr(items[-1], "kind", "") in ("operator", "relation")):
                items.append(Atom(_PLAIN[self.take()]))
            elif (item := self.item(depth)) != EMPTY:
                items.append(item)
        return row(*items)

    def item(self, depth: int, single: bool = False) -> Box:
        if depth > limits.NESTING:
            raise self.error(f"brackets nest deeper than the limit of {limits.NESTING}")
        token = self.take(single)
        if token == "{":
            body = self.sequence({"}"}, depth + 1)
            self.take()
            return body
        if token in _CLOSERS and not single:
            body = self.sequence({")", "]", "}", "&", "\\\\"}, depth + 1)
            if self.peek() == _CLOSERS[token]:
                return Fence(body, token, self.take())
            return row(Atom(token), body, *([Atom(self.take())] if self.peek() in (")", "]") else []))
        if token == "\\|" and "\\|" in self.source[self.position :]:
            body = self.sequence({"\\|"}, depth + 1)
            self.take()
            return Fence(body, "‖", "‖")
        if self.hook and token[0] in "@\ue000":
            indexed = token[0] == "@" and self.peek() == "_" and self.take()
            return self.hook(token, self.item(depth + 1, single=True) if indexed else None)
        if token in _SPACES or _IGNORED.match(token):
            return _SPACES.get(token, EMPTY)
        if token[0] == "\\" and token not in _PLAIN:
            return self.command(token[1:], depth + 1)
        token = _PLAIN.get(token, token)
        if token[0] in "0123456789" or (token.isascii() and token not in '\\"`^') or token in "−°":
            return _character(token)
        if token in symbols.LATEX:
            return _character(token)
        raise self.error(f"'{token}' is not a mathematical symbol; put it outside the dollar signs")

    def command(self, name: str, depth: int) -> Box:
        def argument() -> Box:
            return self.item(depth, single=True)

        if name in _NAMED:
            return _character(_NAMED[name])
        if name in symbols.FUNCTIONS:
            return Atom(name, "function")
        if name in ("frac", "dfrac", "tfrac"):
            return Frac(argument(), argument())
        if name == "sqrt":
            index = self.item(depth) if self.peek() == "[" else None
            return Root(argument(), index.body if isinstance(index, Fence) else None)
        if (accent := name.removeprefix("wide").replace("overline", "bar")) in symbols.ACCENTS:
            return Accent(argument(), accent)
        if name in ("mathbf", "boldsymbol", "bm", "mathbb", "mathcal", "mathit", "mathsf"):
            body = argument()
            if not isinstance(body, Atom) or body.kind != "letter" or name in ("mathcal", "mathit", "mathsf"):
                return body
            return Atom(symbols.BLACKBOARD.get(body.text, body.text)) if "bb" in name else Atom(body.text, "bold")
        words = re.compile(r"\s*\{([^{}\\]*)\}").match(self.source, self.position)
        if words and name in ("text", "mathrm", "textrm", "operatorname", "mbox"):
            self.position = words.end()
            function = name == "operatorname" and words[1].isascii() and words[1].isalpha()
            return Atom(words[1], "function" if function else "text")
        if re.fullmatch(r"begin\{[pb]?matrix\}", name):
            return self.matrix("\\end" + name[5:], depth)
        raise self.error(f"\\{name} is not among the mathematical commands; remove it or spell it another way")

    def matrix(self, end: str, depth: int) -> Box:
        rows: list[list[Box]] = [[]]
        while True:
            rows[-1].append(self.sequence({"&", "\\\\", end}, depth))
            if (token := self.take()) == end:
                break
            if token == "\\\\":
                rows.append([])
        size = max(map(len, rows))
        kept = [cells for cells in rows if cells != [EMPTY]] or rows
        return Grid(tuple((*cells, *[EMPTY] * (size - len(cells))) for cells in kept))


def _character(text: str) -> Atom:
    if text[0] in "0123456789":
        return Atom(text, "number")
    if text in "+−" or text in symbols.OPERATORS.values():
        return Atom(text, "operator")
    if text in "=<>" or text in symbols.RELATIONS.values():
        return Atom(text, "relation")
    return Atom(text, "letter" if text.isalpha() and text not in symbols.BLACKBOARD.values() else "symbol")
