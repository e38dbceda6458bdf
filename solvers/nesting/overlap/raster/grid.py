"""Chooses the grid for a job, and lays its poses on it."""

import math
from collections.abc import Callable
from itertools import count
from typing import NamedTuple

import numpy as np
import shapely
from numpy.typing import NDArray

from packbench.problems.nesting.instance import ROUNDING, turned
from packbench.solvers.nesting.geometry.outlines import Mesh, covering_mesh
from packbench.solvers.nesting.geometry.pieces import monotone_chains
from packbench.solvers.nesting.geometry.poses import Arrangement, Poses
from packbench.solvers.nesting.overlap.raster.nfp_cache import (
    LEVELS,
    POSE_RECORD,
    OverlapTables,
    empty_tables,
)
from packbench.solvers.nesting.overlap.raster.nfp_spans import LARGEST_PART, Outlines
from packbench.solvers.nesting.overlap.raster.obstacles import obstacles_of

# How far, in cells, a simplified outline may stand off from the true one.
_OUTLINE_TOLERANCE = 0.5
# Every outline is drawn in by this share of the thinnest part's area over its perimeter. An exact
# fit then has room in spite of rounding, and any overlap is far below what the check allows.
_INSET = 1e-8
_MAX_ROWS = 2**29
# A scan has about this many points across the part: more miss fewer gaps, and cover less strip.
# A part below `_SMALL` of the typical size is scanned as if it had that size.
_LATTICE, _SMALL = 5.0, 0.3
# An obstacle costs as much to overlap as a large part, since it never gives way.
_OBSTACLE_FACTOR = 1.5

SHEET_SHIFT = 24
"""The sheets of one search lie side by side, with 2 to this power of cells for each."""


class OutOfTimeError(Exception):
    """The budget ended while the job was being prepared."""


class Grid(NamedTuple):
    cell: float
    part_cells: float
    """The size of a typical part."""
    poses: NDArray[np.void]
    """A record for each pose, followed by one for each obstacle."""
    outlines: Outlines
    room: NDArray[np.int32]
    """By kind of sheet and pose, the greatest x and y, of which one is negative if it cannot fit.

    A strip is one kind of sheet, of any length.
    """
    obstacles: tuple[NDArray[np.int32], ...]
    """For each kind of sheet, the pose, x and y of the fixed parts that cover what it lacks."""

    def arrangement(self, places: NDArray[np.int32]) -> Arrangement:
        return Arrangement(places[:, 0].copy(), places[:, 1:].astype(float) * self.cell)

    def empty_tables(self, megabytes: float) -> OverlapTables:
        return empty_tables(self.poses, self.outlines, self.room, megabytes)


def in_cells(polygon: shapely.Polygon, cell: float) -> shapely.Polygon:
    return shapely.transform(polygon, lambda points: points / cell)


def touch_inset(poses: Poses, cell: float) -> float:
    polygons = [next(poses.sides(part))[0] for part in range(len(poses.instance.parts))]
    return _INSET * float((shapely.area(polygons) / shapely.length(polygons)).min()) / cell


def make_grid(poses: Poses, resolution: int, has_time: Callable[[], bool]) -> Grid:
    instance = poses.instance
    polygons = [next(poses.sides(part))[0] for part in range(len(instance.parts))]
    areas = shapely.area(polygons)
    sizes = np.sqrt(shapely.area(shapely.convex_hull(polygons))) + instance.spacing
    quantities = np.array([part.quantity for part in instance.parts])
    typical = float(np.average(sizes, weights=quantities * areas))
    longest_sheet = max((sheet.length for sheet in instance.sheets), default=0)
    finest = (poses.size.max() + 2 * instance.spacing) / (0.7 * LARGEST_PART)
    finest = max(finest, longest_sheet / 2 ** (SHEET_SHIFT - 2))
    cell = _cell(poses, max(typical / resolution, finest), finest)

    obstacles = [obstacles_of(sheet, instance, cell) for sheet in instance.sheets]
    fixed = [polygon for own in obstacles for polygon, _ in own]
    all_records = np.zeros(len(poses.part) + len(fixed), POSE_RECORD)
    all_records["size_factor"] = _OBSTACLE_FACTOR
    records = all_records[: len(poses.part)]
    records["width"] = np.maximum(1, np.ceil(poses.size[:, 0] / cell * (1 - ROUNDING)))
    records["first"], records["count"] = poses.first[poses.part], np.diff(poses.first)[poses.part]
    records["upright"] = poses.upright[poses.part]
    strides = np.maximum(np.sqrt(areas) + instance.spacing, typical * _SMALL) / cell / _LATTICE
    records["level"] = np.clip(np.rint(np.log2(strides)), 1, LEVELS - 1)[poses.part]
    records["size_factor"] = np.sqrt(np.maximum(sizes / typical, 1e-3))[poses.part]
    records["holes"] = np.array([len(part.holes) for part in instance.parts])[poses.part]
    records["first_hole"] = np.cumsum(records["holes"]) - records["holes"]
    outlines, boxes = _outlines(poses, fixed, cell, has_time)
    for side, values in zip(("left", "bottom", "right", "top"), boxes.T, strict=True):
        all_records[side] = values
    numbers = count(len(poses.part))
    places = ([(next(numbers), *corner) for _, corner in own] for own in obstacles)
    fixed_places = tuple(np.array(own, np.int32).reshape(-1, 3) for own in places)
    return Grid(cell, typical / cell, all_records, outlines, _room(poses, cell), fixed_places)


