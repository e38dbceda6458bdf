"""A cutting instance, and the rules that it must meet."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple

from packbench.problems import limits
from packbench.problems.errors import InputError, shown
from packbench.problems.fields import Fields, as_plain

INSTANCE_KEYS = ("stock", "pieces", "kerf", "goal")
GOALS = ("remnant", "cost")
MAX_STOCKS = 1000
MAX_PIECE_ENTRIES = 100_000
MAX_PIECES = 10**12
MAX_DIGITS = 17
"""Of the longest bar, written with as many decimals as any length has."""

_MAX_STOCKS_NAMED = 5


class Stock(NamedTuple):
    id: str
    length: Fraction
    quantity: int | None
    """None for any number."""
    cost: Fraction


class Piece(NamedTuple):
    id: str
    length: Fraction
    quantity: int


@dataclass(frozen=True, eq=False)
class Instance:
    stock: Mapping[str, Stock]
    pieces: Mapping[str, Piece]
    kerf: Fraction = Fraction(0)
    goal: str = "remnant"
    unit: str = ""

    @cached_property
    def scale(self) -> int:
        """The least number that makes every length, and the kerf, whole."""
        return math.lcm(self.kerf.denominator, *(length.denominator for _, length in self._lengths))

    @cached_property
    def piece_length(self) -> Fraction:
        return Fraction(sum(piece.length * piece.quantity for piece in self.pieces.values()))

    @property
    def available(self) -> list[Stock]:
        return [stock for stock in self.stock.values() if stock.quantity != 0]

    def left_over(self, stock: str, pieces: Mapping[str, int]) -> Fraction:
        """What remains of a bar when a kerf follows each piece. They fit down to minus a kerf."""
        cut = sum((self.pieces[name].length + self.kerf) * n for name, n in pieces.items())
        return self.stock[stock].length - cut

    def offcut(self, stock: str, pieces: Mapping[str, int]) -> Fraction:
        return max(Fraction(0), self.left_over(stock, pieces))

    @property
    def _lengths(self) -> list[tuple[str, Fraction]]:
        return [
            *((f"piece {shown(name)}", piece.length) for name, piece in self.pieces.items()),
            *((f"stock {shown(name)}", stock.length) for name, stock in self.stock.items()),
        ]


def read_instance(fields: Fields) -> Instance:
    for key, most in (("stock", MAX_STOCKS), ("pieces", MAX_PIECE_ENTRIES)):
        if (entries := len(fields.array(key))) > most:
            raise InputError(f"{key} has {entries:,} entries; the limit is {most:,}")
    stock = {
        name: _read_stock(name, item)
        for name, item in fields.items("stock", "stock", ("length", "quantity", "cost"))
    }
    pieces = [
        Piece(name, item.exact("length", above=0), item.whole("quantity", 1, at_least=0))
        for name, item in fields.items("pieces", "piece", ("length", "quantity"))
    ]
    instance = Instance(
        stock,
        {piece.id: piece for piece in pieces if piece.quantity},
        fields.exact("kerf", 0, at_least=0),
        fields.choice("goal", GOALS, "remnant"),
        fields.text("unit", ""),
    )
    _refuse_empty_or_huge(instance)
    _refuse_short_stock(instance)
    return instance


def running_out(stock: Iterable[Stock], cause: str) -> InputError:
    """The refusal that names the limited ones among these stocks."""
    names = [f"{shown(each.id)} ({each.quantity:,})" for each in stock if each.quantity is not None]
    if len(names) > _MAX_STOCKS_NAMED:
        names[_MAX_STOCKS_NAMED:] = [f"and {len(names) - _MAX_STOCKS_NAMED} more"]
    return InputError(f"stock {', '.join(names)} runs out: {cause}")


def _read_stock(name: str, item: Fields) -> Stock:
    length = item.exact("length", above=0)
    quantity = item.whole("quantity", at_least=0) if item.has("quantity") else None
    cost = item.exact("cost", at_least=0) if item.has("cost") else length
    return Stock(name, length, quantity, cost)


def _refuse_empty_or_huge(instance: Instance) -> None:
    count = sum(piece.quantity for piece in instance.pieces.values())
    if not count:
        raise InputError("there is nothing to cut: every piece has quantity 0")
    if count > MAX_PIECES:
        raise InputError(f"there are {count:,} pieces; the limit is {MAX_PIECES:,}")
    if instance.piece_length > limits.MAGNITUDE:
        raise InputError(f"the pieces' total length is above the limit of {limits.MAGNITUDE:.0e}")
    longest = max(stock.length for stock in instance.stock.values())
    if (longest + instance.kerf) * instance.scale >= 10**MAX_DIGITS:
        lengths = [*instance._lengths, ("kerf", instance.kerf)]
        name, length = max(lengths, key=lambda pair: pair[1].denominator)
        raise InputError(
            f"{name}: {as_plain(length)} has too many decimals for bars of {as_plain(longest)}; "
            f"round it, so that together they need at most {MAX_DIGITS} digits"
        )


def _refuse_short_stock(instance: Instance) -> None:
    """The pieces from each length up must fit the bars that are long enough, end to end."""
    kerf, stock = instance.kerf, sorted(instance.stock.values(), key=lambda each: -each.length)
    unlimited = max((each.length for each in stock if each.quantity is None), default=0)
    scarce = [piece for piece in instance.pieces.values() if piece.length > unlimited]
    needed = supply = Fraction(0)
    serving = 0
    for piece in sorted(scarce, key=lambda each: -each.length):
        if piece.length > stock[0].length:
            raise InputError(
                f"piece {shown(piece.id)} is {as_plain(piece.length)} long and fits no stock: "
                f"the longest, {shown(stock[0].id)}, is {as_plain(stock[0].length)}"
            )
        while serving < len(stock) and stock[serving].length >= piece.length:
            supply += (stock[serving].length + kerf) * (stock[serving].quantity or 0)
            serving += 1
        needed += (piece.length + kerf) * piece.quantity
        if needed > supply:
            cause = f"it cannot hold piece {shown(piece.id)} and every longer one"
            raise running_out(stock[:serving], cause)
