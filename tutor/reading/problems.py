"""From keys to a Problem."""

import re
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

import numpy as np

from tutor import files, limits, resources
from tutor.errors import TutorError, excerpt, suggestion
from tutor.keys import KEYS, OBJECTIVES
from tutor.problem import Problem
from tutor.reading import objectives
from tutor.reading.objectives import read_names, reading
from tutor.reading.toml import as_table, choice, known_keys, read_toml
from tutor.reading.values import ValueReader, constant_value
from tutor.terms.notation import SYMBOLS
from tutor.terms.tree import Constant, Number, Term, substitute, variables_of
from tutor.terms.values import Value, identity
from tutor.typeset.markup import read_markup, split_dollars

LINE_SEARCHES = ("fixed", "exact", "backtracking", "wolfe", "golden", "brent")
BETAS = ("fletcher-reeves", "polak-ribiere", "polak-ribiere-plus")
_SYNONYMS = {
    "conjugate-gradient": "cg",
    "conjugate-gradients": "cg",
    "steepest-descent": "steepest",
    "gradient-descent": "gradient",
    "golden-section": "golden",
    "gauss-seidel": "relaxation",
    "armijo": "backtracking",
}
_PRINTED_AS = {"rho": "alpha", "step": "alpha", "p": "d", "direction": "d", "gradient": "g", "epsilon": "tolerance"}


def keys_of(problem: Any, overrides: Mapping[str, Any] | None = None, folder: Path = Path()) -> dict[str, Any]:
    """The keys of a file, a bundled exercise, a formula or a mapping, with `overrides` on top."""
    keys = _given(problem, folder)
    extra = known_keys({key: value for key, value in (overrides or {}).items() if value is not None}, KEYS)
    displaced = {"digits", "decimals"} if extra.keys() & {"digits", "decimals"} else set()
    if extra.keys() & OBJECTIVES:
        displaced |= {*OBJECTIVES, *(() if "A" in extra else ("b", "c"))}
    if extra.keys() & {"stop", "tolerance"}:
        displaced.add("iterations")
    if "iterations" in extra:
        displaced |= {"stop", "tolerance", "max_iterations"}
    if "method" in extra and "method" in keys and str(extra["method"]).lower() != str(keys["method"]).lower():
        displaced |= {"title", "text"}  # they may well name the other method
    return {key: value for key, value in keys.items() if key not in displaced} | extra


def _given(problem: Any, folder: Path) -> dict[str, Any]:
    if problem is None or isinstance(problem, Mapping):
        return known_keys(problem or {}, KEYS)
    if isinstance(problem, str):
        problem, exercises = problem.strip(), resources.bundled()
        if _is_file(folder / problem) or problem.lower().endswith((".toml", ".txt")):
            problem = Path(problem)
        elif problem.lower() in exercises:
            problem = exercises[problem.lower()]
        elif re.fullmatch(r"[A-Za-z]{4,}(-\w{2,})*", problem) and not re.match(r"sin|cos|tan|exp|lambda", problem):
            raise TutorError(f"{excerpt(problem)} is no file, exercise or formula. {suggestion(problem, exercises)}")
        elif sense := re.fullmatch(r"\\?(min|max)(?:imi[sz]e)?:?\s+(?!\(.*,)(.+)", problem, re.I | re.S):
            formula, *rest = re.split(r",?\s+(?:subject to|s\.t\.)\s+", sense[2], maxsplit=1)
            return {f"{sense[1].lower()}imize": formula} | ({"subject_to": rest} if rest else {})
    if isinstance(problem, Path):
        table = read_toml(folder / problem)
        with reading(str(problem)):
            return known_keys(table, KEYS)
    return {"minimize": problem}


def _is_file(path: Path) -> bool:
    try:
        return path.is_file()
    except (OSError, ValueError):
        return False


def read_problem(keys: Mapping[str, Any]) -> Problem:
    given = [key for key in OBJECTIVES if key in keys]
    if len(given) != 1:
        cause = f"both `{given[0]}` and `{given[1]}` are given" if given else "there is no objective"
        raise TutorError(f"{cause}. Give one of minimize, maximize, A or obstacle.")
    if "digits" in keys and "decimals" in keys:
        raise TutorError("both `digits` and `decimals` are given. Keep one.")
    if given != ["A"] and (stray := keys.keys() & {"b", "c"}):
        raise TutorError(f"{min(stray)}: belongs with `A`. For a number in the formula, use `constants`.")
    values = ValueReader(read_constants(keys.get("constants", {})))
    with reading("variables"):
        declared = read_names(keys["variables"]) if "variables" in keys else ()
        if both := set(declared) & values.constants.keys():
            raise TutorError(f"'{min(both)}' is also a constant. Keep it in one place.")
    with np.errstate(all="ignore"):
        if given == ["A"]:
            objective, constraints, obstacle = objectives.read_quadratic(keys, values, declared)
        elif given == ["obstacle"]:
            objective, constraints, obstacle = objectives.read_obstacle(keys, values)
        else:
            objective, constraints, obstacle = objectives.read_formula(given[0], keys, values, declared)
    fields = {}
    for key, read in _readers(values, objective.variables, len(constraints)).items():
        if key in keys:
            with reading(key):
                fields[key] = read(keys[key])
    sign = -1 if given == ["maximize"] else 1
    return Problem(objective, constraints, sign, obstacle, typed_decimals=values.met_decimal, source=keys, **fields)


