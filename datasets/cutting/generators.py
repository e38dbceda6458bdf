"""Loads the paper's orders and generates others, whose seeds must not change."""

import csv
import random
from pathlib import Path

from packbench.problems.fields import Document

_ORDERS = Path(__file__).parent / "paper_orders.csv"


def paper_orders() -> list[Document]:
    """Reads the table of orders, in which `3.2x3` is three pieces of 3.2 m."""
    with _ORDERS.open(encoding="utf-8", newline="") as file:
        return [
            {
                "name": row["order"],
                "unit": "m",
                "stock": [{"id": row["stock"], "length": int(row["stock"])}],
                "pieces": [
                    {"id": length, "length": float(length), "quantity": int(quantity)}
                    for length, quantity in (word.split("x") for word in row["pieces"].split())
                ],
            }
            for row in csv.DictReader(file)
        ]


def large_orders() -> list[Document]:
    """Returns orders of millions of pieces, and of 500 lengths in tenths of a millimetre."""
    bar, rack = [{"id": "12000", "length": 12000}], _rack(12000, 9000, 6000)
    return [
        _order("millions-remnant", 1, 8, (300, 4000), 10**6, bar, "remnant"),
        _order("millions-cost", 2, 8, (300, 4000), 10**6, bar, "cost"),
        _order("millions-three-stocks", 3, 8, (300, 4000), 10**6, rack, "remnant"),
        _order("500-short", 4, 500, (200, 3000), 20, bar, "remnant", tenths=True),
        _order("500-mixed", 5, 500, (300, 6000), 20, bar, "remnant", tenths=True),
        _order("500-long", 6, 500, (2000, 7000), 20, bar, "remnant", tenths=True),
        _order("500-single", 7, 500, (300, 6000), 1, bar, "remnant", tenths=True),
        _order("500-cost", 8, 500, (300, 6000), 100, bar, "cost", tenths=True),
    ]


def workshop_orders() -> list[Document]:
    """Returns orders of 10 to 60 lengths, from one stock, three, or one and old offcuts."""
    orders: list[Document] = []
    for lengths in (10, 25, 60):
        rng = random.Random(lengths)
        offcuts = [
            {"id": f"offcut-{number}", "length": _between(rng, 900, 4500), "quantity": 1}
            for number in range(1, 9)
        ]
        priced = [
            {"id": "7500", "length": 7500, "cost": 41.5, "quantity": lengths // 2},
            {"id": "6000", "length": 6000, "cost": 34.9},
            {"id": "4000", "length": 4000, "cost": 24.2},
        ]
        for label, stock, goal in (
            ("one-stock", _rack(6000), "remnant"),
            ("three-stocks", _rack(6000, 5000, 4000), "remnant"),
            ("offcuts", _rack(6000) + offcuts, "remnant"),
            ("priced", priced, "cost"),
        ):
            seed = 100 + len(orders)
            orders.append(_order(f"{label}-{lengths}", seed, lengths, (250, 3200), 12, stock, goal))
    return orders


def _rack(*lengths: int) -> list[Document]:
    return [{"id": str(length), "length": length} for length in lengths]


def _between(rng: random.Random, low: int, high: int) -> int:
    """Draws from `random()`, the one method whose stream Python promises to keep."""
    return low + int(rng.random() * (high - low + 1))


def _order(
    name: str,
    seed: int,
    lengths: int,
    span: tuple[int, int],
    max_copies: int,
    stock: list[Document],
    goal: str,
    *,
    tenths: bool = False,
) -> Document:
    rng, steps = random.Random(seed), 10 if tenths else 1
    quantities: dict[int, int] = {}
    while len(quantities) < lengths:
        quantities[_between(rng, steps * span[0], steps * span[1])] = _between(rng, 1, max_copies)
    pieces = [
        {"id": f"P{number}", "length": length / steps, "quantity": quantity}
        for number, (length, quantity) in enumerate(quantities.items(), 1)
    ]
    return {"name": name, "unit": "mm", "goal": goal, "kerf": 3, "stock": stock, "pieces": pieces}
