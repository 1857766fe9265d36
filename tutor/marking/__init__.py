"""Marks a hand calculation by replaying the method's own steps with the student's values."""

from tutor.marking.marker import mark
from tutor.marking.verdicts import Mark, Marking

__all__ = ["Mark", "Marking", "mark"]
