"""Works out which quantity each statement is about, and what value it claims."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from itertools import chain

import numpy as np

from tutor import limits
from tutor.errors import TutorError
from tutor.marking.uncertainty import flat
from tutor.marking.verdicts import Mark
from tutor.marking.written import CLOSE, Written
from tutor.methods.parts.runner import notation_of, style_of
from tutor.problem import Problem
from tutor.reading.values import readings
from tutor.reading.work import Statement, spelling
from tutor.terms.function import Function
from tutor.terms.printer import Printer
from tutor.terms.tree import Constant, Quantity, Term, variables_of
from tutor.terms.values import magnitude
from tutor.typeset.unicode import inline

_STEP_NAMES = r"^(?:rho|alpha|a|t|tau|gamma|eta|step|mu|lambda)(?=\d*$)"
_SETTINGS = re.compile(r"(?i)k|n|i|j|it|iter\w*|eps\w*|tol\w*|tau|c1|c2|phi|name|id|student\w*|variant|date|exercise")


@dataclass(frozen=True)
class Claim:
    statement: Statement
    id: str
    """A step's id; x_star, f_star or lambda_star; `point`, any candidate; or the name of a datum."""
    links: tuple[Written, ...]
    component: int | None = None


@dataclass(frozen=True)
class FormulaClaim:
    """A derivative written out, or a function's value at a point that is no iterate."""

    statement: Statement
    id: str
    function: Function
    links: tuple[Term, ...]
    at: Term | None = None
    component: int | None = None


Reading = Claim | FormulaClaim | Mark


def highest_index(statements: list[Statement]) -> int:
    indices = [int(n) for s in statements for n in re.findall(r"(?<=[A-Za-z@])\d{1,6}", spelling(s.left))]
    return min(max([*indices, 0]), limits.MARKED_ITERATIONS)