def _room(poses: Poses, cell: float) -> NDArray[np.int32]:
    instance = poses.instance
    sides = np.array([sheet.room(instance.margin) for sheet in instance.sheets])
    if not instance.sheets:
        sides = np.array([(np.inf, instance.usable_width + ROUNDING * instance.strip_width)])
    cells = np.floor((sides[:, None] - poses.size) / cell)
    return np.ascontiguousarray(np.clip(cells, -1, (2**31 - 1, _MAX_ROWS)), np.int32)


def _cell(poses: Poses, wanted: float, finest: float) -> float:
    """Returns a cell near the wanted size on which exact fits stay exact, as far as one exists."""
    instance = poses.instance
    rings = [
        np.concatenate((part.outline, *part.holes)) - part.outline[0] for part in instance.parts
    ]
    offsets = [
        np.abs(turned(rings[part], angle)).ravel()
        for part, angle in zip(poses.part.tolist(), poses.angle.tolist(), strict=True)
        if angle % 90 == 0
    ]
    lengths = np.concatenate([*offsets, [instance.spacing]])
    if offsets and (unit := _common_unit(lengths, max(finest, wanted / 1.5))):
        cells = max(1, round(unit / wanted))
        cells += cells % 2 if cells > 2 else 0
        return unit / max(1, min(cells, math.floor(unit / finest)))
    # Failing that, the parts' heights should be whole cells, so that full stacks still fit.
    room, heights = instance.usable_width + instance.spacing, poses.size[:256, 1] + instance.spacing
    rows = max(1, math.floor(room / wanted))
    candidates = room / np.arange(rows, rows + min(rows // 4, 512) + 1)
    in_cells = heights / candidates[:, None]
    waste = (np.ceil(in_cells * (1 - ROUNDING)) - in_cells).sum(axis=1)
    return max(float(candidates[waste.argmin()]), finest / 1.3)


def _common_unit(lengths: NDArray[np.float64], least: float) -> float | None:
    """Returns the greatest length of which all are multiples, if it is no less than `least`."""
    longest = unit = float(lengths.max())
    while unit >= least:
        rests = np.abs(lengths - np.rint(lengths / unit) * unit)
        if rests.max() <= longest * ROUNDING:
            return unit
        rest = float(rests[rests > longest * ROUNDING].min())
        # Euclid's step multiplies rounding errors, so the unit is always taken from the longest.
        divisor, rest = rest, math.remainder(unit, rest)
        while abs(rest) > least / 4:
            divisor, rest = abs(rest), math.remainder(divisor, rest)
        if divisor > 0.75 * unit:
            return None
        unit = longest / round(longest / divisor)
    return None


def _outlines(
    poses: Poses, obstacles: list[shapely.Polygon], cell: float, has_time: Callable[[], bool]
) -> tuple[Outlines, NDArray[np.int32]]:
    """Returns the chains of every pose and obstacle, and their boxes."""
    inset, growth = touch_inset(poses, cell), poses.clearance / cell / 2
    meshes: dict[int, tuple[Mesh, shapely.Polygon]] = {}
    for part in range(len(poses.instance.parts)):
        for polygon, own in poses.sides(part):
            polygon = in_cells(polygon, cell)
            meshes |= dict.fromkeys(
                own, (covering_mesh(polygon, growth, _OUTLINE_TOLERANCE), polygon)
            )
        if not has_time():
            raise OutOfTimeError
    for pose, polygon in enumerate(obstacles, len(poses.part)):
        meshes[pose] = covering_mesh(polygon, 0.0, _OUTLINE_TOLERANCE), polygon
    boxes, chains, lengths, holes = [], [], [], []
    for pose, (mesh, polygon) in sorted(meshes.items()):
        if not has_time():
            raise OutOfTimeError
        points = mesh.points + inset * mesh.inward
        if pose < len(poses.part):
            points = poses.posed(pose, points, cell)
            for hole in polygon.interiors:
                ring = poses.posed(pose, shapely.get_coordinates(hole), cell)
                holes.append((*ring.min(axis=0), *ring.max(axis=0)))
        boxes.append((*np.floor(points.min(axis=0)), *np.ceil(points.max(axis=0))))
        for quarters in range(4):
            rows, counts = monotone_chains(mesh, turned(points, 90 * quarters))
            chains.append(rows)
            lengths.append(counts)
    outlines = Outlines(
        np.cumsum([0, *map(len, lengths)]),
        np.cumsum(np.concatenate([[0], *lengths])),
        np.concatenate(chains),
        np.rint(holes).astype(np.int32).reshape(-1, 4),
    )
    return outlines, np.array(boxes, np.int32)
