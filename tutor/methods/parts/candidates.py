"""Direct methods: find the points that meet the first-order conditions, then judge them."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import combinations

import numpy as np

from tutor import limits
from tutor.analysis.classification import classify, is_negligible, sought
from tutor.analysis.convexity import is_convex_problem, is_exact_zero, is_sum_of_squares
from tutor.analysis.existence import show_unbounded, why_attained
from tutor.analysis.systems import Budget, Solutions, solve_system
from tutor.errors import TutorError
from tutor.methods.parts.lagrangian import multiplier_names, show_equations, stationarity
from tutor.problem import Problem
from tutor.terms.polynomial import polynomial_in
from tutor.terms.substitution import expanded_determinant
from tutor.terms.tree import Amount, Number, Quantity, Term, label, substitute
from tutor.terms.values import Value, array, each, floats, is_exact, is_finite, magnitude, round_by_hand
from tutor.working import Point, Scratch, Stop, Working


def small_enough(problem: Problem) -> None:
    if problem.obstacle or problem.size > limits.MARKED_SIZE:
        raise TutorError(
            f"method: {problem.method} has a limit of {limits.MARKED_SIZE} typed variables. Use an iterative method."
        )


class Search:
    """The candidates so far, and whether any may have been missed."""

    def __init__(self, work: Working) -> None:
        self.work, self.problem, self.budget = work, work.problem, Budget()
        self.points: list[Point] = []
        self.complete, self.families = True, False

    def solve(
        self, work: Working, equations: Sequence[Term], unknowns: Sequence[str], brief: bool = False
    ) -> Solutions:
        found = solve_system(work, equations, unknowns, self.budget, brief)
        self.complete &= found.complete
        self.families |= any(found.spread[: self.problem.size])
        return found

    def stationary(self, active: Sequence[int], brief: bool = False) -> list[Point]:
        """The points where L is stationary and the active constraints hold as equations."""
        problem, names = self.problem, multiplier_names(self.problem)
        equations = [*stationarity(problem, active), *(problem.constraints.each[i].formula for i in active)]
        show_equations(self.work, equations, () if brief else problem.variables)
        points = []
        for solution in self.solve(
            self.work, equations, [*problem.variables, *(names[i] for i in active)], brief
        ).points:
            weights = np.array(array([0] * len(problem.constraints)), dtype=object)
            weights[list(active)] = solution[problem.size :]
            if point := self.point(solution[: problem.size], weights if len(weights) else None):
                points.append(point)
        return sorted(points, key=lambda point: tuple(floats(point.x)))

    def point(self, x: Value, weights: Value, regular: bool = True) -> Point | None:
        """None outside the domain of f."""
        try:
            f = self.problem.objective.f(x)
        except ArithmeticError:
            return None
        if not is_finite(f):
            return None
        if not is_exact(f) and all(is_exact(entry) or hasattr(entry, "form") for entry in x):
            from tutor.terms import symbolic

            exact = substitute(self.problem.objective.formula, dict(zip(self.problem.variables, map(Number, x))))
            closed = limits.in_time(1, lambda: symbolic.value(symbolic.expression(exact).expand()))
            f = closed if closed is not None and np.isclose(float(closed), f, atol=1e-12) else f
        return Point(x, f, "inconclusive", weights, regular)

    def is_new(self, point: Point) -> bool:
        scale = 1e-9 * max(magnitude(point.x), 1e-3)
        return all(magnitude(floats(point.x) - floats(other.x)) > scale for other in self.points)

    def violated(self, x: Value) -> list[Quantity]:
        values = [each.f(x) for each in self.problem.constraints.each]
        return [
            label(f"c_{{{i + 1}}}", c)
            for i, (c, equality) in enumerate(zip(values, self.problem.constraints.is_equality))
            if not is_negligible(c, max(magnitude(x), 1)) and (equality or not c < 0)
        ]

    def irregular(self, active_sets: Sequence[Sequence[int]]) -> None:
        """Where the active gradients are dependent there need be no multipliers, so such points are candidates."""
        problem, found, complete = self.problem, [], self.complete
        if problem.constraints.linear is not None:
            return
        self.complete = True
        for active in active_sets:
            each = [problem.constraints.each[i] for i in active]
            forms = [polynomial_in(c.formula, problem.variables) for c in each]
            if all(form and form.degree <= 1 for form in forms):
                continue
            rows = [c.gradient.body.args for c in each]
            minors = [
                expanded_determinant([[row[j] for j in columns] for row in rows])
                for columns in combinations(range(problem.size), len(rows))
            ]
            for x in self.solve(Scratch(problem), [*(c.formula for c in each), *minors], problem.variables).points:
                if (point := self.point(x, None, regular=False)) and not self.violated(x) and self.is_new(point):
                    self.points.append(point)
                    found.append(label("@x", x))
        self.work.section("irregular")
        self.work.note("irregular", points=found, complete=self.complete)
        self.complete &= complete

    def conclude(self) -> Stop:
        work, problem = self.work, self.problem
        points = [self.judged(i + 1, point) for i, point in enumerate(self.points)]
        work.section("conclusion")
        best, reason = self.best(points)
        unbounded = not reason and problem.size <= 6 and show_unbounded(work, [point.x for point in points])
        if best and reason:
            work.note(reason)
            tie = 1e-12 * abs(float(best.f))
            optimal = [point for point in points if abs(float(point.f) - float(best.f)) <= tie]
            points = [
                replace(p, kind=sought(problem), is_global=True) if any(p is o for o in optimal) else p for p in points
            ]
            best = next(point for point in points if point.x is best.x)
        elif best and not unbounded:
            work.note("only-local" if best.kind == sought(problem) else "undecided")
        work.points, work.best = [self.written(point) for point in points], best and self.written(best)
        if best:
            work.find("x_star", None, Amount(best.x), None, written=label("@x^*"))
            work.find("f_star", None, Amount(best.f), None, written=label("f(@x^*)"))
            if best.multipliers is not None:
                work.find("lambda_star", None, Amount(best.multipliers), None, written=label("@lambda^*"))
        facts = {"count": len(points), "complete": self.complete and not self.families, "families": self.families}
        if best or (points and not len(problem.constraints)):
            return Stop("solved", "solved" if best else "none-of-the-kind", **facts)
        if unbounded or (self.complete and not self.families):
            empty = not points and not unbounded and bool(why_attained(problem))
            return Stop("no-solution", "empty" if empty else "no-optimum", unbounded=unbounded, **facts)
        return Stop("breakdown", "none-found", **facts)

    def written(self, point: Point) -> Point:
        """The point in the arithmetic that was asked for. The search itself is always exact."""
        problem = self.problem
        if problem.arithmetic == "exact":
            return point

        def convert(value: Value) -> Value:
            if value is None or problem.arithmetic == "float":
                return value if value is None else floats(value)
            return floats(each(lambda v: float(round_by_hand(v, problem.digits, problem.decimals)), value))

        return replace(point, x=convert(point.x), f=convert(point.f), multipliers=convert(point.multipliers))

    def judged(self, number: int, point: Point) -> Point:
        """Substitute the point into the conditions, then apply the second-order test."""
        problem, side = self.problem, Scratch(self.problem, "exact")
        objective, constraints = problem.objective, problem.constraints
        x = label(f"P_{{{number}}}", point.x)
        self.work.section("candidate", number)
        side.records = self.work.records
        weights = [] if point.multipliers is None else [label("@lambda", point.multipliers)]
        side.note("candidate", x=x, multipliers=weights, numerical=any(type(v) in (float, np.float64) for v in point.x))
        side.find("f", None, objective.f.of(x), "f-there").value = point.f  # with its closed form
        if len(constraints):
            side.find("c", None, constraints.c.of(x), "c-there")
        if not point.regular:
            side.note("no-multipliers")
            return point
        gradient = objective.gradient.of(x)
        if weights:
            pull = constraints.jacobian.of(x).T @ weights[0]
            gradient = gradient + pull if problem.sign > 0 else gradient - pull
        side.find("g", None, gradient, "g-there")
        return replace(point, kind=classify(side, x, point.multipliers))

    def best(self, points: list[Point]) -> tuple[Point | None, str | None]:
        """The best candidate, with the reason why it is a global optimum if there is one."""
        problem = self.problem
        ranked = sorted(points, key=lambda p: (problem.sign * float(f"{float(p.f):.12g}"), *-floats(p.x)))
        if not ranked:
            return None, None
        if ranked[0].regular and is_convex_problem(problem):
            return ranked[0], "convex"
        if problem.sign > 0 and is_exact_zero(ranked[0].f) and is_sum_of_squares(problem.objective.formula):
            return ranked[0], "sum-of-squares"
        if self.complete and (reason := why_attained(problem)):
            return ranked[0], reason
        return next((p for p in ranked if p.kind in (sought(problem), "inconclusive")), None), None
