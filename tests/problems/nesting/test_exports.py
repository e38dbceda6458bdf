"""Plans are read back with the libraries' own readers, and then with ours."""

import io
import math
from itertools import combinations
from xml.etree import ElementTree

import ezdxf
import ezdxf.path
import numpy as np
import pytest
import shapely
import svgelements

import packbench
from packbench.problems.nesting import PROBLEM, Instance, Part, Placement

ELL = np.array([[0, 0], [250, 0], [250, 40], [40, 40], [40, 100], [0, 100]], float)
DRAWING = """<svg width="900mm" height="300mm" viewBox="0 0 900 300">
<path id="hook" d="M0 0H90A30 30 0 0 1 90 60Q45 20 0 60A50 50 0 0 0 0 0Z"/>
<circle cx="95" cy="30" r="8"/><path d="M60 5V30"/><circle id="disc" cx="300" cy="50" r="25"/>
</svg>"""


def svg_rings(data):
    """In millimetres, with y up."""
    page = svgelements.SVG.parse(io.BytesIO(data), ppi=25.4)
    shares = np.linspace(0, 1, 200)
    return [
        np.vstack([each.npoint(shares) for each in subpath[1:]]) * (1, -1) + (0, page.height)
        for path in page.elements(lambda element: isinstance(element, svgelements.Path))
        for subpath in map(list, path.as_subpaths())
        if isinstance(subpath[-1], svgelements.Close)
    ]


def dxf_rings(data):
    document = ezdxf.read(io.StringIO(data.decode()))
    assert not document.audit().has_errors
    scale = ezdxf.units.conversion_factor(document.units or 4, 4)
    rings = []
    for entity in document.modelspace().query('*[layer!="MARKS"]'):
        points = [point.vec2 for point in ezdxf.path.make_path(entity).flattening(1e-3)]
        # A contour of arcs and other curves is several entities, which follow each other.
        if rings and not rings[-1][0].isclose(rings[-1][-1], abs_tol=1e-6):
            points = rings.pop() + points
        rings.append(points)
    return [scale * np.array(ring) for ring in rings]


RINGS = {".svg": svg_rings, ".dxf": dxf_rings}
each_format = pytest.mark.parametrize("extension", RINGS)


@each_format
@pytest.mark.parametrize(("unit", "millimetres"), [("mm", 1), ("", 1), ("cm", 10), ("Inch", 25.4)])
def test_a_plan_goes_out_at_true_size_and_unmirrored(extension, unit, millimetres):
    part = Part("ell", 1, ELL / millimetres, (), (90.0,))
    layout = (Placement("ell", 90, 105 / millimetres, 5 / millimetres),)
    instance = Instance(400 / millimetres, (part,), unit=unit)
    [ring] = RINGS[extension](PROBLEM.exports[extension](instance, layout))
    expected = shapely.LinearRing(ELL[:, ::-1] * (-1, 1) + (105, 5))
    assert shapely.LinearRing(ring).hausdorff_distance(expected) < 1e-3


def test_the_page_is_the_strip_and_names_stay_text():
    instance = Instance(400, (Part("<a>&", 1, ELL, (), (0.0,)),), margin=5, unit="cm")
    root = ElementTree.fromstring(PROBLEM.exports[".svg"](instance, (Placement("<a>&", 0, 5, 5),)))
    assert (root.get("width"), root.get("height")) == ("2600mm", "4000mm")
    assert root.findtext("{*}path/{*}title") == "<a>&"


@each_format
def test_a_drawing_is_nested_and_comes_back_with_its_true_curves(cli, tmp_path, extension):
    drawing, plan = tmp_path / "parts.svg", tmp_path / f"plan{extension}"
    drawing.write_text(DRAWING)
    fields = ("strip_width=170", "quantity=3", "rotations=0,90,180")
    words = [word for field in fields for word in ("--with", field)]
    status, _, errors = cli(
        "solve", drawing, *words, "--solver=tabu", "--evaluations=5", "--out", plan
    )
    assert status == 0, errors

    rings = RINGS[extension](plan.read_bytes())
    shapes = sorted((shapely.Polygon(ring.round(8)) for ring in rings), key=shapely.area)
    assert shapely.is_valid(shapes).all()
    areas = [math.pi * 8**2] * 3 + [math.pi * 25**2] * 3
    assert shapely.area(shapes[:6]) == pytest.approx(areas, rel=5e-4)
    outlines = shapely.buffer(shapes[3:], -0.02)  # ezdxf turns arcs into cubics that are a bit off.
    assert len(outlines) == 6
    assert not any(first.intersects(second) for first, second in combinations(outlines, 2))
    assert shapely.box(0, 0, 1000, 170).covers(outlines).all()

    hook, disc = packbench.load(drawing, fields={"strip_width": 170}).data.parts
    again = packbench.load(plan, fields={"strip_width": 170}).data
    assert again.part_area == pytest.approx(3 * (hook.area + disc.area), rel=2e-3)
    assert sum(part.quantity * len(part.drawing.marks) for part in again.parts) == 3
