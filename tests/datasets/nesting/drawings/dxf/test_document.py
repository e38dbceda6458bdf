import math
from itertools import pairwise

import ezdxf
import numpy as np
import pytest
import shapely
from ezdxf.math import rational_bspline_from_arc

import packbench
from packbench import InputError

PLATE = [(0, 0), (250, 0), (250, 100), (0, 100)]


def size(part):
    return np.ptp(part.outline, axis=0).tolist()


def parts_of(path):
    return packbench.load(path, fields={"strip_width": 1500}).data.parts


def assert_follows(part, points):
    """The part holds the points of the true curve, and little more."""
    points = np.array([(point.x, point.y) for point in points])
    true = shapely.Polygon(points - points.min(axis=0))
    assert part.polygon().buffer(1e-3).covers(true)
    assert part.area < 1.004 * true.area


@pytest.mark.parametrize(("code", "millimetres"), [(0, 1), (4, 1), (5, 10), (6, 1000), (1, 25.4)])
def test_a_part_keeps_its_true_size(document, space, dxf, code, millimetres):
    document.units = code
    space.add_lwpolyline(np.array(PLATE) / millimetres, close=True)
    assert size(dxf()[0]) == [250, 100]


def test_metres_that_cannot_be_true_are_questioned(document, space, dxf):
    document.units = ezdxf.units.M
    space.add_lwpolyline(PLATE, close=True)
    with pytest.raises(InputError, match=r"250 m long.*--with drawing_unit=mm"):
        dxf()
    assert size(dxf(drawing_unit="mm")[0]) == [250, 100]


def test_a_file_of_entities_alone_has_no_unit(tmp_path):
    codes = "0 SECTION 2 ENTITIES 0 CIRCLE 8 0 10 0 20 0 40 5 0 ENDSEC 0 EOF"
    (tmp_path / "disc").write_text("999\na comment\n" + "\n".join(codes.split()))
    assert size(parts_of(tmp_path / "disc")[0]) == [10, 10]


@pytest.mark.parametrize(("version", "form"), [("R12", "asc"), ("R2000", "asc"), ("R2018", "bin")])
def test_old_and_binary_files_keep_their_names(tmp_path, version, form):
    document = ezdxf.new(version, units=0 if version == "R12" else 4)
    document.blocks.new("Träger").add_polyline2d(PLATE, close=True)
    document.modelspace().add_blockref("Träger", (5, 5))
    document.saveas(tmp_path / "parts.dxf", fmt=form)
    assert [(part.id, size(part)) for part in parts_of(tmp_path / "parts.dxf")] == [
        ("Träger", [250, 100])
    ]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_file_that_an_editor_saved_reads_the_same(space, dxf, tmp_path, encoding):
    space.add_lwpolyline(PLATE, close=True)
    dxf()
    text = "\n" + (tmp_path / "parts.dxf").read_text().replace("\n", " \r\n") + "\n"
    (tmp_path / "saved.dxf").write_bytes(text.encode(encoding))
    assert size(parts_of(tmp_path / "saved.dxf")[0]) == [250, 100]


@pytest.mark.parametrize("add", ["add_lwpolyline", "add_polyline2d"])
def test_bulges_bend_either_way(space, dxf, add):
    rows = [(0, 0, 0), (100, 0, 1), (100, 40, 0), (0, 40, -1)]
    getattr(space, add)(rows, format="xyb", close=True)
    [part] = dxf()
    assert size(part) == [120, 40]
    assert 4000 < part.area < 4008


def test_a_mirrored_arc_is_seen_from_below(space, dxf):
    space.add_arc((-100, 0), 20, 90, 270, dxfattribs={"extrusion": (0, 0, -1)})
    space.add_lwpolyline([(100, 20), (0, 20), (0, -20), (100, -20)])
    assert size(dxf()[0]) == [120, 40]


def test_an_ellipse_may_be_a_part_of_one(space, dxf):
    ellipse = space.add_ellipse((9, 9), (30, 40), 0.4, 5, 2)
    space.add_line(ellipse.start_point, ellipse.end_point)
    assert_follows(dxf()[0], ellipse.flattening(1e-4))


@pytest.mark.parametrize("kind", ["open", "periodic", "rational", "fitted"])
def test_splines_are_followed(space, dxf, kind):
    points = [(0, 0), (60, -30), (130, 10), (90, 40), (120, 110), (10, 80)]
    spline = space.add_spline(points if kind == "fitted" else None)
    if kind == "open":
        spline.set_open_uniform(points, degree=4)
    elif kind == "periodic":
        spline.set_closed([(x, y, 0) for x, y in points])
    elif kind == "rational":
        spline.apply_construction_tool(rational_bspline_from_arc((0, 0), 50, 10, 300))
    tool = spline.construction_tool()
    span = tool.knots()[tool.degree], tool.knots()[tool.count]
    true = list(tool.points(np.linspace(*span, 2000)))
    space.add_line(true[0], true[-1])
    assert_follows(dxf()[0], true)


