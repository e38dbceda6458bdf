"""Writes lengths and times as the user's own table does: 47.5, 47 1/2" or 3' 11 1/2"."""

from fractions import Fraction

from packbench.problems.fields import Fields, as_exact, as_plain

NOTATIONS = ("decimal", "fraction", "inches", "feet", "h:mm", "h:mm:ss")
"""`inches` and `feet` write a number of inches, `h:mm` one of minutes, `h:mm:ss` one of seconds."""

# A tape measure has no finer marks, so any other remainder is written with decimals.
_FINEST_FRACTION = 128


def read_notation(fields: Fields) -> str:
    return fields.choice("notation", NOTATIONS, "decimal")


def as_cell(value: Fraction | float, notation: str) -> int | float | str:
    """Returns the value for a CSV cell, where a decimal stays a number."""
    if notation == "decimal":
        return as_plain(value)
    text = _written(value, notation)
    # A spreadsheet takes 3/4 for a date, and 0 3/4 for a number.
    return f"0 {text}" if notation == "fraction" and "/" in text and " " not in text else text


def as_label(value: Fraction | float, notation: str, unit: str = "") -> str:
    """Returns the value for a picture or a message, with the unit unless the notation shows it."""
    if notation == "decimal":
        return f"{as_plain(value):,} {unit}".rstrip()
    return f"{_written(value, notation)} {unit if notation == 'fraction' else ''}".rstrip()


def _written(value: Fraction | float, notation: str) -> str:
    exact = value if isinstance(value, Fraction) else as_exact(value)
    if exact < 0:
        return f"-{_written(-exact, notation)}"
    if notation.startswith("h:"):
        upper, last = divmod(exact, 60)
        start = f"{upper}" if notation == "h:mm" else f"{upper // 60}:{upper % 60:02}"
        return f"{start}:{'0' * (last < 10)}{as_plain(last)}"
    if notation == "feet" and exact >= 12:
        feet, inches = divmod(exact, 12)
        return f"{feet}' {'0 ' * (0 < inches < 1 and '/' in _mixed(inches))}{_mixed(inches)}\""
    return _mixed(exact) + ("" if notation == "fraction" else '"')


def _mixed(value: Fraction) -> str:
    whole, rest = divmod(value, 1)
    if not rest or _FINEST_FRACTION % rest.denominator:
        return str(as_plain(value))
    return f"{whole} {rest}" if whole else str(rest)
