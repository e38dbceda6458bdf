"""Checks and scores a layout in plain shapely."""

from collections import Counter
from collections.abc import Iterator
from itertools import islice
from typing import Any

import numpy as np
import shapely
from numpy.typing import NDArray

from packbench.problems.contract import Verdict
from packbench.problems.nesting.instance import Instance
from packbench.problems.nesting.layout import Layout

OVERLAP_TOLERANCE = 1e-7
"""The share of the smaller part's area that two parts may have in common."""
DISTANCE_TOLERANCE = 1e-7
"""The share of the strip's width by which a distance may fall short."""

_ANGLE_TOLERANCE = 1e-9
# A heap of n parts breaks n² rules; nobody reads more than the first few.
_MAX_PAIRS_NAMED = 100
# Overlay in floating point can mistake edges that nearly coincide for a large overlap. Snap
# rounding cannot; a grid of this share of the pair's size moves areas far less than the tolerance.
_SNAP = 2.0**-40


def check(instance: Instance, layout: Layout) -> Verdict:
    violations = list(_demand_violations(instance, layout))
    parts = {part.id: part for part in instance.parts}
    if not layout or any(placement.part not in parts for placement in layout):
        return Verdict(tuple(violations))
    shapes = np.array([parts[part].polygon(*pose) for part, *pose in layout])
    violations += _edge_violations(instance, layout, shapes)
    violations += islice(_pair_violations(instance, layout, shapes), _MAX_PAIRS_NAMED)
    length = float(shapely.bounds(shapes)[:, 2].max()) + instance.margin
    metrics = {"length": length}
    if length > 0:
        metrics["density"] = 100 * instance.part_area / (instance.strip_width * length)
    return Verdict(tuple(violations), length, metrics)


def _name(layout: Layout, index: int) -> str:
    return f"placement {index + 1} ({layout[index].part!r})"


def _demand_violations(instance: Instance, layout: Layout) -> Iterator[str]:
    parts = {part.id: part for part in instance.parts}
    placed = Counter(placement.part for placement in layout)
    for part in instance.parts:
        if placed[part.id] != part.quantity:
            yield f"part {part.id!r} is placed {placed[part.id]} times, not {part.quantity}"
    for index, placement in enumerate(layout):
        if placement.part not in parts:
            yield f"{_name(layout, index)} is no part of the instance"
        elif (allowed := parts[placement.part].rotations) is not None and not any(
            abs((placement.rotation - angle + 180) % 360 - 180) <= _ANGLE_TOLERANCE
            for angle in allowed
        ):
            yield f"{_name(layout, index)} may not be turned by {placement.rotation:g} degrees"


def _edge_violations(instance: Instance, layout: Layout, shapes: NDArray[Any]) -> Iterator[str]:
    left, bottom, _, top = shapely.bounds(shapes).T
    shortfall = instance.margin - np.minimum(np.minimum(left, bottom), instance.strip_width - top)
    crossed = "the margin" if instance.margin else "the strip's edge"
    for index in np.flatnonzero(shortfall > DISTANCE_TOLERANCE * instance.strip_width):
        yield f"{_name(layout, int(index))} crosses {crossed} by {shortfall[index]:.6g}"


def _pair_violations(instance: Instance, layout: Layout, shapes: NDArray[Any]) -> Iterator[str]:
    least = instance.spacing - DISTANCE_TOLERANCE * instance.strip_width
    tree = shapely.STRtree(shapes)
    for first, shape in enumerate(shapes):
        near = tree.query(shape, "dwithin", least) if least > 0 else tree.query(shape, "intersects")
        for second in np.sort(near[near > first]):
            other = shapes[second]
            pair = f"{_name(layout, first)} and {_name(layout, second)}"
            shared = _shared_area(shape, other)
            if shared > OVERLAP_TOLERANCE * min(shape.area, other.area):
                yield f"{pair} overlap by an area of {shared:.6g}"
            elif least > 0 and (distance := shape.distance(other)) < least:
                yield f"{pair} are {distance:.9g} apart; the spacing is {instance.spacing:g}"


def _shared_area(first: shapely.Polygon, second: shapely.Polygon) -> float:
    bounds = shapely.total_bounds([first, second])
    corner, size = bounds[:2], (bounds[2:] - bounds[:2]).max()
    pair = shapely.transform([first, second], lambda points: (points - corner) / size)
    if not shapely.is_valid(pair).all():  # Rounding can pinch a hairline neck shut.
        pair = shapely.make_valid(pair, method="structure", keep_collapsed=False)
    return float(shapely.intersection(*pair, grid_size=_SNAP).area * size**2)
