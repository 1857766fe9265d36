"""Which quantity a name means. The names known are the steps' ids and the symbols that the page prints."""

import re
from collections.abc import Iterator, Mapping

from tutor import limits
from tutor.methods import method_named
from tutor.methods.parts.presentation import notation_of, style_of
from tutor.problem import Problem
from tutor.reading.work import Statement, spelling
from tutor.terms.printer import Printer
from tutor.terms.tree import Quantity
from tutor.typeset.unicode import inline

Target = tuple[list[str], int | None]
"""The ids that a name may stand for (several if it has no index), and the component if it is just one."""

_STEP_NAMES = r"^(?:rho|alpha|a|t|tau|gamma|eta|step|mu|lambda)(?=\d*$)"
_LASTING = re.compile(r"(x|f|g|r|d|gnorm|lambda)(\d{1,6})")


def highest_index(statements: list[Statement]) -> int:
    indices = [int(n) for s in statements for n in re.findall(r"(?<=[A-Za-z@])\d{1,6}", spelling(s.left))]
    return min(max([*indices, 0]), limits.MARKED_ITERATIONS)


def _key(name: str) -> str:
    """A direction is d or p, whichever the page has."""
    return re.sub(r"(?<![a-z])p(?=\d|$)|(?<=\d)p(?=\d)", "d", spelling(name))


class Names:
    def __init__(self, problem: Problem, truth: Mapping[str, Quantity], shifts: Mapping[str, int]) -> None:
        self.problem, self.truth, self.shifts = problem, truth, shifts
        self.is_direct = not method_named(problem.method).stops
        printer = Printer(notation_of(problem), style_of(problem), inline=True)
        whole = [quantity for quantity in truth.values() if not quantity.part]
        self.ids = {_key(inline(printer(quantity))): quantity.id for quantity in whole[::-1]}
        self.ids |= {_key(id): id for id in truth}

    def targets(self, name: str) -> Iterator[Target]:
        """Likeliest first."""
        key = self._as_one_point(_key(name))
        if key in ("A", "b") and self.problem.objective.quadratic:
            yield [key], None
        yield from self._answers(key)
        yield from self._intervals(key)
        yield from self._steps(key)
        yield from self._coordinates(key)

    def _as_one_point(self, key: str) -> str:
        """(x1, y1) is x1."""
        variables, parts = self.problem.variables, key.strip("()[]").split(",")
        matches = [re.fullmatch(rf"{re.escape(_key(v))}@?(\d*|\*)", part) for v, part in zip(variables, parts)]
        return f"x{matches[0][1]}" if len(parts) == len(variables) > 1 and all(matches) and matches[0] else key

    def _answers(self, key: str) -> Iterator[Target]:
        if key in ("x*", "f*"):
            yield [f"{key[0]}_star"], None
        if self.is_direct and re.fullmatch(r"[xP]\d*", key):
            yield ["point"], None
        if self.is_direct and re.fullmatch(r"f\d*|f\(P\d+\)", key):
            yield ["f_star"], None
        multiplier = re.fullmatch(r"(?:lambda|mu)(\d*)(\*?)", key)
        if multiplier and (self.is_direct or multiplier[2]) and len(self.problem.constraints):
            if not multiplier[1]:
                yield ["lambda_star"], None
            elif 1 <= int(multiplier[1]) <= len(self.problem.constraints):
                yield ["lambda_star"], int(multiplier[1]) - 1

    def _intervals(self, key: str) -> Iterator[Target]:
        """a1 and b1 are an interval's ends. Many books call the two inner points x1 and x2 throughout."""
        if end := re.fullmatch(r"([ab])(\d*)", key):
            ids = [self._lookup(f"interval{end[2]}")] if end[2] else self._all("interval")
            yield from [([id for id in ids if id], "ab".index(end[1]))] * any(ids)
        if (ends := re.fullmatch(r"a(\d+),b\1", key)) and (id := self._lookup(f"interval{ends[1]}")):
            yield [id], None
        if key in ("x1", "x2") and (inner := self._all("inner_c" if key == "x1" else "inner_d")):
            yield (
                [*inner, *self._all("inner_d" if key == "x1" else "inner_c"), *filter(None, [self._lookup(key)])],
                None,
            )

    def _all(self, name: str) -> list[str]:
        return [quantity.id for quantity in self.truth.values() if quantity.name == name]

    def _steps(self, key: str) -> Iterator[Target]:
        multiplier = re.sub("^mu", "lambda", key) if len(self.problem.constraints) else key
        others = (re.sub(_STEP_NAMES, "alpha", key), key.replace("hess", "H"), key.replace(",", ""), key.lower())
        for spelt in dict.fromkeys((key, multiplier, *others)):
            if id := self._lookup(spelt):
                yield [id], None
            elif re.fullmatch(r"[A-Za-z]+~?", spelt):
                indexed = (re.sub(r"~?$", rf"{k}\g<0>", spelt, count=1) for k in range(limits.MARKED_ITERATIONS))
                if ids := [self.ids[each] for each in indexed if each in self.ids]:
                    yield ids, None

    def _coordinates(self, key: str) -> Iterator[Target]:
        """y1 of an iterate; y* or plain y of the answer."""
        for i, variable in enumerate(self.problem.variables):
            index = r"@(\d+)" if variable[-1].isdigit() else r"(\d+)"
            match = re.fullmatch(rf"{re.escape(_key(variable))}(?:{index}|(\*))?", key)
            if match and not match[1]:
                yield ["point" if self.is_direct and not match[2] else "x_star"], i
            elif match and (id := self._lookup(f"x{match[1]}")):
                yield [id], i

    def _lookup(self, key: str) -> str | None:
        shift = self.shifts.get("all", 0) + self.shifts.get(re.sub(r"\d", "", key), 0)
        key = re.sub(r"(?<=[A-Za-z])\d{1,6}", lambda m: str(int(m[0]) - shift), key)
        return self.ids.get(key) or self._beyond_the_end(key)

    def _beyond_the_end(self, key: str) -> str | None:
        """At an exact solution the method stays where it is."""
        measures = [q.value for q in self.truth.values() if q.name in ("gnorm", "Pgnorm", "move", "change")]
        if not (match := _LASTING.fullmatch(key)) or not measures or min(map(float, measures[-2:])) >= 1e-12:
            return None
        namesakes = {q.k or 0: q.id for q in self.truth.values() if q.name == match[1] and not q.part}
        last = max(namesakes, default=limits.MARKED_ITERATIONS)
        return namesakes[last] if last < int(match[2]) <= limits.MARKED_ITERATIONS else None
