"""The runs of stored problems."""

from functools import lru_cache

from tutor.methods import prepare, solve_problem
from tutor.problem import Problem
from tutor.reading.problems import keys_of, read_problem
from tutor.reading.toml import parse_toml
from tutor.working import Run


def stored_problem(text: str) -> Problem:
    return prepare(read_problem(keys_of(parse_toml(text))), quiet=True)


@lru_cache(maxsize=64)
def run_of(text: str, check: bool) -> Run:
    """Remembered: the key uses the run that judged a draw, and a fixed exercise is the same for everyone."""
    return solve_problem(stored_problem(text), check=check)
