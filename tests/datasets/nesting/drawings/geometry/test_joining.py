"""Outlines that are drawn as loose segments, and the lines that stay open."""

import math

import numpy as np
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st

from packbench import InputError

CORNERS = [(0, 0), (250, 0), (250, 60), (90, 60), (90, 100), (0, 100)]
SIDES = list(zip(CORNERS, CORNERS[1:] + CORNERS[:1], strict=True))
PLATE = '<rect width="250" height="100"/><circle cx="50" cy="50" r="20"/>'


def lines(sides):
    return "".join(f'<line x1="{a}" y1="{b}" x2="{c}" y2="{d}"/>' for (a, b), (c, d) in sides)


@given(seed=st.integers(0, 9999), jitter=st.sampled_from([0, 1e-12, 1e-6, 0.03]))
def test_order_direction_and_small_gaps_do_not_matter(svg, seed, jitter):
    rng = np.random.default_rng(seed)
    sides = [rng.permutation(side) + rng.uniform(-jitter, jitter, (2, 2)) for side in SIDES]
    [part] = svg(lines(rng.permutation(sides)))
    assert len(part.outline) == len(part.drawing.outline) == 6
    assert part.area == pytest.approx(18600, abs=1e-4 + 700 * jitter)


def test_lines_and_arcs_make_a_slot_with_a_hole(space, dxf):
    space.add_arc((0, 0), 20, 90, 270)
    space.add_arc((0, 0), 5, 0, 180)
    space.add_line((0, 20), (60, 20))
    space.add_arc((60, 0), 20, -90, 90)
    space.add_arc((0.004, 0), 5, 180, 360)
    space.add_line((0, -20), (60, -20), dxfattribs={"layer": "other"})
    [part] = dxf()
    assert np.ptp(part.outline, axis=0).tolist() == [100, 40]
    assert part.area == pytest.approx(2400 + math.pi * 375, rel=0.002)


def test_what_is_drawn_twice_counts_once(svg):
    [part] = svg(lines([*SIDES, SIDES[0], SIDES[2][::-1]]))
    assert (part.quantity, part.area) == (1, 18600)
    again = '<circle cx="50" cy="50" r="20" transform="rotate(10 50 50)"/>'
    [part] = svg(PLATE + PLATE + again)
    assert (part.quantity, len(part.holes)) == (1, 1)


def test_a_wide_gap_is_named_and_can_be_allowed(svg):
    body = lines([((0.5, 0), (250, 0)), *SIDES[1:]])
    with pytest.raises(InputError, match=r"\(0\.5, 0\) and \(0, 0\) are 0\.5 mm apart.*gap="):
        svg(body)
    assert svg(body, gap=1)[0].area == 18600


def test_a_cut_from_corner_to_corner_makes_two_parts(svg):
    parts = svg(lines([*SIDES, ((0, 0), (90, 60))]))
    assert sorted(part.area for part in parts) == [6300, 12300]


@given(seed=st.integers(0, 9999))
def test_lines_that_overlap_overshoot_or_fall_short_still_bound_the_part(svg, seed):
    rng, sides = np.random.default_rng(seed), []
    for start, end in np.array(SIDES):
        before, after = rng.choice([0.05, 0, -3], 2)
        step = (end - start) / np.hypot(*(end - start))
        middle = (start + end) / 2
        sides += [(start + min(before, 0) * step, middle + 5 * step), (middle, end - after * step)]
    [part] = svg(lines(sides))
    assert part.area == pytest.approx(18600, abs=20)


def test_parts_that_share_an_arc_keep_it_exact(space, dxf):
    space.add_arc((0, 0), 50, 0, 180)
    space.add_lwpolyline([(-50, 0), (50, 0)])
    space.add_lwpolyline([(-50, 0), (-50, 80), (50, 80), (50, 0)])
    parts = dxf()
    areas = [1250 * math.pi, 8000 - 1250 * math.pi]
    assert sorted(part.area for part in parts) == pytest.approx(areas, rel=3e-3)
    turns = [abs(4 * np.arctan(part.drawing.outline[:, 2]).sum()) for part in parts]
    assert turns == pytest.approx([math.pi] * 2)


@pytest.mark.parametrize("data", ["M100 20H140V60H100V21", "M200 0V100", "M200 50H300"])
def test_an_open_line_on_a_part_stays_with_it_and_no_other_part_lies_under_it(svg, data):
    [part] = svg(f'{PLATE}<path d="{data}"/>')
    [mark] = part.drawing.marks
    assert part.polygon().buffer(1e-6).covers(shapely.LineString(mark[:, :2]))


def test_a_broken_outline_is_refused_and_the_advice_works(svg):
    body = f'{PLATE}<path id="stray" d="M300 0H400V90H300"/>'
    with pytest.raises(InputError, match=r"'stray' is not closed.*strays=ignore"):
        svg(body)
    assert len(svg(body, strays="ignore")) == 1
