"""Reads lengths, weights and times with their units, such as `2.5 m`, `3' 6"` and `1:30`."""

import math
import re
import unicodedata
from collections.abc import Callable
from fractions import Fraction
from typing import NamedTuple

from packbench.datasets.tables.numerals import is_number, parse_number
from packbench.problems.errors import InputError, shown
from packbench.problems.fields import as_exact, as_plain

LENGTH, WEIGHT, TIME = "length", "weight", "time"

# Each unit has its size and its spellings, the first of which is the usual one.
_UNITS = {
    LENGTH: {
        "1": "mm millimeter millimeters millimetre millimetres",
        "10": "cm cms centimeter centimeters centimetre centimetres",
        "100": "dm",
        "1000": "m meter meters metre metres mtr mtrs",
        "25.4": 'in inch inches ins zoll "',
        "304.8": "ft foot feet '",
        "914.4": "yd yard yards",
    },
    WEIGHT: {
        "1": "g gr gram grams gramm",
        "1000": "kg kgs kilo kilos kilogram kilograms",
        "1000000": "t tonne tonnes mt",
        "453.59237": "lb lbs pound pounds",
        "28.349523125": "oz ounce ounces",
    },
    TIME: {
        "0.001": "ms msec milliseconds",
        "1": "s sec secs second seconds",
        "60": "min mins minute minutes m",
        "3600": "h hr hrs hour hours std",
        "86400": "d day days",
    },
}
_SIZES = {
    dimension: {word: Fraction(size) for size, words in units.items() for word in words.split()}
    for dimension, units in _UNITS.items()
}
_MARKS = str.maketrans({"′": "'", "’": "'", "″": '"', "”": '"', "“": '"', "⁄": "/"})
_TERM = re.compile(
    r"(?:(?:(?P<whole>\d+)[ -]+)?(?P<above>\d+)/(?P<below>0*[1-9]\d*)"
    r"|(?P<decimal>[-+−]?[.,]?\d(?:[\d.,]|[ '](?=\d{3}(?!\d))|[eE][-+]?(?=\d))*))"
    r""" *(?P<unit>["']|[^\W\d_]+)?\.?[ -]*"""
)
_CLOCK = re.compile(r"(\d+):([0-5]\d)(?::([0-5]\d(?:\.\d+)?))?(?: *(?:h|hrs?))?")
_CURRENCY = re.compile(r"[$€£¥₹฿]")
_MAX_LENGTH = 100
# A converted value that has no short decimal form is rounded to this many places.
_PLACES = 4


class Measure(NamedTuple):
    value: Fraction
    unit: str = ""
    notation: str = "decimal"
    """This says how it was written, as one of `packbench.problems.notation.NOTATIONS`."""


def size_of(unit: str, dimension: str) -> Fraction | None:
    """Returns a unit's size in millimetres, grams or seconds, or None if it is no such unit."""
    return _SIZES.get(dimension, {}).get(unit.casefold())


def decimals_in(text: str) -> list[str]:
    """Returns the decimal numbers in a cell, from which its table's decimal mark is told."""
    return [term["decimal"] for term in _terms(text) if term["decimal"]]


def is_measure(text: str) -> bool:
    """Returns whether the text could be a number, with or without a unit."""
    terms = _terms(text)
    is_compound = all(
        any(size_of(term["unit"] or "", each) for each in _SIZES) for term in terms[:-1]
    )
    return (bool(terms) and is_compound) or _CLOCK.fullmatch(text) is not None


def parse_measure(text: str, dimension: str = "", mark: str = ".") -> Measure:
    """Reads a number with any unit. A sum such as `1 h 30 min` is given in its smallest unit."""
    if is_number(text, mark):
        return Measure(as_exact(parse_number(text, mark)))
    if dimension == TIME and (clock := _CLOCK.fullmatch(text)):
        minutes = Fraction(60 * int(clock[1]) + int(clock[2]))
        if clock[3] is None:
            return Measure(minutes, "min", "h:mm")
        return Measure(60 * minutes + Fraction(clock[3]), "s", "h:mm:ss")
    terms = _terms(text)
    values = [_value(term, mark) for term in terms]
    units = [(term["unit"] or "").casefold() for term in terms]
    if len(terms) == 1 and (dimension == LENGTH or units[0] not in ("'", '"')):
        notation = "inches" if units == ['"'] else "fraction" if terms[0]["below"] else "decimal"
        return Measure(values[0], {'"': "in", "'": "ft"}.get(units[0], units[0]), notation)
    sizes = [size_of(unit, dimension) or Fraction(0) for unit in units]
    is_feet = len(terms) == 2 and sizes[0] == size_of("ft", dimension)
    if is_feet and (not units[1] or sizes[1] == size_of("in", LENGTH)):
        return Measure(12 * values[0] + values[1], "in", "feet")
    if len(terms) > 1 and all(sizes) and sizes == sorted(set(sizes), reverse=True):
        total = sum(value * size for value, size in zip(values, sizes, strict=True))
        return Measure(total / sizes[-1], "min" if units[-1] == "m" else units[-1])
    raise InputError(f"{shown(text)} is not a number")


def converted(
    measure: Measure, unit: str, dimension: str, rounding: Callable[[Fraction], int] = math.ceil
) -> int | float:
    """Returns the value in `unit`. Round a size up and a limit down, so that what fits does fit."""
    value = measure.value
    if measure.unit and measure.unit != unit.casefold():
        given, wanted = size_of(measure.unit, dimension), size_of(unit, dimension)
        if not given:
            raise InputError(f"{shown(measure.unit)} is no known unit of {dimension}")
        if not wanted:
            raise InputError(f"{measure.unit} cannot be converted to the unit {shown(unit)}")
        value = value * given / wanted
    elif measure.notation == "decimal":
        return as_plain(value)
    if (value * 10 ** (2 * _PLACES)).denominator > 1:
        value = Fraction(rounding(value * 10**_PLACES), 10**_PLACES)
    return as_plain(value)


def typed_length(text: str, unit: object, rounding: Callable[[Fraction], int]) -> int | float:
    """Returns a length from the command line in the instance's unit, which a bare number has."""
    return length_in(parse_measure(text.strip(), LENGTH), unit, rounding)


def length_in(measure: Measure, unit: object, rounding: Callable[[Fraction], int]) -> int | float:
    if size_of(measure.unit, LENGTH) and not unit:
        raise InputError(
            f"it is in {measure.unit}, but the file states no unit; "
            "name the file's unit, as in --with unit=mm"
        )
    return converted(measure, str(unit or ""), LENGTH, rounding)


def _terms(text: str) -> list[re.Match[str]]:
    """Splits a text into numbers with their units, or returns none if anything else is in it."""
    if len(text) > _MAX_LENGTH or re.search("[²³]", text):
        return []
    spaced = re.sub("(?=[¼-¾⅐-⅞])", " ", text.translate(_MARKS))
    plain = unicodedata.normalize("NFKC", spaced).translate(_MARKS).replace("''", '"')
    plain, terms, place = _CURRENCY.sub("", plain).strip("~ "), [], 0
    while term := _TERM.match(plain, place):
        terms.append(term)
        place = term.end()
    return terms if place == len(plain) and not plain.endswith("-") else []


def _value(term: re.Match[str], mark: str) -> Fraction:
    if term["decimal"]:
        return as_exact(parse_number(term["decimal"], mark))
    return int(term["whole"] or 0) + Fraction(int(term["above"]), int(term["below"]))
