"""What is cut, what is only drawn on a part, and how both go back out."""

import ezdxf
import numpy as np
import pytest

import packbench
from packbench import InputError

PLATE = '<rect width="100" height="100" fill="none" stroke="red"/>'
SQUARE = [(0, 0), (100, 0), (100, 100), (0, 100)]


@pytest.mark.parametrize(
    ("paint", "fields", "holes"),
    [
        ('fill="none" stroke="red"', {}, 1),
        ('fill="none" stroke="green"', {}, 0),
        ('fill="black"', {}, 0),
        ('fill="none" stroke="green"', {"cut_colours": "red,#008000"}, 1),
        ('fill="none" stroke="red" id="engraving"', {}, 0),
    ],
)
def test_paint_tells_a_hole_from_engraving(svg, paint, fields, holes):
    [part] = svg(f'{PLATE}<circle cx="50" cy="50" r="30" {paint}/>', **fields)
    assert (len(part.holes), len(part.drawing.marks)) == (holes, 1 - holes)


def test_cut_layers_settle_it_and_unknown_names_are_refused(space, dxf):
    space.add_lwpolyline(SQUARE, close=True, dxfattribs={"layer": "A"})
    space.add_circle((50, 50), 9, dxfattribs={"layer": "Etch"})
    assert [len(dxf(**own)[0].holes) for own in ({}, {"cut_layers": "a,etch"})] == [0, 1]
    with pytest.raises(InputError, match="unknown layer 'B'"):
        dxf(cut_layers="B")
    with pytest.raises(InputError, match="no line has the colour #ff0000; its colours are #000000"):
        dxf(cut_colours="1")


@pytest.mark.parametrize("mirror", [False, True])
def test_layers_colours_curves_and_texts_come_back_in_dxf(document, space, tmp_path, mirror):
    document.layers.add("Cut", color=1)
    space.add_lwpolyline(SQUARE, close=True, dxfattribs={"layer": "Cut"})
    space.add_circle((70, 70), 9, dxfattribs={"layer": "Cut", "true_color": 0x123456})
    space.add_spline([(10, 10), (20, 30), (40, 15)], dxfattribs={"layer": "Etch", "color": 3})
    space.add_text("BR-7", dxfattribs={"layer": "Etch", "insert": (10, 80), "height": 5})
    space.add_point((30, 60), dxfattribs={"layer": "Drill"})
    document.saveas(tmp_path / "part.dxf")
    instance = packbench.load(tmp_path / "part.dxf", fields={"strip_width": 100})
    plan = (packbench.problems.nesting.Placement("part-1", 90, 100, 100 * mirror, mirror),)
    (tmp_path / "plan.dxf").write_bytes(instance.problem.exports[".dxf"](instance.data, plan))
    written = ezdxf.readfile(tmp_path / "plan.dxf")
    found = {entity.dxftype(): entity for entity in written.modelspace()}
    layers = {
        "LWPOLYLINE": "Cut",
        "CIRCLE": "Cut",
        "SPLINE": "Etch",
        "TEXT": "Etch",
        "POINT": "Drill",
    }
    assert {kind: entity.dxf.layer for kind, entity in found.items()} == layers
    assert (found["CIRCLE"].rgb, found["SPLINE"].dxf.color) == ((0x12, 0x34, 0x56), 3)
    assert found["CIRCLE"].dxf.center.vec2.isclose((30, 30 if mirror else 70))
    assert (found["TEXT"].dxf.text, found["TEXT"].dxf.rotation) == ("BR-7", 90)


@pytest.mark.parametrize("extension", [".svg", ".dxf"])
def test_an_ellipse_keeps_its_shape_in_a_turned_plan(svg, tmp_path, extension):
    [part] = svg('<ellipse rx="50" ry="20" transform="rotate(20)"/>')
    fields = {"strip_width": 500, "rotations": 33}
    solution = packbench.solve(packbench.load(tmp_path / "parts.svg", fields=fields), evaluations=1)
    (path,) = solution.save(tmp_path / f"plan{extension}")
    [again] = packbench.load(path, fields=fields).data.parts
    turned = part.polygon(33)
    assert np.ptp(again.outline, axis=0) == pytest.approx(
        np.ptp(turned.exterior.coords, axis=0), rel=2e-3
    )
    assert again.area == pytest.approx(part.area, rel=1e-3)
