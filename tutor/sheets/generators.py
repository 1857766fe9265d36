"""A generator for each method. It proposes a problem; the real solver then judges it."""

from collections.abc import Callable
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from tutor.sheets.dice import Dice, Keys
from tutor.terms.polynomial import Polynomial
from tutor.terms.typed import typed_value
from tutor.terms.values import Value, array


class Generator(NamedTuple):
    propose: Callable[[Dice], Keys]
    families: tuple[str, ...] = ("quadratic", "polynomial")
    """The default first."""
    dimensions: tuple[int, ...] = (2, 1, 3, 4)
    lessons: tuple[str, ...] = ()


def _keys(dice: Dice, f: Polynomial, start: Value = None, **keys: object) -> Keys:
    begins = {} if start is None else {"start": typed_value(array(start))}
    return {"minimize": dice.formula(f), **begins, **keys}


def _quartic(dice: Dice, **keys: object) -> Keys:
    """A convex quadratic plus a multiple of x⁴."""
    square = dice.axis(0) * dice.axis(0)
    A = 2 * dice.definite(dice.by_level(4, 5, 7), dice.by_level(1, 2, 2))
    f = (square * square).scaled(dice.between(1, 3)) + dice.quadratic(A, dice.vector(9))
    return _keys(dice, f, dice.start(dice.by_level(1, 1, 2)), **keys)


def _stable_step(dice: Dice) -> tuple[Value, Fraction]:
    """Gershgorin's discs keep λmax below 2/step."""
    step = Fraction(1, dice.by_level(4, 5, 10))
    return dice.definite(int(2 / step) - 2 - (dice.size > 2) - 3 * (dice.level == 2), 1 + (dice.level == 2)), step


def fixed_step(dice: Dice) -> Keys:
    iterations, start = dice.by_level(2, 3, 3), dice.start()
    if dice.family == "polynomial":
        return _quartic(dice, step="1/10", iterations=dice.by_level(1, 2, 2))
    A, step = _stable_step(dice)
    f = dice.quadratic(A, A @ (start + dice.vector(4, zeros=False)))
    return _keys(dice, f, start, step=2 if dice.lesson else str(step), iterations=iterations)


def _bowl(dice: Dice, **keys: object) -> Keys:
    (A, residual), start = dice.bowl(), dice.start()
    return _keys(dice, dice.quadratic(A, A @ start + residual), start, **keys)


def steepest(dice: Dice) -> Keys:
    return _quartic(dice, iterations=1) if dice.family == "polynomial" else _bowl(dice, iterations=2)


def conjugate(dice: Dice) -> Keys:
    if dice.lesson:
        A = dice.definite(4) - np.diag([0] * (dice.size - 1) + [6])
        return _keys(dice, dice.quadratic(A, dice.vector(4, zeros=False)), dice.start(0))
    return _bowl(dice)


def searching(dice: Dice) -> Keys:
    """For the methods that learn from their first step."""
    if dice.family == "polynomial":
        return _quartic(dice, line_search="backtracking", iterations=2)
    return _bowl(dice, iterations=2)


def newton(dice: Dice) -> Keys:
    if dice.lesson:  # at x = 0 the quartic adds no curvature, and the rest has none along the first axis
        square, A = (dice.axis(0) * dice.axis(0), np.diag([0, *(2 * dice.between(1, 5) for _ in range(dice.size - 1))]))
        f = (square * square).scaled(dice.between(1, 3)) + dice.quadratic(A, dice.vector(8, zeros=False))
        return _keys(dice, f, [0, *dice.start()[1:]])
    if dice.family == "polynomial":
        return _quartic(dice, iterations=dice.by_level(1, 1, 2))
    A, start = (dice.definite(dice.by_level(4 if dice.size < 3 else 2, 6, 9), dice.by_level(1, 2, 3)), dice.start())
    push = dice.vector(9, zeros=False) if dice.level else A @ dice.vector(4, zeros=False)
    return _keys(dice, dice.quadratic(A, A @ start + push), start)