def read_method(raw: Any) -> str:
    return choice(raw, resources.methods(), _SYNONYMS)


def read_constants(raw: Any) -> dict[str, Term]:
    constants: dict[str, Term] = {}
    with reading("constants"):
        table = as_table(raw)
        limits.require(len(table), 100, "their number")
        for key, value in table.items():
            (name,) = read_names([key])
            with reading(name):
                constants[name] = Constant(name, ValueReader(constants).number(value))
    return constants


def _readers(values: ValueReader, variables: tuple[str, ...], m: int) -> dict[str, Callable[[Any], Any]]:
    n = len(variables)
    names = ", ".join(variables if n <= 8 else (variables[0], "...", variables[-1]))
    settings = ValueReader(values.constants)  # a decimal tolerance says nothing about the answers' form

    def multiple_or_matrix(raw: Any) -> Value:
        first = values.arrays(raw)[0]
        return identity(n) * np.ravel(first)[0] if np.size(first) == 1 else values.symmetric(raw, n)

    def preconditioner(raw: Any) -> Value:
        named = isinstance(raw, str) and raw.strip()[:1].isalpha()
        return choice(raw, ("jacobi", "incomplete-cholesky")) if named else values.symmetric(raw, n)

    return {
        "method": read_method,
        "start": lambda raw: values.vector(raw, n, f"one for each variable ({names})"),
        "interval": lambda raw: _increasing(values.vector(raw, 2, "its two ends", fill=False)),
        "points": lambda raw: _increasing(np.sort(values.vector(raw, 3, "a parabola takes three", fill=False))),
        "multipliers": lambda raw: values.vector(raw, m, "one for each constraint"),
        "line_search": lambda raw: choice(raw, LINE_SEARCHES, _SYNONYMS),
        "step": lambda raw: _step(raw, values),
        "c1": lambda raw: settings.positive(raw, below=1),
        "c2": lambda raw: settings.positive(raw, below=1),
        "shrink": lambda raw: settings.positive(raw, below=1),
        "beta": lambda raw: choice(raw, BETAS),
        "restart": lambda raw: settings.count(raw, limits.ITERATIONS),
        "H0": multiple_or_matrix,
        "preconditioner": preconditioner,
        "penalty": values.positive,
        "perturbed_b": lambda raw: values.vector(raw, n, "one for each row of A"),
        "iterations": lambda raw: settings.count(raw, limits.ITERATIONS, least=0),
        "stop": lambda raw: choice(raw, ("gradient", "step", "value", "interval")),
        "tolerance": lambda raw: 0 if raw == 0 else settings.positive(raw),
        "max_iterations": lambda raw: settings.count(raw, limits.ITERATIONS),
        "arithmetic": lambda raw: choice(raw, ("exact", "float", "rounded"), {"floating": "float"}),
        "digits": lambda raw: settings.count(raw, 15),
        "decimals": lambda raw: settings.count(raw, 15, least=0),
        "title": read_prose,
        "text": read_prose,
        "notation": _notation,
    }


def _increasing(numbers: Value) -> Value:
    if not all(numbers[:-1] < numbers[1:]):
        raise TutorError("its numbers must differ, and go from the smallest to the largest.")
    return numbers


def _step(raw: Any, values: ValueReader) -> Term | tuple[Term, ...] | str:
    if isinstance(raw, str):
        if raw.strip().lower() == "auto":
            return "auto"
        if re.fullmatch(r"\s*[1-9]\d*,\d+\s*", raw):
            raise TutorError(f"{excerpt(raw)} may be a decimal or a list. Use a point, or a list in brackets.")
        if "k" not in raw and re.search(r"[,;\[]", raw) and not re.fullmatch(r"\s*0,\d+\s*", raw):
            raw = np.ravel(values.arrays(raw)[0])
    if isinstance(raw, list | tuple | np.ndarray) and len(raw):
        return tuple(Number(values.positive(entry)) for entry in raw)
    formula = values.formula(raw, ("k",))
    if "k" not in variables_of(formula):
        return Number(values.positive(raw))
    with reading("at k = 0, where the count starts"):
        if constant_value(substitute(formula, {"k": Number(0)})) <= 0:
            raise TutorError("the step must be positive. Write k + 1 for k.")
    return formula


def read_prose(raw: Any) -> str:
    """A teacher's words, once their mathematics is known to be readable."""
    if isinstance(raw, list | dict):
        raise TutorError("must be text in quotes.")
    text = files.printable(str(raw)).strip()
    limits.require(len(text), limits.TEXT_LENGTH, "its length in characters")
    for mathematics in split_dollars(text)[1::2]:
        read_markup(mathematics)
    return text


def _notation(raw: Any) -> dict[str, str]:
    table = known_keys({_PRINTED_AS.get(key, key): v for key, v in as_table(raw).items()}, [*SYMBOLS, "g", "hess"])
    symbols = {}
    for name, given in table.items():
        symbol = str(given).strip("$ ")
        symbols[name] = f"\\{symbol}" if len(symbol) > 1 and symbol.isalpha() else symbol
        with reading(name):
            limits.require(len(symbol), 40, "its length in characters")
            read_markup(symbols[name])
    return symbols
