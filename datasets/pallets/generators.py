"""Generates orders from `Random.random` alone, which no Python version changes."""

import math
from random import Random
from typing import NamedTuple

from packbench.problems.fields import Document
from packbench.problems.pallets.instance import DIMENSIONS


class PaperOrder(NamedTuple):
    """All that Piyachayawat, Mungwattana and Supithak print about one of their orders."""

    boxes: int
    types: int
    smallest: int
    """A box's volume in cm³."""
    largest: int
    fewest: int
    """Boxes of one type."""
    most: int
    floor: int
    """Their algorithm's mean footprint in cm²."""


PAPER_ORDERS = (
    PaperOrder(98, 5, 2536, 68324, 1, 50, 28798),
    PaperOrder(84, 21, 2536, 89780, 1, 13, 25884),
    PaperOrder(161, 18, 2536, 77896, 1, 48, 30595),
    PaperOrder(79, 16, 2536, 68324, 1, 25, 17016),
    PaperOrder(138, 12, 2536, 101738, 1, 37, 23651),
    PaperOrder(28, 9, 2536, 68324, 1, 9, 7800),
    PaperOrder(65, 7, 2536, 68324, 1, 26, 15742),
    PaperOrder(116, 3, 16582, 62458, 25, 58, 26127),
    PaperOrder(129, 16, 2536, 68324, 1, 33, 18677),
    PaperOrder(51, 5, 2536, 13388, 1, 18, 13780),
)

# Length, width and height in cm, and the limit in kg. Only the first footprint is the paper's.
_PAPER_PALLETS = (
    (120, 65, 150, 300),
    (120, 80, 150, 400),
    (120, 100, 160, 450),
    (110, 110, 160, 500),
    (114, 114, 160, 500),
    (120, 110, 165, 550),
)
# What a cm² of those pallets holds, roughly; and the share of it that an order is drawn to need.
_VOLUME_PER_FLOOR, _WEIGHT_PER_FLOOR, _DEMAND = 0.8 * 155, 0.039, 0.85
_DRAWS = 50
# A harder order fills about so many pallets of a middling footprint, which is in cm².
_HARDER_PALLETS, _MIDDLING_FLOOR = 6, 11_000
_CONTAINER = (587, 233, 220)


def paper_orders() -> list[Document]:
    """Returns ten orders with the paper's printed figures, that need about as much floor as its
    own.
    """
    keys = (*DIMENSIONS, "max_weight")
    pallets = [
        {"id": f"{row[0]}x{row[1]}", **dict(zip(keys, row, strict=True))} for row in _PAPER_PALLETS
    ]
    return [
        {
            "name": f"generated-order-{number}",
            "unit": "cm",
            "mode": "volume",
            "pallets": pallets,
            "boxes": _paper_boxes(order, Random(number)),
        }
        for number, order in enumerate(PAPER_ORDERS, 1)
    ]


def harder_orders() -> list[Document]:
    """Returns ten orders with the paper's boxes and types, on pallets that are loaded lower.

    They take more pallets than `paper_orders`, and both volume and weight limit them.
    """
    orders = []
    for number, (order, easy) in enumerate(zip(PAPER_ORDERS, paper_orders(), strict=True), 1):
        random = Random(100 + number)
        lots = _draw_lots(order, random)
        volume = sum(size * count for size, count in lots)
        share = volume / (_HARDER_PALLETS * _VOLUME_PER_FLOOR * _MIDDLING_FLOOR)
        pallets = [
            each | {key: round(share * each[key], 1) for key in ("height", "max_weight")}
            for each in easy["pallets"]
        ]
        boxes = _boxes(lots, volume * _WEIGHT_PER_FLOOR / _VOLUME_PER_FLOOR, random)
        orders.append(easy | {"name": f"harder-order-{number}", "pallets": pallets, "boxes": boxes})
    return orders


def _paper_boxes(order: PaperOrder, random: Random) -> list[Document]:
    wanted = _DEMAND * order.floor * _VOLUME_PER_FLOOR
    lots = min(
        (_draw_lots(order, random) for _ in range(_DRAWS)),
        key=lambda lots: abs(sum(volume * count for volume, count in lots) - wanted),
    )
    return _boxes(lots, _DEMAND * order.floor * _WEIGHT_PER_FLOOR, random)


def _boxes(lots: list[tuple[int, int]], weight: float, random: Random) -> list[Document]:
    """Returns boxes of these volumes and quantities, which have that weight together."""
    masses = [volume * (0.5 + random.random()) for volume, _ in lots]
    scale = weight / sum(mass * count for mass, (_, count) in zip(masses, lots, strict=True))
    return [
        {
            "id": f"type-{number}",
            **dict(zip(DIMENSIONS, _sides(volume, random), strict=True)),
            "weight": round(mass * scale, 2),
            "quantity": count,
        }
        for number, ((volume, count), mass) in enumerate(zip(lots, masses, strict=True), 1)
    ]


