"""The problem, as a book would set it."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from tutor.analysis.quadratics import quadratic_data
from tutor.document.blocks import Block, Paragraph
from tutor.document.catalogue import merged, prose
from tutor.document.pen import Pen
from tutor.methods import method_named
from tutor.methods.parts.setup import argument
from tutor.terms.function import WHOLE
from tutor.terms.tree import ONE, Constant, Quantity, Term, Variable, label, pair, variables_of


def own_words(text: str | None) -> Iterator[Block]:
    for paragraph in (text or "").split("\n\n"):
        if paragraph.strip():
            yield Paragraph(prose(" ".join(paragraph.split())))


def statement(pen: Pen, settings: bool = False, method: bool = True) -> Iterator[Block]:
    """With `settings`, it says all that a student needs in order to repeat the run."""
    problem = pen.problem
    objective, closing = problem.objective, []
    yield from own_words(problem.text)
    if obstacle := problem.obstacle:
        x = Variable("x")
        yield Paragraph(pen.say("statement.obstacle"), leads=True)
        yield from _within_sentence(
            pen, obstacle.shape.of(x), "=", obstacle.shape.body, r",\quad", obstacle.load.of(x), "=", obstacle.load.body
        )
        closing += [*pen.say("statement.obstacle-task", n=obstacle.nodes), " "]
    else:
        yield Paragraph(pen.say("statement.typed"), leads=True)
        point = pair(*map(Variable, problem.variables)) if objective.typed and problem.size <= 6 else WHOLE
        yield from _within_sentence(pen, objective.f.of(point), "=", objective.f.body)
        if objective.quadratic and not objective.typed:
            yield Paragraph(pen.say("statement.data"), leads=True)
            yield from _within_sentence(pen, *quadratic_data(objective.quadratic))
        if argument(problem) is WHOLE and problem.size > 6:
            closing += [*pen.say("statement.size", n=problem.size), " "]
    if typed := problem.constraints.typed:
        yield Paragraph(pen.say("statement.subject-to"), leads=True)
        parts: list[Term | str] = []
        for before, c in zip([None, *typed], typed):
            chained = before is not None and before.right is c.left
            parts += [c.relation, c.right] if chained else [r",\quad", c.left, c.relation, c.right]
        yield from _within_sentence(pen, *parts[1:])
    formulas = [objective.f.body, *(c.left - c.right for c in typed)]
    constants = {leaf.name: leaf for formula in formulas for leaf in formula.walk() if isinstance(leaf, Constant)}
    if named := [
        leaf
        for name, leaf in constants.items()
        if name not in ("pi", "e") or name in problem.source.get("constants", ())
    ]:
        closing += [*pen.say("statement.where", constants=[pen.precisely(leaf) for leaf in named]), " "]
    keys = method_named(problem.method).keys
    begins = {
        "start": Quantity("x", 0, problem.start)
        if "start" in keys and problem.method != "uzawa" and not obstacle
        else None,
        "interval": Quantity("interval", 0, problem.interval) if "start" not in keys and "interval" in keys else None,
        "points": Quantity("points", 0, problem.points) if "points" in keys else None,
    }
    if problem.method == "uzawa" and problem.multipliers is not None:
        begins["start"] = Quantity("lambda", 0, problem.multipliers)
    named_method = {} if method else {"name": {"spans": pen.say("statement.several")}}
    closing += pen.say("statement.by", **{key: q and pen.precisely(q) for key, q in begins.items()}, **named_method)
    if settings:
        closing += [" ", *pen.say("statement.settings", settings=list(_settings(pen)), updates=problem.iterations)]
    if settings and typed and problem.method in ("lagrange", "kkt", "uzawa"):
        closing += [" ", *pen.say("statement.convention")]
    if problem.arithmetic == "rounded" or (problem.source.get("arithmetic") == "float" and not settings):
        closing += [" ", *pen.say(f"statement.{problem.arithmetic}", digits=problem.digits, decimals=problem.decimals)]
    yield Paragraph(merged(closing), leads=settings)


def _within_sentence(pen: Pen, *parts: Term | str) -> Iterator[Block]:
    return (replace(equation, leads=True) for equation in pen.display(*parts))


def _settings(pen: Pen) -> Iterator[Any]:
    problem, step = pen.problem, pen.problem.step
    keys = method_named(problem.method).keys

    def phrase(key: str, **facts: Any) -> Any:
        return {"spans": pen.say(f"statement.{key}", **facts)}

    if problem.line_search not in (None, "fixed"):
        first = step if isinstance(step, Term) else ONE
        constants = {"c1": label("c_1", problem.c1), "c2": label("c_2", problem.c2), "shrink": problem.shrink}
        yield phrase(str(problem.line_search), first=(label("t"), first), **constants)
    elif isinstance(step, Term) and "step" in keys:
        yield (label("@alpha_k" if variables_of(step) else "@alpha"), step)
    elif step and "step" in keys:
        yield phrase("steps", steps=list(step)) if isinstance(step, tuple) else phrase("auto")
    if "beta" in keys:
        yield phrase(problem.beta)
    if problem.restart:
        yield phrase("restart", every=problem.restart)
    if isinstance(problem.preconditioner, str):
        yield phrase(problem.preconditioner)
    elif problem.preconditioner is not None:
        yield Quantity("M", None, problem.preconditioner)
    if "H0" in keys:
        yield (
            Quantity("H", 0, problem.H0)
            if problem.H0 is not None
            else (label("@H_0"), label("I" if problem.sign > 0 else "-I"))
        )
    if problem.penalty:
        yield Quantity("penalty", None, problem.penalty)
    if problem.tolerance is not None and problem.iterations is None:
        test = problem.stop or method_named(problem.method).stops[0]
        yield phrase("stop", test=test, tolerance=Quantity("tolerance", None, problem.tolerance))
