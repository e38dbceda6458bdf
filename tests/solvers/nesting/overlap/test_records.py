"""The kept layouts are shorter than the published records, with no tolerance at all."""

import json
from fractions import Fraction
from itertools import combinations, product
from pathlib import Path

import pytest
import shapely

import packbench

RECORDS = Path(__file__).parents[4] / "docs" / "records"
# The published lengths are rounded to three decimals.
ROUNDING = Fraction(1, 2000)


def exact(number):
    """The simple fraction that a float stands for."""
    return Fraction(number).limit_denominator(10**7)


def placed_triangles(part, placement):
    outline = shapely.Polygon(part.outline)
    triangles = shapely.constrained_delaunay_triangles(outline).geoms
    assert sum(each.area for each in triangles) == outline.area  # Exact: the vertices are whole.
    cos, sin = {0: (1, 0), 90: (0, 1), 180: (-1, 0), 270: (0, -1)}[placement["rotation"]]
    dx, dy = exact(placement["x"]), exact(placement["y"])
    corners = ([map(Fraction, point) for point in each.exterior.coords[:3]] for each in triangles)
    return [[(cos * x - sin * y + dx, sin * x + cos * y + dy) for x, y in each] for each in corners]


def overlap(first, second):
    """Two triangles overlap unless the line of some edge separates them."""
    for (ax, ay), (bx, by) in [*combinations(first, 2), *combinations(second, 2)]:
        one, other = ([(by - ay) * x - (bx - ax) * y for x, y in each] for each in (first, second))
        if max(one) <= min(other) or max(other) <= min(one):
            return False
    return True


def test_the_exact_check_tells_touching_from_the_least_overlap():
    triangle = [(0, 0), (1, 0), (0, 1)]
    assert not overlap(triangle, [(1, 0), (0, 1), (1, 1)])
    assert overlap(triangle, [(1 - Fraction(1, 10**30), 0), (0, 1), (1, 1)])


@pytest.mark.parametrize("name", ["dagli", "fu", "shapes1"])
def test_a_kept_layout_beats_its_record_in_exact_arithmetic(mirror, name):
    instance, file = packbench.load(f"nesting/esicup#{name}"), RECORDS / f"{name}.json"
    assert packbench.check(instance, file).feasible
    parts = {part.id: part for part in instance.data.parts}
    placements = json.loads(file.read_text())["placements"]
    placed = [placed_triangles(parts[each["part"]], each) for each in placements]
    xs, ys = zip(*(point for part in placed for each in part for point in each), strict=True)
    assert 0 <= min(xs) < max(xs) < exact(instance.best_known) - ROUNDING
    assert 0 <= min(ys) < max(ys) <= exact(instance.data.strip_width)
    for one, other in combinations(placed, 2):
        assert not any(overlap(*pair) for pair in product(one, other))
