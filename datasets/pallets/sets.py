"""Defines the named pallet sets."""

from pathlib import Path

from packbench.datasets.pallets.generators import (
    harder_orders,
    mixed_loads,
    paper_orders,
    warehouse_orders,
)
from packbench.datasets.sets.definition import InstanceSet
from packbench.problems.fields import Document

_SAMPLES = Path(__file__).parent / "samples"


def _filling_one_container(document: Document) -> Document:
    (container,) = document["pallets"]
    return document | {"goal": "fill", "pallets": [container | {"quantity": 1}]}


def _volume_left_behind(document: Document, loaded_volume: float) -> float:
    boxes = document["boxes"]
    volume = sum(box["length"] * box["width"] * box["height"] * box["quantity"] for box in boxes)
    return volume - loaded_volume


SETS = (
    InstanceSet(
        "samples",
        "Our own typical shipments, in stacked mode",
        lambda: sorted(_SAMPLES.glob("*.json")),
    ),
    InstanceSet(
        "paper",
        "Ten orders in volume mode, generated to match the figures of the paper's own",
        paper_orders,
    ),
    InstanceSet(
        "harder", "Ten generated orders of the same shapes, on which runs vary", harder_orders
    ),
    InstanceSet(
        "mixed", "42 generated loads of about 100 boxes that take 80% of a container", mixed_loads
    ),
    InstanceSet(
        "warehouse",
        "Five generated orders of 150 to 5,000 cartons, for three sizes of pallet",
        warehouse_orders,
    ),
    InstanceSet(
        "ivancic",
        "47 orders for the fewest containers (OR-Library thpack9)",
        credit="Ivancic, Mathur and Mohanty",
    ),
    InstanceSet(
        "grocery",
        "Five real grocery orders from BED-BPP",
        credit="Kagerer, Beinhofer, Stricker and Nüchter",
    ),
    InstanceSet(
        "br",
        "BR1 to BR15: 1,500 single containers to fill, with the best known loads",
        credit="Bischoff and Ratcliff; Davies and Bischoff",
        adapt=_filling_one_container,
        objective=_volume_left_behind,
    ),
)