def test_a_closed_spline_through_points_is_smooth(space, dxf):
    angles = np.linspace(0, math.tau, 12, endpoint=False)
    space.add_spline([(50 * math.cos(angle), 50 * math.sin(angle)) for angle in angles]).closed = 1
    assert dxf()[0].area == pytest.approx(math.pi * 2500, rel=0.002)


def test_inserts_are_placed_scaled_and_counted(document, space, dxf):
    document.blocks.new("bore").add_circle((0, 0), 5)
    plate = document.blocks.new("plate", base_point=(250, 0))
    plate.add_lwpolyline(PLATE, close=True)
    plate.add_blockref("bore", (30, 20))
    space.add_blockref("plate", (0, 0)).grid(size=(2, 3), spacing=(110, 260))
    space.add_blockref("plate", (0, 1000), dxfattribs={"rotation": 90, "xscale": -2})
    upright, turned = dxf()
    assert (upright.id, upright.quantity, size(upright)) == ("plate", 6, [250, 100])
    assert (turned.id, turned.quantity, size(turned)) == ("plate-2", 1, [100, 500])
    assert shapely.Polygon(turned.holes[0]).bounds == pytest.approx((75, 430, 85, 450))


def test_notes_and_hidden_layers_are_left_out(document, space, dxf):
    document.layers.add("old").off()
    document.blocks.new("bore").add_circle((0, 0), 5)
    space.add_lwpolyline(PLATE, close=True, dxfattribs={"layer": "Cut"})
    space.add_blockref("bore", (30, 20), dxfattribs={"layer": "old"})
    space.add_text("plate")
    space.add_linear_dim((0, -20), (0, 0), (250, 0)).render()
    document.paperspace().add_circle((0, 0), 900)
    assert [len(part.holes) for part in dxf()] == [0]
    assert [len(part.holes) for part in dxf(layers="cut, OLD")] == [1]
    assert [size(part) for part in dxf(layers="old")] == [[10, 10]]


def test_a_frozen_layer_hides_all_of_an_insert(document, space, dxf):
    document.blocks.new("disc").add_circle((0, 0), 5, dxfattribs={"layer": "cut"})
    document.layers.add("off").off()
    document.layers.add("frozen").freeze()
    for x, layer in enumerate(("0", "off", "frozen")):
        space.add_blockref("disc", (20 * x, 0), dxfattribs={"layer": layer})
    assert dxf()[0].quantity == 2


def test_what_may_be_a_part_is_never_dropped(space, dxf):
    space.add_lwpolyline(PLATE, close=True, dxfattribs={"layer": "cut"})
    region = space.add_3dface([(0, 0), (1, 0), (1, 1)], dxfattribs={"layer": "3d"})
    with pytest.raises(InputError, match=f"3DFACE {region.dxf.handle} on layer '3d': it cannot"):
        dxf()
    assert len(dxf(layers="cut")) == 1


def test_other_files_are_never_opened(document, space, dxf):
    document.add_xref_def("other.dxf", "other")
    space.add_blockref("other", (0, 0))
    with pytest.raises(InputError, match="'other' is another file, which is never opened"):
        dxf()


@pytest.mark.parametrize(
    ("blocks", "copies", "last", "message"),
    [
        (2, 1, "b0", "'b0' holds a copy of itself"),
        (2, 1, "lost", "'lost' is not in the file"),
        (70, 1, "disc", "nested more than 64"),
        (12, 10, "disc", "limit of 500,000 segments"),
    ],
)
def test_blocks_cannot_run_away(document, space, dxf, blocks, copies, last, message):
    document.blocks.new("disc").add_circle((0, 0), 1)
    names = [*(f"b{number}" for number in range(blocks)), last]
    for name, inner in pairwise(names):
        block = document.blocks.new(name)
        for _ in range(copies):
            block.add_blockref(inner, (0, 0))
    space.add_blockref("b0", (0, 0))
    with pytest.raises(InputError, match=message):
        dxf()


def test_a_grid_cannot_run_away(document, space, dxf):
    document.blocks.new("empty")
    space.add_blockref("empty", (0, 0)).grid(size=(30000, 30000), spacing=(1, 1))
    with pytest.raises(InputError, match="limit of 500,000 segments"):
        dxf()


def test_a_file_that_is_cut_short_is_refused(space, dxf, tmp_path):
    space.add_circle((0, 0), 5)
    dxf()
    path = tmp_path / "parts.dxf"
    path.write_text(path.read_text().partition("AcDbCircle")[0])
    with pytest.raises(InputError, match=r"parts\.dxf: it is not valid DXF"):
        parts_of(path)
