"""The steps that a student is asked for: on a sheet, in a quiz, in practice, and in a blank work file."""

from tutor.terms.tree import Amount
from tutor.working import Run, Step

_ASKED = {"x", "g", "d", "alpha", "beta", "r", "z", "hess", "hess_inv", "s", "y", "H", "interval", "points", "lambda"}
_ASKED_THOUGH_UNPRINTED = {"inner", "f_inner", "x_star", "f_star", "lambda_star"}


def questions(run: Run, iterations: int = 5) -> list[list[Step]]:
    """The set-up's steps, then each iteration's, as far as the last new point."""
    groups = []
    used = {part for step in run.steps() if step.quantity.name != "gnorm" for part in step.formula.walk()}
    for section in run.sections:
        if section.key != "iteration" or (section.k or 0) < iterations:
            steps = [record for record in section.records if isinstance(record, Step) and _is_asked(record)]
            steps = [step for step in steps if step.quantity.name != "g" or step.quantity in used]
            groups += [steps] if steps else []
    if groups and run.points is None:
        ends = [
            i for i, step in enumerate(groups[-1]) if step.quantity.name in ("x", "interval", "lambda", "H", "points")
        ]
        groups[-1] = groups[-1][: max(ends, default=len(groups[-1])) + 1]
    return groups


def _is_asked(step: Step) -> bool:
    quantity = step.quantity
    if quantity.name in _ASKED_THOUGH_UNPRINTED:
        return True
    worked_out = step.words is not None and not isinstance(step.formula, Amount) and step.words != "given-step"
    return quantity.name in _ASKED and worked_out and quantity.k is not None and not quantity.part
