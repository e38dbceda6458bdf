"""Reads a text of numbers line by line, with errors that name the line."""

import re

from packbench.datasets.source import Source
from packbench.datasets.tables.numerals import parse_number
from packbench.problems import limits
from packbench.problems.errors import InputError, naming, shown

# Twice the longest list leaves room for headers and empty lines.
_MAX_LINES = 2 * limits.MAX_ITEMS


def opens_with(source: Source, *shapes: str) -> bool:
    """Returns whether the first lines that hold anything match these patterns."""
    lines = [" ".join(line.split()) for line in source.head.split("\n") if line.strip()]
    return len(lines) >= len(shapes) and all(map(re.fullmatch, shapes, lines))


class Lines:
    """Skips empty lines. Each `what` says, for a message, what the next line should hold."""

    def __init__(self, text: str) -> None:
        if text.count("\n") > _MAX_LINES:
            raise InputError(f"it has more than the limit of {_MAX_LINES:,} lines")
        numbered = enumerate(map(str.strip, text.split("\n")), 1)
        self._left = [(number, line) for number, line in numbered if line][::-1]
        self._number = 0

    @property
    def ended(self) -> bool:
        return not self._left

    def text(self, what: str) -> str:
        if self.ended:
            raise InputError(f"it ends before {what}")
        self._number, line = self._left.pop()
        return line

    def numbers(self, what: str, min_count: int, max_count: int) -> list[float]:
        line = self.text(what)
        words = line.split(maxsplit=max_count)
        with naming(f"line {self._number}"):
            if not min_count <= len(words) <= max_count:
                raise InputError(f"expected {what}, not {shown(line)}")
            if doubtful := [word for word in words if "," in word]:
                raise InputError(
                    f"{shown(doubtful[0])} has a comma; this format has decimal points"
                )
            return [parse_number(word) for word in words]

    def count(self, what: str) -> int:
        return self.whole(self.numbers(what, 1, 1)[0], what)

    def whole(self, number: float, what: str) -> int:
        """Returns a number of the line last read, if it is a count."""
        if not isinstance(number, int) or number < 0:
            raise InputError(f"line {self._number}: {what} must be a whole number, not {number}")
        return number

    def expect_end(self) -> None:
        if self._left:
            number, line = self._left[-1]
            raise InputError(f"line {number}: {shown(line)} is more than the file announces")
