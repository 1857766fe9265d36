"""Cuts a hand calculation into statements `name = value = value`, and spells each name in one way."""

import re
from collections.abc import Iterator
from dataclasses import dataclass

from tutor import limits
from tutor.reading.tokens import SUBSCRIPTS
from tutor.typeset.symbols import GREEK


@dataclass(frozen=True)
class Statement:
    line: int
    text: str
    left: str
    """Empty if the line looks like a result but names nothing."""
    links: tuple[str, ...]
    approximate: bool = False


_RELATION = re.compile(r"(?<![<>!=])(?::=|==?(?![>=<])|≈|≃|≅|~=|\\approx|\\simeq|←|(?<= )~(?= ))")
_INEQUALITY = re.compile(r"[<>≤≥≠]|\\(?:leq?|geq?|neq?)\b|!=")
_BREAK = re.compile(r"=>|⇒|⟹|->|→|\\(?:Rightarrow|implies|q?quad)\b|\b(?:and|so|hence|thus|then|therefore|with)\b|[,;]")
_COMMENT = re.compile(r"(?:#|%|//).*")
_BULLET = re.compile(r"^\s*(?:[-*•]\s+(?=[^\d\s])|\d+[.)]\s+(?=[^\d\s])|\(?[a-z]\)\s+|\\item\b)")
_WRAPPING = re.compile(
    r"\$|\\[\[\]()]|\\(?:begin|end)\{(?:align|equation|gather)\w*\*?\}|&(?=\s*(?:=|\\approx))|[✓✔`]|^\s*&"
)
_REMARK = re.compile(r"\s+\((?!sqrt|exp|sin|cos|log)[A-Za-z]{3,}[^()]*\)\s*$|\s*\\text\{[^{}]*\}\s*$")
_NUMBERS_ALONE = re.compile(
    r"[^A-Za-z]*\d[^A-Za-z]*|\s*[^\W\d]{1,6}[_^]?[\d₀-₉*]+\s*(?:is\s*)?[-−(\[\d][^A-Za-z]*\d[^A-Za-z]*"
)


def statements(text: str) -> Iterator[Statement]:
    """Headings, comments and blanks give none. A line that starts with = continues the one before."""
    limits.require(len(text), limits.WORK_LENGTH, "the work's length in characters")
    lines = re.sub(r"(?<=[=≈]) *<([^<>=\n]+[,;][^<>=\n]+)>", r" (\1)", text).split("\n")
    limits.require(sum(bool(line.strip()) for line in lines), limits.WORK_LINES, "the number of lines of work")
    previous = ""
    for number, raw in _joined(lines):
        if len(raw) > limits.FORMULA_LENGTH:
            yield Statement(number, raw[:80], "", ())
            continue
        line = _BULLET.sub("", _WRAPPING.sub(" ", raw)).strip().removesuffix("\\\\").strip(" .,;")
        if not _RELATION.search(line):
            line = re.sub(r"^(\S{1,12}?[\d₀-₉*)])\s*:\s*(?=[-−(\[\d])", r"\1 = ", line)
        if not _RELATION.search(line):
            is_numbering = re.fullmatch(r"\W*\d{1,3}[).:]?\W*|[\d/.-]{8,10}", line) or _INEQUALITY.search(line)
            if _NUMBERS_ALONE.fullmatch(line) and not is_numbering:
                yield Statement(number, raw.strip(), "", ())
            continue
        clauses = list(_clauses(line))
        for clause in clauses:
            left, *links = (part.strip() for part in _RELATION.split(clause))
            for i, link in enumerate(links):  # ‖g‖ = 0.3 > ε states ‖g‖ = 0.3
                if cut := _INEQUALITY.search(link):
                    links[i:] = [link[: cut.start()]]
            links = [cleaned for link in links if (cleaned := _REMARK.sub("", link).strip(" .,;_?"))]
            previous = left = left.rpartition(":")[2].strip() or previous
            if links:
                quoted = (clause if len(clauses) > 1 else raw).strip()
                yield Statement(number, quoted, left, tuple(links), bool(re.search(r"[≈≃≅~]|approx", clause)))


def _depth(text: str) -> int:
    opened = len(re.findall(r"[(\[{]|\\begin\{.?matrix", text))
    return opened - len(re.findall(r"[)\]}]|\\end\{.?matrix", text))