class Interpreter:
    """The names that it knows are the steps' ids and the symbols that the page prints for them."""

    def __init__(self, problem: Problem, truth: Mapping[str, Quantity], shifts: Mapping[str, int]) -> None:
        self.problem, self.truth, self.shifts = problem, truth, shifts
        self.claimed: list[Claim] = []
        objective, printer = problem.objective, Printer(notation_of(problem), style_of(problem), inline=True)
        self.constants = {leaf.name: leaf for leaf in objective.f.body.walk() if isinstance(leaf, Constant)}
        self.names: dict[str, str] = {}
        for quantity in reversed(list(truth.values())):
            if not quantity.part:
                self.names[_common(spelling(inline(printer(quantity))))] = quantity.id
        self.names |= {_common(spelling(id)): id for id in truth}
        self.sizes = {id: np.size(quantity.value) for id, quantity in truth.items()}
        self.sizes |= {
            "x_star": problem.size,
            "point": problem.size,
            "f_star": 1,
            "lambda_star": len(problem.constraints),
        }
        if objective.quadratic:
            self.sizes |= {"A": problem.size**2, "b": problem.size}

    def read(self, statement: Statement) -> Reading | None:
        """None for a line that claims nothing."""
        if not statement.left:
            return Mark(statement, "unread", remark="no-name")
        words = statement.left.split()
        lefts = [" ".join(words[i:]) for i in range(len(words)) if all(w.isalpha() and len(w) > 1 for w in words[:i])]
        failure, mismatch = None, None
        for left in lefts:  # "the step alpha0" is read without its first words
            key = spelling(left)
            try:
                if function := self.function_claim(statement, left, key):
                    return function
                for id, component in self.targets(key, statement):
                    mismatch = mismatch or id
                    if claim := self.claim(statement, id, component):
                        return claim
            except TutorError as error:
                failure = failure or error
        if failure or mismatch:
            remark = "wrong-size" if not failure and any(map(self.is_numeric, statement.links)) else "unreadable"
            return None if self.restates(statement) else Mark(statement, "unread", mismatch, remark=remark)
        if _SETTINGS.fullmatch(spelling(lefts[-1])) or not re.search(r"\d", "".join(statement.links)):
            return None
        return (
            None
            if self.is_algebra(statement) or self.restates(statement)
            else Mark(statement, "unread", remark="unknown-name")
        )

    def restates(self, statement: Statement) -> bool:
        """x1 = x0 + α0 p0 quotes a formula and claims no value."""
        return all(self.is_symbolic(link) for link in statement.links)

    def is_symbolic(self, link: str) -> bool:
        """It mentions a quantity of the method, such as x0, or x_k."""
        words = re.findall(r"(?<![\d.])(?:[A-Za-z]+(?:\d+|k\b)|x\*)|\d[A-Za-z]+\d+(?![\d.])", spelling(link))
        return (
            bool(words) and not self.is_numeric(link) and bool(re.search(r"[xrdpgsyzHAa]\d|k\b|x\*", " ".join(words)))
        )

    def is_algebra(self, statement: Statement) -> bool:
        """An equation on the way, such as 2x + λ = 0, or a function such as L or φ written out."""
        left = statement.left
        return bool(re.search(r"\w\s*[-+−]\s*\w|^\W*\d+\s*[^\W\d]|^\W*(?:L|∂L|∇L|\\nabla L|φ|\\?(?:var)?phi)", left))

    def is_numeric(self, link: str) -> bool:
        try:
            return any(not variables_of(term) for term in readings(link, self.constants))
        except TutorError:
            return False

    def claim(self, statement: Statement, id: str, component: int | None) -> Claim | None:
        """Links that quote a formula in names are passed over; every other must be of the right size."""
        size, links = self.sizes[id] if component is None else 1, []
        for i, link in enumerate(statement.links):
            if written := self.written(link, size):
                links.append(written)
            elif not self.is_symbolic(link) and (self.is_numeric(link) or i == len(statement.links) - 1):
                return None
        if not links:
            return None
        self.claimed.append(Claim(statement, id, tuple(links), component))
        return self.claimed[-1]

    def written(self, link: str, size: int) -> Written | None:
        try:
            terms = [term for term in readings(link, self.constants) if not variables_of(term)]
        except TutorError:
            return None
        for term in terms:
            try:
                written = Written.of(term)
            except TutorError:
                continue
            if len(written.value) == size:
                return written
        return None

    def targets(self, key: str, statement: Statement) -> Iterator[tuple[str, int | None]]:
        """What a name may mean, likeliest first; the size of the value decides."""
        problem, variables = self.problem, self.problem.variables
        direct, constrained = (not self.truth.keys() - {"x_star", "f_star", "lambda_star"}, len(problem.constraints))
        coordinates = [
            re.fullmatch(rf"{re.escape(spelling(v))}@?(\d*|\*)", part)
            for v, part in zip(variables, key.strip("()[]").split(","))
        ]
        if len(variables) > 1 and len(coordinates) == len(variables) and all(coordinates):
            key = "x" + (coordinates[0][1] if coordinates[0] else "")
        key = _common(key)
        if key in ("A", "b") and key in self.sizes:
            yield key, None
        if key in ("x*", "f*") or (constrained and key in ("lambda*", "mu*")):
            yield {"x": "x_star", "f": "f_star"}.get(key[:-1], "lambda_star"), None
        if direct and re.fullmatch(r"[xP]\d*", key):
            yield "point", None
        if direct and re.fullmatch(r"f\d*|f\(P\d+\)", key):
            yield "f_star", None
        if constrained and (multiplier := re.fullmatch(r"(?:lambda|mu)(\d*)(\*?)", key)) and (direct or multiplier[2]):
            if not multiplier[1]:
                yield "lambda_star", None
            elif 1 <= int(multiplier[1]) <= constrained:
                yield "lambda_star", int(multiplier[1]) - 1
        keys = [key, re.sub("^mu", "lambda", key) if constrained else key, re.sub(_STEP_NAMES, "alpha", key)]
        for candidate in dict.fromkeys(chain(keys, [key.replace("hess", "H"), key.replace(",", ""), key.lower()])):
            if id := self.lookup(candidate) or (not direct and self.unindexed(candidate, statement)):
                yield id, None
        for i, variable in enumerate(variables):
            match = re.fullmatch(
                rf"{re.escape(_common(spelling(variable)))}(?:{'@' if variable[-1].isdigit() else ''}(\d+)|(\*))?", key
            )
            if match and match[1] and (id := self.lookup(f"x{match[1]}")):
                yield id, i
            elif match and not match[1]:
                yield "point" if direct and not match[2] else "x_star", i

    def lookup(self, key: str) -> str | None:
        shift = self.shifts.get("all", 0) + self.shifts.get(re.sub(r"\d", "", key), 0)
        key = re.sub(r"(?<=[A-Za-z])\d{1,6}", lambda m: str(int(m[0]) - shift), key)
        if key not in self.names and (beyond := re.fullmatch(r"(x|f|g|r|d|gnorm|lambda)(\d{1,6})", key)):
            last = max(
                (q for q in self.truth.values() if q.name == beyond[1] and not q.part),
                key=lambda q: q.k or 0,
                default=None,
            )
            if last and (last.k or 0) < int(beyond[2]) <= limits.MARKED_ITERATIONS and self.has_ended():
                return last.id  # at an exact solution the method stays where it is
        return self.names.get(key)

    def has_ended(self) -> bool:
        norms = [q.value for q in self.truth.values() if q.name in ("gnorm", "Pgnorm", "move", "change")]
        return bool(norms) and float(norms[-1]) < 1e-12

    def unindexed(self, key: str, statement: Statement) -> str | None:
        """`alpha = 0.127` means the first such quantity that it fits, or else the next one."""
        ids = (
            [id for k in range(limits.MARKED_ITERATIONS) if (id := self.names.get(f"{key}{k}"))]
            if key.isalpha()
            else []
        )
        done = [ids.index(claim.id) for claim in self.claimed if claim.id in ids]
        written = self.written(statement.links[-1], self.sizes[ids[0]]) if ids else None
        if not written:
            return None
        later = ids[max(done, default=-1) + 1 :]
        fitting = (id for id in later + ids if _is_near(written, self.truth[id]))
        return next(fitting, None) or next((id for id in later if id != "x_0"), ids[-1])

    def function_claim(self, statement: Statement, left: str, key: str) -> Claim | FormulaClaim | None:
        """∇f(0.6, 0.9) = …, ∇f(x, y) = … and ∂f/∂x = …."""
        objective, variables = self.problem.objective, self.problem.variables
        partial = re.fullmatch(r"(?:∂|d|partial)f/(?:∂|d|partial)(\w+)|fracpartialfpartial(\w+)|f([a-z])", key)
        axes = [spelling(variable) for variable in variables]
        axis = next((axes.index(g) for g in (partial.groups() if partial else ()) if g in axes), None)
        match = re.fullmatch(r"(f|g|hess|H)(?:\((.*)\))?", "g" if axis is not None else key)
        if not match:
            return None
        name = "hess" if match[1] == "H" else match[1]
        function = getattr(objective, {"f": "f", "g": "gradient", "hess": "hessian"}[name])
        size = 1 if axis is not None else self.problem.size ** ["f", "g", "hess"].index(name)
        argument = re.search(r"\((.*)\)", re.sub(r"\\left|\\right", "", left)) if match[2] else None
        if argument and self.is_numeric(argument[1]):
            point = self.written(argument[1], self.problem.size)
            id = point and self.iterate_at(point, name)
            if id:
                return self.claim(statement, id, None)
            at = next((t for t in readings(argument[1]) if _size(t, ()) == self.problem.size), None)
            links = self.formulas(statement, size, ())
            return FormulaClaim(statement, name, function, links, at) if at and links else None
        if match[2] and match[2] not in ("x", ",".join(axes)):
            return None
        links = self.formulas(statement, size, variables)
        constant = name == "hess" and objective.quadratic and (match[1] == "hess" or "H_0" not in self.truth)
        if links and (match[2] or axis is not None or constant or any(map(variables_of, links))):
            return FormulaClaim(statement, name, function, links, component=axis)
        return None

    def formulas(self, statement: Statement, size: int, variables: tuple[str, ...]) -> tuple[Term, ...]:
        found = []
        for link in statement.links:
            terms = readings(link, self.constants, variables)
            found += [term for term in terms if _size(term, variables) == size][:1]
        # In ∂f/∂x = 2x − 4 = 0 the last link is the equation to be solved, not the derivative.
        solved = len(found) > 1 and not variables_of(found[-1]) and variables_of(found[0])
        return tuple(found[:-1] if solved else found)

    def iterate_at(self, point: Written, name: str) -> str | None:
        """The id of f, g or hess at the iterate that the point is: by the student's lines, else by the truth."""
        own: dict[str, dict[int, float]] = {}
        for claim in self.claimed:
            if re.fullmatch(r"x_\d+", claim.id):
                places = range(self.problem.size) if claim.component is None else [claim.component]
                own.setdefault(claim.id, {}).update(zip(places, claim.links[-1].value))
        written = [(id, [v for _, v in sorted(x.items())]) for id, x in own.items() if len(x) == self.problem.size]
        true = [(q.id, flat(q.value)) for q in self.truth.values() if q.name == "x" and not q.part and q.id not in own]
        for id, x in (*written[::-1], *true):
            if point.agreement(np.array(x)).min() > CLOSE and (target := name + id[1:]) in self.truth:
                return target
        return None


def _common(key: str) -> str:
    return re.sub(r"(?<![a-z])p(?=\d|$)|(?<=\d)p(?=\d)", "d", key)


def _is_near(written: Written, quantity: Quantity) -> bool:
    return bool(written.agreement(quantity.value, 0.01 * magnitude(quantity.value)).min() >= CLOSE)


def _size(formula: Term, variables: tuple[str, ...]) -> int | None:
    if not variables_of(formula) <= set(variables):
        return None
    try:
        with np.errstate(all="ignore"):
            return int(np.size(Function("", variables, formula)(np.full(len(variables) or 1, 0.37))))
    except (ArithmeticError, ValueError, TypeError, AttributeError):
        return None
