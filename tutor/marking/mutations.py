"""The slips that people make, as alterations of a formula."""

from collections.abc import Callable, Iterator

from tutor.terms.tree import Number, Op, Outcome, Quantity, Term, dot, norm

Mutation = tuple[str, Term]
Neighbours = Callable[[Quantity], list[Term]]
"""A quantity's namesakes from the iterations before and after."""

# When several slips give the same number, the one listed first is named.
CODES = (
    "sign",
    "no-inverse",
    "old-values",
    "inverted-quotient",
    "stale-operand",
    "missing-square",
    "missing-factor",
    "missing-term",
)


def mutations(formula: Term, neighbours: Neighbours) -> list[Mutation]:
    found = [("sign", -formula), *_anywhere(formula, neighbours)]
    squares = formula.replaced(lambda t: norm(t.args[0]) if _is_square(t) else None)
    found.append(("missing-square", squares))
    for leaf in {part: None for part in formula.walk() if isinstance(part, Quantity)}:
        for other in neighbours(leaf):  # the same slip at each place where the operand stands
            found.append(("stale-operand", formula.replaced(dict[Term, Term]({leaf: other}).get)))
    return sorted(found, key=lambda mutation: CODES.index(mutation[0]))


def _is_square(formula: Term) -> bool:
    return formula.op == "dot" and formula.args[0] is formula.args[1]


def _anywhere(formula: Term, neighbours: Neighbours) -> Iterator[Mutation]:
    yield from _here(formula, neighbours)
    if isinstance(formula, Op) and not isinstance(formula, Outcome) and formula.op != "entry":
        for i, arg in enumerate(formula.args):
            for code, altered in _anywhere(arg, neighbours):
                yield code, formula.over([*formula.args[:i], altered, *formula.args[i + 1 :]])


def _here(formula: Term, neighbours: Neighbours) -> Iterator[Mutation]:
    op, args = formula.op, formula.args

    def without(i: int) -> Term:
        rest = (*args[:i], *args[i + 1 :])
        return rest[0] if len(rest) == 1 else Op(op, rest)

    if isinstance(formula, Quantity):
        yield from (("stale-operand", other) for other in neighbours(formula))
        if formula.alias is not None and formula.alias.op == "inverse":
            yield "no-inverse", formula.alias.args[0]
    elif op == "negative":
        yield "sign", args[0]
    elif op == "sum":
        for i, arg in enumerate(args):
            yield "sign", Op(op, (*args[:i], -arg, *args[i + 1 :]))
            yield "missing-term", without(i)
    elif op == "product":
        yield from (("missing-factor", without(i)) for i in range(len(args)))
    elif op == "quotient":
        yield "inverted-quotient", args[1] / args[0]
        yield "missing-factor", args[0]
    elif op == "inverse":
        yield "no-inverse", args[0]
    elif op in ("solve", "ratio"):
        yield "no-inverse", args[0] @ args[1] if op == "solve" else args[1] @ args[0]
        yield "inverted-quotient", args[1] / args[0]
    elif op == "sqrt" or (op == "power" and isinstance(args[1], Number) and args[1].value == 2):
        yield "missing-square", args[0]
    elif op == "norm":
        yield "missing-square", dot(args[0], args[0])
    elif _is_square(formula):
        yield "missing-square", norm(args[0])
