"""Reads the public bin-packing formats, which load with the goal `cost` and bars of cost 1."""

from collections import Counter
from collections.abc import Iterable
from string import ascii_uppercase

from packbench.datasets.contract import Reader
from packbench.datasets.cutting.lines import Lines, opens_with
from packbench.datasets.source import Source
from packbench.problems.fields import Document

_NUMBER = r"\d+(\.\d*)?"


def _read_or_library(source: Source) -> list[Document]:
    """Reads a count of instances, each with a name, `capacity items best` and the lengths."""
    lines, documents = Lines(source.text), []
    for _ in range(lines.count("the number of instances")):
        name = lines.text("an instance's name")
        capacity, items, _ = lines.numbers("the capacity, the items and the best known", 3, 3)
        pieces = _pieces(lines, lines.whole(items, "the number of items"))
        documents.append({"name": name, **_instance(capacity, pieces)})
    lines.expect_end()
    return _named_apart(documents)


def _read_named_lists(source: Source) -> list[Document]:
    """Reads instances that each have a quoted name, and then BPPLIB's cutting-stock format."""
    lines, documents = Lines(source.text), []
    while not lines.ended:
        name = "".join(lines.text("an instance's name").strip("'").split())
        documents.append({"name": name, **_read_list(lines)})
    return _named_apart(documents)


def _read_bpplib(source: Source) -> list[Document]:
    lines = Lines(source.text)
    document = _read_list(lines)
    lines.expect_end()
    return [document]


def _read_list(lines: Lines) -> Document:
    """Reads the number of lines, the capacity, and `length` or `length quantity` on each line."""
    count = lines.count("the number of items")
    (capacity,) = lines.numbers("the capacity", 1, 1)
    return _instance(capacity, _pieces(lines, count))


def _pieces(lines: Lines, count: int) -> Iterable[tuple[float, int]]:
    quantities: dict[float, int] = {}
    for item in range(1, count + 1):
        length, *rest = lines.numbers(f"item {item:,} of {count:,}", 1, 2)
        quantity = lines.whole(rest[0], "a quantity") if rest else 1
        quantities[length] = quantities.get(length, 0) + quantity
    return quantities.items()


def _instance(capacity: float, pieces: Iterable[tuple[float, int]]) -> Document:
    return {
        "goal": "cost",
        "stock": [{"id": str(capacity), "length": capacity, "cost": 1}],
        "pieces": [{"id": str(size), "length": size, "quantity": n} for size, n in pieces],
    }


def _named_apart(documents: list[Document]) -> list[Document]:
    """Instances that share a name get a letter each, as BPPLIB gives Wäscher's two TEST0055."""
    uses = Counter(document["name"] for document in documents)
    seen: Counter[str] = Counter()
    for document in documents:
        if uses[name := document["name"]] > 1:
            rounds, letter = divmod(seen[name], len(ascii_uppercase))
            document["name"] = f"{name}{ascii_uppercase[letter]}{rounds or ''}"
            seen[name] += 1
    return documents


OR_LIBRARY = Reader(
    label="OR-Library bin packing",
    recognises=lambda source: opens_with(
        source, r"\d+", r"\S*[A-Za-z]\S*", rf"{_NUMBER} \d+ \d+", _NUMBER
    ),
    read=_read_or_library,
)
NAMED_LISTS = Reader(
    label="ESICUP cutting stock",
    recognises=lambda source: opens_with(source, "'.*'", r"\d+", _NUMBER),
    read=_read_named_lists,
)
BPPLIB = Reader(
    label="BPPLIB bin packing or cutting stock",
    recognises=lambda source: opens_with(source, r"\d+", _NUMBER, rf"{_NUMBER}( \d+)?"),
    read=_read_bpplib,
    extensions=(".bpp", ".csp"),
)
