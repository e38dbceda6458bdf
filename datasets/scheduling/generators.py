"""Generates scheduling instances, whose seeds must not change."""

import random
from itertools import product

from packbench.problems.fields import Document

Span = tuple[int, int]

_PAPER_SIZES = (10, 15, 20, 25, 30)
_PAPER_REPEATS = 10


def paper_design() -> list[Document]:
    """Returns ten instances for each number of groups and of machines, as in Sukto's paper."""
    return [
        generated(f"g{groups}-m{machines}-{repeat}", groups, machines, (50, 100), (10, 50))
        for groups, machines in product(_PAPER_SIZES, repeat=2)
        for repeat in range(_PAPER_REPEATS)
    ]


def with_setups() -> list[Document]:
    """Returns two instances of each size of the paper's design, with setups of 30 to 300."""
    documents = [each for each in paper_design() if each["name"].endswith(("-0", "-1"))]
    for document in documents:
        document["name"] += "-setups"
        rng = random.Random(document["name"])
        for group in document["groups"]:
            group["setup"] = 30 + int(rng.random() * 271)
    return documents


def large_instances() -> list[Document]:
    """Returns instances of a million jobs in 30 groups, and of 10,000 distinct times."""
    many, single = (33_334, 34_000), (1, 1)
    return [
        generated("million-short", 30, 100, (50, 100), many, distinct=True),
        generated("million-long", 30, 100, (1000, 100_000), many, distinct=True),
        generated("distinct-m100", 10_000, 100, (1, 10**6), single, distinct=True),
        generated("distinct-m1000", 10_000, 1000, (1, 10**6), single, distinct=True),
        generated("distinct-m3000", 10_000, 3000, (1, 10**6), single, distinct=True),
    ]


def tight_instances() -> list[Document]:
    """Returns instances of few long jobs a machine, where the mean load is seldom optimal."""
    return [
        generated(f"n{jobs}-m{machines}-{low}-{high}", jobs, machines, (low, high), (1, 1))
        for jobs, machines in ((25, 5), (36, 12), (60, 24), (100, 25), (150, 50))
        for low, high in ((1, 1000), (500, 1000), (1, 10_000), (2000, 10_000))
    ]


def generated(
    name: str, groups: int, machines: int, times: Span, quantities: Span, *, distinct: bool = False
) -> Document:
    """Times and quantities are uniform on their spans, ends included. The name is the seed."""
    rng = random.Random(name)

    def drawn(span: Span) -> int:
        # Python promises to keep the stream of `random()` alone.
        return span[0] + int(rng.random() * (span[1] - span[0] + 1))

    entries: list[Document] = []
    used = set()
    while len(entries) < groups:
        if (time := drawn(times)) not in used or not distinct:
            used.add(time)
            entries.append(
                {"id": f"G{len(entries) + 1}", "time": time, "quantity": drawn(quantities)}
            )
    return {"name": name, "machines": machines, "groups": entries}
