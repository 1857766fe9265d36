"""The one kind of error that users see."""

from collections.abc import Iterable
from difflib import get_close_matches


class TutorError(ValueError):
    """Bad input, or a document that cannot be made. The message names place, cause and remedy."""

    def within(self, place: str) -> "TutorError":
        """The same error, located in a file, key or row."""
        return TutorError(f"{place}: {self}")


def pointing(text: str, position: int, cause: str) -> TutorError:
    """An error with a caret under the offending character."""
    begin = max(0, position - 40)
    excerpt = "".join(c if c.isprintable() else " " for c in text[begin : position + 30])
    return TutorError(f"{cause} (character {position + 1})\n  {excerpt}\n  {' ' * (position - begin)}^")


def suggestion(word: str, choices: Iterable[str]) -> str:
    """The nearest choice, or failing that all of them."""
    options = list(choices)
    if nearest := get_close_matches(word[:60], options, n=1):
        return f"Did you mean '{nearest[0]}'?"
    return f"Choose from: {', '.join(options)}."


def excerpt(value: object) -> str:
    """A user's value, short enough to quote."""
    text = str(value)
    return f"'{text}'" if len(text) <= 60 else f"'{text[:57]}...'"
