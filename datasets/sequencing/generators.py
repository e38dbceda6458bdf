"""Generates days in the shapes of the COIN-F paper's ten, and factory days of any size."""

from collections.abc import Sequence
from random import Random
from typing import NamedTuple

from packbench.problems.fields import Document

_RATIOS = ((1, 2), (2, 3), (1, 3), (2, 5), (1, 5), (1, 4), (3, 5))
_LAUNCH_INTERVAL = 10


class Shape(NamedTuple):
    cars: int
    colours: int
    options: int
    stations: int
    """This is our choice, since the paper gives no line."""
    mixes: tuple[tuple[int, ...], ...]
    """Each variant has these cars per model. Models of one car each fill up the day."""


PAPER_SHAPES = (
    Shape(12, 4, 2, 3, ((5, 3, 2, 1, 1), (4, 4, 2, 1, 1))),
    Shape(15, 10, 4, 3, ((7, 3, 2, 2, 1), (4, 3, 3, 3, 2))),
    Shape(20, 13, 7, 4, ((8, 7, 2, 2, 1), (5, 4, 4, 4, 3))),
    Shape(20, 15, 8, 4, ((7, 5), (4, 4, 4, 2))),
    Shape(100, 17, 11, 6, ((20, 20, 20, 15, 15), (15, 15, 10, 10, 10, 10, 10, 10, 4))),
)


# A generated day often has a front of only a few points. For each shape of up to 20 cars, these are
# the seeds that gave the largest front, of the first 60 from 1000 (the first 12, from 20 cars up).
_CONFLICTING_SEEDS = ((1049, 1021), (1019, 1033), (1000, 1009), (1009, 1009), (1000, 1000))


def paper_instances() -> list[Document]:
    return _ten_days("set", [(10 * number, 10 * number + 1) for number in range(1, 6)])


def conflicting_instances() -> list[Document]:
    """Returns days of the same shapes whose objectives conflict, so that their fronts are large."""
    return _ten_days("conflict", _CONFLICTING_SEEDS)


def _ten_days(prefix: str, seeds: Sequence[tuple[int, int]]) -> list[Document]:
    return [
        {"name": f"{prefix}{number}-{variant + 1}", **mixed_models(shape, variant, seed)}
        for number, (shape, pair) in enumerate(zip(PAPER_SHAPES, seeds, strict=True), 1)
        for variant, seed in enumerate(pair)
    ]


def mixed_models(shape: Shape, variant: int, seed: int) -> Document:
    """Returns a day with the paper's objectives. Options and times belong to the model."""
    random, mix = Random(seed), shape.mixes[variant]
    demands = {
        f"m{number}": demand
        for number, demand in enumerate(mix + (1,) * (shape.cars - sum(mix)), 1)
    }
    options = _options(shape.options, random)
    fitted = {option["id"]: _models_with(option, demands, random) for option in options}
    colours = [*range(shape.colours), *random.choices(range(shape.colours), k=shape.cars)]
    colours = random.sample(colours[: shape.cars], shape.cars)
    models = [model for model, demand in demands.items() for _ in range(demand)]
    return {
        "objectives": ["colour_changes", "utility_work", "violating_cars"],
        "paint_batch_limit": 5,
        "options": options,
        "line": {
            "speed": 1,
            "launch_interval": _LAUNCH_INTERVAL,
            "stations": [_station(demands, random) for _ in range(shape.stations)],
        },
        "cars": [
            {
                "id": str(number),
                "colour": str(colour + 1),
                "model": model,
                "options": [option for option, having in fitted.items() if model in having],
            }
            for number, (model, colour) in enumerate(zip(models, colours, strict=True), 1)
        ],
    }


def factory_day(cars: int, seed: int) -> Document:
    """Returns a ranked day like Renault's, with 12 colours and 10 heavily used options."""
    random = Random(seed)
    options = _options(10, random)
    for option in options[5:]:
        option["priority"] = "low"
    use = {
        option["id"]: random.uniform(0.6, 0.95) * option["p"] / option["q"] for option in options
    }
    colours = random.choices(range(1, 13), [1 / rank for rank in range(2, 14)], k=cars)
    return {
        "objectives": ["high_priority_excess", "colour_changes", "low_priority_excess"],
        "ranked": True,
        "paint_batch_limit": 12,
        "paint_batch_rule": "hard",
        "options": options,
        "cars": [
            {
                "id": str(number),
                "colour": str(colour),
                "options": [option for option, share in use.items() if random.random() < share],
            }
            for number, colour in enumerate(colours, 1)
        ],
    }


def _options(count: int, random: Random) -> list[Document]:
    ratios = random.choices(_RATIOS, k=count)
    return [{"id": f"o{number}", "p": p, "q": q} for number, (p, q) in enumerate(ratios, 1)]


def _models_with(option: Document, demands: dict[str, int], random: Random) -> set[str]:
    """Chooses random models, as long as their cars stay within 110% of the option's capacity."""
    room = 1.1 * sum(demands.values()) * option["p"] / option["q"]
    chosen = set()
    for model in random.sample(list(demands), len(demands)):
        if demands[model] <= room:
            chosen.add(model)
            room -= demands[model]
    return chosen


def _station(demands: dict[str, int], random: Random) -> Document:
    """Each side's mean time is 90% of the launch interval, so heavy models must be spread."""
    station: Document = {"length": random.randint(12, 14)}
    for side in ("left", "right"):
        loads = {model: random.uniform(0.6, 1.4) for model in demands}
        mean = sum(loads[model] * demands[model] for model in demands) / sum(demands.values())
        scale = 0.9 * _LAUNCH_INTERVAL / mean
        station[side] = {model: round(load * scale, 1) for model, load in loads.items()}
    return station
