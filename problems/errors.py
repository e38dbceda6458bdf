"""Defines the error for everything that a user can mend."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from difflib import get_close_matches

LAST_OUTPUT = "\nIts last output:\n"
"""This stands between the cause of a failed run and the last lines that it printed."""

# More choices than this are noise in a message.
_MAX_LISTED = 30


class InputError(ValueError):
    """Bad input or usage. The command line prints the message and exits with status 2."""


@contextmanager
def naming(place: object) -> Iterator[None]:
    """Puts `place` (a file, an item) in front of any input error raised inside."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{place}: {error}" if place else str(error)) from None


def unknown(kind: str, name: object, known: Iterable[str]) -> InputError:
    """Returns the error for a name that does not exist, with the nearest one that does."""
    choices = list(known)
    by_lower_case = {choice.lower(): choice for choice in choices}
    nearest = get_close_matches(str(name).lower()[:200], by_lower_case, n=1)
    if nearest:
        hint = f"; did you mean {by_lower_case[nearest[0]]!r}?"
    elif 0 < len(choices) <= _MAX_LISTED:
        hint = f"; choose from {', '.join(choices)}"
    else:
        hint = ""
    return InputError(f"unknown {kind} {shown(name)}{hint}")


def shown(value: object) -> str:
    """Returns a user's value, quoted and short enough for a message."""
    text = repr(value)
    return text if len(text) <= 80 else text[:77] + "..."
