"""Reads numbers as people type them: 1234.5, 1.234,5 and 1 234,5. It never guesses."""

import re
from collections.abc import Sequence

from packbench.problems.errors import InputError, shown, unknown

_MARKS = {"point": ".", "comma": ",", ".": ".", ",": ","}
_OTHER_GROUP_MARKS = " '\u2019"
_MAX_LENGTH = 60
# Narrow and unbreakable spaces, the typeset minus, and the full-width forms of East Asian input.
_LOOKALIKES = {
    **dict.fromkeys([0xA0, *range(0x2000, 0x200B), 0x202F, 0x205F, 0x3000], " "),
    0x2212: "-",
    **{0xFEE0 + ord(sign): sign for sign in "+-,.0123456789"},
}
_PATTERNS = {
    mark: re.compile(
        rf"[+-]?(?=[{mark}]?\d)(\d*|[1-9]\d{{0,2}}([{other}{_OTHER_GROUP_MARKS}]\d{{3}})+)"
        rf"([{mark}]\d*)?([eE][+-]?\d{{1,2}})?"
    )
    for mark, other in (".,", ",.")
}


def parse_number(text: str, mark: str = ".") -> int | float:
    """Returns the number in `text`, whose decimal mark is `mark`. A whole number is an int."""
    if not is_number(text, mark):
        raise InputError(f"{shown(text)} is not a number")
    digits = re.sub(rf"[^\deE+\-{mark}]", "", _plain(text)).replace(mark, ".")
    number = float(digits)
    return int(number) if number.is_integer() else number


def decimal_mark(texts: Sequence[tuple[str, str]], chosen: str | None, separator: str) -> str:
    """Returns the decimal mark of a table, from its numeric cells: pairs of a place and a text."""
    if chosen:
        if chosen.lower() not in _MARKS:
            raise unknown("decimal mark", chosen, ("point", "comma"))
        return _MARKS[chosen.lower()]
    proofs: dict[str, str] = {}
    doubtful: dict[str, str] = {}
    for place, text in texts:
        if "." in (text := _plain(text)) or "," in text:
            marks = [mark for mark in ".," if is_number(text, mark)]
            if len(marks) == 1:
                proofs.setdefault(marks[0], f"{shown(text)} ({place})")
            elif marks:
                doubtful.setdefault("," if "," in text else ".", f"{place}: {shown(text)}")
    if len(proofs) > 1:
        raise InputError(f"it mixes decimal marks: {proofs['.']} and {proofs[',']}")
    if proofs:
        return next(iter(proofs))
    # 1.250 has a decimal point, except where semicolons show a land of decimal commas.
    if doubt := doubtful.get(",") or (separator == ";" and doubtful.get(".")):
        raise InputError(
            f"{doubt} may hold decimals or thousands; "
            "add --with decimal=point or --with decimal=comma"
        )
    return "."


def is_number(text: str, mark: str) -> bool:
    return len(text) <= _MAX_LENGTH and _PATTERNS[mark].fullmatch(_plain(text)) is not None


def _plain(text: str) -> str:
    return text.strip().translate(_LOOKALIKES)
