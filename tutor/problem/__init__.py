"""A validated problem, with its derivatives."""

from tutor.problem.constraints import Constraint, Constraints
from tutor.problem.objective import Objective, Quadratic
from tutor.problem.problem import Obstacle, Problem

__all__ = ["Constraint", "Constraints", "Objective", "Obstacle", "Problem", "Quadratic"]
