"""Defines a cutting instance, and the rules that it must meet."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple

from packbench.problems import limits
from packbench.problems.errors import InputError, naming, shown
from packbench.problems.fields import Fields, as_plain
from packbench.problems.notation import as_label, read_notation

INSTANCE_KEYS = ("stock", "pieces", "kerf", "goal", "trim")
GOALS = ("remnant", "cost")
MAX_STOCKS = 1000
MAX_MATERIALS = 1000
MAX_PIECE_ENTRIES = 100_000
MAX_PIECES = 10**12
MAX_DIGITS = 17
"""The most digits of the longest bar, when it is written with as many decimals as any length."""

_MAX_STOCKS_NAMED = 5


class Stock(NamedTuple):
    id: str
    length: Fraction
    quantity: int | None
    """The number of bars, or None if there are any number."""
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
    trim: Fraction = Fraction(0)
    """The length that is lost at each end of every bar, its kerf included."""
    piece_materials: Mapping[str, str] = field(default_factory=dict)
    """The material of each piece that has one. The other pieces share the material ""."""
    stock_materials: Mapping[str, str] = field(default_factory=dict)
    """The material of each stock that has one. Any other stock exists once for every material."""
    notation: str = "decimal"

    @cached_property
    def scale(self) -> int:
        """Returns the least number that makes every length, the kerf and the trim whole."""
        return math.lcm(*(length.denominator for _, length in self._lengths))

    @cached_property
    def piece_length(self) -> Fraction:
        return Fraction(sum(piece.length * piece.quantity for piece in self.pieces.values()))

    @property
    def available(self) -> list[Stock]:
        """Returns the stocks that have a bar, of which the trim leaves something."""
        return [s for s in self.stock.values() if s.quantity != 0 and s.length > 2 * self.trim]

    @property
    def has_materials(self) -> bool:
        return bool(self.piece_materials or self.stock_materials)

    @cached_property
    def by_material(self) -> dict[str, Instance]:
        """Returns an instance without materials for each material that has pieces."""
        if not self.has_materials:
            return {"": self}
        pieces: dict[str, dict[str, Piece]] = {}
        for name, piece in self.pieces.items():
            pieces.setdefault(self.piece_materials.get(name, ""), {})[name] = piece
        return {
            material: Instance(
                {name: stock for name, stock in self.stock.items() if self.serves(name, material)},
                *(own, self.kerf, self.goal, self.unit, self.trim),
                notation=self.notation,
            )
            for material, own in pieces.items()
        }

    def label(self, length: Fraction, *, with_unit: bool = False) -> str:
        """Returns a length as the user writes it."""
        return as_label(length, self.notation, self.unit if with_unit else "")

    def serves(self, stock: str, material: str) -> bool:
        """Returns whether pieces of the material can be cut from the stock."""
        return self.stock_materials.get(stock, material) == material

    def left_over(self, stock: str, pieces: Mapping[str, int]) -> Fraction:
        """Returns what remains of a trimmed bar when a kerf follows each piece.

        The last piece needs no kerf, so the pieces fit if this is no less than minus one kerf.
        """
        cut = sum((self.pieces[name].length + self.kerf) * n for name, n in pieces.items())
        return self.stock[stock].length - 2 * self.trim - cut

    def offcut(self, stock: str, pieces: Mapping[str, int]) -> Fraction:
        return max(Fraction(0), self.left_over(stock, pieces))

    @property
    def _lengths(self) -> list[tuple[str, Fraction]]:
        return [
            *((f"piece {shown(name)}", piece.length) for name, piece in self.pieces.items()),
            *((f"stock {shown(name)}", stock.length) for name, stock in self.stock.items()),
            ("kerf", self.kerf),
            ("trim", self.trim),
        ]


def read_instance(fields: Fields) -> Instance:
    for key, limit in (("stock", MAX_STOCKS), ("pieces", MAX_PIECE_ENTRIES)):
        if (entries := len(fields.array(key))) > limit:
            raise InputError(f"{key} has {entries:,} entries; the limit is {limit:,}")
    bars = dict(fields.items("stock", "stock", ("length", "quantity", "cost", "material")))
    stock = {name: _read_stock(name, item) for name, item in bars.items()}
    items = dict(fields.items("pieces", "piece", ("length", "quantity", "material")))
    pieces = [
        Piece(name, item.exact("length", above=0), item.whole("quantity", 1, at_least=0))
        for name, item in items.items()
    ]
    ordered = {piece.id: piece for piece in pieces if piece.quantity}
    instance = Instance(
        stock,
        ordered,
        fields.exact("kerf", 0, at_least=0),
        fields.choice("goal", GOALS, "remnant"),
        fields.text("unit", ""),
        fields.exact("trim", 0, at_least=0),
        {name: material for name, material in _materials(items).items() if name in ordered},
        _materials(bars),
        read_notation(fields),
    )
    _refuse_empty_or_huge(instance)
    for material, part in instance.by_material.items():
        with naming(material_label(instance, material)):
            _refuse_short_stock(part)
    return instance


def material_label(instance: Instance, material: str) -> str:
    """Returns how a message names a material, which is nothing if the instance has none."""
    if not instance.has_materials:
        return ""
    return f"material {shown(material)}" if material else "pieces without a material"


def running_out(stock: Iterable[Stock], cause: str) -> InputError:
    """Returns the error that names those of the stocks that have a limited quantity."""
    names = [f"{shown(each.id)} ({each.quantity:,})" for each in stock if each.quantity is not None]
    if len(names) > _MAX_STOCKS_NAMED:
        names[_MAX_STOCKS_NAMED:] = [f"and {len(names) - _MAX_STOCKS_NAMED} more"]
    return InputError(f"stock {', '.join(names)} runs out: {cause}")


def _read_stock(name: str, item: Fields) -> Stock:
    length = item.exact("length", above=0)
    quantity = item.whole("quantity", at_least=0) if item.has("quantity") else None
    cost = item.exact("cost", at_least=0) if item.has("cost") else length
    return Stock(name, length, quantity, cost)


def _materials(items: Mapping[str, Fields]) -> dict[str, str]:
    materials = ((name, item.text("material", "").strip()) for name, item in items.items())
    return {name: material for name, material in materials if material}


def _refuse_empty_or_huge(instance: Instance) -> None:
    count = sum(piece.quantity for piece in instance.pieces.values())
    if not count:
        raise InputError("there is nothing to cut: every piece has quantity 0")
    if count > MAX_PIECES:
        raise InputError(f"there are {count:,} pieces; the limit is {MAX_PIECES:,}")
    if (materials := len(set(instance.piece_materials.values()))) > MAX_MATERIALS:
        raise InputError(f"there are {materials:,} materials; the limit is {MAX_MATERIALS:,}")
    if instance.piece_length > limits.MAX_MAGNITUDE:
        raise InputError(
            f"the pieces' total length is above the limit of {limits.MAX_MAGNITUDE:.0e}"
        )
    longest = max(stock.length for stock in instance.stock.values())
    if (longest + instance.kerf) * instance.scale >= 10**MAX_DIGITS:
        name, length = max(instance._lengths, key=lambda pair: pair[1].denominator)
        raise InputError(
            f"{name}: {as_plain(length)} has too many decimals for bars of {as_plain(longest)}; "
            f"round it, so that together they need at most {MAX_DIGITS} digits"
        )


def _refuse_short_stock(instance: Instance) -> None:
    """Checks that the pieces from each length up fit, end to end, the bars that are long enough."""
    kerf, stock = instance.kerf, sorted(instance.stock.values(), key=lambda each: -each.length)
    if not stock:
        raise InputError(
            f"piece {shown(next(iter(instance.pieces)))} has no stock: every stock is of another "
            "material. Add one of this material, or one without a material"
        )
    usable = [each.length - 2 * instance.trim for each in stock]
    unlimited = max(
        (n for n, s in zip(usable, stock, strict=True) if s.quantity is None), default=0
    )
    scarce = [piece for piece in instance.pieces.values() if piece.length > unlimited]
    needed = supply = Fraction(0)
    serving = 0
    for piece in sorted(scarce, key=lambda each: -each.length):
        if piece.length > usable[0]:
            trimmed = f", less a trim of {instance.label(instance.trim)} at each end"
            raise InputError(
                f"piece {shown(piece.id)} is {instance.label(piece.length)} long and fits no "
                f"stock: the longest, {shown(stock[0].id)}, is {instance.label(stock[0].length)}"
                f"{trimmed if instance.trim else ''}"
            )
        while serving < len(stock) and usable[serving] >= piece.length:
            supply += (usable[serving] + kerf) * (stock[serving].quantity or 0)
            serving += 1
        needed += (piece.length + kerf) * piece.quantity
        if needed > supply:
            cause = f"it cannot hold piece {shown(piece.id)} and every longer one"
            raise running_out(stock[:serving], cause)
