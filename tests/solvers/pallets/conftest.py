import pytest
from hypothesis import strategies as st

import packbench

SIDES = ("length", "width", "height")
RULES = ("stackable", "max_load", "value")


def order_of(pallets, boxes, **fields):
    """Makes an instance from rows of the three sides, followed by the keys that are listed here."""

    def listed(rows, prefix, *keys):
        return [
            {"id": f"{prefix}{number}", **dict(zip((*SIDES, *keys), row, strict=False))}
            for number, row in enumerate(rows)
        ]

    return packbench.load(
        {
            "format": "packbench/1",
            "problem": "pallets",
            "pallets": listed(pallets, "p", "max_weight", "cost", "quantity"),
            "boxes": listed(boxes, "b", "weight", "quantity", "vertical", *RULES),
            **fields,
        }
    )


@st.composite
def orders(draw, mode, max_types=6, max_each=25, least_side=1, rules=False, goal="cost"):
    """Valid instances with every feature. The first pallet takes any box."""
    random = draw(st.randoms(use_true_random=True))
    scale = random.choice((1, 1, 0.1, 0.037, 1000))
    limited, priced = random.random() < 0.6, random.random() < 0.5

    def sides(low, high):
        return [round(random.randint(low, high) * scale, 6) for _ in SIDES]

    def pallet(low, lightest):
        limit = random.randint(lightest, 60) / 2 if limited and random.random() < 0.9 else None
        return *sides(low, 14), limit, random.randint(4, 40) / 4 if priced else None

    pallets = [pallet(10, 20), *(pallet(3, 1) for _ in range(random.randint(0, 2)))]
    boxes = [
        (
            *sides(least_side, 9),
            random.choice((0, random.randint(1, 100) / 10, random.randint(1, 100) / 10)),
            random.randint(1, max_each),
            random.sample(SIDES, random.randint(1, 3)),
        )
        for _ in range(random.randint(1, max_types))
    ]
    support = random.choice((0, 0.3, 0.75, 0.75, 1))
    if rules:
        limits = (None, 0, 1, 5, 20)
        boxes = [
            (*box, random.random() < 0.8, random.choice(limits), random.choice(limits))
            for box in boxes
        ]
        first = random.randint(1, 2) if goal == "fill" else None
        pallets = [(*pallets[0], first), *((*each, random.randint(1, 2)) for each in pallets[1:])]
    return order_of(pallets, boxes, mode=mode, support=support, goal=goal)


@pytest.fixture(scope="session", name="order_of")
def order_of_fixture():
    return order_of


@pytest.fixture(scope="session", name="orders")
def orders_fixture():
    return orders
