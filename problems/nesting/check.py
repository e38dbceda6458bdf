"""Checks and scores a plan in plain shapely."""

import math
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from itertools import islice
from typing import Any, cast

import numpy as np
import shapely
from numpy.typing import NDArray

from packbench.problems.contract import Verdict
from packbench.problems.nesting.instance import Instance, Part, Sheet
from packbench.problems.nesting.layout import Layout, Plan, SheetPlan, is_on_sheets

OVERLAP_TOLERANCE = 1e-7
"""The share of the smaller part's area that two parts may have in common."""
DISTANCE_TOLERANCE = 1e-7
"""The share of the strip's or the sheet's width by which a distance may fall short."""

_ANGLE_TOLERANCE = 1e-9
# A heap of n parts breaks n² rules; nobody reads more than the first few.
_MAX_PAIRS_NAMED = 100
# Overlay in floating point can mistake edges that nearly coincide for a large overlap. Snap
# rounding cannot; a grid of this share of the pair's size moves areas far less than the tolerance.
_SNAP = 2.0**-40


def check(instance: Instance, layout: Plan) -> Verdict:
    """Returns the rules that the plan breaks, its objective and its metrics."""
    if layout and is_on_sheets(layout) != bool(instance.sheets):
        found, wanted = ("a strip", "sheets") if instance.sheets else ("sheets", "a strip")
        return Verdict((f"the plan is for {found}, and the instance has {wanted}",))
    if instance.sheets:
        return _check_sheets(instance, cast(SheetPlan, layout))
    return _check_strip(instance, cast(Layout, layout))


def _check_strip(instance: Instance, layout: Layout) -> Verdict:
    parts = {part.id: part for part in instance.parts}
    violations = [*_demand_violations(instance, layout), *_pose_violations(parts, layout)]
    if not layout or any(part not in parts for part, *_ in layout):
        return Verdict(tuple(violations))
    shapes, width = _shapes(parts, layout), instance.strip_width
    violations += _box_violations(instance, layout, shapes, (0, 0, np.inf, width), "strip")
    violations += islice(_pair_violations(instance, layout, shapes, width), _MAX_PAIRS_NAMED)
    length = float(shapely.bounds(shapes)[:, 2].max()) + instance.margin
    metrics = {"length": length}
    if length > 0:
        metrics["density"] = 100 * instance.part_area / (width * length)
    return Verdict(tuple(violations), length, metrics)


def _check_sheets(instance: Instance, plan: SheetPlan) -> Verdict:
    parts = {part.id: part for part in instance.parts}
    sheets = {sheet.id: sheet for sheet in instance.sheets}
    placements = tuple(placement for _, layout in plan for placement in layout)
    violations = [*_demand_violations(instance, placements), *_supply_violations(instance, plan)]
    used, ends = [], []
    for number, (name, layout) in enumerate(plan, 1):
        found = list(_pose_violations(parts, layout))
        if name not in sheets:
            found.append("the instance has no such sheet")
        elif not layout:
            found.append("it holds no part")
        elif all(part in parts for part, *_ in layout):
            sheet, shapes = sheets[name], _shapes(parts, layout)
            found += _sheet_edge_violations(instance, layout, shapes, sheet)
            pairs = _pair_violations(instance, layout, shapes, sheet.width)
            found += islice(pairs, _MAX_PAIRS_NAMED)
            used.append(sheet)
            ends.append(sheet.area_beyond(shapely.bounds(shapes)[:, 2].max() + instance.margin))
        violations += (f"sheet {number} ({name!r}): {violation}" for violation in found)
    if not plan or len(used) < len(plan):
        return Verdict(tuple(violations))
    cost, area = math.fsum(sheet.cost for sheet in used), math.fsum(sheet.area for sheet in used)
    refund = 0.0
    if instance.goal == "remnant":
        values = (end * sheet.cost / sheet.area for sheet, end in zip(used, ends, strict=True))
        refund, end = max(zip(values, ends, strict=True))
        area -= end
    metrics = {"sheets": float(len(plan)), "cost": cost}
    if area > 0:
        metrics["density"] = float(100 * instance.part_area / area)
    return Verdict(tuple(violations), float(cost - refund), metrics)


def _shapes(parts: Mapping[str, Part], layout: Layout) -> NDArray[Any]:
    return np.array([parts[placement[0]].polygon(*placement[1:]) for placement in layout])


def _name(layout: Layout, index: int) -> str:
    return f"placement {index + 1} ({layout[index].part!r})"


def _demand_violations(instance: Instance, layout: Layout) -> Iterator[str]:
    placed = Counter(placement.part for placement in layout)
    for part in instance.parts:
        if placed[part.id] != part.quantity:
            yield f"part {part.id!r} is placed {placed[part.id]} times, not {part.quantity}"


def _supply_violations(instance: Instance, plan: SheetPlan) -> Iterator[str]:
    used = Counter(name for name, _ in plan)
    for sheet in instance.sheets:
        if sheet.quantity is not None and (count := used[sheet.id]) > sheet.quantity:
            yield f"sheet {sheet.id!r} is used {count} times; its quantity is {sheet.quantity}"


def _pose_violations(parts: Mapping[str, Part], layout: Layout) -> Iterator[str]:
    for index, placement in enumerate(layout):
        if (part := parts.get(placement.part)) is None:
            yield f"{_name(layout, index)} is no part of the instance"
            continue
        if part.rotations is not None and not any(
            abs((placement.rotation - angle + 180) % 360 - 180) <= _ANGLE_TOLERANCE
            for angle in part.rotations
        ):
            yield f"{_name(layout, index)} may not be turned by {placement.rotation:g} degrees"
        if placement.mirrored and not part.mirror:
            yield f"{_name(layout, index)} may not be mirrored"


def _box_violations(
    instance: Instance, layout: Layout, shapes: NDArray[Any], box: Sequence[float], stock: str
) -> Iterator[str]:
    bounds = shapely.bounds(shapes)
    distances = np.hstack((bounds[:, :2] - box[:2], box[2:] - bounds[:, 2:]))
    shortfall = instance.margin - distances.min(axis=1)
    crossed = "the margin" if instance.margin else f"the {stock}'s edge"
    for index in np.flatnonzero(shortfall > DISTANCE_TOLERANCE * (box[3] - box[1])):
        yield f"{_name(layout, int(index))} crosses {crossed} by {shortfall[index]:.6g}"


def _sheet_edge_violations(
    instance: Instance, layout: Layout, shapes: NDArray[Any], sheet: Sheet
) -> Iterator[str]:
    if sheet.is_rectangle:
        yield from _box_violations(instance, layout, shapes, sheet.bounds, "sheet")
        return
    tolerance = DISTANCE_TOLERANCE * sheet.width
    material, edges = sheet.polygon.buffer(tolerance, join_style="mitre"), sheet.polygon.boundary
    shapely.prepare([material, edges])
    least = instance.margin - tolerance
    for index, shape in enumerate(shapes):
        if not material.covers(shape):
            yield f"{_name(layout, index)} reaches over the sheet's edge or over a defect"
        elif least > 0 and edges.dwithin(shape, least):
            shortfall = instance.margin - edges.distance(shape)
            yield f"{_name(layout, index)} crosses the margin by {shortfall:.6g}"


def _pair_violations(
    instance: Instance, layout: Layout, shapes: NDArray[Any], width: float
) -> Iterator[str]:
    least = instance.spacing - DISTANCE_TOLERANCE * width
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
