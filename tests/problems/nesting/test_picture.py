from xml.etree import ElementTree

import numpy as np
import pytest
import svgelements

from packbench.problems.nesting import PROBLEM, Instance, Part, Placement, Sheet, SheetLayout

WEDGE = np.array([[0, 0], [20, 0], [0, 10]], float)


def drawn(names, title="a title"):
    parts = tuple(Part(name, 1, WEDGE, (WEDGE[::-1] / 4 + 1,), (0.0,)) for name in names)
    layout = tuple(Placement(name, 0, 20 * index, 0) for index, name in enumerate(names))
    return ElementTree.fromstring(PROBLEM.picture(Instance(20, parts, unit="cm"), layout, title))


def test_parts_are_drawn_to_scale_with_y_up_and_their_holes():
    root = drawn(["a", "b"])
    strip = root.find("{*}g/{*}rect")
    left, top, width, height = (float(strip.get(key)) for key in ("x", "y", "width", "height"))
    second = svgelements.Path(root.findall("{*}g/{*}path")[1].get("d"))
    assert width == 2 * height
    assert second.bbox() == (left + width / 2, top + height / 2, left + width, top + height)
    assert second.count_subpaths() == 2
    assert "length 40 cm · width 20 cm · density 23.44% · 2 parts" in root.itertext()


def test_names_stay_text():
    name = '<script>"&\x00'
    root = drawn([name], title=name)
    assert root.find(".//{*}script") is None
    assert '<script>"&\ufffd × 1' in root.itertext()


def test_a_long_legend_is_cut_short():
    assert "and 10 more" in drawn([f"part{number}" for number in range(50)]).itertext()


def test_every_sheet_is_drawn_with_its_defects_and_a_mirrored_part_is_flipped():
    square = np.array([[0, 0], [40, 0], [40, 40], [0, 40]], float)
    sheets = Sheet("new", square, (), None, 9), Sheet("old", square + 5, (WEDGE / 4 + 30,), 1, 2)
    instance = Instance(40, (Part("a", 2, WEDGE, (), (0.0,), mirror=True),), sheets=sheets)
    plan = (
        SheetLayout("new", (Placement("a", 0, 0, 0),)),
        SheetLayout("old", (Placement("a", 0, 25, 5, True),)),
    )
    root = ElementTree.fromstring(PROBLEM.picture(instance, plan, "a title"))
    assert "2. old · 1 part · 6%" in root.itertext()
    sheet, defect, part = root.findall("{*}g")[1]
    assert defect.findtext("{*}title") == "defect"
    assert part.findtext("{*}title") == "a, mirrored and turned 0°"
    left, _, right, bottom = svgelements.Path(sheet.get("d")).bbox()
    square_corner = svgelements.Path(part.get("d")).first_point
    assert tuple(square_corner) == pytest.approx(((left + right) / 2, bottom), abs=0.01)