def _joined(lines: list[str]) -> Iterator[tuple[int, str]]:
    """A matrix may run over several lines."""
    lines, i = [_COMMENT.sub("", line) for line in lines], 0
    while i < len(lines):
        text, end = lines[i], i + 1
        while _depth(text) > 0 and end < min(len(lines), i + 15) and not _RELATION.search(lines[end]):
            open_ended = re.search(r"([,;(\[]|\\\\|matrix\})\s*$", text) or re.match(r"\s*([)\]]|\\end)", lines[end])
            text, end = text + (" " if open_ended else "; ") + lines[end].strip(), end + 1
        closed = _depth(text) <= 0
        yield i + 1, text if closed else lines[i]
        i = end if closed else i + 1


def _clauses(line: str) -> Iterator[str]:
    """`x1 = 0.6, y1 = 0.9` is two. What follows a value and states nothing is a remark."""
    breaks = [m for m in _BREAK.finditer(line) if _depth(line[: m.start()]) <= 0 and not _is_decimal_comma(line, m)]
    starts, ends = [0, *(m.end() for m in breaks)], [*(m.start() for m in breaks), len(line)]
    clause = ""
    for start, end in zip(starts, ends):
        piece = line[start:end]
        if _RELATION.search(piece):
            yield from filter(None, [clause])
            clause = piece
        elif clause and re.fullmatch(r"[^A-Za-z<>≤≥]*\d[^A-Za-z<>≤≥]*", piece):  # x1 = 0.6, 0.9
            clause += line[start - 1] + piece
    yield from filter(None, [clause])


def _is_decimal_comma(line: str, match: re.Match[str]) -> bool:
    return match[0] == "," and bool(re.fullmatch(r"\d,\d", line[max(match.start() - 1, 0) : match.end() + 1]))


_RAISED = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹⁽⁾⁻", "0123456789()-")
_LETTERS = {ord(letter): name.removeprefix("var") for name, letter in GREEK.items()}
_REWRITES = [
    (r"\\(?:mathbf|boldsymbol|vec|bm|mathrm|mathsf|text|left|right|operatorname|cdot|langle|rangle)\b|\\[,;! ]", ""),
    (r"‖|\|\||\\\||\\[lr]?[vV]ert", "|"),
    (r"\\nabla", "∇"),
    (r"[{}\\\s·⋅⟨⟩<>]", ""),
    (r"\^\(?[-−]1\)?|_?inv(?:erse)?(?!\()", "~"),
    (r"^inv\((.*)\)$", r"\1~"),
    (r"∇\^2[fJF]|[fJ](?:''|′′|″)|(?i:hessian|hess)f?|H_?f", "hess"),
    (r"∇[fJF]?|[fJ]['′]|(?i:gradient|grad)[fJ]?", "g"),
    (r"\^(?:T|t|top|intercal|⊤)|[ᵀ'′’]", ""),
    (r"[*∗](?=[A-Za-z(])", ""),
    (r"\^?(?:[*∗⋆]|_?(?:star|ast|opt|min|max)\b)", "*"),
    (r"^(?:norm\((.*)\)|\|(.*)\|(?:_?2)?)$", r"|\1\2|"),
    (r"^\|(.*)\|(?:_?2)?\^2$", r"\1\1"),
    (r"\^\(?(\d+)\)?", r"@\1"),
    (r"_", ""),
    (r"^([A-Za-z]+)[(\[](\d+)\]$", r"\1\2"),
    (r"~(\d+)$", r"\1~"),
    (r"(?<![\d])@", ""),
    (r"(?<![A-Za-z])X", "x"),
    (r"(?<![a-z])(f|g|hess|H|c|J)\((?:x|u)(\d+|\*)(?:,[a-z]\2)*\)", r"\1\2"),
    (r"^[(\[]([A-Za-z]+\d+),([A-Za-z]+\d+)[)\]]$|^[(\[](.*)[)\]](?=~$)", r"\1,\2\3"),
    (r"^,", ""),
]


def spelling(name: str) -> str:
    """∇f(x⁽¹⁾), \\nabla f(x_1) and g1 are all g1; x₁⁽²⁾ is x1@2; H₀⁻¹ is H0~; x_star is x*."""
    text = re.sub("[⁰¹²³⁴⁵⁶⁷⁸⁹⁽⁾⁻]+", lambda m: "^" + m[0].translate(_RAISED), name)
    text = text.translate(SUBSCRIPTS).translate(_LETTERS)
    for pattern, replacement in _REWRITES:
        text = re.sub(pattern, replacement, text)
    return text