def relaxation(dice: Dice) -> Keys:
    if dice.family == "polynomial":
        return _quartic(dice, iterations=1)
    A, start = dice.definite(dice.by_level(4, 5, 7), dice.by_level(1, 1, 2)), dice.start()
    sweeps = dice.by_level(2, 2, 3) - (dice.size > 2)
    return _keys(dice, dice.quadratic(A, A @ (start + dice.vector(5, zeros=False))), start, iterations=sweeps)


def _valley(dice: Dice) -> tuple[Polynomial, int, int]:
    """A function of x with one minimum between the two integers."""
    x, low, width = dice.axis(0), dice.between(-3, 3), dice.between(3, 6)
    twice_best = 2 * low + dice.between(2, 2 * width - 2)
    if dice.family == "quadratic":
        f = (x * dice.linear([1], -twice_best)).scaled(dice.between(1, 4))
    else:  # f′ = 3(2x − twice_best)(x − peak), with the peak to the left of the interval
        peak = low - dice.between(1, 4)
        f = (x * x * x).scaled(4) + (x * x).scaled(-3 * (twice_best + 2 * peak)) + x.scaled(6 * twice_best * peak)
        f = f.scaled(Fraction(1, int(np.gcd.reduce([int(c) for c in f.terms.values()]))))
    return f + dice.linear([0], dice.between(-9, 9)), low, low + width


def interval_search(counts: tuple[int, int, int]) -> Callable[[Dice], Keys]:
    def propose(dice: Dice) -> Keys:
        f, low, high = _valley(dice)
        return _keys(dice, f, interval=[low, high], iterations=dice.by_level(*counts))

    return propose


def parabolic(dice: Dice) -> Keys:
    f, low, high = _valley(dice)
    iterations = 1 if dice.family == "quadratic" else dice.by_level(1, 2, 3)
    return _keys(dice, f, points=[low, dice.between(low + 1, high - 1), high], iterations=iterations)


def critical_points(dice: Dice) -> Keys:
    if dice.family == "quadratic":
        A = dice.definite(dice.by_level(4, 6, 9), dice.by_level(1, 2, 3))
        return _keys(dice, dice.quadratic(A, A @ dice.vector(5, zeros=False)))
    f, axes = dice.linear([0] * dice.size), [dice.axis(i) for i in dice.random.sample(range(dice.size), dice.size)]
    for i, t in enumerate(axes):
        if i < dice.by_level(1, 1, 2):  # stationary at p and q
            p, q = dice.random.sample(range(-5, 6), 2)
            cubic = (t * t * t).scaled(2) + (t * t).scaled(-3 * (p + q)) + t.scaled(6 * p * q)
            f += cubic.scaled(Fraction(dice.nonzero(2), 1 if (p + q) % 2 else 2))
        else:
            coupling = axes[0].scaled(dice.nonzero(2) if dice.level else 0)
            offset = t + coupling + dice.linear([0] * dice.size, dice.nonzero(5))
            f += (offset * offset).scaled(dice.between(1, 3))
    return _keys(dice, f)


def _side(dice: Dice, normal: Value, relation: str, level: Value) -> str:
    return f"{dice.formula(dice.linear(normal))} {relation} {level}"


def _programme(dice: Dice, A: Value, most: int) -> tuple[Polynomial, Value, Value]:
    """f, a point, and the normal of a constraint that holds f back there with a positive multiplier."""
    x, normal = dice.vector(4), dice.vector(most, zeros=False)
    return dice.quadratic(A, A @ x + dice.between(1, 4) * normal), x, normal


def _curvature(dice: Dice) -> Value:
    return (
        dice.definite(dice.by_level(4, 4, 7)) if dice.level else 2 * np.diag([dice.between(1, 3) for _ in dice.names])
    )


