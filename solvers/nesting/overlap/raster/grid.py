"""Chooses the grid for a job, and lays its poses on it."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import shapely
from numpy.typing import NDArray

from packbench.problems.nesting.instance import turned
from packbench.solvers.nesting.geometry.outlines import covering_mesh
from packbench.solvers.nesting.geometry.pieces import monotone_chains
from packbench.solvers.nesting.geometry.poses import ROUNDING, Arrangement, Poses
from packbench.solvers.nesting.overlap.raster.nfp_cache import LEVELS, POSE_RECORD
from packbench.solvers.nesting.overlap.raster.nfp_spans import LARGEST_PART, Outlines

# How far, in cells, a simplified outline may stand off from the true one.
_OUTLINE_TOLERANCE = 0.5
# Every outline is drawn in by this share of the thinnest part's area over its perimeter. An exact
# fit then has room in spite of rounding, and any overlap is far below what the check allows.
_INSET = 1e-8
_MAX_ROWS = 2**29
# A scan has about this many points across the part: more miss fewer gaps, and cover less strip.
# A part below `_SMALL` of the typical size is scanned as if it had that size.
_LATTICE, _SMALL = 5.0, 0.3


class OutOfTimeError(Exception):
    """The budget ended while the job was being prepared."""


class Grid(NamedTuple):
    cell: float
    part_cells: float
    """The size of a typical part."""
    poses: NDArray[np.void]
    outlines: Outlines

    def arrangement(self, places: NDArray[np.int32]) -> Arrangement:
        return Arrangement(places[:, 0].copy(), places[:, 1:].astype(float) * self.cell)


def polygons_in_cells(poses: Poses, cell: float) -> list[shapely.Polygon]:
    """Each part unturned, with its first vertex at the origin."""
    return [
        shapely.Polygon(
            (part.outline - part.outline[0]) / cell,
            [(hole - part.outline[0]) / cell for hole in part.holes],
        )
        for part in poses.instance.parts
    ]


def posed(poses: Poses, pose: int, points: NDArray[np.float64], cell: float) -> NDArray[np.float64]:
    """Points of `polygons_in_cells`, turned, and measured from the pose's corner."""
    outline, angle = poses.instance.parts[poses.part[pose]].outline, poses.angle[pose]
    return turned(points, angle) - turned((outline - outline[0]) / cell, angle).min(axis=0)


def touch_inset(polygons: list[shapely.Polygon]) -> float:
    return _INSET * float((shapely.area(polygons) / shapely.length(polygons)).min())


def make_grid(poses: Poses, resolution: int, has_time: Callable[[], bool]) -> Grid:
    instance = poses.instance
    polygons = polygons_in_cells(poses, 1.0)
    areas = shapely.area(polygons)
    sizes = np.sqrt(shapely.area(shapely.convex_hull(polygons))) + instance.spacing
    quantities = np.array([part.quantity for part in instance.parts])
    typical = float(np.average(sizes, weights=quantities * areas))
    finest = (poses.size.max() + 2 * instance.spacing) / (0.7 * LARGEST_PART)
    cell = _cell(poses, max(typical / resolution, finest), finest)

    records = np.zeros(len(poses.part), POSE_RECORD)
    width, height = poses.size.T / cell
    records["width"] = np.maximum(1, np.ceil(width * (1 - ROUNDING)))
    room = instance.usable_width / cell * (1 + ROUNDING)
    records["highest"] = np.clip(np.floor(room - height), 0, _MAX_ROWS)
    records["first"], records["count"] = poses.first[poses.part], np.diff(poses.first)[poses.part]
    strides = np.maximum(np.sqrt(areas) + instance.spacing, typical * _SMALL) / cell / _LATTICE
    records["level"] = np.clip(np.rint(np.log2(strides)), 1, LEVELS - 1)[poses.part]
    records["size_factor"] = np.sqrt(np.maximum(sizes / typical, 1e-3))[poses.part]
    records["holes"] = np.array([len(part.holes) for part in instance.parts])[poses.part]
    records["first_hole"] = np.cumsum(records["holes"]) - records["holes"]
    outlines, boxes = _outlines(poses, cell, has_time)
    records["left"], records["bottom"], records["right"], records["top"] = boxes.T
    return Grid(cell, typical / cell, records, outlines)


def _cell(poses: Poses, wanted: float, finest: float) -> float:
    """A cell near the wanted size on which exact fits stay exact, as far as one exists."""
    instance = poses.instance
    offsets = [
        np.abs(turned(np.concatenate((part.outline, *part.holes)) - part.outline[0], angle)).ravel()
        for part, angle in ((instance.parts[at], angle) for at, angle in poses.turns())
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
    """The greatest length of which all are multiples, if it is no less than `least`."""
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
    poses: Poses, cell: float, has_time: Callable[[], bool]
) -> tuple[Outlines, NDArray[np.int32]]:
    polygons = polygons_in_cells(poses, cell)
    inset, growth = touch_inset(polygons), poses.clearance / cell / 2
    boxes, chains, lengths, holes = [], [], [], []
    for part, polygon in enumerate(polygons):
        if not has_time():
            raise OutOfTimeError
        mesh = covering_mesh(polygon, growth, _OUTLINE_TOLERANCE)
        for pose in poses.of(part):
            points = posed(poses, pose, mesh.points + inset * mesh.inward, cell)
            boxes.append((*np.floor(points.min(axis=0)), *np.ceil(points.max(axis=0))))
            for hole in polygon.interiors:
                ring = posed(poses, pose, shapely.get_coordinates(hole), cell)
                holes.append((*ring.min(axis=0), *ring.max(axis=0)))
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
