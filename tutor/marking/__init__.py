"""Marks a hand calculation by replaying the method's own steps with the student's values."""