def lagrange(dice: Dice) -> Keys:
    if dice.family == "polynomial":  # a linear function on an ellipse, stationary at ±x
        x, weights = (
            dice.vector(4, zeros=False),
            np.array([dice.between(1, dice.by_level(1, 3, 5)) for _ in dice.names]),
        )
        ellipse = dice.formula(dice.quadratic(2 * np.diag(weights), 0 * x))
        return _keys(dice, dice.linear(dice.between(1, 6) * weights * x), subject_to=[f"{ellipse} = {weights @ x**2}"])
    f, x, normal = _programme(dice, _curvature(dice), dice.by_level(2, 3, 4))
    return _keys(dice, f, subject_to=[_side(dice, normal, "=", normal @ x)])


def kkt(dice: Dice) -> Keys:
    f, x, normal = _programme(dice, _curvature(dice), 2)
    bounds = [f"{name} >= {x[i] - dice.between(1, 3)}" for i, name in enumerate(dice.names[: dice.by_level(1, 1, 2)])]
    return _keys(dice, f, subject_to=[_side(dice, normal, "<=", normal @ x), *bounds])


def projected_gradient(dice: Dice) -> Keys:
    (A, step), start = _stable_step(dice), dice.start(2)
    box = [f"{x - dice.between(1, 3)} <= {name} <= {x + dice.between(1, 3)}" for name, x in zip(dice.names, start)]
    f = dice.quadratic(A, A @ (start + dice.vector(4, zeros=False)))
    return _keys(dice, f, start, subject_to=box, step=str(step), iterations=dice.by_level(2, 2, 3))


def tangent_gradient(dice: Dice) -> Keys:
    (A, step), start, normal = (_stable_step(dice), dice.start(), dice.vector(dice.by_level(1, 1, 2), zeros=False))
    f = dice.quadratic(A, A @ start + dice.size * dice.vector(4))
    return _keys(dice, f, start, subject_to=[_side(dice, normal, "=", normal @ start)], step=str(step), iterations=2)


def uzawa(dice: Dice) -> Keys:
    A = np.diag([dice.one_of(*dice.by_level((2, 2, 4), (2, 4), (2, 4, 6))) for _ in dice.names])
    f, x, normal = _programme(dice, A, dice.by_level(1, 2, 2))
    side = _side(dice, normal, dice.by_level("=", "=", "<="), normal @ x)
    first, step = dice.between(0, 3), dice.one_of("1/2", "1/4")
    return _keys(dice, f, subject_to=[side], multipliers=[first], step=step, iterations=dice.by_level(2, 2, 3))


_SEVERAL, _ONE, _QUADRATIC, _POLYNOMIAL_FIRST = (2, 3, 4), (1,), ("quadratic",), ("polynomial", "quadratic")
GENERATORS = {
    "gradient": Generator(fixed_step, lessons=("divergence",)),
    "gradient-flow": Generator(fixed_step, lessons=("divergence",)),
    "steepest": Generator(steepest, dimensions=_SEVERAL),
    "newton": Generator(newton, lessons=("breakdown",)),
    "cg": Generator(conjugate, _QUADRATIC, _SEVERAL, ("breakdown",)),
    **dict.fromkeys(("bfgs", "dfp", "sr1", "nonlinear-cg"), Generator(searching, dimensions=_SEVERAL)),
    "relaxation": Generator(relaxation, dimensions=_SEVERAL),
    "golden": Generator(interval_search((2, 3, 5)), dimensions=_ONE),
    "parabolic": Generator(parabolic, _POLYNOMIAL_FIRST, _ONE),
    "brent": Generator(interval_search((2, 3, 4)), _POLYNOMIAL_FIRST, _ONE),
    "critical-points": Generator(critical_points, _POLYNOMIAL_FIRST),
    "lagrange": Generator(lagrange, dimensions=_SEVERAL),
    "kkt": Generator(kkt, _QUADRATIC, _SEVERAL),
    "projected-gradient": Generator(projected_gradient, _QUADRATIC, _SEVERAL),
    "tangent-gradient": Generator(tangent_gradient, _QUADRATIC, _SEVERAL),
    "uzawa": Generator(uzawa, _QUADRATIC, _SEVERAL),
}
