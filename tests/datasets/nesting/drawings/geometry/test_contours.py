"""A flattened part always holds the true one, so parts that are nested never really overlap."""

import cmath
import math

import numpy as np
import pytest
import shapely
import svgelements
from hypothesis import assume, given
from hypothesis import strategies as st

from packbench import InputError

# A triangle around everything pins the part's origin, and makes the shape under test its hole.
SURROUND = "M-400 400H1200L-400-1200Z"


def true_shape(data):
    """Sampled by svgelements alone, with y up."""
    shares = np.linspace(0, 1, 600)
    segments = [each for each in svgelements.Path(data) if not isinstance(each, svgelements.Move)]
    return shapely.Polygon(np.vstack([each.npoint(shares)[:-1] for each in segments]) * (1, -1))


def assert_covered(svg, data, **fields):
    true = true_shape(data)
    reach = fields.get("tolerance", 0.002 * math.dist(true.bounds[:2], true.bounds[2:]))
    [part] = svg(f'<path d="{data}"/>', **fields)
    outer = part.polygon(0, *true.bounds[:2])
    # The samples miss the true corner of the box by a hair.
    assert outer.buffer(1e-3).covers(true.exterior)
    assert true.buffer(1.01 * reach).covers(outer)
    [part] = svg(f'<path d="{data} {SURROUND}"/>', strip_width=2000, **fields)
    holes = shapely.MultiPolygon([shapely.Polygon(hole - 400) for hole in part.holes])
    assert true.buffer(1e-6).covers(holes) or holes.difference(true.buffer(1e-3)).is_empty
    assert holes.area > true.area - reach * true.length


@st.composite
def blobs(draw):
    rng = np.random.default_rng(draw(st.integers(0, 10**6)))
    count = rng.integers(3, 7)

    def point(step):
        at = cmath.rect(rng.uniform(40, 130), math.tau * step / count)
        return f"{at.real:.3f},{at.imag:.3f}"

    ends = [point(step) for step in range(count)]
    words = [f"M{ends[0]}"]
    for step in range(count):
        radii = f"{rng.uniform(70, 200):.2f},{rng.uniform(70, 200):.2f}"
        words += rng.choice(
            [
                "L",
                f"Q{point(step + 0.5)}",
                f"C{point(step + 0.3)} {point(step + 0.7)}",
                f"A{radii} {rng.integers(180)} 0 {rng.integers(2)}",
            ],
            1,
        ).tolist()
        words.append(ends[(step + 1) % count])
    return " ".join(words)


@given(data=blobs(), fields=st.sampled_from([{}, {"tolerance": 3}, {"tolerance": 0.02}]))
def test_an_outline_only_grows_and_a_hole_only_shrinks(svg, data, fields):
    assume(true_shape(data).is_valid)
    assert_covered(svg, data, **fields)


@pytest.mark.parametrize(
    "data",
    [
        pytest.param("M0 0A50 50 0 0 1 100 0A20 20 0 0 0 60 0A30 30 0 0 0 0 0", id="horns"),
        pytest.param("M0 0A20 20 0 0 1 40 0A30 30 0 0 1 100 0L40 70L0 0", id="heart"),
        pytest.param("M0 0C100 80 0 80 100 0L0 0", id="cusp"),
        pytest.param("M0 0C0 0 90 60 90 0C90 0 0 0 0 0", id="handles at the ends"),
        pytest.param("M0 0Q50 3 100 0Q50 2 0 0", id="sliver"),
    ],
)
def test_so_do_awkward_ones(svg, data):
    assert_covered(svg, data)


def test_a_thin_ring_keeps_its_hole(svg):
    [part] = svg('<circle r="250"/><circle r="249" transform="rotate(2)"/>')
    assert len(part.holes) == 1


def test_a_finer_tolerance_gives_more_vertices(svg):
    circle = '<circle r="100"/>'
    counts = [
        len(svg(circle, **own)[0].outline) for own in ({"tolerance": 2}, {}, {"tolerance": 0.01})
    ]
    assert counts == [32, 64, 512]
    with pytest.raises(InputError, match="--with tolerance: it must be above 0"):
        svg(circle, tolerance=0)


def test_too_many_vertices_are_refused(svg):
    waves = "c0 900 9 900 9 0" * 400
    with pytest.raises(InputError, match="'wave': it takes more than the limit of 100,000"):
        svg(f'<path id="wave" d="M0 0{waves}V-9H0Z"/>', tolerance=1e-9)
