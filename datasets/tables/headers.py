"""Matches a table's headers to the columns that a reader wants, by their words."""

import re
import unicodedata
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import NamedTuple

from packbench.datasets.tables.measures import size_of

# The scores of the kinds of match, best first.
_PREFERRED, _EXACT, _BY_WORDS, _WEAK = 4000, 3000, 2000, 1000
_BRACKETS = re.compile(r"[(\[{【]([^()\[\]{}【】]*)[)\]}】]")
_MAX_LENGTH = 200
_PLAIN_UNITS = ("mm", "cm", "kg", "kgs", "lb", "lbs", "inches", "minutes", "hours", "seconds")


@dataclass(frozen=True, eq=False)
class Column:
    """A column that a reader wants. Each text lists phrases, parted by commas, best first.

    Letter case, accents, spaces and punctuation do not matter.
    """

    name: str
    synonyms: str = ""
    """A header matches if it is the name or one of these, apart from a unit."""
    words: str = ""
    """Failing that, it matches if it holds one of these and none of `not_with`."""
    not_with: str = ""
    weak: str = ""
    """These whole headers, such as "size", match only where nothing else does."""
    preferred: str = ""
    """These whole headers even beat the name."""
    required: bool = True
    kind: str = "number"
    """This is "number", "text" or "flag"."""
    dimension: str = ""
    several: bool = False
    """If true, it takes every header that matches, and a cell is their texts together."""


ID = Column(
    "id",
    "name, label, ref, reference, code, sku, part, piece, item, description",
    "name, label, mark, sku, id, ref, reference, code, description, desc, designation, part no, "
    "part number, item no, item number, bezeichnung, nom, nombre",
    "customer, client, project, material, stock, supplier, shape, machine, order, colour, color",
    "no, nr, number, num",
    required=False,
    kind="text",
)
QUANTITY = Column(
    "quantity",
    "qty, count, demand, pcs, pieces, copies, quantities, qnty, quant, nos, anzahl, menge, stuck, "
    "stk, stuckzahl, quantite, qte, cantidad, quantita, quantidade, qtd, aantal, antal, ilosc",
    "total qty, total quantity, total no, total number, qty, quantity, qnty, count, no of, "
    "number of, num of, no off, pcs, pieces, demand, copies, anzahl",
    "per, price, cost, weight, length, time, stock, hand, available, max, min, layers, holes, id",
    "amount, number, n, num, required, needed, off",
    required=False,
)
NOT_PER_ITEM = "total, totals, sum, subtotal, tot, overall, gesamt, unit of, uom, tolerance"
"""A header with one of these words is no measure of a single item."""


class Header:
    def __init__(self, text: str) -> None:
        self.text = text
        plain = unicodedata.normalize("NFKC", text[:_MAX_LENGTH])
        self._brackets = [each.strip().casefold() for each in _BRACKETS.findall(plain)]
        self._outside = words_of(_BRACKETS.sub(" ", plain))

    @cached_property
    def words(self) -> tuple[str, ...]:
        return (*self._outside, *words_of(" ".join(self._brackets)))

    @property
    def label(self) -> str:
        """Returns what stands in its last brackets, which may be a unit that we do not know."""
        return self._brackets[-1] if self._brackets else ""

    def holds(self, phrases: str) -> bool:
        return any(_holds(self.words, phrase) for phrase in _phrases(phrases))

    def split(self, dimension: str) -> tuple[tuple[str, ...], str]:
        """Returns the words and the unit: ("length",) and "mm" for "Length (mm)" or "length_mm"."""
        for bracket in reversed(self._brackets):
            for word in (bracket, *reversed(words_of(bracket))):
                if size_of(word, dimension):
                    return self._outside, {'"': "in", "'": "ft"}.get(word, word)
        words = self._outside
        for place in reversed(range(len(words))):
            word = words[place]
            # Inside a header, "in" and single letters are more often words than units.
            if size_of(word, dimension) and (place == len(words) - 1 or word in _PLAIN_UNITS):
                before = words[:place]
                rest = (*(before[:-1] if before[-1:] == ("in",) else before), *words[place + 1 :])
                return (rest, word) if rest or len(word) > 1 else (words, "")
        return words, ""

    def names(self, column: Column) -> bool:
        """Returns whether it is the column's name or a synonym of it."""
        return self.score(column) > _BY_WORDS

    def score(self, column: Column) -> int:
        """Returns how well it names the column, or 0 if it does not."""
        words, unit = self.split(column.dimension)
        whole = "".join(words) or unit
        is_excluded = self.holds(column.not_with)
        for score, phrases in (
            (_PREFERRED, column.preferred),
            (_EXACT, f"{column.name}, {column.synonyms}"),
            (_WEAK, column.weak),
        ):
            if (place := _wholes(phrases).get(whole)) is not None:
                qualifiers = words_of(" ".join(self._brackets))
                return 0 if "total" in qualifiers and is_excluded else score - place
        for place, phrase in enumerate(_phrases(column.words)):
            if _holds(words, phrase) and not is_excluded:
                return _BY_WORDS - 10 * place - min(9, len(words) - len(phrase))
        return 0


class HeaderMatch(NamedTuple):
    positions: dict[Column, list[int]]
    rivals: dict[Column, list[int]]
    """These further headers name a column just as well as the one that was taken."""


def match_headers(
    headers: Sequence[Header],
    columns: Sequence[Column],
    given: Mapping[Column, list[int]],
    suits: Callable[[Column, int], bool],
) -> HeaderMatch:
    """Pairs columns and headers, the best match first.

    `given` holds the user's own choices. `suits` says whether a position's cells could be the
    column's, which every match but an exact one must pass.
    """
    positions = dict(given)
    taken = {position for each in given.values() for position in each}
    candidates = sorted(
        (column.several, -score, order, position)
        for order, column in enumerate(columns)
        for position, header in enumerate(headers)
        if header.text and column not in given and (score := header.score(column))
        if _BY_WORDS < score <= _EXACT or suits(column, position)
    )
    scores: dict[Column, int] = {}
    rivals: dict[Column, list[int]] = {}
    for _, score, order, position in candidates:
        column = columns[order]
        if position in taken:
            continue
        if column.several or column not in positions:
            positions[column] = sorted([*positions.get(column, ()), position])
            scores[column] = score
            taken.add(position)
        elif scores[column] == score:
            rivals.setdefault(column, []).append(position)
    rivals = {column: [p for p in each if p not in taken] for column, each in rivals.items()}
    return HeaderMatch({column: each for column, each in positions.items() if each}, rivals)


def words_of(text: str) -> tuple[str, ...]:
    """Splits at spaces, signs and camel case. A slash before a word reads as "per"."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=[^\W\d])(?=\d)", " ", text)
    spaced = re.sub(r"(?<=\w) ?/ ?(?=[^\W\d]{3})", " per ", spaced.replace("#", " no "))
    letters = unicodedata.normalize("NFKD", spaced.casefold())
    return tuple(re.findall(r"[^\W_]+", re.sub("[\u0300-\u036f]", "", letters)))


def squeezed(text: str) -> str:
    return "".join(words_of(text))


@lru_cache(1024)
def _phrases(text: str) -> list[tuple[str, ...]]:
    return [words for phrase in text.split(",") if (words := words_of(phrase))]


@lru_cache(1024)
def _wholes(text: str) -> dict[str, int]:
    return {"".join(words): place for place, words in reversed(list(enumerate(_phrases(text))))}


def _holds(words: tuple[str, ...], phrase: tuple[str, ...]) -> bool:
    return any(words[start : start + len(phrase)] == phrase for start in range(len(words)))