def _draw_lots(order: PaperOrder, random: Random) -> list[tuple[int, int]]:
    """Returns the volume and the quantity of each type."""
    others = order.types - 2
    ratio = order.largest / order.smallest
    volumes = [round(order.smallest * ratio ** random.random()) for _ in range(others)]
    counts = [order.fewest] * others
    appeal = [random.random() for _ in counts]
    for _ in range(order.boxes - order.fewest - order.most - sum(counts)):
        open_types = [index for index in range(others) if counts[index] < order.most]
        counts[max(open_types, key=lambda index: appeal[index] * random.random() ** 4)] += 1
    counts = sorted([order.fewest, order.most, *counts], key=lambda _: random.random())
    return list(zip(sorted([order.smallest, order.largest, *volumes]), counts, strict=True))


def _sides(volume: int, random: Random) -> tuple[float, float, float]:
    """Sides in whole millimetres whose product, in cm³, rounds to `volume`."""
    edge = 10 * volume ** (1 / 3)
    while True:
        length, width = (round(edge * (least + 0.6 * random.random())) for least in (1.1, 0.6))
        height = round(1000 * volume / (length * width))
        if abs(length * width * height - 1000 * volume) < 500:
            return length / 10, width / 10, height / 10


def _whole(random: Random, low: int, high: int) -> int:
    return low + int(random.random() * (high - low + 1))


def mixed_load(types: int, seed: int, *, upright: bool, share: float = 0.8) -> Document:
    """Returns about 100 boxes that take at least `share` of a 20-foot container.

    The ranges of their sides are those of Bischoff and Ratcliff's container loading problems.
    """
    random, wanted = Random(1000 * types + seed), share * math.prod(_CONTAINER)
    while True:
        sizes = [
            (_whole(random, 30, 120), _whole(random, 25, 100), _whole(random, 20, 80))
            for _ in range(types)
        ]
        counts, volume = [1] * types, sum(map(math.prod, sizes))
        while volume < wanted:
            chosen = _whole(random, 0, types - 1)
            counts[chosen] += 1
            volume += math.prod(sizes[chosen])
        if 90 <= sum(counts) <= 110:
            break
    vertical = ["height"] if upright else list(DIMENSIONS)
    return {
        "name": f"{'upright' if upright else 'turning'}-{types}-{seed}",
        "unit": "cm",
        "pallets": [
            {"id": "container", **dict(zip(DIMENSIONS, _CONTAINER, strict=True)), "cost": 1}
        ],
        "boxes": [
            {"id": str(number), **dict(zip(DIMENSIONS, size, strict=True))}
            | {"quantity": count, "vertical": vertical}
            for number, (size, count) in enumerate(zip(sizes, counts, strict=True), 1)
        ],
    }


def mixed_loads() -> list[Document]:
    return [
        mixed_load(types, seed, upright=upright)
        for upright in (True, False)
        for types in (3, 5, 8, 10, 12, 15, 20)
        for seed in (1, 2, 3)
    ]


def warehouse_order(boxes: int, types: int, seed: int = 1) -> Document:
    """Returns upright cartons in mm and kg, for three sizes of pallet."""
    random = Random(seed)
    counts = [1] * types
    for _ in range(boxes - types):
        counts[int(types * random.random() ** 1.5)] += 1
    cartons = []
    for number, count in enumerate(counts, 1):
        size = [10 * _whole(random, *span) for span in ((20, 60), (15, 40), (10, 40))]
        weight = round(math.prod(size) * 1e-9 * _whole(random, 100, 600), 1)
        cartons.append(
            {"id": f"sku-{number}", **dict(zip(DIMENSIONS, size, strict=True))}
            | {"weight": weight, "quantity": count}
        )
    keys = ("id", *DIMENSIONS, "max_weight", "cost")
    pallets = (
        ("euro", 1200, 800, 1800, 750, 40),
        ("industrial", 1200, 1000, 1800, 900, 49),
        ("half", 800, 600, 1500, 400, 22),
    )
    return {
        "name": f"warehouse-{boxes}-{types}",
        "unit": "mm",
        "pallets": [dict(zip(keys, pallet, strict=True)) for pallet in pallets],
        "boxes": cartons,
    }


def warehouse_orders() -> list[Document]:
    sizes = ((150, 10), (150, 150), (500, 30), (500, 250), (5000, 100))
    return [warehouse_order(boxes, types) for boxes, types in sizes]
